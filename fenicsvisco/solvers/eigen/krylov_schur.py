"""Eigenvalues by SLEPc, of operators that are built on a factorisation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from petsc4py import PETSc
from scipy import linalg

from ...assembly.matrix import wrapped
from ...base import parallel
from ...base.arrays import Floats
from ...system.system import System

Map = Callable[[Floats], Floats]

RESTARTS = 25  # after so many, a nearer shift or a larger subspace is the quicker way
SPARE = (10, 30, 120)  # vectors in the subspace beyond twice those sought, in one attempt after another
EQUAL = 1e-6  # eigenvalues that differ by less than this share count as copies


class Pairs(NamedTuple):
    """Eigenvalues, which may be complex, and real vectors. A conjugate pair has the two parts of its vector."""

    values: Any
    vectors: list[Floats]
    converged: bool  # SLEPc's verdict. If it is false, some of those that were sought are missing


class _Shell:
    def __init__(self, operator: Map) -> None:
        self.operator = operator

    def mult(self, matrix: Any, x: Any, y: Any) -> None:
        y.array[:] = self.operator(np.array(x.array_r))


def krylov_schur(
    system: System,
    operator: Map,
    count: int,
    tolerance: float,
    rightmost: bool,
    spare: int,
    seed: int = 0,
    known: Sequence[Floats] = (),
) -> Pairs:
    """One search for `count` eigenpairs of the largest size, or real part. All that converge are returned.

    No symmetry is assumed. The iteration sees displacements alone, all as lengths, so that its norms make sense in
    any units. A start vector holds only one copy of a repeated eigenvalue, so a search for more needs a new `seed`.
    It stays at right angles to the `known` vectors, and then gives Schur vectors in place of eigenvectors.
    """
    from slepc4py import SLEPc

    scale = np.where(system.multipliers, 1.0, system.lengths)
    moving = ~system.multipliers & ~system.fixed
    count = min(count, parallel.total(int(moving.sum())) - len(known))
    if count < 1:
        return Pairs(np.zeros(0, complex), [], True)
    sizes = (system.layout.size, system.layout.total)
    shell = _Shell(lambda x: moving * scale * operator(moving * x / scale))
    matrix = PETSc.Mat().createPython((sizes, sizes), shell, comm=parallel.COMM)
    solver = SLEPc.EPS().create(parallel.COMM)
    solver.setOperators(matrix)
    solver.setProblemType(SLEPc.EPS.ProblemType.NHEP)
    solver.setWhichEigenpairs(SLEPc.EPS.Which.LARGEST_REAL if rightmost else SLEPc.EPS.Which.LARGEST_MAGNITUDE)
    solver.setDimensions(count, min(system.layout.total - len(known), 2 * count + spare))
    solver.setTolerances(tolerance, RESTARTS)
    solver.setInitialSpace(wrapped(moving * np.random.default_rng([seed, parallel.COMM.rank]).normal(size=len(scale))))
    if known:
        solver.setDeflationSpace([wrapped(scale * vector) for vector in known])
    solver.solve()
    values, vectors, (real, imaginary) = [], [], matrix.createVecs()
    for k in range(solver.getConverged()):
        values.append(complex(solver.getEigenpair(k, real, imaginary)))
        # A repeated eigenvalue may come out as a conjugate pair, whose two parts are then the two modes.
        vectors.append(np.array((imaginary if values[-1].imag < 0 else real).array_r) / scale)
    converged = solver.getConvergedReason() > 0
    solver.destroy()
    matrix.destroy()
    return Pairs(np.array(values, dtype=complex), vectors, converged)


def dominant(
    system: System, operator: Map, count: int, tolerance: float, spares: Sequence[int], rightmost: bool = False
) -> Pairs:
    """The same, in one larger subspace after another for as long as SLEPc does not converge."""
    for spare in spares:
        if (pairs := krylov_schur(system, operator, count, tolerance, rightmost, spare)).converged:
            break
    return pairs


def with_copies(
    system: System, operator: Map, count: int, tolerance: float, spares: Sequence[int], rightmost: bool = False
) -> Pairs:
    """The same with every copy of a repeated eigenvalue: what is left is searched until it has none that belongs."""
    values, vectors, converged = dominant(system, operator, count, tolerance, spares, rightmost)
    rank: Callable[[Any], Any] = np.real if rightmost else np.abs
    for seed in range(1, count if converged and len(values) >= count else 1):
        more = krylov_schur(system, operator, 1, tolerance, rightmost, spares[0], seed, vectors)
        if not (rank(more.values) > rank(values[count - 1]) + EQUAL * abs(values[count - 1])).any():
            break
        basis = np.array([vector / system.norm(vector) for vector in vectors + more.vectors])
        images = np.array([operator(vector) for vector in basis])
        dual = basis * system.lengths**2
        values, shares = linalg.eig(parallel.total(dual @ images.T), parallel.total(dual @ basis.T))
        order = np.argsort(-rank(values), kind="stable")
        values, vectors = values[order], list(np.where(values.imag < 0, shares.imag, shares.real).T[order] @ basis)
    return Pairs(values, vectors, converged)
