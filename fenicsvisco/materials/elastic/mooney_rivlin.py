"""The Mooney-Rivlin law, which is the "complete" law of Carvalho (2019)."""

from __future__ import annotations

from ...base import checks
from ...base.errors import InputError
from ..stress import Tensor
from .isotropic import bulk_and_shear
from .rubber import Rubber
from .volumetric import Volumetric


class MooneyRivlin(Rubber):
    """Ψ = c10 (Ī1 - 3) + c01 (Ī2 - 3) + U(J), with `volumetric` as for `NeoHookean`.

    Give `c10`, `c01` and `bulk`. With `young` and `poisson`, or `bulk` and `shear`, c10 = c01 = G/4.
    """

    constants = ("c10", "c01")

    def __init__(
        self,
        *,
        young: float | None = None,
        poisson: float | None = None,
        bulk: float | None = None,
        shear: float | None = None,
        c10: float | None = None,
        c01: float | None = None,
        volumetric: str = "hartmann-neff",
    ) -> None:
        if c10 is None and c01 is None:
            bulk, self.shear = bulk_and_shear(young, poisson, bulk, shear)
            self.c10 = self.c01 = self.shear / 4
        elif c10 is None or c01 is None or bulk is None or (young, poisson, shear) != (None, None, None):
            raise InputError("Give c10, c01 and bulk; or young and poisson; or bulk and shear.")
        else:
            self.c10, self.c01 = checks.number("c10", c10), checks.number("c01", c01)
            self.shear = checks.positive("The shear modulus 2 (c10 + c01)", 2 * (self.c10 + self.c01))
        self.volumetric = Volumetric(bulk, volumetric)

    def shape_energy(self, I1: Tensor, I2: Tensor) -> Tensor:
        return self.c10 * (I1 - 3) + self.c01 * (I2 - 3)
