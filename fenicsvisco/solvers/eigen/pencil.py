"""The eigenproblem K φ = λ B φ, and the factorisation of K - σ B."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from petsc4py import PETSc

from ...assembly.matrix import times, wrapped
from ...base import parallel
from ...base.arrays import Floats
from ...base.errors import StepFailure
from ...system.system import System
from ..linear.direct import Direct, is_symmetric
from .krylov_schur import SPARE
from .stability import Stability, negative_eigenvalues

ROUND_OFF = 1e-15  # of the energy φᵀ K φ, over what the diagonal of K alone would give
STIFFENINGS = (ROUND_OFF, 10 * ROUND_OFF, 100 * ROUND_OFF)


@dataclass
class Pencil:
    """K and B come with their supports, at which B is zero. The pencil owns them, and borrows the system's matrix.

    Attributes:
        start: The first shift, at which K - σ B is regular.
        ceiling: No eigenvalue of a greater size is sought.
        definite: Whether B is positive semi-definite. If it is not, only the eigenvalues above `start` are sought.
        shift: The σ that `factor` holds, if any.
        stiffening: The share of its diagonal that is added to K.
        rest: The part of K that is in no integral, before the constraints are imposed.
    """

    system: System
    K: PETSc.Mat
    B: PETSc.Mat
    factor: Direct
    start: float
    ceiling: float
    definite: bool
    shift: float | None = None
    stiffening: float = 0.0
    factorisations: int = 0
    rest: PETSc.Mat | None = None

    def __post_init__(self) -> None:
        self.symmetric = self.factor.symmetric and is_symmetric(self.K) and is_symmetric(self.B)
        self.diagonal: Floats = np.abs(self.K.getDiagonal().array) * ~self.system.multipliers * ~self.system.fixed
        self.spares = SPARE if self.definite else SPARE[1:]  # an indefinite B gives the spectrum a second end
        self.factor.use_double()

    def close(self) -> None:
        self.K.destroy()
        self.B.destroy()

    def move_to(self, shift: float) -> None:
        if shift == self.shift:
            return
        try:
            self._factorise(shift, self.stiffening)
        except StepFailure:  # σ has hit an eigenvalue, such as that of a rigid motion that is not found yet
            self._factorise(shift, self.stiffening + ROUND_OFF)
        self.shift = shift

    def _factorise(self, shift: float, stiffening: float) -> None:
        matrix = self.system.matrix
        self.K.copy(matrix, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        matrix.axpy(-shift, self.B, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        matrix.setDiagonal(wrapped(stiffening * self.diagonal), PETSc.InsertMode.ADD)
        self.factorisations += 1
        self.factor.update(matrix)

    def inertia(self, shift: float) -> int:
        """The number of negative eigenvalues of K - σ B, which rises by one as σ passes each λ (Sylvester's law)."""
        self.move_to(shift)
        return negative_eigenvalues(self.system, self.factor)

    def inverse(self, x: Floats) -> Floats:
        """(K - σ B)⁻¹ B x, whose eigenvalues are 1 / (λ - σ)."""
        return self.factor.solve(times(self.B, x))

    def round_off(self, mode: Floats) -> float:
        """How far the rounding of K's entries may move a mode's eigenvalue."""
        work = abs(parallel.dot(mode, times(self.B, mode)))
        return (ROUND_OFF + self.stiffening) * parallel.dot(self.diagonal, mode**2) / work if work else np.inf

    def steady(self) -> bool:
        """Stiffen K by as little as makes it clearly positive definite. False if that takes more than round-off.

        A member too slender for double precision would otherwise seem to buckle under a trace of load.
        """
        self.move_to(0.0)
        self.stiffening = ROUND_OFF
        if not Stability(self.system, self.factor).unstable:
            return True
        for stiffening in STIFFENINGS:
            self.stiffening, self.shift = stiffening, None
            self.move_to(0.0)
            if not Stability(self.system, self.factor).unstable:
                return True
        self.stiffening, self.shift = 0.0, None
        return False

    def symmetric_part(self) -> Pencil:
        """No real eigenvalue lies under the lowest of this one (Bendixson). It has a factor of its own."""
        parts = [matrix.copy() for matrix in (self.K, self.B)]
        for part in parts:
            mirrored = part.transpose(PETSc.Mat())
            part.axpy(1.0, mirrored, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
            part.scale(0.5)
            mirrored.destroy()
        factor = Direct(PETSc.KSP().create(parallel.COMM))
        return replace(self, K=parts[0], B=parts[1], factor=factor, shift=None, factorisations=0)
