"""The jumps and kinks of a function of time, found from its samples.

Either makes a spike in the fourth differences. Each spike is then magnified again and again: the second difference
stays as it is at a jump, falls with the spacing at a kink, and falls with its square where the function is smooth.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import Floats

SPIKE = 6  # a fourth difference over those beside it
ROUND_OFF = 2e-15  # of a second difference, over the function's size
SMALLEST_JUMP = 1e-6  # over the function's size
APART = 1e-3  # of the samples' spacing: corners that are closer count as one
NESTED = 3  # searches beside the corners of one spike
SMOOTH = 50  # the fall of the change of slope under magnification, at which there is no corner after all


class Break(NamedTuple):
    """It lies between the times `before` and `after`, and `time` is the roundest number there."""

    time: float
    before: float
    after: float
    jump: bool
    slopes: tuple[float, float]


def sampled(function: Callable[[float], float], times: Floats) -> Floats:
    """NaN where the function has no value. That is an error only if the analysis comes to that time."""

    def value(time: float) -> float:
        try:
            return float(function(time))
        except Exception:
            return math.nan

    with np.errstate(all="ignore"):
        values = np.array([value(time) for time in times.tolist()])
    return np.where(np.isfinite(values), values, math.nan)


def breaks(function: Callable[[float], float], windows: Sequence[Floats], samples: Sequence[Floats]) -> list[Break]:
    """In the order of time. Each window of evenly spaced times starts with the one before it, and is shorter."""
    size = max(np.nan_to_num(np.abs(values)).max() for values in samples)
    found: list[Break] = []
    for times, values in zip(windows, samples, strict=True):
        spacing, ends = times[1] - times[0], (windows[0][0], windows[0][-1])
        for k in _spikes(values, size):
            start, end = times[max(k - 1, 0)], times[min(k + 5, len(times) - 1)]
            for corner in _within(function, start, end, size, ends, APART * spacing, NESTED):
                if all(abs(corner.time - known.time) > APART * spacing for known in found):
                    found.append(corner)
    return sorted(found)


def _within(
    function: Callable[[float], float],
    start: float,
    end: float,
    size: float,
    ends: tuple[float, float],
    margin: float,
    depth: int,
) -> Iterator[Break]:
    """One spike may hide several corners, as of a short ramp or pulse. So either side of each is searched again."""
    if end - start > margin and (corner := _magnified(function, start, end, size, ends)):
        yield corner
        for side in ((start, corner.before - margin), (corner.after + margin, end)) if depth else ():
            yield from _within(function, *side, size, ends, margin, depth - 1)


def _spikes(values: Floats, size: float) -> list[int]:
    """The first of the five samples of each."""
    fourth = np.nan_to_num(np.abs(np.diff(values, 4)))
    around = sliding_window_view(np.pad(fourth, 7), 15)
    peak = (fourth > around[:, 4:7].max(axis=1)) & (fourth >= around[:, 8:11].max(axis=1))
    beside = np.minimum(around[:, :3].max(axis=1), around[:, -3:].max(axis=1))
    return list(np.flatnonzero(peak & (fourth > SPIKE * beside) & (fourth > 1e4 * ROUND_OFF * size)))


def _magnified(
    function: Callable[[float], float], start: float, end: float, size: float, ends: tuple[float, float]
) -> Break | None:
    near, finest = (end - start) / 100, 4 * math.ulp(max(abs(start), abs(end)))
    turns: list[float] = []
    while True:
        times = np.linspace(start, end, 17)
        values, spacing = sampled(function, times), (end - start) / 16
        second = np.diff(values, 2)
        excess = np.abs(second - np.median(second))
        k = int(excess.argmax())
        # Round-off in the time is magnified by the slope.
        if not excess[k] > ROUND_OFF * size + np.median(np.abs(np.diff(values))) / spacing * finest:
            break
        turns.append(excess[k] / spacing)
        if turns[-1] < turns[0] / SMOOTH:
            return None
        start, end = times[k], times[k + 2]
        if end - start <= 16 * finest:
            break
    if len(turns) < 4:  # too weak to tell from a jump of the curvature
        return None
    outside = np.clip([start - near, start, end, end + near], *ends)
    values = sampled(function, outside)
    left, right = np.nan_to_num(np.diff(values) / np.maximum(np.diff(outside), finest))[::2].tolist()
    jump = bool(abs(values[2] - values[1]) > SMALLEST_JUMP * size)
    return Break(_roundest(start, end), start, end, jump, (left, right))


def _roundest(start: float, end: float) -> float:
    """The user's own number, if the corner is at one. Otherwise the start, so that the earlier value holds there."""
    candidates = (0.0, *(float(f"{(start + end) / 2:.{digits}g}") for digits in range(1, 13)))
    return next((time for time in candidates if start <= time <= end), start)
