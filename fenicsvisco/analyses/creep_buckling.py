"""The time at which a creeping structure buckles under a held load (Guimarães 2006)."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Unpack

from ..base import parallel
from ..base.errors import InputError, StepFailure
from ..base.step import INSTANTANEOUS, RELAXED
from ..models.model import Model
from ..results.shape import Shape
from ..results.stability import CreepResult, CriticalPoint
from ..solvers.eigen.stability import Stability
from ..solvers.equilibrium import Equilibrium
from ..stepping.critical_load import critical_load, sudden_buckling
from ..stepping.run import Options, Run
from ..system.loading import Loading
from .quasistatic import Quasistatic

PRECISION = 2e-4  # of the critical time


def creep_buckling(
    model: Model, end: float, dt: float | None = None, *, tolerance: float = 1e-5, **options: Unpack[Options]
) -> CreepResult:
    """Apply the loads at once, hold them, and find when the instantaneous tangent becomes singular.

    The verdict is printed, and is in the result with the critical time and the critical loads.

    Args:
        model: Any model.
        end: An absolute time.
        dt: The interval of the results. The steps adapt in any case, so the critical time does not depend on it.
        tolerance: The error of one step, relative to the change since the last jump or kink of the loads.
        **options: `record`, `until`, `output`, `progress`, `solver`, `checkpoint` and `checkpoint_every`.
    """
    run = Run(model, "creep_buckling", options, in_time=True, result=CreepResult, factorised=True)
    creep, result, system = Creep(run, end, dt, tolerance), run.result, run.system
    system.prepare(RELAXED.dt)
    loading = system.loading(creep.end)
    if not any(loading.levels.values()) and not parallel.anywhere(loading.prescribed[system.fixed]):
        raise InputError("creep_buckling has no load to hold at the end. Add one, and keep it on.")
    if creep.watched:
        result.instantaneous_load_factor = sudden = critical_load(run, INSTANTANEOUS, loading)
        if sudden is not None and sudden <= 1 and not any(action.history for action in system.actions):
            raise InputError(
                f"The load is already above the instantaneous critical load, which is {sudden:.5g} times it. The "
                "model buckles at once, with no creep. Lower the load, or follow the buckling with `path`."
            )
    flows = any(material.fluid for material in system.materials)
    result.long_term_load_factor = 0.0 if flows else critical_load(run, RELAXED, loading)
    with run:
        try:
            for _ in creep.steps():
                pass
        except _Buckled as buckled:
            run.add_row()
            result.critical_points.append(replace(buckled.args[0], load_factor=1.0))
            result.critical_time = system.state.time
        except StepFailure:
            if not creep.margins or creep.margins[-1][1] > 0.05 * creep.margins[0][1]:
                result.verdict = _verdict(result, system.state.time, creep.watched)
                raise
            creep.remaining = 0.0  # equilibrium has ceased to exist, as it does beyond a limit point
        if creep.remaining is not None:
            creep.report()
    result.verdict = _verdict(result, system.state.time, creep.watched)
    parallel.say(result.verdict)
    return result


class _Buckled(Exception):
    """A sudden change of load has met a critical point, which is the argument."""


class Creep(Quasistatic):
    """Quasi-static steps that close in on the critical time, and never pass it.

    The tangent of a time step is softer than the instantaneous one and depends on the step, so it is not used.
    """

    def __init__(self, run: Run, end: float, dt: float | None, tolerance: float) -> None:
        super().__init__(run, end, dt, 2, tolerance, controlled=True)
        self.watched = self.system.instantaneous
        self.margins: list[tuple[float, float]] = []  # time, and the distance of the spectrum from zero
        self.remaining: float | None = None  # up to the critical time, once that is as good as reached
        self.pace.smallest = self.first * 1e-6
        # The first steps have no estimate of their error, and a load near the critical one leaves little time.
        self.first = self.pace.size = self.first / 64
        self._since = self.start  # the last jump or kink of the load

    def take(self, loading: Loading) -> None:
        # A constant load on a fresh model has been compared with the instantaneous critical load already.
        known = not self.system.state.peak and not any(action.history for action in self.system.actions)
        if self.watched and not known and self.differs(loading) and (point := sudden_buckling(self.run, loading)):
            raise _Buckled(point)
        super().take(loading)

    def restart(self) -> None:
        super().restart()
        self._since = self.system.state.time

    def _stability(self) -> Stability:
        equations = Equilibrium(self.system, INSTANTANEOUS, self.system.held())
        equations.residual(self.system.state.x)
        return self.run.newton.stability(equations)

    def attempt(self, start: float, end: float) -> float:
        room = super().attempt(start, end)
        if not self.watched or (room < 1 and end - start > 4 * self.pace.smallest):
            self._margin = None
            return room
        stability = self._stability()
        self._margin = 0.0 if stability.unstable else stability.margin
        return 0.4 if stability.unstable and end - start > PRECISION * (end - self._since) else room

    def accept(self, end: float) -> None:
        super().accept(end)
        if self._margin is None:
            return
        self.margins.append((end, self._margin))
        due = 0.0 if self._margin == 0 else math.inf
        if len(self.margins) > 1 and self._margin < self.margins[-2][1]:
            # The margin falls as the root of the time left before a limit point, and faster before a bifurcation.
            time, margin = self.margins[-2]
            due = (end - time) * self._margin**2 / (margin**2 - self._margin**2)
        self.pace.bound = 0.4 * due
        if due <= PRECISION * (end - self._since) and self._margin <= 0.2 * self.margins[0][1]:
            self.remaining, self.pace.finished = due, True

    def report(self) -> None:
        system, run = self.system, self.run
        run.add_row()
        (mode,) = self._stability().modes(1)
        rate, lengths = system.state.velocity, system.lengths
        # At a limit point the deflection runs away along the mode.
        along = abs(parallel.dot(lengths * mode, lengths * rate)) > 0.8 * system.norm(mode) * system.norm(rate)
        point = CriticalPoint("limit" if along else "bifurcation", 1.0, run.values(), Shape(run.model, mode))
        run.result.critical_points.append(point)
        run.result.critical_time = system.state.time + (self.remaining or 0.0)


def _verdict(result: CreepResult, time: float, watched: bool) -> str:
    lasting = result.long_term_load_factor
    if result.critical_time is not None:
        how = "by snapping through" if result.critical_points[0].kind == "limit" else "at a bifurcation"
        verdict = f"It buckles at time {result.critical_time:.5g}, {how}."
    elif lasting is None:
        verdict = "It is safe for ever from buckling: it has no critical load, even when fully relaxed."
    elif lasting > 1:
        verdict = "It is safe for ever: the load is below the long-term critical load."
    else:
        verdict = (
            f"It creeps to collapse, since the load is above the long-term critical load, but it has no critical "
            f"instant up to time {time:.5g}."
        )
    for name, factor in {"instantaneous": result.instantaneous_load_factor, "long-term": lasting}.items():
        verdict += "" if factor is None else f" The {name} critical load is {factor:.4g} times the load."
    if not watched:
        verdict += (
            " A material has no instantaneous response, so there can be no critical instant: judge by the history."
        )
    return verdict
