"""A bar's strain, and the law that follows from it and any material in uniaxial stress."""

from __future__ import annotations

import ufl

from ...assembly.law import Law, LinearLaw
from ...assembly.point import Point
from ...assembly.response import Response
from ...base.arrays import Floats
from ...materials.protocol import Material, incompressible


def bar_law(material: Material, axes: Floats, nonlinear: bool) -> Law:
    """The point's strains are the derivatives of the displacement along the bar."""
    point = Point(axes.shape[1])
    axis, slope = point.data("axis", axes.shape[1:]), point.strain
    strain = ufl.dot(axis, slope) + (ufl.dot(slope, slope) / 2 if nonlinear else 0)
    # The unknown is the logarithm of the lateral stretch, which keeps that positive; or else the small strain.
    across = point.unknown(limit=0.5)
    lateral = (ufl.exp(2 * across.value) - 1) / 2 if nonlinear else across.value
    pressure = point.unknown() if incompressible(material) else None

    response = Response(
        point, material, ufl.diag(ufl.as_vector([strain, lateral, lateral])), pressure and pressure.value
    )
    S = response.stress.total
    across.equation = S[1, 1]
    if pressure:
        pressure.equation = response.constraint
    stretch = ufl.sqrt(1 + 2 * strain) if nonlinear else 1
    outputs = {"stress": S[0, 0], "strain along": strain, "nominal": stretch * S[0, 0], **response.outputs()}
    # A plastic bar that doubles its length belongs to a structure that has collapsed.
    valid = 1 if material.smooth else 1 - abs(strain)
    stress = ufl.as_vector(response.conjugate(S))
    law = Law if nonlinear else LinearLaw
    return law(point, stress, len(axes), {"axis": axes}, outputs, valid, work=(S[0, 0], strain))
