"""Terms that act where surfaces touch: rigid tools, pairs of deformable surfaces, and a fluid between them."""
