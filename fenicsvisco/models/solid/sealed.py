"""Incompressible bodies whose volume no free motion can change, such as a bonded bush in plane strain.

Nothing sets the level of their pressure. A restraint that depends on the pressure would set it, feebly and unstably.
"""

from __future__ import annotations

from contextlib import suppress

from ...base import parallel
from ...base.errors import StepFailure
from ...base.step import RELAXED
from ...materials.protocol import incompressible
from ...system.bodies import Body
from ...system.system import System
from .restraint import RestrainedLaw

TIGHT = 1e-9  # the share of a uniform pressure's force that may reach free unknowns


def mark_sealed(system: System) -> None:
    """Each may be sealed alone, or all of them together."""
    pairs = [(b, b.law) for b in system.bodies if isinstance(b.law, RestrainedLaw) and incompressible(b.material)]
    for _, law in pairs:
        law.sealed = False
    with suppress(StepFailure):  # the analysis will tell of a state that cannot be
        together = len(pairs) > 1 and _is_sealed(system, [body for body, _ in pairs])
        for body, law in pairs:
            law.sealed = together or _is_sealed(system, [body])


def _is_sealed(system: System, bodies: list[Body]) -> bool:
    """The restraint is even in the pressure, so it is no part of the difference that its two signs make."""
    x, pressure = system.state.x, max(parallel.largest(body.law.moduli) for body in bodies) or 1.0
    system.begin(RELAXED)
    system.apply(system.state.levels)
    system.constraints.linearise(x)
    states = (x * ~system.multipliers + sign * pressure * system.exact for sign in (1, -1))
    pressed, pulled = (system.integrate(bodies, system.layout.spread(state)) for state in states)
    free = system.constraints.force(pressed - pulled) * ~system.fixed
    return system.force_norm(free) < TIGHT * system.force_norm(pressed - pulled)
