"""What the laws that split into a change of shape and a change of volume share."""

from __future__ import annotations

import ufl

from ..invariants import first_invariant, second_invariant
from ..protocol import MaterialPoint
from ..stress import Stress, Tensor, from_energy
from .isotropic import Isotropic


class Rubber(Isotropic):
    """Ψ = W(Ī1, Ī2) + U(J): define `shape_energy`."""

    def shape_energy(self, I1: Tensor, I2: Tensor) -> Tensor:
        raise NotImplementedError

    def energy(self, C: Tensor) -> Tensor:
        return self.shape_energy(first_invariant(C), second_invariant(C))

    def isochoric_stress(self, C: Tensor) -> Stress:
        # By the chain rule, so that a long W is differentiated by two scalars and not by a tensor.
        invariants = [from_energy(invariant, C) for invariant in (first_invariant, second_invariant)]
        I1, I2 = (ufl.variable(invariant.energy) for invariant in invariants)
        W = self.shape_energy(I1, I2)
        return Stress(ufl.diff(W, I1) * invariants[0].elastic + ufl.diff(W, I2) * invariants[1].elastic, W)

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        return self.isochoric_stress(C) + point.volumetric(self.volumetric, C)
