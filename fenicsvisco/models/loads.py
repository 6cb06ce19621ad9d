"""The kinds of support, load and mass that the models share. A checkpoint knows each by the name of its class."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from petsc4py import PETSc

from ..assembly.integral import Integral, Operator, add_matrix, uniform
from ..assembly.kernel import Constant
from ..base.arrays import Floats
from ..base.history import History
from ..spaces.layout import Layout
from ..system.action import Fingerprint
from ..system.constraint import Constraint
from ..system.term import Load, Term


class Support(Constraint):
    """A prescribed displacement."""


class DeadLoad(Load):
    """Nodal forces, an owned array, that do not depend on the motion."""

    def __init__(self, force: Callable[[], Floats], history: History | None) -> None:
        super().__init__(history)
        self.force = force

    def add_force(self, x: Floats, force: Floats) -> None:
        own = self.force()
        force[: len(own)] -= self.level * own

    def fingerprint(self, layout: Layout) -> Fingerprint:
        return Fingerprint([self.force()], [self.force()])


class FollowerLoad(Load):
    """Forces that depend on the motion: integrals whose laws are proportional to the constants `levels`."""

    symmetric = False

    def __init__(self, integrals: Sequence[Integral], levels: Sequence[Constant], history: History | None) -> None:
        super().__init__(history)
        self.integrals, self.levels = integrals, levels

    def apply(self, levels: Mapping[Any, float]) -> None:
        super().apply(levels)
        for constant in self.levels:
            constant.set(self.level)


class ThermalLoad(Load):
    """A strain of free expansion, at the points of each body."""

    def __init__(self, bodies: Sequence[Integral], strains: Sequence[Floats], history: History | None) -> None:
        super().__init__(history)
        self._bodies, self.eigenstrains = bodies, strains

    def fingerprint(self, layout: Layout) -> Fingerprint:
        pairs = zip(self._bodies, self.eigenstrains, strict=True)
        cellwise = [(body.cells, strain.reshape(body.weights.shape)) for body, strain in pairs]
        return Fingerprint(self.eigenstrains, cellwise=[cellwise])


class Mass(Term):
    """Inertia: for each operator, the mass that its points (cell, point) carry and the matrix that it multiplies."""

    has_mass = True

    def __init__(self, parts: Sequence[tuple[Operator, Floats, Floats]]) -> None:
        super().__init__()
        self.parts = parts

    def add_mass(self, matrix: PETSc.Mat) -> None:
        for operator, weights, inertia in self.parts:
            add_matrix(matrix, [operator], weights, uniform(inertia))

    def fingerprint(self, layout: Layout) -> Fingerprint:
        nodal = layout.zeros()
        for operator, weights, _ in self.parts:
            operator.add_transposed(np.repeat(weights[..., None], operator.width, axis=2), nodal)
        return Fingerprint([weights for _, weights, _ in self.parts], [layout.collect(nodal)])
