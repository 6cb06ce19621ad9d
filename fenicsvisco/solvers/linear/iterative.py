"""A Krylov method with multigrid, for models too large or too bulky to factorise cheaply.

The first coarse level is the space of degree 1 on the same cells. That is left to PETSc's algebraic multigrid,
with the rigid motions. A pressure field gets a block preconditioner.
"""

from __future__ import annotations

import numpy as np
from petsc4py import PETSc

from ...assembly.matrix import wrapped
from ...base import parallel
from ...base.arrays import Floats
from ...base.errors import StepFailure
from ...system.system import System
from .direct import is_symmetric
from .krylov import INDEFINITE, defaults, definite, run

# The share of an unknown that follows others in the coarse level. In full, it would seem to be held.
FOLLOWING = 1e-2


class Stalled(Exception):
    """The Krylov method does not converge."""


class Iterative:
    ROUGHLY = 2e-2  # each solve is one step of the outer iteration, so it need be no better than this

    def __init__(self, ksp: PETSc.KSP, system: System) -> None:
        assert system.continuum is not None
        self.ksp, self._system = ksp, system
        shares = np.where(system.constraints.linked, FOLLOWING, 1.0)
        self._prolongation, self._coordinates = system.continuum.coarsening(shares[~system.multipliers])
        self._options = PETSc.Options(ksp.getOptionsPrefix())
        self._coarse: PETSc.Mat | None = None
        self._symmetric = not system.mixed
        self._matrix: PETSc.Mat = None
        self._built = False
        self._longest = 10  # the iterations of the longest solve
        # An indefinite tangent mostly comes of too long a step, and multigrid is poor on it: so first cut the step.
        self._retreats = 4

    def update(self, matrix: PETSc.Mat) -> None:
        if self._symmetric and not is_symmetric(matrix):
            self._symmetric = self._built = False
        if self._built and matrix != self._matrix:  # its pattern has changed
            self.ksp.reset()
            self.ksp.pc.setType("none")
            self._built, self._coarse = False, None
        ksp, self._matrix = self.ksp, matrix
        ksp.setOperators(self._blocked(matrix), self._regular(matrix))
        if not self._built:
            ksp.setType("cg" if self._symmetric else "fgmres")
            # The preconditioned residual stands for the error in displacement, which is what the outer loop measures.
            norms = PETSc.KSP.NormType
            ksp.setNormType(norms.PRECONDITIONED if self._symmetric else norms.UNPRECONDITIONED)
            ksp.setGMRESRestart(60)
            ksp.setTolerances(rtol=self.ROUGHLY if self._symmetric else self.ROUGHLY / 10, atol=0.0, max_it=400)
        ksp.pc.setReusePreconditioner(False)
        self._blocks() if self._system.mixed else self._multigrid(ksp, matrix)
        if not self._built:
            # However small the residual, a few iterations must tell the outer loop how large the error is.
            with defaults(ksp, ksp_min_it=str(min(3, self._options.getInt("ksp_max_it", 3)))):
                ksp.setFromOptions()
        ksp.setUp()
        ksp.pc.setReusePreconditioner(True)
        self._built = True

    def _blocked(self, matrix: PETSc.Mat) -> PETSc.Mat:
        """A copy by nodal blocks, and of one triangle if it is symmetric. Its products are three times as fast."""
        if self._system.mixed:
            return matrix
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, self._symmetric)
        if not self._built:
            self._copy = PETSc.Mat()
        return matrix.convert("sbaij" if self._symmetric else "baij", self._copy)

    def _regular(self, matrix: PETSc.Mat) -> PETSc.Mat:
        """One for the smoothers, with a diagonal at those displacements that only multipliers hold."""
        system, diagonal = self._system, matrix.getDiagonal().array * ~self._system.multipliers
        added = system.layout.is_added
        if not system.mixed or not parallel.anywhere(loose := added & ~system.multipliers & ~system.fixed):
            return matrix
        self._copy = matrix.copy(self._copy if self._built else None)
        self._copy.setDiagonal(
            wrapped(loose.astype(float) * parallel.largest(diagonal * ~added * ~system.fixed)), PETSc.InsertMode.ADD
        )
        return self._copy

    def _blocks(self) -> None:
        """An upper triangular preconditioner. The Schur complement is taken with the displacements' diagonal."""
        pc, layout = self.ksp.pc, self._system.layout
        if not self._built:
            numbers, multipliers = layout.numbers[: layout.size], self._system.multipliers
            fields = [
                PETSc.IS().createGeneral(numbers[rows], comm=parallel.COMM) for rows in (~multipliers, multipliers)
            ]
            fields[0].setBlockSize(layout.index[0].shape[1])
            pc.setType("fieldsplit")
            pc.setFieldSplitIS(("u", fields[0]), ("p", fields[1]))
            pc.setFieldSplitType(PETSc.PC.CompositeType.SCHUR)
            pc.setFieldSplitSchurFactType(PETSc.PC.FieldSplitSchurFactType.UPPER)
            pc.setFieldSplitSchurPreType(PETSc.PC.FieldSplitSchurPreType.SELFP)
        pc.setUp()
        displacement, pressure = pc.getFieldSplitSubKSP()
        displacement.setType("preonly")
        pressure.setType("preonly")
        pressure.pc.setType("bjacobi")
        self._multigrid(displacement, displacement.getOperators()[0])

    def _multigrid(self, ksp: PETSc.KSP, matrix: PETSc.Mat) -> None:
        if self._prolongation is None:
            return self._algebraic(ksp, matrix)
        pc, first = ksp.pc, self._coarse is None
        self._coarse = matrix.ptap(self._prolongation, result=self._coarse)
        if first:
            pc.setType("mg")
            pc.setMGLevels(2)
            pc.setMGInterpolation(1, self._prolongation)
            smoother = pc.getMGSmoother(1)
            smoother.setType("chebyshev")
            smoother.setTolerances(max_it=2)
            smoother.pc.setType("pbjacobi")
        pc.getMGSmoother(1).setOperators(ksp.getOperators()[0], matrix)
        coarse = pc.getMGCoarseSolve()
        coarse.setOperators(self._coarse)
        coarse.setType("preonly")
        self._algebraic(coarse, self._coarse)

    def _algebraic(self, ksp: PETSc.KSP, matrix: PETSc.Mat) -> None:
        if ksp.pc.getType() != "gamg":
            ksp.pc.setType("gamg")
            matrix.setNearNullSpace(PETSc.NullSpace().createRigidBody(self._coordinates))
            # Gauss-Seidel sweeps cost little on these levels, and save a third of the iterations on a rubber.
            with defaults(ksp, mg_levels_pc_type="sor"):
                ksp.setFromOptions()
                ksp.setUp()

    def aim(self, error: float) -> None:
        """Let solves stop early once their error in displacement is below this one.

        The preconditioned residual understates the error by up to the condition number, which goes as the square of
        the iterations.
        """
        if not self._options.hasName("ksp_atol"):
            self.ksp.atol = error * (3 / self._longest) ** 2 if self._symmetric else 0.0

    def solve(self, force: Floats) -> Floats:
        solution, reason = run(self.ksp, force)
        if reason in INDEFINITE and self._retreats:
            self._retreats -= 1
            raise StepFailure("the tangent is not positive definite, so the model may be unstable")
        if reason in INDEFINITE:
            self._symmetric = self._built = False
            self.update(self._matrix)
            solution, reason = run(self.ksp, force)
        if reason < 0:
            raise Stalled
        self._longest = max(self._longest, self.ksp.its)
        return solution

    def is_definite(self, matrix: PETSc.Mat) -> bool | None:
        """None if it cannot be told."""
        if self._system.mixed or not is_symmetric(matrix):
            return None
        self._built &= self._symmetric
        self._symmetric = True
        self.update(matrix)
        return definite(self.ksp, self._system.fixed, self._system.layout.total, 400)
