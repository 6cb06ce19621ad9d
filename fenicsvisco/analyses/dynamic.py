"""Motion with inertia: M a + cm M v + internal = external."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

import numpy as np

from .. import checks, parallel
from ..arrays import Floats
from ..assembly.step import Step
from ..errors import InputError
from ..models.actions import Loading, Mass
from ..models.model import Model
from ..results.result import Result
from ..solvers.equilibrium import Equilibrium, Inertia
from .ramp import Ramp
from .run import Options, Run
from .schemes import Newmark, Scheme
from .timeline import Timeline

_TRAPEZOIDAL = Newmark()


def dynamic(
    model: Model,
    end: float,
    dt: float | None = None,
    order: int = 2,
    scheme: Scheme = _TRAPEZOIDAL,
    mass_damping: float = 0.0,
    *,
    tolerance: float = 1e-4,
    **options: Unpack[Options],
) -> Result:
    """Follow the model from its present time to `end`, with inertia.

    Args:
        model: Any model with mass.
        end: An absolute time.
        dt: The interval of the results. Without it, the steps adapt to `tolerance`.
        order: That of the viscous rate: 1 is the backward difference, and 2 is second order.
        scheme: `Newmark(beta, gamma)` or `GeneralizedAlpha(spectral_radius)`.
        mass_damping: cm, in the damping force cm M v.
        tolerance: The error of one self-chosen step, relative to the largest displacement so far.
        **options: `record`, `until`, `output`, `progress`, `solver`, `checkpoint` and `checkpoint_every`.
    """
    run = Run(model, "dynamic", options, in_time=True)
    timeline = Dynamic(run, end, dt, order, tolerance, scheme, mass_damping)
    with run:
        timeline.go()
    return run.result


class Dynamic(Timeline):
    inertial = True

    def __init__(
        self, run: Run, end: float, dt: float | None, order: int, tolerance: float, scheme: Scheme, damping: float
    ) -> None:
        super().__init__(run, end, dt, order, tolerance)
        if not isinstance(scheme, Scheme):
            raise InputError(f"scheme must be Newmark(beta, gamma) or GeneralizedAlpha(radius), not {scheme!r:.80}.")
        if not self.system.all(Mass):
            raise InputError(
                "dynamic needs mass, and the model has none. Give it a density or a point_mass, or use quasistatic."
            )
        self._scheme, self._damping = scheme, checks.not_negative("mass_damping", damping)
        # The scheme is kept to these unknowns. On those without mass, or with a given motion, it would ring.
        self._heavy = (self.system.mass().getDiagonal().array > 0) & ~self.system.fixed

    def take(self, loading: Loading) -> None:
        system, tiny = self.system, 1e-3 * self.first
        massless = parallel.anywhere(~self._heavy & ~system.fixed & ~system.multipliers)
        if massless or self.moves(loading):
            origin = system.state.x
            too_heavy_to_move = Inertia(1 / tiny**2, lambda x: self._heavy * (x - origin) / tiny**2)
            Ramp(self.run, self.instant(), loading, too_heavy_to_move, velocity=system.state.velocity).complete()
        # In a shorter step a constraint's second difference is lost to round-off, and a dashpot's fastest modes,
        # which die at once in truth, would ring for ever.
        plain = not system.mixed and system.instantaneous
        self._find_acceleration(loading, tiny / 100 if plain else tiny)

    def _find_acceleration(self, loading: Loading, tiny: float) -> None:
        """One linearised step of next to no length, which also serves massless unknowns and a pressure field."""
        system, old = self.system, self.system.state
        given_velocity, given = system.prescribed_rates(old.time, True, self.first)
        velocity = np.where(system.fixed, given_velocity, old.velocity)
        inertia = Inertia(1 / tiny**2, lambda x: given + self._damping * velocity)
        equations = Equilibrium(system, Step(tiny), replace(loading, prescribed=old.x), inertia)
        shift = tiny * velocity * ~system.multipliers
        behind, here, ahead = (equations.residual(old.x + k * shift) for k in (-1, 0, 1))
        # A constraint holds already, so only its second derivative is left to vanish.
        residual = np.where(system.multipliers, ahead - 2 * here + behind, ahead)
        free = self._heavy * self.run.newton.linearised(equations, residual) / tiny**2
        equations.unbalanced += system.momenta(free)
        changes = {"velocity": velocity, "acceleration": free + given, "lagging": free + given, "inertial": True}
        system.state = replace(old, levels=loading.levels, **changes, **equations.forces())

    def guesses(self, end: float) -> list[Floats]:
        state = self.system.state
        coasting = state.x + (end - state.time) * state.velocity * ~self.system.multipliers
        return super().guesses(end) if len(self.trend.at) > 1 else [coasting, state.x]

    def advance(self, start: float, end: float) -> float:
        system, old, dt = self.system, self.system.state, end - start
        step = Step(dt, self.order, old.last)
        given_velocity, given = system.prescribed_rates(end, False, dt)

        def rates(x: Floats) -> list[Floats]:
            velocity = np.where(system.fixed, given_velocity, (x - old.x - step.lead * old.increment) / step.span)
            pairs = zip(self._scheme._rates(old, x, dt), (velocity, given, given), strict=True)
            return [np.where(self._heavy, *pair) for pair in pairs]

        def damped_acceleration(x: Floats) -> Floats:
            velocity, acceleration, _ = rates(x)
            return acceleration + self._damping * velocity

        by_velocity, by_acceleration = self._scheme._slopes(dt)
        inertia = Inertia(by_acceleration + self._damping * by_velocity, damped_acceleration)
        equations = Equilibrium(system, step, system.loading(end), inertia)
        x = self.run.newton.solve(equations, *self.guesses(end))
        velocity, acceleration, lagging = rates(x)
        damped = old.damped
        if self._damping:
            damped += self._damping * parallel.dot(system.momenta(old.velocity + velocity), x - old.x) / 2
        changes = {"velocity": velocity, "acceleration": acceleration, "lagging": lagging, "damped": damped}
        equations.commit(x, time=end, last=dt, inertial=True, **changes)
        if not self.controlled:
            return self.room(None, 2)
        # Zienkiewicz and Xie's estimate; and, for what has no mass, that of the backward difference.
        error = max(abs(self._scheme.beta - 1 / 6), 1 / 12) * dt**2 * system.norm(self._heavy * (lagging - old.lagging))
        light = replace(self.trend.extended(end, x), norm=lambda u: system.norm(u * ~self._heavy)).error(self.order)
        scale = min(max(system.state.reach, 1e-9 * system.extent), 0.1 * system.extent)
        return self.room(max(error, light or 0.0) / scale, 2)
