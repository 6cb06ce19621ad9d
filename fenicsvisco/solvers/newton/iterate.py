"""The present iterate of a solve."""

from __future__ import annotations

from ...base import parallel
from ...base.arrays import Floats
from ..equilibrium import Equilibrium


class Iterate:
    """x and its residual. The equations have seen x last, unless a visit has just failed."""

    x: Floats
    residual: Floats

    def __init__(self, equations: Equilibrium) -> None:
        self.equations = equations

    def visit(self, x: Floats) -> None:
        self.residual, self.x = self.equations.residual(x), x

    def move_to(self, x: Floats) -> None:
        """The same, back on any curved constraints that a straight move has left."""
        self.visit(self.equations.enforced(x))

    def length(self, move: Floats) -> float:
        return parallel.norm(self.equations.lengths * move)

    @property
    def imbalance(self) -> float:
        return self.equations.imbalance(self.residual)
