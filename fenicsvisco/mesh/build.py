"""From nodes and cells as a file or a user gives them, to a checked `Mesh`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Floats, Ints, row_labels
from ..errors import InputError
from .element import CELLS, Element, corners
from .gmsh_api import corner_order, curved_basis
from .mesh import Group, Mesh
from .validity import check_cells


def from_arrays(points: Any, cells: Any, cell: str) -> Mesh:
    checks.choice("cell", cell, CELLS)
    points, numbers = checks.array("points", points), checks.array("cells", cells)
    least = max(2, corners(cell).shape[1])
    if points.ndim != 2 or not least <= points.shape[1] <= 3:
        raise InputError(f"points has the shape {points.shape}. Give one row of {least} to 3 coordinates a node.")
    if numbers.ndim != 2 or not numbers.size or (numbers != np.rint(numbers)).any():
        raise InputError("cells must hold one row of whole node numbers for each cell, and at least one cell.")
    if numbers.min() < 0 or numbers.max() >= len(points):
        raise InputError(
            f"cells names nodes from {numbers.min():.0f} to {numbers.max():.0f}, but there are {len(points)} "
            "points. Count the nodes from 0."
        )
    return build(points, numbers.astype(np.int64), cell)


def build(points: Floats, cells: Ints, cell: str, groups: Sequence[Group] = ()) -> Mesh:
    """A mesh from cells in gmsh's node order. The groups count nodes and cells as the arguments do."""
    element, curved = Element(cell), None
    if element.dim == 2:
        points = _flatten(points, np.unique(cells))
    if cells.shape[1] != len(element.nodes):
        basis, to_nodes = curved_basis(cell, cells.shape[1])
        shape = to_nodes @ points[cells]
        straight = basis.corner_weights @ points[cells[:, corner_order(cell)]]
        if np.abs(shape - straight).max() > 1e-11 * np.ptp(straight, axis=1).max():
            element, curved = basis, shape
    used, vertices = np.unique(cells[:, corner_order(cell)], return_inverse=True)
    renumbered = np.full(len(points) + 1, -1)  # the last entry keeps the padding of the keys
    renumbered[used] = np.arange(len(used))
    kept = []
    for group in groups:
        members = group.members
        if group.dim < element.dim:
            members = renumbered[members][((members < 0) | (renumbered[members] >= 0)).all(axis=1)]
        kept.append(Group(group.name, group.tag, group.dim, members))
    mesh = Mesh(points[used], vertices.reshape(len(cells), -1), element, curved, kept)
    mesh.numbers = used
    check_cells(mesh)
    return mesh


def distinct(cells: Ints) -> tuple[Ints, Ints]:
    """The cells without repeats, in their first order, and the new number of each given cell."""
    labels, first = row_labels(np.sort(cells, axis=1))
    return cells[np.sort(first)], np.argsort(np.argsort(first))[labels]


def _flatten(points: Floats, used: Ints) -> Floats:
    extent = np.ptp(points[used], axis=0)
    if len(extent) == 3 and extent[2] > 1e-9 * extent.max():
        raise InputError(
            "The mesh is a surface that does not lie in a plane z = constant. Draw a plane model in the "
            "x-y plane. For a body, mesh its volume (in gmsh, give it a Physical Volume before saving)."
        )
    return points[:, :2]
