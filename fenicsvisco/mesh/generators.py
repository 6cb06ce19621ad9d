"""Meshes of simple shapes, and extrusion."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import checks, limits
from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from . import regions
from .cells import Group, vertex_keys
from .element import Element
from .mesh import Mesh

# How one square or cube of the grid is cut. Bit k of a corner's number is its step along axis k.
_CUTS = {
    "triangle": [[0, 1, 3], [0, 3, 2]],
    "quadrilateral": [[0, 1, 2, 3]],
    "prism": [[0, 1, 3, 4, 5, 7], [0, 3, 2, 4, 7, 6]],
    "tetrahedron": [[0, 1, 3, 7], [0, 1, 7, 5], [0, 5, 7, 4], [0, 3, 2, 7], [0, 6, 4, 7], [0, 2, 6, 7]],
    "hexahedron": [[0, 1, 2, 3, 4, 5, 6, 7]],
}


def rectangle(size: Any, cells: Any, cell: str = "triangle", origin: Any = (0, 0)) -> Mesh:
    """A rectangle of `cells` = (nx, ny) squares, each one "quadrilateral" or two "triangle" cells."""
    return _grid(2, size, cells, checks.choice("cell", cell, ("triangle", "quadrilateral")), origin)


def box(size: Any, cells: Any, cell: str = "prism", origin: Any = (0, 0, 0)) -> Mesh:
    """A box of `cells` = (nx, ny, nz) cubes: each two "prism" along z, six "tetrahedron" or one "hexahedron"."""
    return _grid(3, size, cells, checks.choice("cell", cell, ("prism", "tetrahedron", "hexahedron")), origin)


def _grid(dim: int, size: Any, cells: Any, cell: str, origin: Any) -> Mesh:
    sides = [checks.positive("Each size", side) for side in checks.vector("size", size, dim)]
    checks.vector("cells", cells, dim)
    along = [checks.count("Each number of cells", n) for n in cells]
    _check_size(math.prod(map(float, along)) * len(_CUTS[cell]), Element(cell))
    counts = np.array(along)
    index = np.arange(np.prod(counts + 1)).reshape(counts + 1)
    points = np.indices(index.shape).reshape(dim, -1).T / counts * sides + checks.vector("origin", origin, dim)
    steps = (np.arange(2**dim)[:, None] >> np.arange(dim)) & 1
    cubes = index[(slice(-1),) * dim].reshape(-1, 1) + index[tuple(steps.T)]
    return Mesh(points, cubes[:, _CUTS[cell]].reshape(-1, len(_CUTS[cell][0])), Element(cell))


def _check_size(cells: float, element: Element) -> None:
    """Every rank holds the whole mesh, and about three numbers for each coordinate of a cell while it works on it."""
    size = cells * len(element.nodes) * element.dim * 3 * 8
    limits.check_memory(f"A mesh of {cells:.3g} cells", size, "Use fewer cells")


def extrude(plane_mesh: Mesh, thickness: float, layers: int = 1) -> Mesh:
    """Sweep a plane mesh from z = 0 to `thickness`: triangles become prisms, and quadrilaterals hexahedra.

    Curved edges stay curved. Each region keeps its name and gains a dimension. The ends are "zmin" and "zmax".
    """
    if not isinstance(plane_mesh, Mesh) or plane_mesh.element.dim != 2:
        raise InputError(f"extrude needs a plane mesh of triangles or quadrilaterals, not {plane_mesh!r}.")
    plane, count, layers = plane_mesh, len(plane_mesh.points), checks.count("layers", layers)
    element = Element("prism" if plane.cell == "triangle" else "hexahedron", plane.element.degree)
    _check_size(plane.num_cells * float(layers), element)
    heights = np.linspace(0, checks.positive("thickness", thickness), layers + 1)
    points = np.column_stack([np.tile(plane.points, (layers + 1, 1)), np.repeat(heights, count)])

    def swept(vertices: Ints) -> Ints:
        return np.vstack([np.hstack([vertices + k * count, vertices + (k + 1) * count]) for k in range(layers)])

    groups = []
    members: Ints
    for group in (_as_entities(plane, group) for group in plane.groups):
        if group.lone_nodes is not None:
            members = vertex_keys((group.members[:, 3] + count * np.arange(layers + 1)[:, None]).reshape(-1, 1))
            lone = np.vstack([np.insert(group.lone_nodes, 2, z, axis=1) for z in heights])
            groups.append(replace(group, members=members, lone_nodes=lone))
            continue
        if group.dim == 2:
            members = (group.members + plane.num_cells * np.arange(layers)[:, None]).ravel()
        else:
            members = vertex_keys(swept(group.members[:, 3 - group.dim :]))
        groups.append(Group(group.name, group.tag, group.dim + 1, members))

    curved = None if plane.curved is None else _swept_geometry(plane, element, heights)
    return Mesh(points, swept(plane.cells), element, curved, groups)


def _as_entities(plane: Mesh, group: Group) -> Group:
    """A node set as its edges or points, if they say it all. Swept as nodes, it could take in faces of the ends."""
    if group.lone_nodes is None or len(group.lone_nodes) or group.name is None:
        return group
    first, *others = regions.covered(plane, group.name)
    if others or first.dim == 2:
        return group
    return Group(group.name, group.tag, first.dim, regions.vertices_of(plane, first))


def _swept_geometry(plane: Mesh, element: Element, heights: Floats) -> Floats:
    geometry = np.empty((len(heights) - 1, plane.num_cells, len(element.nodes), 3))
    geometry[..., :2] = plane.positions(element.nodes[:, :2])
    geometry[..., 2] = heights[:-1, None, None] + heights[1] * element.nodes[:, 2]
    return geometry.reshape(-1, len(element.nodes), 3)
