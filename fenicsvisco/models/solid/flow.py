"""What keeps the cells of a flowing body from folding.

A pressure field holds J to its value only on average over neighbouring cells. Between the nodes, nothing in a
fluid resists a drift of J, and cells invert long before the mesh is truly worn out. So each point gets the energy
κ/8 (r - 1/r)², with r = J over the pressure field's own J. It vanishes for the exact solution, as in an augmented
Lagrangian. κ follows the differences of pressure, which drive the drift. It is far too weak to lock.
"""

from __future__ import annotations

import numpy as np
import ufl

from ... import parallel
from ...assembly.law import Law
from ...assembly.step import Step
from ...materials.protocol import Stress, Tensor, from_energy

FIRMNESS = 20  # κ over the largest standard deviation of the pressure so far


def restraint(firmness: Tensor, C: Tensor, volume_ratio: Tensor) -> Stress:
    def energy(C: Tensor) -> Tensor:
        squared = ufl.det(C) / volume_ratio**2
        return firmness / 8 * (squared + 1 / squared - 2)

    return from_energy(energy, C)


class FlowLaw(Law):
    """A law whose last strain is the pressure, and whose data "firmness" is κ."""

    def begin(self, step: Step) -> None:
        super().begin(step)
        self.inputs["firmness"] = self.memory.get("firmness", np.zeros((len(self.rows), 1)))

    def commit(self) -> None:
        super().commit()
        pressure = self.inputs["strain"][:, -1]
        count, summed = parallel.total(np.array([len(pressure), pressure.sum()]))
        spread = parallel.norm(pressure - summed / count) / count**0.5
        self.memory["firmness"] = np.maximum(self.inputs["firmness"], FIRMNESS * spread)
