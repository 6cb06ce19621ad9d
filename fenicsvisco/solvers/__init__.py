"""The one nonlinear solver, and the linear solvers under it."""
