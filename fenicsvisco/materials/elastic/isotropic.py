"""The two constants of an isotropic law, however they are given."""

from __future__ import annotations

import math

from ...base import checks
from ...base.errors import InputError
from ..protocol import Elastic
from .volumetric import Volumetric


def bulk_and_shear(
    young: float | None, poisson: float | None, bulk: float | None, shear: float | None
) -> tuple[float, float]:
    """One of the two may be zero, for a law that is added to another."""
    if young is not None and poisson is not None and bulk is None and shear is None:
        young, poisson = checks.positive("young", young), checks.number("poisson", poisson)
        if not -1 < poisson <= 0.5:
            raise InputError(
                f"poisson is {poisson:g}, but Poisson's ratio must be above -1 and at most 0.5. "
                "Rubber has about 0.499, and 0.5 is incompressible."
            )
        return young / (3 - 6 * poisson) if poisson < 0.5 else math.inf, young / (2 + 2 * poisson)
    if bulk is not None and shear is not None and young is None and poisson is None:
        moduli = checks.not_negative("bulk", bulk, infinite=True), checks.not_negative("shear", shear)
        if not any(moduli):
            raise InputError("bulk and shear are both zero. Give a positive modulus.")
        return moduli
    raise InputError("Give either young and poisson, or bulk and shear.")


class Isotropic(Elastic):
    """An elastic law with a volumetric part, and its moduli at small strain."""

    volumetric: Volumetric
    shear: float

    @property
    def bulk(self) -> float:
        return self.volumetric.bulk

    @property
    def young(self) -> float:
        return 9 * self.shear / (3 + self.shear / self.bulk) if self.bulk else 0.0

    @property
    def poisson(self) -> float:
        return (3 - 2 * self.shear / self.bulk) / (6 + 2 * self.shear / self.bulk) if self.bulk else -1.0
