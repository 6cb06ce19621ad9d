"""The deformed surface of a solid, in UFL, and the pressure that follows it."""

from __future__ import annotations

import numpy as np
import ufl

from ...arrays import Floats, Ints
from ...assembly.integral import Integral, Operator
from ...assembly.kernel import Constant
from ...assembly.law import Law
from ...assembly.point import Point
from ...spaces.patch import Patch


def follower_pressure(
    patch: Patch, index: Ints, cells: Ints, pressure: Floats, axisymmetric: bool
) -> tuple[Integral, Constant]:
    """The virtual work of a pressure on the present area. `pressure` has the thickness or the 2π in it."""
    dim = index.shape[1]
    point = Point(dim * dim)  # the displacement, and its derivative along each axis of the face
    frame = point.data("frame", (dim, dim))
    y, *tangents = (ufl.as_vector([frame[k, i] + point.strain[dim * k + i] for i in range(dim)]) for k in range(dim))
    area = ufl.cross(*tangents) if dim == 3 else ufl.as_vector([tangents[0][1], -tangents[0][0]])
    level = point.symbols.constant(0.0)
    force = level.symbol * area * (y[0] if axisymmetric else 1)
    stress = ufl.as_vector([force[i] for i in range(dim)] + [0] * (dim * dim - dim))

    frames = np.concatenate([patch.positions[:, :, None], patch.tangents], axis=2).reshape(-1, dim * dim)
    operator = Operator(index[patch.nodes], np.concatenate([patch.values[:, :, None], patch.derivatives], axis=2))
    weights = pressure * patch.outward[:, None] * patch.rule[1]
    return Integral([operator], weights, Law(point, stress, len(frames), {"frame": frames}), cells), level
