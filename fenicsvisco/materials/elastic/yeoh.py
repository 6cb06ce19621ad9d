"""Yeoh's law."""

from __future__ import annotations

from ...base import checks
from ..stress import Tensor
from .rubber import Rubber
from .volumetric import Volumetric


class Yeoh(Rubber):
    """Ψ = c10 (Ī1 - 3) + c20 (Ī1 - 3)² + c30 (Ī1 - 3)³ + U(J), with `volumetric` as for `NeoHookean`."""

    constants = ("c10", "c20", "c30")

    def __init__(
        self, *, c10: float, c20: float = 0.0, c30: float = 0.0, bulk: float, volumetric: str = "hartmann-neff"
    ) -> None:
        self.c10, self.c20, self.c30 = checks.positive("c10", c10), checks.number("c20", c20), checks.number("c30", c30)
        self.shear, self.volumetric = 2 * self.c10, Volumetric(bulk, volumetric)

    def shape_energy(self, I1: Tensor, I2: Tensor) -> Tensor:
        return (I1 - 3) * (self.c10 + (I1 - 3) * (self.c20 + (I1 - 3) * self.c30))
