"""From a law at one point, written in UFL, to the residual and the tangent of a whole model."""
