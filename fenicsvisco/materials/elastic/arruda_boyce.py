"""The eight-chain law of Arruda and Boyce."""

from __future__ import annotations

from ...base import checks
from ...base.errors import InputError
from ..stress import Tensor
from .isotropic import bulk_and_shear
from .rubber import Rubber
from .volumetric import Volumetric

_SERIES = {1: 1 / 2, 2: 1 / 20, 3: 11 / 1050, 4: 19 / 7000, 5: 519 / 673750}


class ArrudaBoyce(Rubber):
    """Ψ = μ Σ ck λm^(2 - 2k) (Ī1^k - 3^k) + U(J), with the five terms that Abaqus takes.

    Give `locking_stretch`, λm, with `mu` and `bulk`; or with the moduli at small strain, which are `young` and
    `poisson`, or `bulk` and `shear`. `volumetric` is as for `NeoHookean`.
    """

    constants = ("mu", "locking_stretch")

    def __init__(
        self,
        *,
        locking_stretch: float,
        mu: float | None = None,
        young: float | None = None,
        poisson: float | None = None,
        bulk: float | None = None,
        shear: float | None = None,
        volumetric: str = "hartmann-neff",
    ) -> None:
        self.locking_stretch = checks.positive("locking_stretch", locking_stretch)
        stiffer = sum(2 * k * c * (3 / self.locking_stretch**2) ** (k - 1) for k, c in _SERIES.items())
        if mu is not None and shear is not None:
            raise InputError("Give mu or shear, and not both.")
        shear = shear if mu is None else stiffer * checks.positive("mu", mu)
        bulk, self.shear = bulk_and_shear(young, poisson, bulk, shear)
        self.mu, self.volumetric = mu or self.shear / stiffer, Volumetric(bulk, volumetric)

    def shape_energy(self, I1: Tensor, I2: Tensor) -> Tensor:
        return self.mu * sum(c * self.locking_stretch ** (2 - 2 * k) * (I1**k - 3**k) for k, c in _SERIES.items())
