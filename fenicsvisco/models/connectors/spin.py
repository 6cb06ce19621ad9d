"""The centrifugal load in a frame that turns steadily. It acts on every mass, at its present place."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import Spread, add_matrix, add_touching, uniform
from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.history import History
from ...system.term import Load
from ..loads import Mass
from .nodes import Nodes


class Spin(Load):
    """`pull` is Ω² times the projector across the axis, and `arms` gives a local array of the reference ones."""

    cellwise = False

    def __init__(self, nodes: Nodes, pull: Floats, arms: Callable[[], Floats], history: History | None) -> None:
        super().__init__(history)
        self._system, self._pull, self._follows = nodes.system, pull, not nodes.linear
        self._arms = cache(lambda size: arms())  # a hub may yet be added

    def check(self) -> None:
        if not self._system.has_mass:
            raise InputError("spin has no mass to act on. Give the model a density, or a point_mass.")

    def _forces(self, x: Floats) -> Spread:
        arms = self._arms(len(self._system.layout.added)) + self._follows * x
        return [
            (operator, (forces.reshape(-1, len(self._pull)) @ self._pull).reshape(forces.shape))
            for mass in self._system.all(Mass)
            for operator, forces in mass.forces(arms)
        ]

    def add_force(self, x: Floats, force: Floats) -> None:
        for operator, forces in self._forces(x):
            operator.add_transposed(-self.level * forces, force)

    def add_force_near(self, marked: Mask, x: Floats, acceleration: Floats, force: Floats) -> None:
        add_touching(self._forces(x), marked, -self.level, force)

    def add_tangent(self, matrix: PETSc.Mat) -> None:
        for operator, weights, inertia in (part for mass in self._system.all(Mass) for part in mass.parts):
            moduli = self._follows * inertia @ np.kron(np.eye(operator.table.shape[2]), self._pull)
            add_matrix(matrix, [operator], -self.level * weights, uniform(moduli))
