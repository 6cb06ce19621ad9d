"""How a load or a movement varies with time."""

from __future__ import annotations

import bisect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from . import checks
from .arrays import Floats
from .breaks import Break, breaks, sampled
from .corners import Corners
from .errors import InputError

History = Callable[[float], float]
BEFORE, AT, AFTER = -1, 0, 1
_SAME_TIME = 1e-13  # of a time: the round-off of a sum of steps
_SMOOTH = Corners([], [], [], [])


class Table:
    """A factor that is linear between (time, factor) points and constant beyond them.

    Give a time twice for a jump. At that instant the earlier value holds.
    """

    def __init__(self, points: Any) -> None:
        rows = checks.array("A Table", list(points) if isinstance(points, Iterable) else points)
        if rows.ndim != 2 or rows.shape[1] != 2 or not len(rows):
            raise InputError("A Table needs pairs of time and factor, such as Table([(0, 0), (1, 1)]).")
        self.times, self.factors = rows.T
        steps = np.diff(self.times)
        if (steps < 0).any():
            raise InputError(
                f"The times of a Table must not decrease, but they do after {self.times[steps.argmin()]:g}."
            )
        if (self.times[2:] == self.times[:-2]).any():
            raise InputError("A time stands three times in a Table. Give it twice for a jump.")
        self._amplitude = _Tabular(self.times, self.factors)

    def __call__(self, time: float) -> float:
        return self._amplitude.value(time, AT)

    def __repr__(self) -> str:
        return f"Table({list(zip(self.times.tolist(), self.factors.tolist(), strict=True))})"


class Amplitude(ABC):
    """A history as an analysis reads it. A `side` is BEFORE a time, AT it or AFTER it, which differ at a jump."""

    corners = _SMOOTH

    @abstractmethod
    def value(self, time: float, side: int) -> float: ...

    @abstractmethod
    def _derivatives(self, time: float, side: int, step: float) -> tuple[float, float]: ...

    def rates(self, time: float, side: int, step: float) -> Floats:
        """The first and second derivatives. `step` is a time over which they change little."""
        near = time + (side or BEFORE) * _SAME_TIME * abs(time)
        return np.add(self._derivatives(time, side, step), self.corners.rounding(near, side == AFTER))

    def survey(self, windows: Sequence[Floats]) -> None:  # noqa: B027
        """Get to know the history over an analysis. Each window is a row of evenly spaced times."""

    def missed(self, start: float, end: float) -> float:
        """What a step would not see of the history between its ends, as a share of its range."""
        return 0.0


class _Tabular(Amplitude):
    def __init__(self, times: Floats, factors: Floats) -> None:
        self.times, self.factors, steps = times, factors, np.diff(times)
        self._slopes = np.concatenate([[0], np.diff(factors) / np.where(steps > 0, steps, np.inf), [0]])

    @cached_property
    def corners(self) -> Corners:  # type: ignore[override]
        times, first, count = np.unique(self.times, return_index=True, return_counts=True)
        jumps = self.factors[first] != self.factors[first + count - 1]
        return Corners(times, self._slopes[first], self._slopes[first + count], jumps)

    def _line(self, time: float, after: bool) -> tuple[float, float]:
        """The factor and its slope just before a time, or just after. Round-off does not carry it over a point."""
        nudge = _SAME_TIME * abs(time)
        k = np.searchsorted(self.times, time + nudge, "right") if after else np.searchsorted(self.times, time - nudge)
        anchor = min(int(k), len(self.times) - 1) if not after or k == 0 else int(k) - 1
        return float(self.factors[anchor] + self._slopes[k] * (time - self.times[anchor])), float(self._slopes[k])

    def value(self, time: float, side: int) -> float:
        return self._line(time, side == AFTER)[0]

    def _derivatives(self, time: float, side: int, step: float) -> tuple[float, float]:
        return self._line(time, side == AFTER)[1], 0.0


class _Sampled(Amplitude):
    """A function, of which nothing is known but what its samples show."""

    def __init__(self, function: History) -> None:
        self._function = function
        self._jumps: list[Break] = []
        self._times = self._samples = np.zeros(0)
        self._range = 0.0

    def survey(self, windows: Sequence[Floats]) -> None:
        samples = [sampled(self._function, times) for times in windows]
        found = breaks(self._function, windows, samples)
        self._jumps = [corner for corner in found if corner.jump]
        self.corners = Corners(*zip(*((c.time, *c.slopes, c.jump) for c in found), strict=True)) if found else _SMOOTH
        self._times, first = np.unique(np.concatenate(windows), return_index=True)
        self._samples = np.concatenate(samples)[first]
        self._range = float(np.ptp(known)) if len(known := self._samples[np.isfinite(self._samples)]) else 0.0

    def _beside(self, time: float, side: int) -> float:
        """The time at which to ask the function for one side of a jump."""
        k = bisect.bisect_left(self._jumps, time - _SAME_TIME * abs(time), key=lambda jump: jump.after)
        if side == AT or k == len(self._jumps) or self._jumps[k].before > time + _SAME_TIME * abs(time):
            return time
        return self._jumps[k].after if side == AFTER else self._jumps[k].before

    def value(self, time: float, side: int) -> float:
        return checks.number(f"The history's value at time {time:g}", self._function(self._beside(time, side)))

    def _derivatives(self, time: float, side: int, step: float) -> tuple[float, float]:
        side = side or BEFORE
        room = side * (self.corners.times - time)
        h = side * min(step / 100, room[room > 1e-6 * step].min(initial=np.inf) / 4)
        f = [self.value(time, side), *(self.value(time + k * h, AT) for k in (1, 2, 3))]
        return (-3 * f[0] + 4 * f[1] - f[2]) / (2 * h), (2 * f[0] - 5 * f[1] + 4 * f[2] - f[3]) / h**2

    def missed(self, start: float, end: float) -> float:
        margin = 1e-6 * (end - start)  # which keeps the far side of a jump out
        inside = slice(*np.searchsorted(self._times, [start + margin, end - margin]))
        if inside.start >= inside.stop or not self._range:
            return 0.0
        first, middle, last = self.value(start, AFTER), self.value((start + end) / 2, AT), self.value(end, BEFORE)
        s = (self._times[inside] - start) / (end - start)
        parabola = first * (1 - s) + last * s + (4 * middle - 2 * first - 2 * last) * s * (1 - s)
        return float(np.nan_to_num(np.abs(self._samples[inside] - parabola), posinf=0.0).max() / self._range)


def amplitude(history: History | None) -> Amplitude | None:
    if history is None:
        return None
    if not callable(history):
        raise InputError(f"history must be a Table, such as Table([(0, 0), (1, 1)]), or a function, not {history!r}.")
    return _Tabular(history.times, history.factors) if isinstance(history, Table) else _Sampled(history)
