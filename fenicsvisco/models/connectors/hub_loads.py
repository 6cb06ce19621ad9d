"""The moment on a hub, and its inertia in rotation. Both act on its directors."""

from __future__ import annotations

from typing import Any

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import add_matrix, uniform
from ...base import checks
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.history import History
from ...system.term import Load
from ..loads import Mass
from .hub import Hub
from .rotations import skew


class Moment(Load):
    """One that keeps its direction in space. In 3D it puts the force M × d/2 on each director d."""

    cellwise = False

    def __init__(self, hub: Hub, moment: Floats, history: History | None) -> None:
        super().__init__(history)
        self._operator, self._force = hub.operator(np.eye(len(hub.places))), np.zeros(hub.places.shape)
        self._slopes = np.zeros((hub.places.size,) * 2)
        self.symmetric = len(hub.turns) < 3 or hub.nodes.linear  # such angles are those that a moment works on
        if self.symmetric:
            self._force[1, : len(hub.turns)] = moment[3 - len(hub.turns) :] / hub.length
        else:
            self._force[2:] = skew(moment).T / (2 * hub.length)
            self._slopes[6:, 6:] = np.kron(np.eye(3), skew(moment)) / (2 * hub.length**2)
        self.stencils, self.parameters = [[self._operator]], [float(hub.number), *moment.tolist()]

    def add_force(self, x: Floats, force: Floats) -> None:
        self._operator.add_transposed(-self.level * (self._force.ravel() + self._operator(x) @ self._slopes.T), force)

    def add_tangent(self, matrix: PETSc.Mat) -> None:
        add_matrix(
            matrix, [self._operator], np.full((len(self._operator.places), 1), -self.level), uniform(self._slopes)
        )


class RotaryInertia(Mass):
    """Masses at the tips of the directors, which have the same kinetic energy. So the mass matrix stays constant."""

    def __init__(self, hub: Hub, inertia: Floats) -> None:
        dim = hub.nodes.dim
        second = np.trace(inertia) / 2 * np.eye(3) - inertia if dim == 3 else inertia[2, 2] / 2 * np.eye(2)
        operator = hub.operator(np.eye(len(hub.places))[2:] / hub.length)
        super().__init__([(operator, np.ones((len(operator.places), 1)), np.kron(second, np.eye(dim)))])
        self.stencils, self.parameters = [[operator]], inertia.ravel().tolist()


def inertia_of(given: Any, dim: int) -> Floats:
    """3 x 3, from one number, three or nine."""
    inertia = checks.array("inertia", given)
    if inertia.shape not in ([(), (3,), (3, 3)] if dim == 3 else [()]) or not np.isfinite(inertia).all():
        raise InputError(f"inertia is {given!r:.80}. Give one number{', three, or 3 x 3' * (dim == 3)}.")
    inertia = inertia if inertia.ndim == 2 else inertia * np.eye(3)
    if (
        np.abs(inertia - inertia.T).max() > 1e-9 * np.abs(inertia).max()
        or np.linalg.eigvalsh(inertia)[0] < -1e-9 * np.abs(inertia).max()
    ):
        raise InputError(f"inertia is {given!r:.80}. It must be symmetric, and not negative about any axis.")
    return inertia
