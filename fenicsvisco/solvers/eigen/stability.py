"""Whether an equilibrium is stable, from a fresh factorisation of its tangent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...base import parallel
from ...base.arrays import Floats
from ...base.errors import StepFailure
from ...system.system import System
from ..linear.direct import Direct
from .krylov_schur import SPARE, Pairs, dominant, with_copies

TIGHT, USUAL, LOOSE = 1e-10, 1e-7, 1e-3  # tolerances: for several modes, for one, and for any mode of a dense cluster
WATCHED, MOST_WATCHED = 6, 96  # eigenvalues of an unsymmetric tangent
REAL = 1e-3  # an eigenvalue counts as real if its imaginary part is under this share


def negative_eigenvalues(system: System, factor: Direct) -> int:
    """Those of a symmetric matrix, among the displacements. Each multiplier brings one negative pivot of its own."""
    return max(factor.negative_pivots() - parallel.total(int(np.sum(system.multipliers & ~system.fixed))), 0)


def _negative(values: Any) -> int:
    return int(np.sum((values.real < 0) & (np.abs(values.imag) <= REAL * np.abs(values))))


@dataclass
class Stability:
    """It reads the factor lazily, so ask it before the next factorisation."""

    system: System
    factor: Direct

    def softest(self, count: int, search: Callable[..., Pairs] = with_copies) -> Pairs:
        """The eigenvalues of the tangent that are nearest to zero, and their modes."""
        metric = self.system.lengths**2
        # The factor goes on to serve the next solve, so a cluster cannot be spread by a shift.
        for effort in (TIGHT if count > 1 else USUAL, SPARE[:1]), (LOOSE, SPARE):
            inverses, modes, converged = search(self.system, lambda x: self.factor.solve(metric * x), count, *effort)
            if converged:
                return Pairs(1 / inverses[:count], modes[:count], True)
        # A search for critical points takes a failure for the end of the path, so the user is told here.
        parallel.warn("The search for the softest modes did not converge, so a critical point may be missed.")
        raise StepFailure("the search for the softest modes does not converge")

    @cached_property
    def _nearest(self) -> Pairs:
        if self.factor.symmetric:
            return self.softest(1)
        # With no inertia to count by, negative ones need all their copies, and a window that has room for more.
        count, pairs = 0, self.softest(WATCHED, dominant)
        while 2 * _negative(pairs.values) > count and count < MOST_WATCHED:
            pairs = self.softest(count := max(2 * count, WATCHED))
        return pairs

    @property
    def margin(self) -> float:
        """The distance of the spectrum from zero."""
        return float(np.abs(self._nearest.values).min(initial=np.inf))

    @cached_property
    def unstable(self) -> int:
        """The number of negative eigenvalues. An unsymmetric tangent has no inertia, so only the nearest count."""
        if not self.factor.symmetric:
            return _negative(self._nearest.values)
        return negative_eigenvalues(self.system, self.factor)

    def modes(self, count: int) -> list[Floats]:
        pairs = self._nearest if count == 1 else self.softest(count)
        return list(map(self.system.constraints.motion, pairs.vectors[:count]))
