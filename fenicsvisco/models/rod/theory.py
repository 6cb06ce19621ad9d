"""The energy of a rod and the work of its loads, in UFL, by Attard's theory or by Polillo's."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import ufl

from ...assembly.kernel import Constant, Kernel
from ...assembly.law import Law
from ...assembly.point import Point
from ...base.arrays import Floats
from .hermite import ROWS
from .section import Section

THEORIES = ("attard", "polillo")


class Resultants(NamedTuple):
    """The stress resultants at a section, with y and z taken from the centroid."""

    N: float  # ∫σ dA
    My: float  # -∫σ z dA
    Mz: float  # ∫σ y dA
    B: float  # ∫σ ω dA, the bimoment
    K: float  # ∫σ r² dA, Wagner's resultant
    Vy: float  # dMz/dx
    Vz: float  # -dMy/dx
    saint_venant_torque: float  # G Jt φ'
    warping_torque: float  # dB/dx
    torque: float  # their sum with K φ', right-handed about the axis


def turn(theory: str, twist: Any) -> tuple[Any, Any]:
    """The cosine and sine of the twist, which Polillo takes to be moderate."""
    return (ufl.cos(twist), ufl.sin(twist)) if theory == "attard" else (1, twist)


def stiffness(section: Section, young: float, shear: float) -> Floats:
    """The energy is half this form in (e, κ1, κ2, φ'', h, φ'), where εx = e - κ1 y - κ2 z - φ'' ω + h r²."""
    s, matrix = section, np.zeros((6, 6))
    matrix[:5, :5] = young * np.array([
        [s.area, 0, 0, 0, s.ie],
        [0, s.iz, s.iyz, 0, -s.qz],
        [0, s.iyz, s.iy, 0, -s.qy],
        [0, 0, 0, s.iw, -s.qw],
        [s.ie, -s.qz, -s.qy, -s.qw, s.re],
    ])  # fmt: skip
    matrix[5, 5] = shear * s.jt
    return matrix


def rod_law(theory: str, section: Section, moduli: Floats, count: int) -> tuple[Law, Kernel]:
    """The law, and a kernel that gives the six strains."""
    point = Point(len(ROWS))
    _, _, _, twist, du, dv, dw, rate, ddv, ddw, warping = (point.strain[k] for k in range(len(ROWS)))
    ye, ze = point.constant(section.ye), point.constant(section.ze)
    c, s = turn(theory, twist)
    a, b = (ze * c + ye * s, ye * c - ze * s) if theory == "attard" else (ze, ye)
    e = du + (dv**2 + dw**2) / 2 + rate * (a * dv - b * dw)
    strains = ufl.as_vector([e, c * ddv + s * ddw, c * ddw - s * ddv, warping, rate**2 / 2, rate])
    stresses = ufl.dot(ufl.as_matrix([[point.constant(entry) for entry in row] for row in moduli]), strains)
    energy = ufl.dot(stresses, strains) / 2
    law = Law(point, ufl.diff(energy, point.strain), count, outputs={"stored": energy}, work=(stresses, strains))
    return law, Kernel(point.symbols, {"strains": strains})


def load_law(
    theory: str, section: Section, count: int, force: Floats, at: Floats | None, moment: Floats
) -> tuple[Law, Constant]:
    """A force of fixed direction at a section point (y, z, ω), and moments (Mx, My, Mz, B) that keep their axes."""
    point = Point(len(ROWS))
    u, v, w, twist, _, dv, dw, rate = (point.strain[k] for k in range(8))
    place = np.zeros(5) if at is None else [*at, at[0] - section.ye, at[1] - section.ze]
    Fx, Fy, Fz, y, z, omega, eta, zeta, Mx, My, Mz, B = map(point.constant, [*force, *place, *moment])
    c, s = turn(theory, twist)
    drop = 1 - c if theory == "attard" else twist**2 / 2
    work = Fx * (u - dv * (y * c - z * s) - dw * (z * c + y * s) - omega * rate)
    work += Fy * (v - zeta * s - eta * drop) + Fz * (w + eta * s - zeta * drop)
    # Moments of fixed axis have no potential, so their virtual work is written out.
    moments = ufl.as_vector([0, 0, 0, Mx + My * dv + Mz * dw, 0, Mz, -My, B, 0, 0, 0])
    level = point.symbols.constant(0.0)
    return Law(point, -level.symbol * (ufl.diff(work, point.strain) + moments), count), level


def inertia(section: Section) -> Floats:
    """Per unit density, between the rows. The section's rotary and warping inertia are left out."""
    s, matrix = section, np.zeros((len(ROWS), len(ROWS)))
    matrix[:4, :4] = s.area * np.array(
        [[1, 0, 0, 0], [0, 1, 0, s.ze], [0, 0, 1, -s.ye], [0, s.ze, -s.ye, s.ie / s.area]]
    )
    return matrix
