"""The one nonlinear solver, and its parts."""
