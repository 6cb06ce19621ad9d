"""The equations of a step, and the nonlinear, linear and eigenvalue solvers."""
