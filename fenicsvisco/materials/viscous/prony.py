"""Relaxation of the isochoric stress by a Prony series (Simo 1987)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import ufl

from ...base.errors import InputError
from ..invariants import deviatoric
from ..protocol import Material, MaterialPoint, elastic_law, relaxed_shear
from ..stress import Stress, Tensor
from .spectrum import spectrum


class Prony(Material):
    """S = S0(C) - J^(-2/3) DEV Σ gi Qi, with τi dQi/dt = J^(2/3) S0,iso - Qi. The volumetric stress is elastic.

    Args:
        instantaneous: The elastic law of S0.
        terms: Pairs of a share gi of its shear modulus, and the relaxation time τi. Shares that add up to 1 make
            a melt, which flows for ever.
    """

    constants = ("spring", "_relaxing", "_shear")

    def __init__(self, instantaneous: Material, terms: Iterable[Any]) -> None:
        self.spring = elastic_law("instantaneous", instantaneous)
        self.terms = spectrum("terms", terms, "g", "relaxation_time", zero=True)
        self._relaxing = sum(g for g, _ in self.terms)
        if self._relaxing > 1 + 1e-9:
            raise InputError(
                f"The g of the terms add up to {self._relaxing:g}. They are shares, and must not exceed 1."
            )
        self.volumetric, self.fluid = instantaneous.volumetric, self._relaxing > 1 - 1e-12
        self._shear = getattr(instantaneous, "shear", 0.0) or 1.0

    @property
    def times(self) -> tuple[float, ...]:
        return tuple(time for _, time in self.terms)

    def _relaxed_shear(self) -> float | None:
        shear = relaxed_shear(self.spring)
        return None if shear is None else shear * (1 - self._relaxing)

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        whole, shape = self.spring.stress(C, point), self.spring.isochoric_stress(C)
        terms, factor = point.lags([g for g, _ in self.terms], self.times), ufl.det(C) ** (-1 / 3)
        terms.drive = terms.rest = shape.elastic / factor
        # The law has no closed free energy. This one is exact at small strain, at once, and when fully relaxed.
        terms.energy, least = lambda Q: ufl.inner(Q, Q), 1e-10 * self._shear
        terms.scale = (shape.energy + least) / (terms.energy(terms.drive) + 4 * self._shear * least)
        over = (self._relaxing - terms.gain) * shape.elastic - factor * deviatoric(terms.carried, C)
        return Stress(
            whole.elastic - self._relaxing * shape.elastic, whole.energy - self._relaxing * shape.energy, over
        )
