"""What holds J between the nodes of a pressure field.

A pressure field holds J to its value only on average over neighbouring cells. Left so, a fluid's cells drift and
invert long before the mesh is truly worn out, and a compressed rubber gets false instabilities. So each point gets
the energy κ/8 (r - 1/r)², with r = J over the pressure field's own J. It vanishes for the exact solution, as in an
augmented Lagrangian, and is far too weak to lock.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import ufl

from ... import parallel
from ...assembly.law import Law
from ...assembly.step import Step
from ...materials.protocol import Material, Stress, Tensor, from_energy

OF_SHEAR = 2  # κ over a solid's shear modulus; more would stiffen long cells in bending
OF_PRESSURE = 20  # κ over the largest standard deviation of a fluid's pressure so far, which drives the drift


def restraint(firmness: Tensor, C: Tensor, volume_ratio: Tensor) -> Stress:
    def energy(C: Tensor) -> Tensor:
        squared = ufl.det(C) / volume_ratio**2
        return firmness / 8 * (squared + 1 / squared - 2)

    return from_energy(energy, C)


class RestrainedLaw(Law):
    """A law whose last strain is the pressure, and whose data "firmness" is κ."""

    def __init__(self, material: Material, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._flows, self._bulk = material.fluid, material.volumetric.bulk if material.volumetric else math.inf

    @cached_property
    def _least(self) -> float:
        shear = self._tangent(self._blank(1), range(1))["strain"][0, 1, 1]
        return min(OF_SHEAR * float(shear), self._bulk)

    def undeformed(self) -> dict[str, Any]:
        return super().undeformed() | {"firmness": np.full((len(self.rows), 1), self._least)}

    def begin(self, step: Step) -> None:
        super().begin(step)
        self.inputs["firmness"] = self.memory["firmness"]

    def commit(self) -> None:
        super().commit()
        self.memory["firmness"] = self.inputs["firmness"]
        if self._flows:
            pressure = self.inputs["strain"][:, -1]
            count, summed = parallel.total(np.array([len(pressure), pressure.sum()]))
            spread = parallel.norm(pressure - summed / count) / count**0.5
            self.memory["firmness"] = np.maximum(self.inputs["firmness"], OF_PRESSURE * spread)
