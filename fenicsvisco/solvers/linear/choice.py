"""The choice of a linear solver, from the size of the model and the memory, and the fall back if it stalls."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from petsc4py import PETSc

from ...base import limits, parallel
from ...base.arrays import Floats
from ...base.errors import InputError, StepFailure
from ...materials.protocol import bulk_over_shear
from ...system.system import System
from ..settings import Solver
from .direct import Direct
from .iterative import Iterative, Stalled

# PETSc's errors for a value out of range, an unknown type and a missing factorisation: all say that it lacks a choice.
_ABSENT = (63, 86, 92)


SEALED = 0.99  # the share of a uniform pressure that only the softening resists, where a body is confined all round
COMPACT = 0.7  # the compactness of a body whose factor fills in as that of a cube does
EASY_FOR_MULTIGRID, ANY_FOR_MULTIGRID = 120_000, 300_000  # unknowns of a compact body, from which multigrid wins
SINGLE_PRECISION = (
    5000  # unknowns in 3D, from which it halves the time of a factor. The outer iteration mends its error
)


def _compactness(system: System) -> float:
    return system.continuum.compactness if system.continuum else 0.0


def factor_bytes(system: System) -> float:
    """About the memory of a factorisation on each rank, from the fill of nested dissection on a compact body."""
    n, compactness = system.layout.total, _compactness(system)
    entries = 20 * n ** (4 / 3) if compactness else 8 * n * math.log2(n)
    return 14 * entries * min(1, (compactness or 1) ** 3 + 0.05) / parallel.COMM.size


def _iterates(system: System, settings: Solver, in_time: bool) -> bool:
    if settings.linear == "iterative" and system.continuum is None:
        raise InputError("linear='iterative' is for solids. Leave it out: this model factorises cheaply.")
    if settings.linear != "auto" or system.continuum is None or any("pc_" in name for name in settings.options):
        return settings.linear == "iterative"
    if parallel.anywhere(factor_bytes(system) > 0.6 * limits.memory_per_rank()):
        return True
    # Multigrid is at its best on a compact body, and the nearer to incompressible, the later it wins.
    ratios = [bulk_over_shear(body.material) for body in system.bodies]
    easy = all(ratio is not None and ratio <= 100 for ratio in ratios) and not system.mixed and not system.switches
    # A factor pays back over the many short steps of a history, and tells the stability without symmetry.
    brief = not in_time and system.symmetric
    # Linear cells have no coarser degree, and cubic ones are far from theirs: either takes twice as long, or more.
    quadratic = set(system.continuum.degrees) == {2}
    least = EASY_FOR_MULTIGRID if easy and brief and quadratic else ANY_FOR_MULTIGRID
    return _compactness(system) > COMPACT and system.layout.total > least


@contextmanager
def _offered() -> Iterator[None]:
    """PETSc looks for a solver's packages only when it sets that solver up, some of them at the first solve."""
    try:
        yield
    except PETSc.Error as error:
        if error.ierr not in _ABSENT:
            raise
        raise InputError(
            f"This PETSc lacks what the solver asks for: {str(error).splitlines()[-1].partition('] ')[2]}. Change or "
            "leave out that option of the Solver, or install a PETSc that has it."
        ) from None


class Linear:
    """Solves with the matrix of the last `update`."""

    ASSEMBLY = 4  # the cost of a tangent, counted in iterations of a direct solver

    def __init__(self, ksp: PETSc.KSP, system: System, settings: Solver, in_time: bool) -> None:
        self._ksp, self._system = ksp, system
        self._softening: Floats | None = None  # of the multipliers, if the body is sealed
        self.method: Direct | Iterative
        if _iterates(system, settings, in_time):
            self.method = Iterative(ksp, system)
        else:
            if _compactness(system) > COMPACT:
                limits.check_memory(
                    "The factorisation", factor_bytes(system), "Use the iterative solver or fewer cells"
                )
            large = _compactness(system) > 0 and system.layout.total > SINGLE_PRECISION and not system.mixed
            default = settings.reuse and settings.linear == "auto" and not settings.options
            self.method = Direct(ksp, large and default, system.multipliers)

    @property
    def cost(self) -> int:
        """That of a new tangent and its `update`, counted in iterations."""
        return self.ASSEMBLY + round(self.method.cost) if isinstance(self.method, Direct) else 1

    def to_go(self, reduction: float) -> float:
        """The iterations in which a new tangent would bring the error down by this factor."""
        return 4 if isinstance(self.method, Direct) else 0.5 + math.log(reduction, Iterative.ROUGHLY)

    def aim(self, error: float) -> None:
        """No solve need leave a smaller error in displacement than this."""
        if isinstance(self.method, Iterative):
            self.method.aim(error)

    @property
    def is_exact(self) -> bool:
        """Whether one solve leaves no more than round-off."""
        return isinstance(self.method, Direct) and not self.method.single

    @property
    def single_precision(self) -> bool:
        """Whether it is a large factor in single precision."""
        return isinstance(self.method, Direct) and self.method.single

    @_offered()
    def update(self, matrix: PETSc.Mat, exact: bool = False) -> None:
        """`exact` asks a factor for full precision, which its inertia and the conservation of momentum need."""
        if exact and isinstance(self.method, Direct):
            self.method.use_double()
        self._matrix = matrix
        self.method.update(matrix)
        self._softening = None
        if isinstance(self.method, Direct) and parallel.anywhere(self._system.exact):
            softening = matrix.getDiagonal().array * (self._system.exact & ~self._system.fixed)
            if parallel.largest(self.method.solve(softening) * (softening != 0)) > SEALED:
                self._softening = softening

    def solve(self, force: Floats) -> Floats:
        return self.determined(self._solve(force))

    def determined(self, move: Floats) -> Floats:
        """Less its uniform pressure in a sealed, incompressible body. Nothing sets that, so round-off would pile up."""
        return move if self._softening is None else move - self._solve(self._softening * move)

    @_offered()
    def _solve(self, force: Floats) -> Floats:
        try:
            return self.method.solve(force)
        except Stalled:
            if parallel.anywhere(factor_bytes(self._system) > 0.8 * limits.memory_per_rank()):
                raise StepFailure(
                    "the iterative solver stalls, and a factorisation would not fit in memory. It stalls on thin, "
                    "nearly incompressible or unstable bodies"
                ) from None
        parallel.warn("The iterative solver stalls on this model, so the analysis goes on with the direct one.")
        self.method = Direct(self._ksp, multipliers=self._system.multipliers)
        self.method.update(self._matrix)
        return self.method.solve(force)
