"""The times at which a history is not smooth, and which of them are only samples of a smooth curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import Floats

MILD = 0.25  # the largest change of slope at a sample, over the largest slope of all
MILD_NEARBY = 0.8  # the same, over the largest slope within `NEARBY` corners
NEARBY = 3
FEWEST_SAMPLES = 8  # fewer mild corners in a row are meant as corners


class Corners:
    """Each is a "jump", a "kink" or a mere "bend", which the steps land on and go straight through.

    Args:
        times: They rise.
        before: The slope before each.
        after: The slope after each.
        jumps: Whether the value jumps there.
    """

    def __init__(self, times: Any, before: Any, after: Any, jumps: Any) -> None:
        self.times, jumps = np.array(times, dtype=float), np.array(jumps, dtype=bool)
        turns, slopes = np.subtract(after, before), np.maximum(np.abs(before), np.abs(after))
        samples = np.zeros(len(self.times), dtype=bool)
        if len(self.times) >= FEWEST_SAMPLES + 2:
            nearby = sliding_window_view(np.pad(slopes, NEARBY), 2 * NEARBY + 1).max(axis=1)
            mild = ~jumps & (np.abs(turns) <= np.minimum(MILD * slopes.max(), MILD_NEARBY * nearby))
            mild[[0, -1]] = False
            run = np.cumsum(~mild)
            samples = mild & (np.bincount(run, mild)[run] >= FEWEST_SAMPLES)
        straight = np.abs(turns) <= 1e-12 * slopes
        self.kinds = np.where(jumps, "jump", np.where(samples | straight, "bend", "kink")).tolist()
        self._curvatures = samples * turns / np.gradient(self.times) if samples.any() else None

    def rounding(self, time: float, after: bool) -> Floats:
        """What the curve through the samples has more of the first and second derivatives than their chords have."""
        k = int(np.searchsorted(self.times, time, "right" if after else "left"))
        if self._curvatures is None or k in (0, len(self.times)):
            return np.zeros(2)
        (start, end), (left, right) = self.times[k - 1 : k + 1], self._curvatures[k - 1 : k + 1]
        s = (time - start) / (end - start)
        return np.array([(end - start) / 2 * (right * s**2 - left * (1 - s) ** 2), left * (1 - s) + right * s])
