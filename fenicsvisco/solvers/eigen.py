"""Eigenvalues by SLEPc, of operators that are built on a factorisation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from petsc4py import PETSc

from .. import parallel
from ..arrays import Floats
from ..models.system import System

Pairs = tuple[Any, list[Floats]]  # eigenvalues, which may be complex, and real vectors


class _Shell:
    def __init__(self, operator: Callable[[Floats], Floats]) -> None:
        self.operator = operator

    def mult(self, matrix: Any, x: Any, y: Any) -> None:
        y.array[:] = self.operator(np.array(x.array_r))


def dominant(system: System, operator: Callable[[Floats], Floats], count: int, rightmost: bool = False) -> Pairs:
    """Up to `count` eigenpairs of the largest size, or of the largest real part. No symmetry is assumed.

    The iteration sees displacements alone, all as lengths, so that its norms make sense in any units.
    """
    from slepc4py import SLEPc

    scale = np.where(system.multipliers, 1.0, system.lengths)
    moving = ~system.multipliers & ~system.fixed
    sizes = (system.layout.size, system.layout.total)
    shell = _Shell(lambda x: moving * scale * operator(moving * x / scale))
    matrix = PETSc.Mat().createPython((sizes, sizes), shell, comm=parallel.COMM)
    solver = SLEPc.EPS().create(parallel.COMM)
    solver.setOperators(matrix)
    solver.setProblemType(SLEPc.EPS.ProblemType.NHEP)
    solver.setWhichEigenpairs(SLEPc.EPS.Which.LARGEST_REAL if rightmost else SLEPc.EPS.Which.LARGEST_MAGNITUDE)
    # Copies of a repeated eigenvalue grow out of round-off, and need a few more pairs to be sought.
    wanted = min(count + 2 * (count > 1), parallel.total(int(moving.sum())))
    values, vectors = [], []
    if wanted:
        solver.setDimensions(wanted, min(system.layout.total, 2 * wanted + (30 if rightmost else 8)))
        solver.setTolerances(1e-10 if count > 1 or rightmost else 1e-7, 100)
        solver.solve()
        real, imaginary = matrix.createVecs()
        for k in range(min(solver.getConverged(), wanted, count)):
            values.append(complex(solver.getEigenpair(k, real, imaginary)))
            # A repeated eigenvalue may come out as a conjugate pair, whose two parts are then the two modes.
            vectors.append(np.array((imaginary if values[-1].imag < 0 else real).array_r) / scale)
    solver.destroy()
    matrix.destroy()
    return np.array(values, dtype=complex), vectors
