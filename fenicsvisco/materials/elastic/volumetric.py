"""Resistance to a change of volume."""

from __future__ import annotations

import math

import ufl

from ...base import checks
from ..invariants import green_strain, volume_ratio
from ..protocol import MaterialPoint, VolumetricLaw
from ..stress import Stress, Tensor, from_energy


class Volumetric(VolumetricLaw):
    """The energy U(e) of a dilatation e. An infinite bulk modulus K keeps J = 1 in every form.

    | form | e | U |
    |---|---|---|
    | "hartmann-neff" | J - 1 | K/8 (J² + J⁻² - 2) |
    | "quadratic" | J - 1 | K/2 e² |
    | "green" | tr E | K/2 e² |
    """

    constants = ("bulk",)

    def __init__(self, bulk: float, form: str = "hartmann-neff") -> None:
        self.bulk = checks.not_negative("bulk", bulk, infinite=True)
        self.form = checks.choice("volumetric", form, ("hartmann-neff", "quadratic", "green"))
        self.incompressible = math.isinf(self.bulk)
        self.measure = "tr E" if form == "green" and not self.incompressible else "J - 1"

    def dilatation(self, C: Tensor) -> Tensor:
        return ufl.tr(green_strain(C)) if self.measure == "tr E" else volume_ratio(C) - 1

    def energy(self, e: Tensor) -> Tensor:
        # With e² as a factor, a huge K meets no cancellation.
        return self.bulk / 2 * e**2 * (((2 + e) / (2 + 2 * e)) ** 2 if self.form == "hartmann-neff" else 1)

    def stress_at(self, e: Tensor, C: Tensor) -> Stress:
        """The stress when the dilatation is taken to be e, which a pressure field gives apart from C."""
        e = ufl.variable(e)
        energy = self.energy(e)
        return Stress(ufl.diff(energy, e) * from_energy(self.dilatation, C).elastic, energy)

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        return point.volumetric(self, C)
