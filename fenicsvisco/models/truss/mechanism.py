"""Motions of a truss that stretch no bar."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import add_matrix
from ...assembly.matrix import wrapped
from ...base import parallel
from ...base.arrays import Floats
from ...solvers.linear.direct import Direct
from ...system.system import System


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
    # Another term may hold its unknowns in any way, so they count as held.
    coupled = np.concatenate([term.couplings for term in system.terms], axis=None)
    held = np.isin(system.layout.numbers[: system.layout.size], coupled)
    matrix.setDiagonal(wrapped(np.where(held, 1.0, 1e-13)), PETSc.InsertMode.ADD)
    factor = Direct(PETSc.KSP().create(parallel.COMM))
    factor.update(system.constrained(matrix))
    motion = start
    for _ in range(4):
        motion = factor.solve(motion * ~system.fixed) * ~system.fixed
        motion /= parallel.norm(motion) or 1.0
    factor.ksp.destroy()
    matrix.destroy()

    motion = system.constraints.motion(motion)
    local, work = system.layout.spread(motion), (motion[held] ** 2).sum()
    for body, projectors, weight in zip(system.bodies, resisted, weights, strict=True):
        work += (weight * (body.operators[0](local) @ projectors)[:, 0] ** 2).sum()
    return motion if parallel.total(work) < 1e-18 and parallel.anywhere(motion) else None
