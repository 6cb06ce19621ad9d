"""Hooke's law between the Green strain and the second Piola-Kirchhoff stress."""

from __future__ import annotations

import ufl

from ..invariants import green_strain
from ..stress import Tensor
from .isotropic import Isotropic, bulk_and_shear
from .volumetric import Volumetric


class SaintVenantKirchhoff(Isotropic):
    """Ψ = G dev E : dev E + K/2 tr²E, for large rotations and small strains. It collapses in strong compression.

    Give `young` and `poisson`, or `bulk` and `shear`.
    """

    constants = ("shear",)

    def __init__(
        self,
        *,
        young: float | None = None,
        poisson: float | None = None,
        bulk: float | None = None,
        shear: float | None = None,
    ) -> None:
        bulk, self.shear = bulk_and_shear(young, poisson, bulk, shear)
        self.volumetric = Volumetric(bulk, "green")

    def energy(self, C: Tensor) -> Tensor:
        distortion = ufl.dev(green_strain(C))
        return self.shear * ufl.inner(distortion, distortion)
