"""PETSc's SNES as the loop of the nonlinear solve, so that its options and monitors apply."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any

from petsc4py import PETSc

from ...base import parallel
from ...base.errors import InputError
from ..settings import Solver
from .iterate import Iterate

Reason = PETSc.SNES.ConvergedReason
_prefixes = (f"fenicsvisco{k}_" for k in itertools.count())


class Snes:
    """It calls `move` for each iteration, and asks `verdict` before the first and after each."""

    def __init__(
        self, matrix: PETSc.Mat, settings: Solver, move: Callable[[], None], verdict: Callable[[int], int]
    ) -> None:
        self._names, self._move, self._verdict = [name.lstrip("-") for name in settings.options], move, verdict
        self._snes = snes = PETSc.SNES().createPython(self, comm=parallel.COMM)
        snes.setOptionsPrefix(next(_prefixes))
        self._options = PETSc.Options(snes.getOptionsPrefix())
        for name, value in zip(self._names, settings.options.values(), strict=True):
            self._options[name] = value
        snes.getLineSearch().setType("basic")  # `move` has searched already
        snes.setTolerances(max_it=settings.max_iterations)
        snes.setConvergenceTest(self._test)
        snes.setJacobian(lambda *arguments: None, matrix)  # `move` decides when to assemble it
        self._vector = matrix.createVecRight()
        snes.setFunction(self._copy_residual, self._vector.duplicate())
        try:
            snes.setFromOptions()
        except PETSc.Error as error:
            self.close()
            raise InputError(f"PETSc refuses the solver's options: {str(error).splitlines()[-1]}") from None
        snes.setUp()
        self.ksp = snes.ksp

    def close(self) -> None:
        for name in self._names:
            self._options.delValue(name)
        self._snes.destroy()

    def converges(self, iterate: Iterate) -> bool:
        self._iterate = iterate
        self._raised: BaseException | None = None
        self._vector.array[:] = iterate.x[: self._vector.getLocalSize()]
        self._snes.solve(None, self._vector)
        if self._raised is not None:
            raise self._raised
        return bool(self._snes.getConvergedReason() > 0)

    def step(self, snes: Any, x: Any, f: Any, y: Any) -> None:
        """What PETSc calls. An exception is kept for later, since it cannot pass cleanly through its C."""
        try:
            self._move()
        except BaseException as error:
            self._raised = error
        y.array[:] = x.array_r - self._iterate.x[: x.getLocalSize()]

    def _test(self, snes: Any, iteration: int, norms: Any) -> int:
        try:
            return int(Reason.DIVERGED_INNER if self._raised is not None else self._verdict(iteration))
        except BaseException as error:
            self._raised = error
            return int(Reason.DIVERGED_INNER)

    def _copy_residual(self, snes: Any, x: Any, f: Any) -> None:
        f.array[:] = self._iterate.residual[: f.getLocalSize()]  # equations may add unknowns of their own behind
