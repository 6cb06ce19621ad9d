"""A viscous law must dissipate. Those that are written as the rate of a stress may not, at large strain."""

from __future__ import annotations

import numpy as np

from ..assembly.integral import Integral
from ..base import parallel
from ..base.arrays import Floats
from ..base.step import RELAXED, Step
from ..system.system import System

MADE = 0.01  # the energy that a law may make, as a share of all that it has dissipated, and of that stored
INDEFINITE = 1e-11  # of the tangent: a smaller negative viscosity is round-off. A solve fails just as it passes zero
DASHPOT = "KelvinVoigt(elastic, viscosity=...) has a dashpot that dissipates at any strain"


class Dissipation:
    """Adds up the energy that the laws make, at any point, over the steps of an analysis.

    Where a motion turns round, the trapezoidal rule alone makes one step's loss negative. So it takes two in a row.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._made = self._scale = 0.0
        self.restart()

    def restart(self) -> None:
        """Go on from the present state. What the rule makes of a jump is its own error."""
        self._lost = [_energies(body)[1] for body in self._system.viscous]
        self._gained = [0 * lost for lost in self._lost]

    def stepped(self) -> None:
        sums = np.zeros(2)
        for k, body in enumerate(self._system.viscous):
            stored, lost = _energies(body)
            gained = np.maximum(self._lost[k] - lost, 0)
            sums += [np.minimum(gained, self._gained[k]).sum(), (np.abs(stored) + np.abs(lost)).sum()]
            self._lost[k], self._gained[k] = lost, gained
        made, scale = parallel.total(sums)
        self._made, self._scale = self._made + made, max(self._scale, scale)

    def check(self) -> None:
        # The energy of a strain of 1e-7 is not far above its round-off.
        noise = sum(1e-14 * np.abs(body.law.moduli).max() * body.weights.sum() for body in self._system.viscous)
        if self._made > MADE * self._scale + parallel.total(noise):
            parallel.warn(
                f"The viscous law has made energy in place of dissipating it, {self._made / self._scale:.0%} of that "
                "in the material, so the result is not to be trusted. The law is unstable at this strain, or the "
                f"steps are too long. {DASHPOT}."
            )


def _energies(body: Integral) -> Floats:
    """The stored and the lost energy at each point. A pressure field's work has a meaning only in the sum."""
    energies = np.array(body.law.energies()) * body.weights.ravel()
    if len(body.operators) == 1:
        return np.asarray(energies)
    return np.asarray(parallel.total(energies.sum(axis=1, keepdims=True)) / parallel.COMM.size)


def negative_viscosity(system: System, dt: float) -> bool:
    """Whether a dashpot would drive some motion from the present state, and not resist it."""
    found, held = False, system.held().levels
    for body in system.all_bodies:
        if body.material.instantaneous:
            continue
        width, tangents = body.operators[0].width, []
        for step in (Step(dt), RELAXED):
            body.law.begin(step)
            system.apply(held)
            body.add_force(system.layout.spread(system.state.x), system.layout.zeros())
            tangents.append(body.law.tangent(body.law.rows)[:, :width, :width])
        viscosity = np.nan_to_num(tangents[0] - tangents[1])
        values = np.linalg.eigvalsh(viscosity + viscosity.swapaxes(1, 2))
        found |= bool((values[:, 0] < -INDEFINITE * np.abs(tangents[0]).max(axis=(1, 2))).any())
    return parallel.anywhere(found)
