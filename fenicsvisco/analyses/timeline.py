"""Stepping through time: where the steps must land, where results stand, and where the history starts afresh."""

from __future__ import annotations

import heapq
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import checks, limits, parallel
from ..arrays import Floats
from ..assembly.step import INSTANTANEOUS, Step
from ..errors import InputError, StepFailure
from ..models.actions import Loading, Obstacle, ThermalLoad
from ..models.history import corners
from .run import Run
from .stepping import Pace, march
from .trend import Trend


class Timeline(ABC):
    """The stepper of an analysis through time, and the loop that drives it."""

    inertial: bool

    def __init__(
        self, run: Run, end: float, dt: float | None, order: int, tolerance: float, controlled: bool = False
    ) -> None:
        self.run, self.system = run, run.system
        self.start, self.end = run.system.state.time, checks.number("end", end)
        if self.end <= self.start:
            raise InputError(
                f"end is {end:g}, but the model is at time {self.start:g} already. end is an absolute time."
            )
        self.dt = None if dt is None else checks.positive("dt", dt)
        if order not in (1, 2):
            raise InputError(f"order is {order!r}. Choose 1 (the backward difference) or 2.")
        self.order, self.tolerance = order, checks.positive("tolerance", tolerance)
        span = self.end - self.start
        limits.check_steps(span / self.dt if self.dt else 0, "Check the units of dt and end, or leave dt out")
        times = [time for material in self.system.materials for time in material.times]
        self.controlled = controlled or dt is None  # the steps adapt to their error
        self.first = min([span, self.dt or span, *([span / 1e4, *(t / 100 for t in times)] if self.controlled else [])])
        self.first = max(self.first, 1e-12 * abs(self.start))
        self.pace = Pace(self.first, self.dt or span / 25, self.first / 4096, self_chosen=dt is None)
        self.trend = Trend(self.system.norm)
        self._dissipated = self._most_dissipated = -math.inf

    @abstractmethod
    def take(self, loading: Loading) -> None:
        """Answer a loading that has just changed, in no time."""

    @abstractmethod
    def advance(self, start: float, end: float) -> float:
        """As `Stepper.attempt`."""

    def attempt(self, start: float, end: float) -> float:
        room = self.advance(start, end)
        if any(material.fluid and not material.instantaneous for material in self.system.materials):
            # Nothing else holds a fluid, so it would burst long before a cell inverted.
            self._dissipated = self.system.energy().dissipated
            if self._dissipated < self._most_dissipated - 1e-3 * abs(self._most_dissipated) - 1e-6 * abs(
                self.system.state.work
            ):
                raise StepFailure(
                    "the viscous law makes energy in place of dissipating it: it is unstable at this strain"
                )
        return room

    def accept(self, end: float) -> None:
        self._most_dissipated = max(self._most_dissipated, self._dissipated)
        self.trend = self.trend.extended(end, self.system.state.x)

    def restart(self) -> None:
        """Forget the history, which is not smooth here."""
        self.system.state = replace(self.system.state, last=0.0)
        self.trend = Trend(self.system.norm).extended(self.system.state.time, self.system.state.x)
        if self.controlled:
            self.pace.floor = 0.0
            self.pace.size = max(min(self.pace.size, self.first), 1e-12 * abs(self.system.state.time))

    def instant(self) -> Step:
        """A step of no duration; or, where a dashpot would be rigid in that, of next to none."""
        return INSTANTANEOUS if self.system.instantaneous else Step(1e-6 * self.first)

    def guesses(self, end: float) -> list[Floats]:
        return [self.trend.guess(end), self.system.state.x]

    def room(self, error: float | None, order: int) -> float:
        """By how much a step could have been longer, given its relative error."""
        return math.inf if not error or not self.controlled else (self.tolerance / error) ** (1 / (order + 1))

    def differs(self, loading: Loading) -> bool:
        state = self.system.state
        levels = [(level, state.levels.get(load, 0.0)) for load, level in loading.levels.items()]
        removed = any(level for load, level in state.levels.items() if load not in loading.levels)
        changed = removed or any(not math.isclose(*pair, abs_tol=1e-12) for pair in levels)
        return changed or self.moves(loading) or parallel.anywhere(state.reactions[~self.system.fixed])

    def moves(self, loading: Loading) -> bool:
        gap = np.where(self.system.fixed, loading.prescribed - self.system.state.x, 0.0)
        return self.system.norm(gap) > 1e-12 * self.system.extent

    def go(self) -> None:
        before, most = self.system.energy(), 0.0
        for _ in self.steps():
            most = max(most, abs(self.system.state.work))
        after = self.system.energy()
        scale = max(*np.abs([*before, *after]), most)
        gain = sum(after[:3]) - after.work - (sum(before[:3]) - before.work)
        if self.inertial and self.system.all(Obstacle) and not self.system.all(ThermalLoad) and gain > 0.02 * scale:
            parallel.warn(
                f"The contact has made energy, {gain / scale:.0%} of that in the motion. For impact, use a scheme "
                "that damps, such as scheme=Newmark(0.4, 0.7)."
            )
        if after.dissipated < -0.1 * scale and after.dissipated < before.dissipated:
            parallel.warn(
                "The viscous law has made energy in place of dissipating it, so the result is not to be trusted. "
                "The law is unstable at this strain, or the steps are too long."
            )

    def steps(self) -> Iterator[float]:
        """Run to the end, and yield the time at the start and after each step."""
        run, system, at = self.run, self.system, self.start
        system.prepare(self.dt or (self.end - self.start) / 100)
        if not system.state.last or system.state.inertial != self.inertial:
            self.take(system.loading(at))
            self.restart()
        else:  # go on from the last analysis as if it had not stopped
            state = system.state
            self.trend = self.trend.extended(at - state.last, state.x - state.increment).extended(at, state.x)
            self.pace.size = min(state.last, self.pace.largest) if self.controlled else self.pace.size
        run.add_row()
        yield at
        for stop, shown, kinds in self._stations():
            if stop > at:
                for at in march(run, self, at, stop, self.pace):  # noqa: B020
                    run.show((at - self.start) / (self.end - self.start))
                    if self.pace.self_chosen or (shown and at == stop):
                        run.add_row()
                    yield at
            if self.pace.finished or stop == self.end or (shown and run.done()):
                return
            if "jump" in kinds:
                self.take(system.loading(at, after=True))
            if kinds & {"jump", "kink"}:
                self.restart()

    def _stations(self) -> Iterator[tuple[float, bool, set[str]]]:
        """From the start to the end: each time, whether a result stands there, and its kinds of corner."""
        count = math.ceil((self.end - self.start) / self.dt - 1e-6) if self.dt else 1
        grid = ((self.start + k * (self.dt or 0), "result") for k in range(max(count, 1)))
        marks = sorted(mark for action in self.system.actions for mark in corners(action.history).items())
        early = self.start - 1e-13 * abs(self.start)
        inside = [(max(time, self.start), kind) for time, kind in marks if early <= time < self.end]
        at, kinds = self.start, set[str]()
        for time, kind in heapq.merge(grid, inside):
            if time - at > self._near(time):
                yield at, "result" in kinds, kinds
                at, kinds = time, set()
            at = time if kind != "result" and at > self.start else at  # a corner's own time is the exact one
            kinds.add(kind)
        if self.end - at > self._near(at) or at == self.start:
            yield at, "result" in kinds, kinds
        yield self.end, True, set()

    def _near(self, time: float) -> float:
        return 1e-9 * self.first + 1e-13 * abs(time)
