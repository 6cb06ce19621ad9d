"""What keeps a scheme with no damping from ringing against a pressure field.

The positions keep the volume at every step, but Newmark's velocities and accelerations need not. What they have of a
change of volume alternates from step to step, and under the trapezoidal rule the pressure's share grows without end.
So that part of them is taken from the cubic through the last four positions, which keeps the volume as they do.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..assembly.matrix import times
from ..base import parallel
from ..base.arrays import Floats, Mask
from ..base.schemes import Scheme
from ..solvers.linear.krylov import Solve
from ..system.state import State
from ..system.system import System

DAMPS = 0.55  # a scheme with a larger gamma ends the ringing by itself
# With a finite bulk modulus, the correction would feed the waves of pressure that the step can follow. So it is made
# only while this share of it lies in those that are far too fast, with ω dt above 20.
UNRESOLVED = 0.99


def calmed(system: System, old: State, scheme: Scheme, heavy: Mask, solve: Solve) -> State:
    """The present state, which is one step on from `old`. `solve` is by the system's matrix, a recent tangent."""
    new = system.state
    if not system.mixed or scheme.gamma >= DAMPS or not old.last or not old.last_before:
        return new
    h0, h1, h2 = new.last, old.last, old.last_before
    slopes = new.increment / h0, old.increment / h1, old.increment_before / h2
    second, earlier = (slopes[0] - slopes[1]) / (h0 + h1), (slopes[1] - slopes[2]) / (h1 + h2)
    third = (second - earlier) / (h0 + h1 + h2)
    # Where it does not ring, the scheme's velocity is off the true one by a multiple of the third derivative.
    velocity = slopes[0] + h0 * second + (h0 * (h0 + h1) - (0.5 + 6 * scheme.beta - 3 * scheme.gamma) * h0**2) * third
    acceleration = 2 * second + 2 * (2 * h0 + h1) * third

    def against_pressure(error: Floats) -> Floats:
        force = times(system.matrix, heavy * error)
        part = solve(force * system.multipliers * ~system.fixed) * ~system.multipliers * ~system.fixed
        whole = parallel.dot(part, force)
        fast = whole > 0 and parallel.dot(part, times(system.matrix, part)) > UNRESOLVED * whole
        return system.constraints.motion(heavy * part) if fast else np.zeros_like(part)

    slower, less = against_pressure(new.velocity - velocity), against_pressure(new.acceleration - acceleration)
    return replace(
        new, velocity=new.velocity - slower, acceleration=new.acceleration - less, lagging=new.lagging - less
    )
