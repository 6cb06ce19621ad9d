"""The lowest eigenvalues of a symmetric pencil, with the inertia as the proof that none is left out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...assembly.matrix import times
from ...base import parallel
from ...base.arrays import Floats
from .krylov_schur import EQUAL, krylov_schur
from .pencil import Pencil

TOLERANCE = 1e-7  # of a vector. The error of its eigenvalue is about the square
ACCEPTED = 1e-5  # the largest true residual. SLEPc's estimate misses the noise beside an eigenvalue very near the shift
NARROW = 0.01  # a new shift lacks this share of the way from the last one to the next eigenvalue
STALLS = 6  # new shifts in a row that may bring nothing, before the search is given up


class Mode(NamedTuple):
    value: float
    doubt: float  # how far the value may be off
    vector: Floats


class Slicing:
    """Shift and invert, with what is found already projected out, until the inertia agrees.

    Attributes:
        found: In ascending order, with φᵀ B φ = 1.
        hidden: The negative eigenvalues of K that no shift removes, as B has no hold on them.
    """

    def __init__(self, pencil: Pencil) -> None:
        self._pencil, self._searches = pencil, 0
        self.found: list[Mode] = []
        self._duals: list[tuple[Floats, Floats]] = []  # φ and B φ
        self._inertia = {pencil.start: pencil.inertia(pencil.start)}
        if self._inertia[pencil.start] and pencil.definite:
            self._try(-pencil.ceiling)
        self.hidden = self._inertia[min(self._inertia)]

    def extend(self, count: int) -> bool:
        """Find the lowest `count`, or all under the ceiling if they are fewer. False if that cannot be proved."""
        stalls = 0
        while stalls <= STALLS:
            low, high = self._bracket()
            cut = self._cut(count)
            if low >= cut:
                return self._inertia[low] - self.hidden >= sum(mode.value + mode.doubt < low for mode in self.found)
            if cut < min(high, self._pencil.ceiling):
                self._try(cut)
            elif self._search(low, high, count):
                stalls = 0
            else:
                self._approach(low, high)
                stalls += 1
        return False

    # Counting

    def _try(self, shift: float) -> None:
        self._inertia[shift] = self._pencil.inertia(shift)

    def _below(self, shift: float) -> int:
        return sum(mode.value - mode.doubt < shift for mode in self.found)

    def _missing(self, shift: float) -> int:
        return self._inertia[shift] - self.hidden - self._below(shift)

    def _bracket(self) -> tuple[float, float]:
        """The shifts tried so far between which the lowest missing eigenvalue lies."""
        high = min((shift for shift in self._inertia if self._missing(shift) > 0), default=math.inf)
        return max(shift for shift in self._inertia if shift < high), high

    def _cut(self, count: int) -> float:
        """A shift just under the last value asked for, so that its further copies need not be found.

        It keeps clear of all values, since round-off decides on which side of a shift a near one is counted.
        """
        if len(self.found) < count:
            return self._pencil.ceiling
        cut = self.found[count - 1].value
        margins = [(value, EQUAL * abs(value) + 2 * doubt) for value, doubt, _ in self.found]
        for value, margin in sorted(margins, key=sum, reverse=True):
            if value + margin >= cut:
                cut = min(cut, value - margin)
        return cut

    def _approach(self, low: float, high: float) -> None:
        """Close in on the lowest missing eigenvalue, by bisection of the logarithm of its distance."""
        if high == math.inf:
            self._try(high := self._pencil.ceiling)
            if self._missing(high) <= 0:
                return
        origin, way = (high, -1) if low == -self._pencil.ceiling else (low, 1)
        near, far = max(np.finfo(float).eps ** 2 * (high - low), EQUAL**2 * abs(origin)), high - low
        while far > (1 + NARROW) * near:
            middle = math.sqrt(near * far)
            self._try(shift := origin + way * middle)
            near, far = (near, middle) if (self._missing(shift) > 0) == (way > 0) else (middle, far)

    # Searching

    def _search(self, low: float, high: float, count: int) -> bool:
        """Whether more are found: downwards from `high` if few are missing there, or else upwards from `low`."""
        pencil, wanted = self._pencil, max(count - self._below(low), 1)
        missing = self._missing(high) if high < math.inf else wanted
        # The factor of the count that has just failed serves again.
        at_hand = pencil.shift == high < pencil.ceiling or low == -pencil.ceiling
        if at_hand and missing <= wanted and self._search_from(high, -1, missing):
            return True
        return low > -pencil.ceiling and self._search_from(low, 1, min(wanted, missing))

    def _search_from(self, shift: float, way: int, count: int) -> bool:
        pencil, system, before = self._pencil, self._pencil.system, len(self.found)
        pencil.move_to(shift)
        self._searches += 1

        def operator(x: Floats) -> Floats:
            return way * self._inverse(self._deflated(x))

        pairs = krylov_schur(system, operator, count, TOLERANCE, True, pencil.spares[0], seed=self._searches)
        for inverse, vector in zip(pairs.values.real, pairs.vectors, strict=True):
            if inverse > 0 and abs(shift + way / inverse) < pencil.ceiling:
                self._accept(self._deflated(vector), shift)
        return len(self.found) > before

    def _deflated(self, x: Floats) -> Floats:
        if not self._duals:
            return x
        shares = parallel.total(np.array([dual @ x for _, dual in self._duals]))
        return x - sum(share * vector for share, (vector, _) in zip(shares, self._duals, strict=True))

    def _inverse(self, x: Floats) -> Floats:
        return self._deflated(self._pencil.inverse(x))

    def _accept(self, x: Floats, shift: float) -> None:
        """Keep a vector if a step of inverse iteration confirms it. The step also gives it its multipliers."""
        pencil, norm = self._pencil, self._pencil.system.norm
        y = self._inverse(x)
        dual = times(pencil.B, y)
        if not (work := parallel.dot(y, dual)) > 0:
            return
        distance = parallel.dot(x, dual) / work  # Rayleigh's quotient, since (K - σ B) y = B x
        if norm(x - distance * y) < ACCEPTED * norm(x):
            self._duals.append((y / math.sqrt(work), dual / math.sqrt(work)))
            doubt = pencil.round_off(y) + TOLERANCE * abs(distance)
            self.found.append(Mode(shift + distance, doubt, self._duals[-1][0]))
            self.found.sort(key=lambda mode: mode.value)
