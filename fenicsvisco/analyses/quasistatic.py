"""Creep, relaxation and slow flow: equilibrium through time, with no inertia."""

from __future__ import annotations

from collections import deque
from typing import Unpack

from ..base.history import BEFORE
from ..base.step import INSTANT, INSTANTANEOUS, Step
from ..models.model import Model
from ..results.result import Result
from ..solvers.equilibrium import Equilibrium
from ..stepping.predictor import Predictor
from ..stepping.ramp import Ramp
from ..stepping.run import Options, Run
from ..stepping.timeline import Timeline
from ..system.loading import Loading
from ..system.system import Account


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
        tolerance: The error of one self-chosen step, relative to the change since the last jump or kink of the loads.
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
        run.internals.check_held()
        self._sudden = False
        self._imbalances: deque[float] = deque(maxlen=order + 2)  # in the steps from which an error is estimated

    def take(self, loading: Loading) -> None:
        system = self.system
        self._sudden |= not system.instantaneous and self.differs(loading)
        if system.instantaneous:
            Ramp(self.run, INSTANTANEOUS, loading).complete()
        elif any(material.instantaneous for material in system.materials):
            Ramp(self.run, Step(INSTANT * self.first, share=0.0, instant=True), loading).complete()

    def advance(self, start: float, end: float) -> float:
        system, old = self.system, self.system.state
        kinked = not system.instantaneous and not old.last  # the force of a dashpot jumps at the start of the step
        step = Step(end - start, self.order, old.last, share=1.0 if self._sudden or kinked else 0.5)
        equations = Equilibrium(system, step, system.loading(end, BEFORE))
        x = self.run.newton.solve(equations, *self.guesses(end))
        # What a sudden load does in its first step says nothing of the next.
        jumped = self._sudden and (
            system.strains(equations.loading) or any(m.fluid and not m.instantaneous for m in system.materials)
        )
        velocity = (x - old.x - step.lead * old.increment) / step.span
        # What a jump does beyond the elastic energy goes into the dashpots.
        balance: Account | None = "dissipated" if self._sudden else "work" if kinked or not system.viscous else None
        equations.commit(x, balance, time=end, velocity=velocity, last=0.0 if jumped else step.dt)
        if not self.controlled:
            return self.room(None, self.order)
        self._imbalance = equations.imbalance(equations.unbalanced * ~system.fixed)
        of_stress = self.stress_error(noise=10 * max([self._imbalance, *self._imbalances]))
        of_motion = (self.predictor.extended(end, x).error(self.order) or 0) / self.motion()
        return self.room(max(of_stress, of_motion), self.order)

    def accept(self, end: float) -> None:
        if jumped := not self.system.state.last:
            self.predictor = Predictor(self.system.norm)
        self._sudden = False
        super().accept(end)
        if self.controlled:
            self._imbalances.append(self._imbalance)
        if jumped:
            self.forget_stresses()
