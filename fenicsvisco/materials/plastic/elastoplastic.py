"""Plasticity of a bar, with linear isotropic and kinematic hardening (Proença 2018)."""

from __future__ import annotations

import ufl

from ...base import checks
from ..invariants import green_strain
from ..protocol import Material, MaterialPoint
from ..stress import Stress, Tensor


class Elastoplastic(Material):
    """σ = E (ε - εp), within |σ - H εp| ≤ σy + K α, where α adds up |Δεp|. It is a law for bars.

    Args:
        young: E.
        yield_stress: σy.
        isotropic: K.
        kinematic: H. With neither, the plasticity is perfect.
    """

    constants = ("young", "yield_stress", "isotropic", "kinematic")
    smooth = False
    uniaxial = True

    def __init__(self, young: float, yield_stress: float, isotropic: float = 0.0, kinematic: float = 0.0) -> None:
        self.young, self.yield_stress = checks.positive("young", young), checks.positive("yield_stress", yield_stress)
        self.isotropic = checks.not_negative("isotropic", isotropic)
        self.kinematic = checks.not_negative("kinematic", kinematic)

    def stress(self, C: Tensor, point: MaterialPoint) -> Stress:
        E, H, strain = self.young, self.kinematic, green_strain(C)
        K = self.isotropic + 1e-10 * E  # a trace of hardening keeps the tangent of a fully yielded node regular
        plastic, accumulated = point.variable(0.0, viscous=False), point.variable(0.0, viscous=False)
        relative = E * (strain[0, 0] - plastic.old) - H * plastic.old
        excess = abs(relative) - (self.yield_stress + K * accumulated.old)
        # A bar that only touches the yield surface is elastic, so that it can unload.
        flow = ufl.conditional(ufl.gt(excess, 1e-10 * self.yield_stress), excess / (E + K + H), 0)
        plastic.new, accumulated.new = plastic.old + flow * ufl.sign(relative), accumulated.old + flow

        along = ufl.as_matrix([[1, 0, 0], [0, 0, 0], [0, 0, 0]])
        held = E * plastic.new * (plastic.new / 2 - strain[0, 0]) + H / 2 * plastic.new**2
        shown = {"plastic_strain": plastic.new, "accumulated_plastic_strain": accumulated.new}
        lost = (self.yield_stress + K / 2 * accumulated.new) * accumulated.new
        energy = E / 2 * ufl.inner(strain, strain)
        return Stress(E * strain, energy, -E * plastic.new * along, held, shown, dissipated=lost)
