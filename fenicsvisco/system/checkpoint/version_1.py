"""What a checkpoint of version 1 lacks, made up for once it has been read."""

from __future__ import annotations

from dataclasses import replace

from ...base import parallel
from ...base.step import INSTANTANEOUS
from ..constraint import Constraint
from ..system import System

VECTORS = 7  # it has only the first of those of a state
SCALARS = dict.fromkeys(("last_before", "started", "start_rate", "mass_damping"), 0.0)  # of a state, which it lacks
LACKS = ("last pressure and slope",)  # of the laws' memories


def complete_memories(system: System) -> None:
    """Find the outputs that the laws have gained since, and the exact loss of a plastic bar, from the saved state."""
    saved, wanted = system.snapshot(), {}
    for body in system.bodies:
        undeformed = body.law.undeformed()
        wanted[body.law] = set(undeformed) - set(body.law.memory)
        if not body.viscous:
            wanted[body.law] |= set(undeformed) & {"dissipated"}
        body.law.memory = undeformed | body.law.memory
    if not any(wanted.values()):
        return
    system.begin(INSTANTANEOUS)
    system.apply(system.held().levels)
    system.forces(system.state.x)
    found = {}
    for law, names in wanted.items():
        law.commit()
        found[law] = {name: law.memory[name] for name in names}
    system.roll_back(saved)
    for law, outputs in found.items():
        law.memory = law.memory | outputs
    if not system.viscous and not system.state.inertial and any("dissipated" in names for names in wanted.values()):
        energy = system.energy()  # the work had the same error of quadrature as the loss
        system.state = replace(system.state, work=energy.stored + energy.dissipated)


def check_movements(system: System) -> None:
    """The file does not tell one movement from another of the same region, but its state may."""
    target = system.state.x.copy()
    for support in system.all(Constraint):
        applied = support.moves and not support.new and not support.history
        target[support.unknowns] = support.values if applied else system.state.x[support.unknowns]
    if parallel.largest(target - system.state.x) > 1e-6 * parallel.largest(target) + 1e-12 * system.size:
        parallel.warn(
            "A move of this model goes to another place than the checkpoint has. The region stays where it was "
            "saved. To move it on from there, call move after restore."
        )
