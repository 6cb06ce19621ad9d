"""Laws in parallel: `a + b`."""

from __future__ import annotations

from .protocol import Elastic, Material, MaterialPoint, Stress, Tensor
from .volumetric import Volumetric


class Sum(Material):
    """Two laws that share the strain and add their stresses."""

    constants = ("first", "second")

    def __init__(self, first: Material, second: Material) -> None:
        self.first, self.second = first, second
        parts = [law if isinstance(law, Volumetric) else law.volumetric for law in (first, second)]
        self.volumetric = max(filter(None, parts), key=lambda part: part.bulk, default=None)
        self.instantaneous = first.instantaneous and second.instantaneous
        self.fluid = all(law.fluid or isinstance(law, Volumetric) for law in (first, second))
        self.mixed = first.mixed or second.mixed
        self.smooth, self.uniaxial = first.smooth and second.smooth, first.uniaxial or second.uniaxial

    @property
    def times(self) -> tuple[float, ...]:
        return self.first.times + self.second.times

    def _relaxed_shear(self) -> float | None:
        known = [shear for law in (self.first, self.second) if (shear := law._relaxed_shear()) is not None]
        return sum(known) if known else None

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        return self.first.stress(C, point) + self.second.stress(C, point)

    def __repr__(self) -> str:
        return f"{self.first!r} + {self.second!r}"


class ElasticSum(Sum, Elastic):
    """A sum that can stand wherever an elastic law can."""

    def isochoric_stress(self, C: Tensor) -> Stress:
        parts = [law.isochoric_stress(C) for law in (self.first, self.second) if isinstance(law, Elastic)]
        return sum(parts, Stress(0 * C))


def added(first: Material, second: Material) -> Material:
    elastic = all(isinstance(law, Elastic | Volumetric) for law in (first, second))
    return (ElasticSum if elastic else Sum)(first, second)
