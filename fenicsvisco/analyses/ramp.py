"""A change of loading in no time: the steps of `static`, and the answer to a sudden load."""

from __future__ import annotations

import math
from typing import Any

from ..assembly.step import Step
from ..models.actions import Loading, Obstacle
from ..solvers.equilibrium import Equilibrium, Inertia
from .run import Run
from .stepping import Pace, march
from .trend import Trend


class Ramp:
    """From the present loading at 0 to `target` at 1.

    Whatever is out of balance at the start, such as the force of a support that was removed, fades along the way.
    """

    def __init__(
        self,
        run: Run,
        step: Step,
        target: Loading,
        inertia: Inertia | None = None,
        **kept: Any,
    ) -> None:
        self._run, self._step, self._target, self._inertia, self._kept = run, step, target, inertia, kept
        system = run.system
        self._origin = system.held()
        self._unbalanced = Equilibrium(system, step, self._origin).residual(system.state.x)
        self._trend = Trend(system.norm).extended(0.0, system.state.x)

    def attempt(self, start: float, end: float) -> float:
        system, loading = self._run.system, self._origin.towards(self._target, end)
        equations = Equilibrium(system, self._step, loading, self._inertia, (1 - end) * self._unbalanced)
        equations.commit(self._run.newton.solve(equations, self._trend.guess(end), system.state.x), **self._kept)
        return math.inf

    def accept(self, end: float) -> None:
        self._trend = self._trend.extended(end, self._run.system.state.x)

    def complete(self) -> None:
        """Go all the way, and count no step: this is no part of the history."""
        stats = self._run.result.stats
        steps = stats.steps
        for _ in march(self._run, self, 0.0, 1.0, Pace(1.0, 1.0, 1e-4, self_chosen=False)):
            stats.steps = steps


class WaryRamp(Ramp):
    """A step in which the model softens much is divided. A jump that is left in the shortest step is a snap."""

    snapped: float | None = None

    def attempt(self, start: float, end: float) -> float:
        system, old = self._run.system, self._run.system.state
        super().attempt(start, end)
        moved, expected = system.norm(system.state.x - old.x), system.norm(self._run.newton.first - old.x)
        smooth = all(material.smooth for material in system.materials) and not system.all(Obstacle)
        self._jumped = smooth and moved > 1.5 * expected + 0.02 * system.state.reach + 1e-9 * system.extent
        return 0.4 if self._jumped else math.inf

    def accept(self, end: float) -> None:
        if self._jumped and self.snapped is None:
            self.snapped = end
        if self._jumped:
            self._trend = Trend(self._run.system.norm)
        super().accept(end)
