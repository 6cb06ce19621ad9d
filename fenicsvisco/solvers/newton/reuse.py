"""For how long a factorised tangent is kept. Costs are counted in iterations, never by the clock, so a run repeats."""

from __future__ import annotations

import math
from itertools import pairwise

from ..linear.choice import Linear

CHEAP = 2  # a tangent that costs no more than finding out that the old one has failed
OTHER_STEP = 3 / 2  # a time step that differs by this factor needs another tangent
LONGEST_PAUSE = 30  # solves that do not try a cheap old tangent, after it has failed again and again
RECENT = 3  # corrections from which the rate of convergence is taken
GRACE = 5  # Anderson's acceleration gets one iteration to take hold for each so many that a tangent costs
GROWTH = 2  # but not if the correction has grown by this factor
SAFETY = 2  # on the rate of convergence, in the estimate of the error
LASTING = 3  # solves by a dear factor, from which it shows the slow change that makes old iterates useful


class Lifetime:
    """Whether a solve should begin with a new tangent, or with the one that served the last."""

    def __init__(self) -> None:
        self.served = 0  # solves by the present tangent
        self._span = 1.0  # its time step
        self._cost, self._spent = 0, 0  # of making it; and of that and all iterations since
        self._iterations, self._inherited, self._kept = 0, False, False  # of the present solve
        self._pause, self._paused = 0, 0  # solves that do not try an old tangent: in all, and still to come

    def begin(self, span: float, due: bool) -> bool:
        """Whether a solve with this time step begins with a new tangent. It does if that is `due` already."""
        due = due or self._paused > 0 or not 1 / OTHER_STEP < span / self._span < OTHER_STEP
        self._iterations, self._inherited, self._kept, self._paused = 0, not due, True, self._paused - 1
        return due

    def iterated(self) -> None:
        self._iterations += 1
        self._spent += 1

    def renewed(self, span: float, cost: int) -> None:
        self._span, self._cost, self._spent, self.served, self._kept = span, cost, cost, 0, False

    def end(self) -> bool:
        """Whether the tangent has had its day: this solve cost more than the mean of all that it has served."""
        self.served += 1
        if self._kept:
            self._pause = 0
        elif self._inherited and self._cost <= CHEAP:  # the more often that trial fails, the rarer it is made
            self._pause = self._paused = min(4 * self._pause + 3, LONGEST_PAUSE)
        return self._kept and self._iterations > self._spent / self.served + 0.5


class Reuse:
    """Whether the next iteration of a solve goes by the old factor.

    Attributes:
        due: Whether it must factorise.
        sizes: Of the corrections by the present factor, in the present solve.
    """

    def __init__(self, linear: Linear) -> None:
        self._linear, self.lifetime, self.due = linear, Lifetime(), True
        self.sizes: list[float] = []

    @property
    def lasting(self) -> bool:
        return self.lifetime.served >= LASTING and self._linear.single_precision

    def takes(self, size: float, allowed: float, fresh: bool) -> bool:
        """Whether to take a correction by the old factor. A new one falls due if it would reach the goal for less."""
        sizes, cost = self.sizes, self._linear.cost
        if not sizes or size <= allowed:
            return True
        count = min(len(sizes), RECENT)
        rate = (size / sizes[-count]) ** (1 / count)
        to_go = math.log(allowed / size) / math.log(rate) if rate < 1 else math.inf
        patient = len(sizes) < min(cost // GRACE, RECENT) and size < GROWTH * min(sizes) and not fresh
        self.due = to_go > cost + self._linear.to_go(allowed / size) and not patient
        # A correction that cost as much as a tangent is worth taking first, if it is any good.
        return not self.due or (cost <= CHEAP and size <= min(sizes))

    def left(self, size: float, imbalances: tuple[float, float]) -> float:
        """The share of the error that a correction has left: what the rates promise, unless the forces show more."""
        self.sizes.append(size)
        rates = [later / max(earlier, 1e-300) for earlier, later in pairwise(self.sizes[-RECENT:])]
        return min(1, max(SAFETY * max(rates, default=1), imbalances[1] / max(imbalances[0], 1e-300)))
