"""Motions of a truss that stretch no bar."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import add_matrix
from ...assembly.matrix import wrapped
from ...base import parallel
from ...base.arrays import Floats
from ...base.step import RELAXED
from ...solvers.linear.direct import Direct
from ...system.system import System
from ...system.term import Term


def mechanism(system: System, resisted: Sequence[Floats], start: Floats) -> Floats | None:
    """A free motion, found by inverse iteration from `start`; or None if the truss is rigid.

    `resisted` has, for the bars of each body, the projector on the relative motions of their ends that they
    resist. All bars count as equally stiff, so that a soft one is not taken for a missing one.
    """
    matrix, weights = system.new_matrix(), []
    for body, projectors in zip(system.bodies, resisted, strict=True):
        weights.append(1 / body.operators[0].table[:, :, 0, 1] ** 2)
        add_matrix(matrix, body.operators, weights[-1], lambda rows, P=projectors: P[rows.start : rows.stop])  # type: ignore[misc]
    matrix.assemble()
    holding = [term for term in system.terms if term.stencils and term.integrals]
    for term in holding:
        _add_stiffness(system, term, matrix)
    # Another term may hold its unknowns in any way, so they count as held.
    coupled = np.concatenate([term.couplings for term in system.terms], axis=None)
    held = np.isin(system.layout.numbers[: system.layout.size], coupled)
    matrix.setDiagonal(wrapped(np.where(held, 1.0, 1e-13 - 2e-13 * system.multipliers)), PETSc.InsertMode.ADD)
    factor = Direct(PETSc.KSP().create(parallel.COMM))
    factor.update(system.constrained(matrix))
    motion = start
    for _ in range(4):
        motion = factor.solve(motion * ~system.fixed) * ~system.fixed
        motion /= parallel.norm(motion) or 1.0
    factor.ksp.destroy()
    matrix.destroy()

    motion = system.constraints.motion(motion) * ~system.multipliers
    local, work = system.layout.spread(motion), (motion[held] ** 2).sum()
    work += sum((term.resisted(system.layout, motion) ** 2).sum() for term in holding)
    for body, projectors, weight in zip(system.bodies, resisted, weights, strict=True):
        work += (weight * (body.operators[0](local) @ projectors)[:, 0] ** 2).sum()
    return motion if parallel.total(work) < 1e-18 and parallel.anywhere(motion) else None


def _add_stiffness(system: System, term: Term, matrix: PETSc.Mat) -> None:
    """That of a connector, made as large as a bar's."""
    own = system.new_matrix()
    term.begin(RELAXED)
    term.apply({})
    term.add_force(system.layout.spread(system.state.x), system.layout.zeros())
    term.add_tangent(own)
    own.assemble()
    matrix.axpy(1 / (own.norm(PETSc.NormType.INFINITY) or 1.0), own, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
    own.destroy()
