"""The deformed surface of a solid, in UFL, and the pressure that follows it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import ufl

from ...assembly.integral import Integral, Operator
from ...assembly.kernel import Constant
from ...assembly.law import Law
from ...assembly.point import Point
from ...base.arrays import Floats, Ints
from ...spaces.patch import Patch


class Sheet(NamedTuple):
    """The body of plane stress behind some edges."""

    body: Integral
    rows: Ints  # the edges' cells, among the body's
    to_edges: Floats  # from values at a cell's points to those at its edge's: (edge, point, point of the cell)


@dataclass(frozen=True)
class _OnSheet(Integral):
    """A pressure on the edge of a sheet, whose thickness is known only at the points of its cells.

    It is fitted to those, once the body has seen the trial. The second operator gives its change to first order.
    """

    sheet: Sheet

    def add_force(self, unknowns: Floats, force: Floats) -> int | None:
        (body, rows, to_edges), change = self.sheet, self.operators[1]
        each, gradients = body.weights.shape[1], body.operators[0].table[rows]
        law = body.law.at((each * rows[:, None] + np.arange(each)).ravel())
        slopes = law.local_slopes()[:, 0].reshape(len(rows), each, 2, 2)
        change.table[:] = np.einsum("ceq,cqji,cqjn->cein", to_edges, slopes, gradients)
        logarithm = to_edges @ law.inputs["local"][:, :1].reshape(len(rows), each, 1)
        self.law.inputs["thickness"] = (logarithm[..., 0] - change(unknowns)[..., ::3].sum(axis=2)).reshape(-1, 1)
        return super().add_force(unknowns, force)


def follower_pressure(
    patch: Patch, index: Ints, cells: Ints, pressure: Floats, axisymmetric: bool, sheet: Sheet | None = None
) -> tuple[Integral, Constant]:
    """The virtual work of a pressure on the present area. `pressure` has the first thickness, or the 2π, in it."""
    dim = index.shape[1]
    width = dim * dim * (2 if sheet else 1)
    point = Point(width)  # the displacement, and its derivative along each axis of the face
    frame, g = point.data("frame", (dim, dim)), point.strain
    y, *tangents = (ufl.as_vector([frame[k, i] + g[dim * k + i] for i in range(dim)]) for k in range(dim))
    area = ufl.cross(*tangents) if dim == 3 else ufl.as_vector([tangents[0][1], -tangents[0][0]])
    across = y[0] if axisymmetric else ufl.exp(point.data("thickness") + g[4] + g[7]) if sheet else 1
    level = point.symbols.constant(0.0)
    stress = ufl.as_vector([level.symbol * across * area[i] for i in range(dim)] + [0] * (width - dim))

    frames = np.concatenate([patch.positions[:, :, None], patch.tangents], axis=2).reshape(-1, dim * dim)
    operator = Operator(index[patch.nodes], np.concatenate([patch.values[:, :, None], patch.derivatives], axis=2))
    weights = pressure * patch.outward[:, None] * patch.rule[1]
    law = Law(point, stress, len(frames), {"frame": frames, "thickness": np.zeros((len(frames), 1))})
    if sheet is None:
        return Integral([operator], weights, law, cells), level
    places = sheet.body.operators[0].places[sheet.rows]
    change = Operator(places, np.zeros((*weights.shape, 2, places.shape[1])))
    return _OnSheet([operator, change], weights, law, cells, sheet), level
