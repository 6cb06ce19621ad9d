"""A viscous fluid, as a solid that has no elastic resistance to shear."""

from __future__ import annotations

from ...base import checks
from ..elastic.volumetric import Volumetric
from ..invariants import first_invariant, second_invariant
from ..protocol import Material, MaterialPoint
from ..stress import Stress, Tensor, from_energy
from .newtonian import newtonian_stress


class Fluid(Material):
    """An elastic pressure and a viscous stress.

    Args:
        bulk: The bulk modulus, which may be infinite.
        viscosity: The dynamic viscosity η.
        law: "newtonian" is σ = -p I + 2 η dev D. "carvalho" is the law of Carvalho (2019), which agrees with it
            at small strain only: it remembers the reference shape, and thickens as it flows.
    """

    constants = ("viscosity",)
    volumetric: Volumetric
    instantaneous = False
    fluid = True

    def __init__(self, bulk: float, viscosity: float, law: str = "newtonian") -> None:
        self.bulk = checks.positive("bulk", bulk, infinite=True)
        self.viscosity = checks.not_negative("viscosity", viscosity)
        self.law = checks.choice("law", law, ("newtonian", "carvalho"))
        self.volumetric = Volumetric(bulk)
        self.mixed = law == "newtonian"

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        if self.law == "newtonian":
            viscous = newtonian_stress(C, point)
        else:
            viscous = point.rate(from_energy(lambda C: (first_invariant(C) + second_invariant(C)) / 4, C).elastic)
        pressure = point.volumetric(self.volumetric, C)
        return Stress(pressure.elastic, pressure.energy, self.viscosity * viscous)
