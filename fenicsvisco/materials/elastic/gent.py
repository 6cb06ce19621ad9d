"""Gent's law."""

from __future__ import annotations

import ufl

from ...base import checks
from ..stress import Tensor
from .isotropic import bulk_and_shear
from .rubber import Rubber
from .volumetric import Volumetric


class Gent(Rubber):
    """Ψ = -G jm/2 ln(1 - (Ī1 - 3)/jm) + U(J), which locks where Ī1 - 3 reaches `jm`.

    Give `young` and `poisson`, or `bulk` and `shear`. `volumetric` is as for `NeoHookean`.
    """

    constants = ("shear", "jm")

    def __init__(
        self,
        *,
        jm: float,
        young: float | None = None,
        poisson: float | None = None,
        bulk: float | None = None,
        shear: float | None = None,
        volumetric: str = "hartmann-neff",
    ) -> None:
        bulk, self.shear = bulk_and_shear(young, poisson, bulk, shear)
        self.jm, self.volumetric = checks.positive("jm", jm), Volumetric(bulk, volumetric)

    def shape_energy(self, I1: Tensor, I2: Tensor) -> Tensor:
        # Through a root, so that the stress too has no value beyond the limit, and such a step is cut back.
        return -self.shear * self.jm * ufl.ln(ufl.sqrt(1 - (I1 - 3) / self.jm))
