"""Storage and loss moduli of any material, from its own compiled law.

For small strains, one implicit Euler step is a linear map from the strain and the old internal variables to the
stress and the new ones. Its transfer function at the delay 1 - iω dt is exactly the complex modulus at ω.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.step import RELAXED, Step
from ..materials.protocol import Material
from .specimen import Specimen, poses

_SMALL = 1e-5


def dynamic_moduli(material: Material, frequency: Any, modulus: str = "young") -> tuple[Floats, Floats]:
    """The storage and the loss modulus at small strain, "young" or "shear", at frequencies in cycles per time."""
    shear = checks.choice("modulus", modulus, ("young", "shear")) == "shear"
    frequencies = checks.array("frequency", frequency)
    if (frequencies <= 0).any():
        raise InputError("Every frequency must be positive.")

    def posed(strains: Floats) -> Floats:
        return poses("simple_shear", strains) if shear else poses("uniaxial", 1 + strains)

    probe = Specimen(material)
    point, rest = probe.law.point, probe.law.undeformed()
    names = [*point.variables, *(name for stack in point.stacks for name in (stack.name, f"{stack.name} drive"))]
    probe.step(RELAXED, posed(np.array([_SMALL])))
    # Each variable is disturbed by as much as the small strain disturbs it, whatever its unit.
    sizes = [
        np.full(rest[name].size, np.abs(probe.law.memory[name] - rest[name]).max(initial=0) or _SMALL) for name in names
    ]
    scale = np.concatenate([[_SMALL], *sizes])
    nudges = np.vstack([np.diag(scale), -np.diag(scale)])
    specimen = Specimen(material, len(nudges))
    start, columns = specimen.law.undeformed(), np.split(nudges, np.cumsum([1, *map(len, sizes)]), axis=1)[1:]
    for name, nudge in zip(names, columns, strict=False):
        start[name] = start[name] + np.moveaxis(nudge.reshape(np.moveaxis(start[name], -2, 0).shape), 0, -2)

    def complex_modulus(omega: float) -> complex:
        specimen.law.memory = start
        stress = specimen.step(Step(1 / omega), posed(nudges[:, 0]))
        new = [np.moveaxis(specimen.law.memory[name], -2, 0).reshape(len(nudges), -1) for name in names]
        ahead, behind = np.split(np.column_stack([stress, *new]), 2)
        slopes = (ahead - behind).T / 2 / np.append(_SMALL, scale[1:])[:, None]
        delay = 1 - 1j
        inner = np.linalg.lstsq(np.eye(len(scale) - 1) - delay * slopes[1:, 1:], slopes[1:, 0], rcond=None)[0]
        return complex(slopes[0, 0] + delay * slopes[0, 1:] @ inner)

    moduli = np.array([complex_modulus(2 * np.pi * f) for f in frequencies.flat]).reshape(frequencies.shape)
    return moduli.real, moduli.imag
