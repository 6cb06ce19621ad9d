"""The velocity and the acceleration at the end of a step, in terms of its positions."""

from __future__ import annotations

from ..base.arrays import Floats
from ..base.schemes import Scheme
from ..base.step import Step
from ..system.state import State


class NewmarkFormulas:
    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme

    def rates(self, old: State, x: Floats, dt: float) -> tuple[Floats, Floats, Floats]:
        """The velocity, a and b that go with x."""
        return self._scheme.rates(x - old.x, old.velocity, old.acceleration, old.lagging, dt)

    def slopes(self, dt: float) -> tuple[float, float]:
        """The derivatives of the velocity and the acceleration by x."""
        return self._scheme.rates(1.0, 0.0, 0.0, 0.0, dt)[:2]


class BackwardDifference:
    """The rates of a viscous law, for the inertia too. It needs no acceleration to start, and leaves no ringing.

    Its b is the change of the velocity in the last step, over that step's length. The first order would misplace a body
    in free flight, so it is told that part of the acceleration, `falling`, and follows it exactly.
    """

    def __init__(self, step: Step, falling: Floats | float = 0.0) -> None:
        self._step, self._falling = step, falling

    def rates(self, old: State, x: Floats, dt: float) -> tuple[Floats, Floats, Floats]:
        step = self._step
        velocity = (x - old.x - step.lead * old.increment) / step.span + dt / 2 * self._falling
        change = velocity - old.velocity
        return velocity, (change - step.lead * old.last * old.lagging) / step.span, change / dt

    def slopes(self, dt: float) -> tuple[float, float]:
        return 1 / self._step.span, 1 / self._step.span**2
