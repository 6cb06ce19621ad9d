"""When a solve has converged, and when it never will. Every test is a ratio of like quantities, in any units."""

from __future__ import annotations

import math
from enum import Enum

from .iterate import Iterate

ROUND_OFF = 1e-15  # of the model's extent: no smaller error is asked for
# The imbalance of the forces may be so many tolerances. With multipliers, a stress shows more of it.
IMBALANCE, MIXED_IMBALANCE = 100, 10
PATIENCE = 3  # tests at which the corrections are small and the forces do not balance, before that is round-off
VIOLATED = 3  # while the multipliers' equations lag behind, every so many iterations get a new tangent
STALLED = 0.7  # a Newton correction over this share of the least one so far has made no headway
# One that stalls within so many tolerances, and this share of the extent, is as good as round-off allows.
NOISE, NOISE_OF_EXTENT = 100, 1e-11
MOST_TANGENTS = 25  # in one solve
WINDOW, HEADWAY = 6, 0.9  # so many corrections in a row must bring the least one down to this share


class Verdict(Enum):
    ITERATE = 0
    RENEW = 1  # go on, with a new tangent
    CONVERGED = 2


class ConvergenceTest:
    """The estimated error of x must be within the tolerance, and so must the forces and the multipliers' equations."""

    def __init__(self, iterate: Iterate, tolerance: float) -> None:
        self._iterate, self._tolerance = iterate, tolerance
        self.error = math.inf
        self._sizes: list[float] = []  # of the corrections by a fresh tangent
        self._unbalanced = 0

    @property
    def allowed(self) -> float:
        equations = self._iterate.equations
        return self._tolerance * equations.scale(self._iterate.x) + ROUND_OFF * equations.system.extent

    def at_round_off(self, size: float) -> bool:
        """Whether a Newton correction is mere noise. The iterate then counts as converged."""
        if self._stalls(size, self._sizes) and size <= (
            NOISE * self.allowed + NOISE_OF_EXTENT * self._iterate.equations.system.extent
        ):
            self.error, self._unbalanced = 0.0, PATIENCE
            return True
        self.error = size
        self._sizes.append(size)
        return False

    @staticmethod
    def _stalls(size: float, earlier: list[float]) -> bool:
        return bool(earlier) and size > STALLED * min(earlier)

    @property
    def circles(self) -> bool:
        """Whether Newton's corrections have stopped shrinking. The second may well be longer than the first."""
        return len(self._sizes) > 2 and self._stalls(self._sizes[-1], self._sizes[:-1])

    @property
    def diverges(self) -> bool:
        sizes = self._sizes
        stuck = len(sizes) > WINDOW + 1 and min(sizes[-WINDOW:]) > HEADWAY * min(sizes[:-WINDOW])
        return stuck or len(sizes) > MOST_TANGENTS

    @property
    def wandering(self) -> float:
        """The longest of the last corrections by a fresh tangent, but for the first, in which a body may fall."""
        return max(self._sizes[1:][-WINDOW:], default=0.0)

    def verdict(self, iteration: int, fresh: bool, cost: int) -> Verdict:
        """Given whether the last correction was by a fresh tangent, and the cost of one in iterations."""
        equations = self._iterate.equations
        if self.error > (allowed := self.allowed):
            return Verdict.ITERATE
        if equations.violated(self._iterate.residual, allowed):
            return Verdict.RENEW if (iteration + 1) % VIOLATED == 0 else Verdict.ITERATE
        # A small correction proves nothing if the factor is too stiff, so the forces must balance too.
        self._unbalanced += 1
        bound = (MIXED_IMBALANCE if equations.system.mixed else IMBALANCE) * self._tolerance
        if self._iterate.imbalance <= bound or (self._unbalanced > PATIENCE and fresh):
            return Verdict.CONVERGED
        return Verdict.RENEW if self._unbalanced > max(PATIENCE - 1, cost // 2) else Verdict.ITERATE
