"""Volumetric locking, measured by the false pressure that comes with it.

Cells that cannot keep their volume at every point answer with a pressure that swings from one point to the next.
What a continuous field of one degree less does not hold of the pressure is taken to be that swing.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...assembly.integral import Integral
from ...base import parallel
from ...base.arrays import Floats
from ...materials.protocol import Material, bulk_over_shear
from ...mesh.element import Element
from .discretisation import RUBBERY, is_linear_simplex

STIFF_IN_VOLUME = 8  # K/G, below which an error is that of any coarse mesh. It is a Poisson's ratio of 0.44
# The swing over the geometric mean of the stress and its deviator. On bonded blocks and layers, tubes, beams and
# Cook's membrane, a larger one came with a stiffness too high by 10 % or more, or a pressure wrong by the whole stress.
LOCKED = 0.45
LEAST_DEVIATOR = 0.1  # of the stress. A body under pressure alone has none to compare with
REMNANT = 0.05  # of the largest displacement so far. What is left of a load that is gone says little of the cells
NOISE = 1e-5  # of G times the displacement over the size: a smaller stress is the solver's error


def stiffness_ratio(body: Integral, material: Material) -> float:
    """K/G. For a law that does not tell, it comes from the moduli of plane strain, K + 4G/3 and G."""
    if (ratio := bulk_over_shear(material)) is not None:
        return ratio
    moduli = body.law.moduli
    return float(moduli[0, 0] / moduli[1, 1] - 4 / 3) if moduli[1, 1] > 0 else np.inf


def swing(body: Integral, stress: Floats, smoothed: Callable[[Floats], Floats], strain: float) -> float:
    """The measure that `LOCKED` bounds, for a Cauchy stress (cell, point, 9) at a strain of about that size."""
    pressure = -stress[..., ::4].mean(axis=2)
    squares = [np.ones_like(pressure), (pressure - smoothed(pressure)) ** 2, (stress**2).sum(axis=2), 3 * pressure**2]
    volume, false, whole, spherical = parallel.total(np.array([(body.weights * square).sum() for square in squares]))
    moduli = body.law.moduli
    if (whole / volume) ** 0.5 <= NOISE * moduli[1, 1] * strain + 1e-13 * np.abs(moduli).max():
        return 0.0
    return float((false / (whole * max(whole - spherical, LEAST_DEVIATOR**2 * whole)) ** 0.5) ** 0.5)


def remedy(material: Material, element: Element, has_pressure: bool) -> str:
    if material.volumetric is None:
        return "give the law its volumetric part apart, as Hyperelastic(energy, bulk=) has it, and use mixed=True"
    if has_pressure or is_linear_simplex(element):
        return "use degree=2, with the pressure field"
    if (bulk_over_shear(material) or 0.0) > RUBBERY * (1 + 1e-9):
        return "leave out mixed=False, or give mixed=True, so that it gets the pressure field"
    return "add the pressure field with mixed=True, or refine the mesh"
