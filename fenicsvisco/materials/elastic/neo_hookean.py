"""The neo-Hookean law."""

from __future__ import annotations

from ..stress import Tensor
from .isotropic import bulk_and_shear
from .rubber import Rubber
from .volumetric import Volumetric


class NeoHookean(Rubber):
    """Ψ = G/2 (Ī1 - 3) + U(J).

    Give `young` and `poisson`, or `bulk` and `shear`. `volumetric` is "hartmann-neff", for
    U = K/8 (J² + J⁻² - 2), or "quadratic", for U = K/2 (J - 1)².
    """

    constants = ("shear",)

    def __init__(
        self,
        *,
        young: float | None = None,
        poisson: float | None = None,
        bulk: float | None = None,
        shear: float | None = None,
        volumetric: str = "hartmann-neff",
    ) -> None:
        bulk, self.shear = bulk_and_shear(young, poisson, bulk, shear)
        self.volumetric = Volumetric(bulk, volumetric)

    def shape_energy(self, I1: Tensor, I2: Tensor) -> Tensor:
        return self.shear / 2 * (I1 - 3)
