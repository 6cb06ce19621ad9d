"""The consistent start of a stretch of smooth time in `dynamic`.

At a jump or a kink of the loading, three things are found in turn, each from the balance of momentum over an instant:

1. the positions, with M Δx = 0 where there is mass, and equilibrium where there is none;
2. the velocities, with M Δv = the impulse of the dashpots in that jump;
3. the accelerations, from the forces of the new state.

M has the columns of the supports, so their inertia counts. At each level the constraints hold, by multipliers. The
last two are linear, and share the tangent of a step of next to no length.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..assembly.matrix import times
from ..base import parallel
from ..base.arrays import Floats
from ..base.history import AFTER
from ..base.step import INSTANT, Step
from ..solvers.equilibrium import Equilibrium, Inertia
from ..system.constraint import Constraint
from ..system.loading import Loading
from ..system.term import Load
from .ramp import Ramp
from .run import Run

BRIEF = 1e-3  # of the first step: long enough that a dashpot does not magnify round-off
NUDGE = 1e-6  # the strain by which rates are probed
NO_JUMP = 1e-6  # of the forces so far, or of their change in the first step
NO_KINK = 0.01  # of what the loads' curvature adds in that step
RINGING = 10  # rate x step. A kink excites a fast motion only a little, and below this the scheme soon damps that
STRAIN_PER_PART = 0.02  # a jump is taken in parts, since the impulse of a dashpot turns with the body


class Jump(Ramp):
    """A change of loading in no time, against inertia. `impulse` is that of the dashpots."""

    def __init__(self, run: Run, step: Step, target: Loading) -> None:
        super().__init__(run, step, target)
        self.impulse = np.zeros_like(run.system.state.x)

    def _inertia(self) -> Inertia:
        origin, slope = self._run.system.state.x, self._step.dt**-2
        return Inertia(slope, lambda x: slope * (x - origin))

    def _commit(self, equations: Equilibrium, x: Floats) -> None:
        system, state = self._run.system, self._run.system.state
        x = np.where(system.exact, state.x, x)  # the pressure that moves a mass in an instant is gone after it
        forces = []
        for _ in range(1 if system.instantaneous else 2):  # the second time, the dashpots are at rest
            equations = Equilibrium(system, self._step, equations.loading)
            equations.residual(x)
            forces.append(equations.internal)
            equations.commit(x, None, velocity=state.velocity, inertial=True)
        self._pushed = self._step.dt * system.constraints.force(forces[-1] - forces[0])

    def accept(self, end: float) -> None:
        self.impulse += self._pushed
        super().accept(end)


class Start:
    """Makes the present state consistent with a loading, and with the rates that it has just after the present time.

    Attributes:
        rate: That at which the dashpots and the waves of pressure set off. A longer step cannot follow them.
    """

    def __init__(self, run: Run, loading: Loading, first: float, damping: float) -> None:
        self._run, self._first, self._damping = run, first, damping
        system = self._system = run.system
        self._instant = Step(INSTANT * first, share=0.0, inertial=True, instant=True)
        self._heavy = system.masses() > 0
        self._motion = system.constraints.motion
        self._light = ~self._heavy & ~system.fixed & ~system.multipliers
        self._rates = system.rates(system.state.time, AFTER, first)
        if system.state.launch is not None:
            system.state = replace(system.state, velocity=system.state.launch, launch=None, inertial=True)
        # A support that stands still does no work, so what it stops is lost.
        drivers = [*system.all(Constraint), *(load for load in system.all(Load) if load.eigenstrains)]
        driven = any(action.history for action in drivers) or not system.state.inertial
        with system.balanced("work" if driven or self._jumps(loading) else "dissipated"):
            impulse = self._jump(loading)
            self._linearise(loading)
            velocity = self._velocity(impulse)
            self._accelerate(velocity)

    def _jumps(self, loading: Loading) -> bool:
        return self._system.strains(loading) or parallel.anywhere(self._light)

    def _jump(self, loading: Loading) -> Floats:
        system = self._system
        if not self._jumps(loading):
            return np.zeros_like(system.state.x)
        jump, strain = Jump(self._run, self._instant, loading), system.gap(loading) / system.size
        jump.complete(1 if system.instantaneous else min(1 + int(strain / STRAIN_PER_PART), 25))
        return jump.impulse

    def _linearise(self, loading: Loading) -> None:
        system = self._system
        self._loading = replace(loading, prescribed=system.held().prescribed)
        equations = Equilibrium(system, self._instant, self._loading, Inertia(self._instant.dt**-2, np.zeros_like))
        equations.residual(system.state.x)
        self._run.newton.linearise(equations)
        self._at_rest = self._still(system.state.x)

    def _solve(self, residual: Floats) -> Floats:
        """The correction for a residual. A second round makes up for a solver that only iterates."""
        system, solve = self._system, self._run.newton.linear.solve
        force = -residual * ~system.fixed
        correction = solve(force)
        for _ in range(0 if self._run.newton.linear.is_exact else 3):
            correction += solve(force - times(system.matrix, correction))
        return correction * ~system.fixed

    def _given(self, velocity: Floats) -> Floats:
        """The acceleration that the constraints impose."""
        return self._system.constraints.acceleration(self._rates[1].prescribed, velocity)

    def _momenta(self, motion: Floats) -> Floats:
        return self._system.constraints.force(self._system.momenta(motion))

    def _still(self, x: Floats) -> Equilibrium:
        """The equations at x, with the dashpots at rest."""
        step = self._instant if self._system.instantaneous else replace(self._instant, dt=BRIEF * self._first)
        equations = Equilibrium(self._system, step, self._loading)
        equations.residual(x)
        return equations

    def _ahead(self, step: Step, velocity: Floats, time: float) -> Equilibrium:
        """The equations where the present rates lead in that time."""
        (first, second), levels = self._rates, self._loading.levels
        levels = {
            load: at + time * first.levels[load] + time**2 / 2 * second.levels[load] for load, at in levels.items()
        }
        equations = Equilibrium(self._system, step, replace(self._loading, levels=levels))
        equations.residual(self._system.state.x + time * velocity + time**2 / 2 * self._given(velocity))
        return equations

    def _changes(self, velocity: Floats) -> tuple[Floats, Floats]:
        """The first and second differences of the residual over an instant. The first has the dashpots' force."""
        system, rates = self._system, []
        for power, (motion, loading) in enumerate(zip((velocity, self._rates[1].prescribed), self._rates, strict=True)):
            heating = parallel.largest(np.concatenate(system.internal.eigenstrains(loading.levels)))
            strain = max(parallel.largest(system.lengths * motion) / system.size, heating)
            rates.append((strain / NUDGE) ** (1 / (power + 1)))
        time, instant = 1 / max(*rates, BRIEF / self._first), self._instant
        behind, here, ahead = (self._ahead(instant, velocity, k * time).unbalanced for k in (-1, 0, 1))
        return (ahead - behind) / 2 * instant.dt / time, (ahead - 2 * here + behind) * (instant.dt / time) ** 2

    def _velocity(self, impulse: Floats) -> Floats:
        """With the rates of the pressures that a finite bulk modulus has."""
        system, old, dt = self._system, self._system.state.velocity, self._instant.dt
        velocity = self._motion(np.where(system.fixed, self._rates[0].prescribed, old * ~system.multipliers))
        residual = self._changes(velocity)[0]
        if not system.instantaneous:  # with no mass, a dashpot moves as fast as the other forces drive it
            residual += self._light * self._at_rest.unbalanced
        residual = np.where(self._heavy, (self._momenta(velocity - old) - impulse) / dt, residual)
        return (velocity + self._motion(self._solve(residual)) / dt) * ~system.exact

    def _accelerate(self, velocity: Floats) -> None:
        system, dt, given = self._system, self._instant.dt, self._given(velocity)
        change, second_change = self._changes(velocity)
        viscous = 0.0 if system.instantaneous else change
        known = viscous + self._momenta(given + self._damping * velocity)
        # A constraint holds already, and so does its rate. Only its second derivative is left to vanish.
        correction = self._solve(np.where(system.multipliers, second_change, self._at_rest.unbalanced + known))
        free, x = self._motion(self._heavy * correction) / dt**2, system.state.x + system.exact * correction
        self.rate = self._rate(velocity, free)
        if self._is_gentle(velocity, change, second_change):
            self.rate = 0.0

        equations = self._still(x)
        equations.unbalanced += known + self._momenta(free)
        forces, acceleration = equations.forces(), free + given
        equations = Equilibrium(system, self._instant, self._loading)
        equations.residual(x)
        equations.commit(
            x, None, velocity=velocity, acceleration=acceleration, lagging=acceleration, inertial=True, **forces
        )
        if not system.instantaneous:
            self._show_viscous_stress(velocity)

    def _is_gentle(self, velocity: Floats, change: Floats, second_change: Floats) -> bool:
        """Whether loads alone set in from rest, and so softly that the scheme itself can take the first step."""
        system, instants = self._system, self._first / self._instant.dt
        heating = [strain for rates in self._rates for strain in system.internal.eigenstrains(rates.levels)]
        if parallel.anywhere([np.any(each) for each in (velocity, self._rates[1].prescribed, *heating)]):
            return False
        forces = (self._at_rest.unbalanced, change * instants, second_change * instants**2)
        jump, kink, curve = (system.force_norm(force * ~system.fixed) for force in forces)
        if jump > NO_JUMP * max(system.state.force, kink, curve):
            return False
        return kink <= NO_KINK * curve or self.rate * self._first < RINGING

    def _show_viscous_stress(self, velocity: Floats) -> None:
        """The dashpots were committed at rest. Their stress at this velocity is that of a brief step."""
        system, before = self._system, self._system.snapshot()
        speed = parallel.largest(system.lengths * velocity)
        dt = min(BRIEF * self._first, NUDGE * system.size / speed if speed else math.inf)
        self._ahead(replace(self._instant, dt=dt), velocity, dt)
        moving = []
        for body in system.all_bodies:
            if not body.material.instantaneous:
                body.law.commit()
                moving.append((body.law, {name: body.law.memory[name] for name in body.law.point.viscous_outputs}))
        system.roll_back(before)
        for law, stresses in moving:
            law.memory = law.memory | stresses

    def _rate(self, velocity: Floats, acceleration: Floats) -> float:
        """By Rayleigh's quotients, of the dashpots and of the bulk modulus against the mass."""
        system, dt = self._system, self._instant.dt
        if system.instantaneous and not system.mixed:
            return 0.0
        shape = -self._solve(self._momenta(acceleration)) / dt**2  # with what has no mass following it
        compliances = np.abs(system.matrix.getDiagonal().array) * (system.multipliers & ~system.exact & ~system.fixed)
        rates = [0.0]
        for motion in (velocity, self._motion(shape)):
            if mass := parallel.dot(motion, system.momenta(motion)):
                rates.append((parallel.dot(compliances * motion, motion) / mass) ** 0.5 / 2)
        if mass and not system.instantaneous:
            shape = shape * ~system.multipliers
            rates.append((parallel.dot(shape, times(system.matrix, shape)) * dt**2 / mass - 1) / dt)
        return max(rates)
