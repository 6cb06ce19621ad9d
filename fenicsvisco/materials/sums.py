"""Laws in parallel: `a + b`."""

from __future__ import annotations

from .protocol import Elastic, Material, MaterialPoint, Stress, Tensor


class Sum(Material):
    """Two laws that share the strain and add their stresses."""

    constants = ("first", "second")

    def __init__(self, first: Material, second: Material) -> None:
        self.first, self.second = first, second
        parts = [law.volumetric for law in (first, second) if law.volumetric]
        self.volumetric = max(parts, key=lambda part: part.bulk, default=None)
        self.instantaneous = first.instantaneous and second.instantaneous
        self.fluid = first.fluid and second.fluid
        self.mixed = first.mixed or second.mixed

    @property
    def times(self) -> tuple[float, ...]:
        return self.first.times + self.second.times

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        return self.first.stress(C, point) + self.second.stress(C, point)

    def __repr__(self) -> str:
        return f"{self.first!r} + {self.second!r}"


class ElasticSum(Sum, Elastic):
    """A sum that can stand wherever an elastic law can."""


def added(first: Material, second: Material) -> Material:
    return (ElasticSum if isinstance(first, Elastic) and isinstance(second, Elastic) else Sum)(first, second)
