"""The one stepping loop: it cuts back a step that fails, and fits the steps to their error."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from ..base.errors import StepFailure
from .run import Run


class Stepper(Protocol):
    """Steps along a parameter: a time, a load factor or an arc length."""

    def attempt(self, start: float, end: float) -> float:
        """Solve and commit a step. Return the factor by which it could have been longer; below 1 rejects it."""

    def accept(self, end: float) -> None:
        """The last attempt stands."""


@dataclass
class Pace:
    """The length of the next step, and its bounds."""

    size: float
    largest: float
    smallest: float
    self_chosen: bool  # every step is a row of the result, and may end the analysis
    bound: float = math.inf  # the stepper's own limit on the next step
    floor: float = 0.0  # no step is rejected for its error below this length
    best: float = 0.0  # the most room among the steps that the floor has let pass
    closing: int = 0  # how often the steps have been shortened on the way to the `until` condition
    finished: bool = False

    def forgive(self, size: float, room: float) -> None:
        """Set the floor after a step that stands.

        An error that the shortest step does not cure is a jump or round-off, and longer steps are the way out. Once
        they make it worse, it is their own error, and they must shrink again.
        """
        if room >= 1:
            self.floor, self.best = self.floor / 2, 0.0
        elif room > 0.7 * self.best:
            self.floor, self.best = 2 * size, max(room, self.best)
        else:
            self.floor, self.best = size / 2, room


def _rounded(ratio: float) -> float:
    """Down to a coarse scale, so that round-off has no say in the steps: they repeat in any units, on any ranks."""
    return 2 ** (math.floor(8 * math.log2(ratio) + 1e-6) / 8) if 0 < ratio < math.inf else ratio


def march(run: Run, stepper: Stepper, start: float, stop: float, pace: Pace) -> Iterator[float]:
    """Yield the parameter after each good step, up to `stop` exactly."""
    system, stats, at, troubled = run.system, run.result.stats, start, False
    while at < stop and not pace.finished:
        run.interrupt.check()
        left = stop - at
        size = left if left <= pace.size * (1 + 1e-6) else min(pace.size, left / 2)
        end = stop if size == left else at + size
        before = system.snapshot()
        try:
            room = _rounded(stepper.attempt(at, end))
        except BaseException as error:
            system.roll_back(before)
            if not isinstance(error, StepFailure) or size <= pace.smallest:
                raise
            stats.cutbacks += 1
            pace.size, troubled = size / (4 if troubled else 2), True
            continue
        if room < 1 and size > max(pace.smallest, pace.floor) * (1 + 1e-5):
            system.roll_back(before)
            pace.size = max(size * max(0.8 * room, 0.1), pace.floor)
            continue
        if pace.self_chosen and run.done():
            if pace.closing < 3 and size > pace.smallest:  # come up to the condition in shorter steps
                system.roll_back(before)
                pace.size = pace.largest = size / 4
                pace.closing += 1
                continue
            pace.finished = True
        stepper.accept(end)
        stats.steps += 1
        pace.forgive(size, room)
        growth = min(0.85 * room, 1.0 if troubled else 2.0)
        pace.size = min(max(size * growth, pace.size * min(growth, 1), pace.smallest, pace.floor), pace.largest)
        pace.size = min(pace.size, max(_rounded(pace.bound / size) * size, pace.smallest))
        at, troubled = end, False
        yield at
