"""The predictor of a vector over the last steps, which predicts the next one and measures the error."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..base.arrays import Floats


@dataclass(frozen=True)
class Predictor:
    """Newton's interpolating polynomial through the latest values, newest first."""

    norm: Callable[[Floats], float]
    at: tuple[float, ...] = ()
    differences: tuple[Floats, ...] = ()
    longest: int = 7

    def extended(self, at: float, value: Floats) -> Predictor:
        differences = [value]
        for earlier, difference in zip(self.at[: self.longest - 1], self.differences, strict=False):
            differences.append((differences[-1] - difference) / (at - earlier))
        return Predictor(self.norm, (at, *self.at[: self.longest - 1]), tuple(differences), self.longest)

    def guess(self, at: float) -> Floats:
        """The sum of the terms for as long as they shrink, which a rough history cuts short."""
        value, factor, last = self.differences[0], 1.0, math.inf
        for earlier, difference in zip(self.at, self.differences[1:], strict=False):
            factor *= at - earlier
            size = abs(factor) * self.norm(difference)
            if size > 0.8 * last:
                break
            value, last = value + factor * difference, size
        return value

    def error(self, order: int) -> float | None:
        """The local error of a backward difference of that order in the latest step, if the history is long enough."""
        if len(self.at) < order + 2:
            return None
        steps = [self.at[0] - earlier for earlier in self.at[1 : order + 1]]
        return self.norm(self.differences[order + 1]) * math.prod(steps) / sum(1 / step for step in steps)
