"""Whether an equilibrium is stable, from a fresh factorisation of its tangent."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import parallel
from ..arrays import Floats
from ..models.system import System
from .direct import Direct
from .eigen import Pairs, dominant


@dataclass
class Stability:
    """It reads the factor lazily, so ask it before the next factorisation."""

    system: System
    factor: Direct

    def softest(self, count: int) -> Pairs:
        """The eigenvalues of the tangent that are nearest to zero, and their modes."""
        metric = self.system.lengths**2
        inverses, modes = dominant(self.system, lambda x: self.factor.solve(metric * x), count)
        return 1 / inverses, modes

    @cached_property
    def _nearest(self) -> Pairs:
        return self.softest(1 if self.factor.symmetric else 6)

    @property
    def margin(self) -> float:
        """The distance of the spectrum from zero."""
        return float(np.abs(self._nearest[0]).min(initial=np.inf))

    @cached_property
    def unstable(self) -> int:
        """The number of negative eigenvalues. An unsymmetric tangent has no inertia, so only six are looked at."""
        if not self.factor.symmetric:
            values = self._nearest[0]
            return int(np.sum((values.real < 0) & (np.abs(values.imag) <= 1e-3 * np.abs(values))))
        # Each multiplier brings one negative pivot of its own.
        multipliers = parallel.total(int(np.sum(self.system.multipliers & ~self.system.fixed)))
        return max(self.factor.negative_pivots() - multipliers, 0)

    def modes(self, count: int) -> list[Floats]:
        return (self._nearest if count == 1 else self.softest(count))[1][:count]
