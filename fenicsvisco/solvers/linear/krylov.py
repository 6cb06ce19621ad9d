"""Running PETSc's linear solvers on arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from petsc4py import PETSc

from ...assembly.matrix import wrapped
from ...base.arrays import Floats, Mask
from ...base.errors import StepFailure
from ...base.parallel import COMM

Solve = Callable[[Floats], Floats]
INDEFINITE = (PETSc.KSP.ConvergedReason.DIVERGED_INDEFINITE_MAT, PETSc.KSP.ConvergedReason.DIVERGED_INDEFINITE_PC)


@contextmanager
def defaults(ksp: PETSc.KSP, **settings: str) -> Iterator[None]:
    """PETSc options for a solver's set-up, for what has no function to set it. The user's own come first."""
    options = PETSc.Options(ksp.getOptionsPrefix())
    ours = [name for name in settings if not options.hasName(name)]
    for name in ours:
        options[name] = settings[name]
    try:
        yield
    finally:
        for name in ours:
            options.delValue(name)


def preconditioned(matrix: PETSc.Mat, solve: Solve) -> PETSc.KSP:
    ksp = PETSc.KSP().create(COMM)
    ksp.setOperators(matrix)
    ksp.pc.setType("python")
    ksp.pc.setPythonContext(_Preconditioner(solve))
    return ksp


class _Preconditioner:
    def __init__(self, solve: Solve) -> None:
        self._solve = solve

    def apply(self, pc: PETSc.PC, force: PETSc.Vec, solution: PETSc.Vec) -> None:
        try:
            solution.array[:] = self._solve(force.array_r)
        except StepFailure:  # it cannot pass cleanly through PETSc's C, and this ends the iteration as well
            solution.set(np.nan)


def run(ksp: PETSc.KSP, force: Floats) -> tuple[Floats, int]:
    """The solution, and PETSc's reason for stopping, which is negative for a failure."""
    solution = np.zeros_like(force)
    b, x = wrapped(force), wrapped(solution)
    ksp.solve(b, x)
    b.destroy()
    x.destroy()
    return solution, ksp.getConvergedReason()


def definite(ksp: PETSc.KSP, fixed: Mask, unknowns: int, iterations: int) -> bool | None:
    """Whether a solver's symmetric matrix is positive definite; None if so many iterations do not tell.

    Conjugate gradients cannot bring down a load that has every mode in it without meeting a negative one.
    """
    ksp.setType("cg")
    ksp.setNormType(PETSc.KSP.NormType.NATURAL)
    ksp.setTolerances(rtol=1e-2 / unknowns**0.5, atol=0.0, max_it=iterations)
    reason = run(ksp, np.random.default_rng(COMM.rank).standard_normal(len(fixed)) * ~fixed)[1]
    return True if reason > 0 else False if reason in INDEFINITE else None
