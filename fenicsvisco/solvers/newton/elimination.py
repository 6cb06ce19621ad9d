"""Nonlinear elimination: Newton's method on a few cells alone, where they hold most of what is out of balance.

At a clamped corner or under a small load, some cells are far more nonlinear than the rest, and the more so the finer
the mesh. They would set the number of iterations for the whole body. So they are balanced first, with all else held.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import Integral
from ...assembly.matrix import restricted
from ...base import parallel
from ...base.arrays import Floats, Mask
from ...base.errors import StepFailure
from ...system.system import System
from ..linear.direct import Direct

_HOT = 50  # an unknown with so many times the mean imbalance belongs to the patch
_LAYERS = 2  # of cells round those unknowns
_SHARE, _LARGEST = 0.03, 30_000  # of the unknowns, so that a patch costs far less than one solve of the whole


def relieved(system: System, x: Floats, residual: Floats) -> Floats | None:
    """A state that is much nearer to balance than x, which `forces` saw last; or None if no small patch gives one."""
    if not system.matrix.isAssembled():
        return None
    # Force squared over stiffness is an energy, so small cells count as fairly as large ones.
    stiffness = np.abs(system.matrix.getDiagonal().array)
    compliance = np.divide(1, stiffness, out=np.zeros_like(x), where=stiffness > 0)
    free = _chosen(system, compliance * residual**2)
    return None if free is None else _balanced(system, free, x, residual, compliance)


def _chosen(system: System, imbalance: Floats) -> Mask | None:
    layout, whole = system.layout, parallel.total(imbalance.sum())
    marked, patch = imbalance > _HOT * whole / layout.total, None
    if parallel.total(imbalance[marked].sum()) <= whole / 2:
        return None
    for _ in range(_LAYERS):
        places = [operator.places.ravel() for part in _touching(system, marked) for operator in part.operators]
        marked = np.zeros_like(marked)
        marked[layout.marked(np.concatenate(places))] = True
        if parallel.total(marked.sum()) > min(_SHARE * layout.total, _LARGEST):
            break
        patch = marked & ~system.fixed
    return patch


def _touching(system: System, marked: Mask) -> list[Integral]:
    local = system.layout.spread(marked.astype(float)) > 0
    return [integral.touching(local) for integral in system.integrals]


def _balanced(system: System, free: Mask, x: Floats, residual: Floats, compliance: Floats) -> Floats | None:
    parts, matrix = _touching(system, free), restricted(system.matrix, system.layout, free)
    factor = Direct(PETSc.KSP().create(parallel.COMM))
    factor.ksp.setOptionsPrefix("fenicsvisco_patch_")
    best, least = None, parallel.dot(compliance, residual**2) / 2
    with suppress(StepFailure):  # the iteration on the whole body has the means to deal with that
        rest = residual - system.integrate(parts, system.layout.spread(x))
        for _ in range(5):
            matrix.zeroEntries()
            for part in parts:
                part.add_tangent(matrix)
            matrix.assemble()
            factor.update(matrix)
            move = np.zeros_like(x)
            move[free] = -factor.solve(residual[free])
            if parallel.dot(move, residual) >= 0:  # uphill, towards an unstable state
                break
            x = x + move
            residual = np.where(system.fixed, 0.0, rest + system.integrate(parts, system.layout.spread(x)))
            whole, inside = (parallel.dot(compliance * where, residual**2) for where in (1.0, free))
            if whole < least:
                best, least = x, whole
            if inside < whole / 10:
                break
    factor.ksp.destroy()
    matrix.destroy()
    return best
