"""The equations of one step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from petsc4py import PETSc

from ..assembly.matrix import probe, times, wrapped
from ..base import parallel
from ..base.arrays import Floats
from ..base.step import Step
from ..system.loading import Loading
from ..system.system import Account, System
from .linear.krylov import Solve

SHORT_STEP = 30  # if so many of a step would not make up the largest displacement, its error must be smaller
LEAST_SCALE = 1e-3  # but not below this share
SOFTENING = 1e-7  # of the Schur complement's diagonal, as one probe estimates it


@dataclass(frozen=True)
class Inertia:
    """The force M a(x), where da/dx is `slope` at the free unknowns and zero at the fixed ones."""

    slope: float
    acceleration: Callable[[Floats], Floats]


@dataclass(frozen=True)
class Drag:
    """A force that holds each unknown back towards an origin."""

    stiffness: Floats
    origin: Floats


class Equilibrium:
    """internal + inertia - external - offset = 0 at the free unknowns, after a step from the present state."""

    drag: Drag | None = None
    settles = True  # whether a drag can bring it to a solution

    def __init__(
        self,
        system: System,
        step: Step,
        loading: Loading,
        inertia: Inertia | None = None,
        offset: Floats | float = 0.0,
    ) -> None:
        self.system, self.step, self.loading, self.inertia, self.offset = system, step, loading, inertia, offset
        self.lengths = system.lengths
        system.begin(step)
        system.apply(loading.levels)

    def residual(self, x: Floats) -> Floats:
        self.internal, self.external = self.system.forces(x)
        unbalanced = self.internal - self.external - self.offset
        self.force = max(self.system.state.force, *map(self.system.force_norm, (self.internal, self.external)))
        if self.inertia:
            unbalanced += self.system.momenta(self.inertia.acceleration(x))
        self.unbalanced = self.system.constraints.force(unbalanced)
        held = self.drag.stiffness * (x - self.drag.origin) if self.drag else 0.0
        return np.where(self.system.fixed, 0.0, self.unbalanced + held)

    def tangent(self) -> PETSc.Mat:
        """The tangent at the last `residual`."""
        matrix = self.system.tangent()
        if self.inertia:
            matrix.axpy(self.inertia.slope, self.system.mass(), PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        self.system.constraints.add_curvature(matrix, self.unbalanced)
        self.system.constrained(matrix)
        if self.drag:
            matrix.setDiagonal(wrapped(self.drag.stiffness), PETSc.InsertMode.ADD)
        if self.system.mixed:
            _soften_multipliers(self.system, matrix)
        return matrix

    def beyond_integrals(self) -> PETSc.Mat | None:
        """A new matrix with the part of that tangent that is in no integral, if there can be one."""
        if self.system.cellwise:
            return None
        matrix = self.system.new_matrix()
        for term in self.system.terms:
            if not term.integrals:
                term.add_tangent(matrix)
        matrix.assemble()
        self.system.constraints.add_curvature(matrix, self.unbalanced)
        return matrix

    def refreshed(self) -> None:
        """Called after each factorisation, for equations that keep something of it."""

    def correction(self, solve: Solve, residual: Floats) -> Floats:
        return self.system.constraints.motion(np.where(self.system.fixed, 0.0, -solve(residual)))

    def slope(self, move: Floats, residual: Floats) -> float:
        """The derivative of the energy along a move."""
        return parallel.dot(move, residual)

    def step_limit(self, move: Floats) -> float:
        return self.system.step_limit(move[: self.system.layout.size])

    def gap(self, x: Floats) -> Floats:
        """The move that brings the fixed unknowns to their prescribed values, to first order."""
        return self.system.constraints.motion(self.system.constraints.gap(x, self.loading.prescribed))

    def enforced(self, x: Floats) -> Floats:
        return self.system.constraints.enforced(x, self.loading.prescribed)

    def scale(self, x: Floats) -> float:
        """What the error of x is measured against: its size, or less in a short step, as errors add up."""
        state, norm = self.system.state, self.system.norm
        peak = max(state.peak, norm(x))
        return min(peak, SHORT_STEP * norm(x - state.x) + LEAST_SCALE * peak)

    def imbalance(self, residual: Floats) -> float:
        """The residual force relative to the largest force so far."""
        size = self.system.force_norm(residual)
        return size / max(self.force, size, 1e-300)

    def violated(self, residual: Floats, tolerance: float) -> bool:
        """Whether a constraint fails by more than a displacement of this size could mend."""
        return self.system.violation(residual[: self.system.layout.size]) > tolerance / self.system.extent

    def commit(self, x: Floats, balance: Account | None = "work", **changes: Any) -> None:
        """Make x, which `residual` saw last, the system's state. With no changes, it is at rest.

        `balance` is the account that takes what the energy's balance leaves. A change of equilibrium may be far
        too long for the trapezoidal rule, but its work is what the body has gained.
        """
        rest = np.zeros_like(x)
        changes = {"velocity": rest, "acceleration": rest, "lagging": rest, "last": 0.0, "inertial": False, **changes}
        with self.system.balanced(balance):
            self.system.commit(self.step, x, **self.forces() | changes)

    def forces(self) -> dict[str, Any]:
        """The forces of the state that `residual` saw last."""
        reactions = np.where(self.system.fixed, self.unbalanced, 0.0)
        # The force of a dashpot in an instant has no bound, and would be no measure for later errors.
        force = self.system.state.force if self.step.instant and not self.system.instantaneous else self.force
        applied = self.external + self.offset + self.system.constraints.force(reactions, sign=-1)
        return {"applied": applied, "reactions": reactions, "force": force}


def _soften_multipliers(system: System, matrix: PETSc.Mat) -> None:
    """Give the constraints a trace of compliance, in the tangent alone.

    Nothing sets the level of the pressure in an incompressible body that is confined all round, and with this it
    stays where it is.
    """
    diagonal, signs = matrix.getDiagonal().array, probe(matrix)
    stiff = ~system.multipliers & ~system.layout.is_added & (diagonal != 0)  # an added unknown may have next to none
    move = np.divide(signs, np.sqrt(np.abs(diagonal)), out=0 * signs, where=stiff)
    matrix.setDiagonal(wrapped(-SOFTENING * system.multipliers * times(matrix, move) ** 2), PETSc.InsertMode.ADD)
