"""Several meshes as one, in which they share no node."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..base.arrays import Floats, Ints, row_labels
from ..base.errors import InputError
from . import regions
from .cells import SIDES, Group, vertex_keys
from .element import Element, corners
from .gmsh_api import corner_order
from .mesh import Mesh
from .raw_mesh import Block
from .shapes import element_of
from .simplices import cut


def combine(meshes: Mapping[str, Mesh]) -> Mesh:
    """One mesh of several bodies, each by its name. They touch only where a model ties them or gives them a contact.

    The cells of the body "seal" are the region "seal", and its own regions are "seal.xmax" and so on. Meshes of unlike
    cells are all split into triangles or tetrahedra.
    """
    named = isinstance(meshes, Mapping) and all(
        isinstance(k, str) and k and isinstance(m, Mesh) for k, m in meshes.items()
    )
    if not named or not meshes:
        raise InputError("combine takes a dict from names to meshes, such as {'seal': a, 'shaft': b}.")
    if len({(mesh.dim, mesh.element.dim) for mesh in meshes.values()}) > 1:
        kinds = ", ".join(f"{name!r} has {mesh.cell} cells in {mesh.dim}D" for name, mesh in meshes.items())
        raise InputError(f"The meshes differ in dimension: {kinds}. Lines go into a solid by embed().")
    if any(mesh.imperfection for mesh in meshes.values()):
        raise InputError("A mesh with an imperfection cannot be combined. Combine first, and then bend the whole.")
    cells, first = {mesh.cell for mesh in meshes.values()}, next(iter(meshes.values()))
    order = max(max(mesh.element.degrees) for mesh in meshes.values())
    element = element_of(first.cell if len(cells) == 1 else ("triangle", "tetrahedron")[first.dim - 2], order)
    parts = [_as_cells_of(mesh, element) for mesh in meshes.values()]
    vertices, counts = (
        np.cumsum([0, *map(len, each)]) for each in ([m.points for m in meshes.values()], [p[0] for p in parts])
    )
    groups = []
    for k, ((name, mesh), (_, parents, _)) in enumerate(zip(meshes.items(), parts, strict=True)):
        groups.append(Group(name, None, element.dim, counts[k] + np.arange(len(parents))))
        for group in _groups(mesh):
            if group.dim == element.dim:
                members = counts[k] + np.flatnonzero(np.isin(parents, group.members))
            else:
                members = _halves(group.members) if element.cell == "tetrahedron" else group.members
                members = np.where(members < 0, -1, members + vertices[k])
            groups.append(replace(group, name=f"{name}.{group.name or group.tag}", tag=None, members=members))
    return Mesh(
        np.vstack([mesh.points for mesh in meshes.values()]),
        np.vstack([part[0] + start for part, start in zip(parts, vertices, strict=False)]),
        element,
        np.vstack([part[2] for part in parts]) if order > 1 else None,
        groups,
    )


def _as_cells_of(mesh: Mesh, element: Element) -> tuple[Ints, Ints, Floats]:
    """Their vertices, the cell that each comes from, and the places of the element's nodes."""
    if mesh.cell == element.cell:
        return mesh.cells, np.arange(mesh.num_cells), mesh.positions(element.nodes)
    order = np.array(corner_order(mesh.cell))
    parents, local = cut(mesh.points, Block(mesh.cell, mesh.cells[:, order], np.arange(mesh.num_cells)))
    labels, first = row_labels(local := order[local])
    shapes = np.empty((len(parents), len(element.nodes), mesh.dim))
    for label, own in enumerate(local[first]):
        shapes[labels == label] = mesh.positions(
            element.corner_weights @ corners(mesh.cell)[own], parents[labels == label]
        )
    return mesh.cells[parents[:, None], local], parents, shapes


def _groups(mesh: Mesh) -> Iterator[Group]:
    """Its own, and its sides."""
    yield from mesh.groups
    for side in SIDES[: 2 * mesh.dim]:
        if all((group.name or "").casefold() != side for group in mesh.groups):
            found = regions.select(mesh, side)
            yield Group(side, None, found.dim, regions.vertices_of(mesh, found))


def _halves(keys: Ints) -> Ints:
    """With the four triangles of each quadrilateral in its place. The two that no cell has will match nothing."""
    quadrilateral = keys[:, 0] >= 0
    triangles = keys[quadrilateral][:, list(combinations(range(4), 3))].reshape(-1, 3)
    return np.vstack([keys[~quadrilateral], vertex_keys(triangles)])
