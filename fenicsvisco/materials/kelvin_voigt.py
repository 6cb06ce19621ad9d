"""A spring and a dashpot in parallel, at finite strain (Carvalho 2019)."""

from __future__ import annotations

from .. import checks
from ..errors import InputError
from .protocol import Material, MaterialPoint, Stress, Tensor, elastic_law


class KelvinVoigt(Material):
    """S = Sa(C) + τ d/dt Sb(C).

    Args:
        elastic: The law of Sa.
        retardation_time: τ.
        viscous: The law of Sb, whose stress rate is used. By default it is the elastic one.
    """

    constants = ("elastic", "retardation_time", "viscous")

    def __init__(self, elastic: Material, retardation_time: float, viscous: Material | None = None) -> None:
        self.elastic = elastic_law("elastic", elastic)
        self.viscous = None if viscous is None else elastic_law("viscous", viscous)
        self.retardation_time = checks.not_negative("retardation_time", retardation_time)
        self.instantaneous = self.retardation_time == 0
        self.volumetric = elastic.volumetric
        rigid = [bool(law and law.volumetric and law.volumetric.incompressible) for law in (elastic, viscous)]
        if rigid == [False, True]:
            raise InputError("The viscous law is incompressible and the elastic one is not. Give it a finite bulk.")

    @property
    def times(self) -> tuple[float, ...]:
        return () if self.instantaneous else (self.retardation_time,)

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        spring = self.elastic.stress(C, point)
        dashpot = self.viscous.stress(C, point) if self.viscous else spring
        return Stress(spring.elastic, spring.energy, self.retardation_time * point.rate(dashpot.elastic))
