"""How a load or a movement varies with time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .. import checks
from ..errors import InputError

History = Callable[[float], float]


class Table:
    """A factor that is linear between (time, factor) points and constant beyond them.

    Give a time twice for a jump. At that instant the earlier value holds.
    """

    def __init__(self, points: Any) -> None:
        rows = checks.array("A Table", list(points) if isinstance(points, Iterable) else points)
        if rows.ndim != 2 or rows.shape[1] != 2 or not len(rows):
            raise InputError("A Table needs pairs of time and factor, such as Table([(0, 0), (1, 1)]).")
        self.times, self.factors = rows.T
        steps, rises = np.diff(self.times), np.diff(self.factors)
        if (steps < 0).any():
            raise InputError(
                f"The times of a Table must not decrease, but they do after {self.times[steps.argmin()]:g}."
            )
        if (self.times[2:] == self.times[:-2]).any():
            raise InputError("A time stands three times in a Table. Give it twice for a jump.")
        self._slopes = np.concatenate([[0], rises / np.where(steps > 0, steps, np.inf), [0]])
        self._jumps = self.times[1:][(steps == 0) & (rises != 0)]
        self._kinks = self.times[np.abs(np.diff(self._slopes)) > np.abs(self._slopes).max() / 4]

    def __call__(self, time: float) -> float:
        return self._line(time, after=False)[0]

    def _line(self, time: float, after: bool) -> tuple[float, float]:
        """The factor and its slope just before a time, or just after. Round-off does not carry it over a point."""
        nudge = 1e-13 * abs(time)
        k = np.searchsorted(self.times, time + nudge, "right") if after else np.searchsorted(self.times, time - nudge)
        anchor = min(int(k), len(self.times) - 1) if not after or k == 0 else int(k) - 1
        return float(self.factors[anchor] + self._slopes[k] * (time - self.times[anchor])), float(self._slopes[k])

    def __repr__(self) -> str:
        return f"Table({list(zip(self.times.tolist(), self.factors.tolist(), strict=True))})"


def checked(history: History | None) -> History | None:
    if history is not None and not callable(history):
        raise InputError(f"history must be a Table, such as Table([(0, 0), (1, 1)]), or a function, not {history!r}.")
    return history


def factor(history: History, time: float, after: bool = False) -> float:
    if isinstance(history, Table):
        return history._line(time, after)[0]
    return checks.number(f"The history's value at time {time:g}", history(time))


def rates(history: History, time: float, after: bool, step: float) -> tuple[float, float]:
    """The first and second derivatives on one side of a time."""
    if isinstance(history, Table):
        return history._line(time, after)[1], 0.0
    h = step / 100 * (1 if after else -1)
    f = [factor(history, time + k * h) for k in range(4)]
    return (-3 * f[0] + 4 * f[1] - f[2]) / (2 * h), (2 * f[0] - 5 * f[1] + 4 * f[2] - f[3]) / h**2


def corners(history: History | None) -> dict[float, str]:
    """The times at which a history has a "jump", a sharp "kink" or a mild "bend"."""
    if not isinstance(history, Table):
        return {}
    kinds = {"bend": history.times, "kink": history._kinks, "jump": history._jumps}
    return {float(time): kind for kind, times in kinds.items() for time in times}
