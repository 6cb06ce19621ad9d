"""Newton's law of viscosity, in the reference configuration."""

from __future__ import annotations

import ufl

from ..invariants import green_strain, volume_ratio
from ..protocol import MaterialPoint
from ..stress import Tensor


def newtonian_stress(C: Tensor, point: MaterialPoint) -> Tensor:
    """The second Piola-Kirchhoff stress of σ = 2 dev D. Its power, 2 J dev D : dev D, is never negative."""
    inverse = ufl.inv(C)
    stretching = inverse * point.rate(green_strain(C))
    return 2 * volume_ratio(C) * ufl.dev(stretching) * inverse
