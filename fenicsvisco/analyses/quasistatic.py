"""Creep, relaxation and slow flow: equilibrium through time, with no inertia."""

from __future__ import annotations

from typing import Unpack

from ..assembly.step import Step
from ..models.actions import Loading
from ..models.model import Model
from ..results.result import Result
from ..solvers.equilibrium import Equilibrium
from .ramp import Ramp
from .run import Options, Run
from .timeline import Timeline
from .trend import Trend


def quasistatic(
    model: Model,
    end: float,
    dt: float | None = None,
    order: int = 2,
    *,
    tolerance: float = 1e-4,
    **options: Unpack[Options],
) -> Result:
    """Follow the model from its present time to `end`, with no inertia.

    Args:
        model: Any model.
        end: An absolute time.
        dt: The interval of the results. Without it, the steps adapt to `tolerance`.
        order: That of the viscous rate: 1 is the backward difference, and 2 is second order.
        tolerance: The error of one self-chosen step, relative to the largest displacement and force so far.
        **options: `record`, `until`, `output`, `progress`, `solver`, `checkpoint` and `checkpoint_every`.
    """
    run = Run(model, "quasistatic", options, in_time=True)
    timeline = Quasistatic(run, end, dt, order, tolerance)
    with run:
        timeline.go()
    return run.result


class Quasistatic(Timeline):
    inertial = False

    def __init__(
        self, run: Run, end: float, dt: float | None, order: int, tolerance: float, controlled: bool = False
    ) -> None:
        super().__init__(run, end, dt, order, tolerance, controlled)
        run.model._check_held()
        self._sudden = False
        self._forces = Trend(self.system.force_norm)  # in relaxation, they alone change
        self._unbalanced: dict[float, float] = {}  # at the times from which their error is estimated

    def take(self, loading: Loading) -> None:
        self._sudden |= not self.system.instantaneous and self.differs(loading)
        if any(material.instantaneous for material in self.system.materials):
            Ramp(self.run, self.instant(), loading).complete()

    def restart(self) -> None:
        super().restart()
        self._forces = Trend(self.system.force_norm)

    def advance(self, start: float, end: float) -> float:
        system, old = self.system, self.system.state
        step = Step(end - start, self.order, old.last, self._sudden)
        equations = Equilibrium(system, step, system.loading(end))
        x = self.run.newton.solve(equations, *self.guesses(end))
        # What a sudden load does in its first step says nothing of the next.
        jumped = self._sudden and (
            self.moves(equations.loading) or any(m.fluid and not m.instantaneous for m in system.materials)
        )
        velocity = (x - old.x - step.lead * old.increment) / step.span
        equations.commit(x, time=end, velocity=velocity, last=0.0 if jumped else step.dt)
        if not self.controlled:
            return self.room(None, self.order)
        self._next_forces = self._forces.extended(end, equations.internal)
        self._unbalanced[end] = system.force_norm(equations.unbalanced * ~system.fixed)
        self._unbalanced = {at: self._unbalanced[at] for at in self._next_forces.at[: self.order + 2]}
        noise = 10 * max(self._unbalanced.values())
        of_forces = ((self._next_forces.error(self.order) or 0) - noise) / (system.state.force or 1)
        of_motion = (self.trend.extended(end, x).error(self.order) or 0) / max(
            system.state.reach, 1e-10 * system.extent
        )
        return self.room(max(of_forces, of_motion), self.order)

    def accept(self, end: float) -> None:
        if not self.system.state.last:
            self.trend = Trend(self.system.norm)
        elif self.controlled:
            self._forces = self._next_forces
        self._sudden = False
        super().accept(end)
