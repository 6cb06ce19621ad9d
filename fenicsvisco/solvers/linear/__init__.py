"""Linear solvers, and the choice among them."""
