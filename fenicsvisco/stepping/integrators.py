"""The velocity and the acceleration at the end of a step, in terms of its positions."""

from __future__ import annotations

from ..base.arrays import Floats
from ..base.schemes import Scheme
from ..base.step import Step
from ..system.state import State


class NewmarkFormulas:
    def __init__(self, scheme: Scheme) -> None:
        self._coefficients = scheme.beta, scheme.gamma, scheme.alpha_m, scheme.alpha_f

    def rates(self, old: State, x: Floats, dt: float) -> tuple[Floats, Floats, Floats]:
        """The velocity, a and b that go with x."""
        beta, gamma, alpha_m, alpha_f = self._coefficients
        lagging = ((x - old.x - dt * old.velocity) / dt**2 - (0.5 - beta) * old.lagging) / beta
        velocity = old.velocity + dt * ((1 - gamma) * old.lagging + gamma * lagging)
        mean = (1 - alpha_m) * lagging + alpha_m * old.lagging
        return velocity, (mean - alpha_f * old.acceleration) / (1 - alpha_f), lagging

    def slopes(self, dt: float) -> tuple[float, float]:
        """The derivatives of the velocity and the acceleration by x."""
        beta, gamma, alpha_m, alpha_f = self._coefficients
        return gamma / (beta * dt), (1 - alpha_m) / ((1 - alpha_f) * beta * dt**2)


class BackwardDifference:
    """The rates of a viscous law, for the inertia too. It needs no acceleration to start, and leaves no ringing.

    Its b is the change of the velocity in the last step, over that step's length.
    """

    def __init__(self, step: Step) -> None:
        self._step = step

    def rates(self, old: State, x: Floats, dt: float) -> tuple[Floats, Floats, Floats]:
        step = self._step
        velocity = (x - old.x - step.lead * old.increment) / step.span
        change = velocity - old.velocity
        return velocity, (change - step.lead * old.last * old.lagging) / step.span, change / dt

    def slopes(self, dt: float) -> tuple[float, float]:
        return 1 / self._step.span, 1 / self._step.span**2
