"""Terms that act where surfaces touch."""
