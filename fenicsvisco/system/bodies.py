"""The internal force of materials: that of the model itself, which every system has, and of any that are added."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..assembly.integral import Integral, add_touching
from ..assembly.law import Memory
from ..assembly.packing import traces
from ..base import parallel
from ..base.arrays import Floats, Ints, Mask
from ..base.step import RELAXED
from ..materials.protocol import Material, incompressible
from .term import Load, Term

Levels = Mapping[Load, float]


@dataclass(frozen=True)
class Body(Integral):
    """The cells of one material. Operators after the first are those of multipliers, such as a pressure."""

    material: Material

    @property
    def viscous(self) -> bool:
        """Whether its stress depends on time. A law of the user's own may have memory, and name no times."""
        point = self.law.point
        return bool(self.material.times or point.stacks or any(each.viscous for each in point.variables.values()))


class Bodies(Term):
    integrals: Sequence[Body]

    def __init__(self, bodies: Sequence[Body]) -> None:
        super().__init__()
        self.integrals = bodies

    def exact_multipliers(self) -> Ints:
        """Their local places. Unlike the pressure of a finite bulk modulus, they can jump."""
        fields = [field for body in self.integrals for field in body.operators[1:] if incompressible(body.material)]
        return np.concatenate([np.zeros(0, int), *(field.places.ravel() for field in fields)])

    def apply(self, levels: Levels) -> None:
        for body, strain in zip(self.integrals, self.eigenstrains(levels), strict=True):
            body.law.inputs["eigenstrain"] = strain

    def eigenstrains(self, levels: Levels) -> list[Floats]:
        """At the points of each body."""
        loads = [(level, load.eigenstrains) for load, level in levels.items() if load.eigenstrains]
        return [
            sum((level * strains[k] for level, strains in loads), np.zeros((len(body.law.rows), 1)))
            for k, body in enumerate(self.integrals)
        ]

    def eigenstrain_work(self, share: float, levels: tuple[Levels, Levels], memories: Sequence[Memory]) -> float:
        """That of an expansion against the stress, -tr S dθ, in the step just committed from these memories."""
        if not any(load.eigenstrains for load in levels[1]):
            return 0.0
        work = 0.0
        for body, memory, first, last in zip(self.integrals, memories, *map(self.eigenstrains, levels), strict=True):
            before, after = (
                sum(traces(kept[part]) for part in ("elastic", "viscous") if part in kept)
                for kept in (memory, body.law.memory)
            )
            work -= body.weights.ravel() @ ((share * after + (1 - share) * before) * (last - first)[:, 0])
        return float(parallel.total(work))

    def elastic_energy(self) -> float:
        """That of the present strain alone, which is quick to find."""
        return float(parallel.total(sum(body.weights.ravel() @ body.law.memory["stored"] for body in self.integrals)))


class AddedBodies(Bodies):
    """Material that joins the model later, and is in none of its fields. No load gives it an eigenstrain."""

    def __init__(self, bodies: Sequence[Body]) -> None:
        super().__init__(bodies)
        for body in bodies:
            body.law.keep_stress()

    def eigenstrains(self, levels: Levels) -> list[Floats]:
        return super().eigenstrains({})

    def take_up(self, x: Floats) -> None:
        """Come to rest at the present displacement, a local array."""
        for _ in range(2):
            self.begin(RELAXED)
            self.apply({})
            self.add_force(x, np.zeros_like(x))
            self.commit()

    def add_force_near(self, marked: Mask, x: Floats, acceleration: Floats, force: Floats) -> None:
        spread = [
            (body.operators[0], body.by_cell("force", body.law.memory["force"]) * body.weights[..., None])
            for body in self.integrals
        ]
        add_touching(spread, marked, 1.0, force)
