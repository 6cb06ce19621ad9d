"""Cells as files have them, in gmsh's conventions: their faces, their type numbers and their shape functions."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from .element import Element, corners
from .gmsh_api import session

# For each cell, gmsh's type number by the number of nodes. The orders run from 1 to 5.
_COMPLETE = {
    "point": {1: 15},
    "interval": {2: 1, 3: 8, 4: 26, 5: 27, 6: 28},
    "triangle": {3: 2, 6: 9, 10: 21, 15: 23, 21: 25},
    "quadrilateral": {4: 3, 9: 10, 16: 36, 25: 37, 36: 38},
    "tetrahedron": {4: 4, 10: 11, 20: 29, 35: 30, 56: 31},
    "hexahedron": {8: 5, 27: 12, 64: 92, 125: 93, 216: 94},
    "prism": {6: 6, 18: 13, 40: 90, 75: 91, 126: 106},
    "pyramid": {5: 7, 14: 14, 30: 118, 55: 119, 91: 120},
}
_SERENDIPITY = {"quadrilateral": {8: 16}, "hexahedron": {20: 17}, "prism": {15: 18}, "pyramid": {13: 19}}
_TYPES = {cell: complete | _SERENDIPITY.get(cell, {}) for cell, complete in _COMPLETE.items()}
_SHAPES = {kind: (cell, nodes) for cell, types in _TYPES.items() for nodes, kind in types.items()}

CORNERS = {cell: min(types) for cell, types in _TYPES.items()}
DIMS = {cell: 0 if cell == "point" else corners(cell).shape[1] for cell in _TYPES}
# The corners round each face. The faces stand in the order of Abaqus's S1, S2, ...
FACES = {
    "interval": [[0], [1]],
    "triangle": [[0, 1], [1, 2], [2, 0]],
    "quadrilateral": [[0, 1], [1, 2], [2, 3], [3, 0]],
    "tetrahedron": [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
    "hexahedron": [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]],
    "prism": [[0, 1, 2], [3, 5, 4], [0, 3, 4, 1], [1, 4, 5, 2], [2, 5, 3, 0]],
    "pyramid": [[0, 1, 2, 3], [0, 4, 1], [1, 4, 2], [2, 4, 3], [3, 4, 0]],
}


def shape_of(kind: int) -> tuple[str, int]:
    """The cell and the number of nodes of one of gmsh's types."""
    if kind not in _SHAPES:
        raise InputError(
            f"gmsh's element type {kind} is not supported. Use an order up to 5, and complete cells above order 2."
        )
    return _SHAPES[kind]


def order_of(cell: str, nodes: int) -> int:
    if nodes not in _TYPES[cell]:
        raise InputError(f"A {cell} cannot have {nodes} nodes. It has one of {sorted(_TYPES[cell])}.")
    return list(_COMPLETE[cell]).index(nodes) + 1 if nodes in _COMPLETE[cell] else 2


def shape_values(cell: str, nodes: int, shares: Floats) -> Floats:
    """The shape functions (..., node) at points that are given as weighted means of the corners (..., corner)."""
    local = shares @ _reference(cell, CORNERS[cell])
    with session() as gmsh:
        values = gmsh.model.mesh.getBasisFunctions(_TYPES[cell][nodes], local.ravel(), "Lagrange")[1]
    values = values.reshape(*shares.shape[:-1], nodes)
    return np.where(np.abs(values - np.rint(values)) < 1e-9, np.rint(values), values)


@cache
def corner_shares(cell: str, nodes: int) -> Floats:
    """Each node of a straight cell as a weighted mean of its corners."""
    if order_of(cell, nodes) == 1:
        return np.eye(nodes)
    with session() as gmsh:
        local = _reference(cell, nodes).ravel()
        values = gmsh.model.mesh.getBasisFunctions(_TYPES[cell][CORNERS[cell]], local, "Lagrange")[1]
    return np.asarray(values.reshape(nodes, -1))


def element_of(cell: str, order: int) -> Element:
    return Element(cell, order, order if cell == "prism" else 1)


def in_gmsh_order(points: Floats, cell: str, nodes: Ints) -> Ints:
    """Cells whose corners come first, with their other nodes sorted as gmsh has them.

    Formats disagree on that order, and so do programs that write the same format. So it is found from where
    the nodes lie: one permutation serves all cells, the one that makes them the least curved.
    """
    count = CORNERS[cell]
    if nodes.shape[1] == count:
        return nodes
    from scipy.optimize import linear_sum_assignment

    x = points[nodes[:: 1 + len(nodes) // 500]]
    straight = corner_shares(cell, nodes.shape[1])[count:] @ x[:, :count]
    misses = (straight[:, :, None] - x[:, None, count:]) / np.ptp(x, axis=1).max(initial=1e-30)
    order = linear_sum_assignment((misses**2).sum(axis=(0, 3)))[1]
    return nodes[:, [*range(count), *(count + order)]]


@cache
def _reference(cell: str, nodes: int) -> Floats:
    with session() as gmsh:
        local = gmsh.model.mesh.getElementProperties(_TYPES[cell][nodes])[4].reshape(nodes, -1)
    return np.pad(local, ((0, 0), (0, 3 - local.shape[1])))
