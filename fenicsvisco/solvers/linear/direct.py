"""Sparse factorisation by MUMPS: LDLᵀ where the matrix is found to be symmetric, and LU where it is not."""

from __future__ import annotations

import numpy as np
from petsc4py import PETSc

from ...assembly.matrix import probe, times, wrapped
from ...base import parallel
from ...base.arrays import Floats, Mask
from ...base.errors import InputError, OutOfMemory, StepFailure
from .krylov import Solve, defaults, definite, preconditioned, run

SINGULAR = "the stiffness matrix is singular. Part of the model is free to move, or has lost its stiffness in collapse"

# The unknowns from which LDLᵀ goes by MUMPS's block low-rank route, with nothing dropped. The plain route leans on
# gemmt, which OpenBLAS does column by column, and takes up to twice as long.
_BLOCKED = 10_000
# MUMPS's errors. It could not allocate in the analysis or in the factorisation, or ICNTL(23) allows it too little.
_NO_MEMORY = (-5, -7, -13, -19)
_NO_WORKSPACE = (-8, -9, -17, -20)


def is_symmetric(matrix: PETSc.Mat, multipliers: Mask | None = None) -> bool:
    """Compare K v with Kᵀ v row by row, so that the verdict does not depend on the units of each row."""

    def agree(v: Floats, rows: Mask | bool, diagonal: Floats | float) -> bool:
        mirrored = np.empty_like(v)
        matrix.multTranspose(wrapped(v), wrapped(mirrored))
        direct = times(matrix, v)
        size = rows * (np.abs(direct) + np.abs(mirrored) + diagonal)
        return not parallel.anywhere(rows * np.abs(direct - mirrored) > 1e-8 * size + 1e-13 * parallel.largest(size))

    v = 1 + probe(matrix) / 2
    if not agree(v, True, np.abs(matrix.getDiagonal().array)):
        return False
    # The rows of the constraints may be far smaller than the round-off of the others.
    return multipliers is None or not parallel.anywhere(multipliers) or agree(v * ~multipliers, multipliers, 0.0)


class Direct:
    """A factor that stays as it is until the next `update`, whatever happens to the matrix."""

    def __init__(self, ksp: PETSc.KSP, single: bool = False, multipliers: Mask | None = None) -> None:
        self.ksp, self.single, self._multipliers = ksp, single, multipliers
        self.symmetric = True
        self.cost = 1.0  # of an update, counted in solves
        self._room = 40  # per cent of workspace beyond MUMPS's estimate
        self._configured = False

    def use_double(self) -> None:
        self._configured &= not self.single
        self.single = False

    def _too_rough(self, matrix: PETSc.Mat) -> bool:
        """Whether one step of refinement still changes a solution by much, as it does on a slender body."""
        force = 1 + probe(matrix)
        try:
            solution = self.solve(force)
            return parallel.norm(self.solve(force - times(matrix, solution))) > 0.01 * parallel.norm(solution)
        except StepFailure:
            return True

    def update(self, matrix: PETSc.Mat) -> None:
        self._configured = self._configured and matrix == self.ksp.getOperators()[0]  # or else it has another pattern
        # Once a matrix has been unsymmetric, later ones are taken to be: a switch repeats the analysis.
        if self.symmetric and not is_symmetric(matrix, self._multipliers):
            self.symmetric = self._configured = False
        if self.single and (not self._factorise(matrix) or self._too_rough(matrix)):
            self.use_double()
        while not self.single and not self._factorise(matrix):
            self._configured = False
            if not self._uses_mumps or self._factor.getMumpsInfog(1) not in _NO_WORKSPACE or self._room > 5000:
                raise StepFailure(SINGULAR)
            self._room *= 4  # pivoting filled the workspace
        if self._uses_mumps:
            entries = self._factor.getMumpsInfog(29)
            entries = entries if entries > 0 else -1e6 * entries
            # Dense kernels do an operation of the factorisation some 12 times faster than one of a solve.
            self.cost = self._factor.getMumpsRinfog(3) / (12 * (4 if self.symmetric else 2) * max(entries, 1))

    @property
    def _uses_mumps(self) -> bool:
        return self.ksp.pc.getType() in ("lu", "cholesky") and self.ksp.pc.getFactorSolverType() == "mumps"

    @property
    def _factor(self) -> PETSc.Mat:
        return self.ksp.pc.getFactorMatrix()

    def _factorise(self, matrix: PETSc.Mat) -> bool:
        ksp = self.ksp
        if not self._configured:
            ksp.reset()
            ksp.pc.setType("none")
            ksp.setOperators(matrix)
            ksp.setType("preonly")
            ksp.pc.setType("cholesky" if self.symmetric else "lu")
            ksp.pc.setFactorSolverType("mumps")
            ksp.setFromOptions()
            if self._uses_mumps:
                ksp.pc.setFactorSetUpSolverType()
                self._factor.setMumpsIcntl(14, self._room)
                self._factor.setMumpsIcntl(13, 1)  # keeps the count of negative pivots right in parallel
                if self.symmetric and matrix.getSize()[0] > _BLOCKED:
                    self._factor.setMumpsIcntl(35, 2)
                if self.single:  # no search for pivots, and scaling by the diagonal: `_too_rough` sees any harm
                    self._factor.setMumpsCntl(1, 0.0)
                    self._factor.setMumpsIcntl(8, 1)
            self._configured = True
        ksp.pc.setReusePreconditioner(False)
        ksp.setOperators(matrix)
        with defaults(ksp, **({"pc_precision": "single"} if self.single else {})):  # a PETSc without it ignores it
            ksp.setUp()
        ksp.pc.setUp()
        ksp.pc.setReusePreconditioner(True)
        failed = parallel.anywhere(ksp.pc.getFailedReason())
        if failed and self._uses_mumps:
            self._check_memory(matrix)
        return not failed

    def _check_memory(self, matrix: PETSc.Mat) -> None:
        code = self._factor.getMumpsInfog(1)
        if (code := parallel.first(code if code in _NO_MEMORY else None)) is not None:
            self._configured = False
            raise OutOfMemory(
                f"The factorisation of {matrix.getSize()[0]:,} unknowns ran out of memory (MUMPS error {code}). Use "
                "fewer cells, a lower degree or more memory; or, for a solid, Solver(linear='iterative')."
            )

    def proves_definite(self, matrix: PETSc.Mat, fixed: Mask, solve: Solve) -> bool:
        """Whether `solve`, by the old factor, shows a new matrix to be positive definite for less than a new one."""
        if not self._configured or not is_symmetric(matrix) or not self.symmetric or self.negative_pivots():
            return False
        proof = preconditioned(matrix, solve)
        answer = definite(proof, fixed, matrix.getSize()[0], round(self.cost * (2 if self.single else 1)))
        proof.destroy()
        return answer is True

    def negative_pivots(self) -> int:
        if not self.has_inertia:
            raise InputError("Stability is read from the default factorisation. Leave pc_type out of the options.")
        return int(self._factor.getMumpsInfog(12))

    @property
    def has_inertia(self) -> bool:
        return not self._configured or (self._uses_mumps and (self.ksp.pc.getType() == "cholesky") == self.symmetric)

    def solve(self, force: Floats) -> Floats:
        scale = (parallel.largest(force) or 1.0) if self.single else 1.0  # within single precision's range
        solution, reason = run(self.ksp, force / scale)
        if reason < 0 or parallel.anywhere(~np.isfinite(solution)):
            raise StepFailure(SINGULAR if self.ksp.getType() == "preonly" else "the linear solver does not converge")
        return scale * solution
