"""Equilibrium with the load factor as one more unknown, which a linear constraint settles."""

from __future__ import annotations

import numpy as np

from ..base import parallel
from ..base.arrays import Floats
from ..base.errors import StepFailure
from ..base.step import Step
from ..system.loading import Loading
from ..system.system import System
from .equilibrium import Equilibrium
from .linear.krylov import Solve


def product(a: Floats, b: Floats) -> float:
    """The dot product of two points of a path. Their last entry, the load factor, is the same on every rank."""
    return parallel.dot(a[:-1], b[:-1]) + float(a[-1] * b[-1])


class Bordered(Equilibrium):
    """The unknowns are z = (x, load factor), and every correction is at right angles to `normal`.

    `nudge` is a small change of the load factor, for the derivative by it.
    """

    settles = False

    def __init__(self, system: System, step: Step, ends: tuple[Loading, Loading], normal: Floats, nudge: float) -> None:
        super().__init__(system, step, ends[0])
        self._ends, self._normal, self._nudge = ends, normal, nudge
        self._rise = system.fixed * (ends[1].prescribed - ends[0].prescribed)
        self.lengths = np.append(system.lengths, 0.0)
        self._direction: Floats | None = None

    def residual(self, z: Floats) -> Floats:
        self._z = z
        self.system.apply(self._ends[0].towards(self._ends[1], z[-1]).levels)
        return np.append(super().residual(z[:-1]), 0.0)

    def direction(self, solve: Solve) -> Floats:
        """dz / d(load factor) at the last `residual`, by the present factor."""
        if self._direction is None:
            z, moves = self._z, np.append(self.system.constraints.motion(self._rise), 1.0)
            ahead = self.residual(z + self._nudge * moves)
            slope = (ahead - self.residual(z))[:-1] / self._nudge
            self._direction = np.append(super().correction(solve, slope), 0.0) + moves
        return self._direction

    def refreshed(self) -> None:
        self._direction = None

    def correction(self, solve: Solve, residual: Floats) -> Floats:
        direction = self.direction(solve)
        plain = np.append(super().correction(solve, residual[:-1]), 0.0)
        if not (along := product(self._normal, direction)):
            raise StepFailure("the path turns at a right angle")
        return plain - product(self._normal, plain) / along * direction

    def slope(self, move: Floats, residual: Floats) -> float:
        return 0.0  # no energy falls along a move that changes the load

    def gap(self, z: Floats) -> Floats:
        return np.zeros_like(z)  # the supports move with the load factor, in every guess and correction

    def enforced(self, z: Floats) -> Floats:
        return np.append(self.system.constraints.enforced(z[:-1], self._ends[0].prescribed + z[-1] * self._rise), z[-1])

    def scale(self, z: Floats) -> float:
        return super().scale(z[:-1])

    def imbalance(self, residual: Floats) -> float:
        return super().imbalance(residual[:-1])
