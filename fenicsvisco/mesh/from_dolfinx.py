"""A mesh from one of DOLFINx, which may be distributed."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import basix
import dolfinx.mesh
import numpy as np

from ..base import checks
from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from ..base.parallel import COMM
from .cells import Group, vertex_keys
from .element import CELLS, Element
from .mesh import Mesh
from .validity import check_cells


def from_dolfinx(
    mesh: Any, cell_tags: Any = None, facet_tags: Any = None, names: Mapping[str, Any] | None = None
) -> Mesh:
    """The mesh of a `dolfinx.mesh.Mesh`, straight or curved. A solid's `function` then lives on that same mesh.

    Args:
        mesh: It may be distributed over all ranks, or be whole on each.
        cell_tags: `MeshTags`, each of whose values becomes a region.
        facet_tags: The same, of facets, edges or vertices.
        names: For each name a tag; or `(dimension, tag)`, as in the `physical_groups` of DOLFINx's reader of gmsh.
    """
    if not isinstance(mesh, dolfinx.mesh.Mesh):
        raise InputError(f"from_dolfinx needs a dolfinx.mesh.Mesh, not {mesh!r:.80}. For a file, use read_mesh.")
    if mesh.comm.size not in (1, COMM.size):
        raise InputError("The mesh is on only some of the ranks. Make it on MPI.COMM_WORLD, or on MPI.COMM_SELF.")
    cell, tdim = checks.choice("The type of cell", mesh.topology.cell_name(), CELLS), mesh.topology.dim
    degree = mesh.geometry.cmaps[0].degree
    element, numbers_ = Element(cell, degree, degree if cell == "prism" else 1), _cell_numbers(mesh)

    def whole(values: Any) -> Any:
        owned = mesh.topology.index_map(tdim).size_local
        return _gathered(mesh, values[:owned])[np.argsort(_gathered(mesh, numbers_[:owned]))]

    shapes, corners = _flattened(whole(_shapes(mesh, element)), tdim), whole(_vertices(mesh, tdim))
    # Vertices are numbered as the cells come to them, which does not depend on the partition.
    used, first = np.unique(corners, return_index=True)
    vertex = np.full(mesh.topology.index_map(0).size_global, -1)
    vertex[used[np.argsort(first)]] = np.arange(len(used))
    at_corners, points = element.values(Element(cell).nodes).argmax(axis=1), np.zeros((len(used), shapes.shape[2]))
    points[vertex[corners]] = shapes[:, at_corners]
    bulge = np.abs(shapes - element.corner_weights @ shapes[:, at_corners]).max()
    curved = bulge > 1e-11 * np.ptp(points, axis=0).max()
    made = Mesh(points, vertex[corners], element if curved else Element(cell), shapes if curved else None)
    check_cells(made, np.arange(made.num_cells))
    given = {"cell_tags": cell_tags, "facet_tags": facet_tags}
    groups = [
        g for name, tags in given.items() if tags is not None for g in _groups(mesh, name, tags, numbers_, vertex)
    ]
    made.groups, made.origin = _named(groups, {} if names is None else names), (mesh, numbers_)
    return made


def _gathered(mesh: Any, values: Any) -> Any:
    return np.concatenate(mesh.comm.allgather(values))


def _cell_numbers(mesh: Any) -> Ints:
    """For each local cell, its place in the input of the mesh, so that a checkpoint serves any number of ranks."""
    cells = mesh.topology.index_map(mesh.topology.dim)
    present = np.asarray(cells.local_to_global(np.arange(cells.size_local + cells.num_ghosts, dtype=np.int32)))
    try:
        original = _gathered(mesh, np.array(mesh.topology.original_cell_index[: cells.size_local]))
    except RuntimeError:  # a submesh has none
        return present
    return original[present] if np.array_equal(np.sort(original), np.arange(cells.size_global)) else present


def _shapes(mesh: Any, element: Element) -> Floats:
    """Where the element's nodes are in each local cell. DOLFINx's own need not be equally spaced."""
    geometry = mesh.geometry
    variant = basix.LagrangeVariant(int(geometry.cmaps[0].variant))
    basis = basix.create_element(basix.ElementFamily.P, basix.CellType[element.cell], element.degree, variant)
    table = basis.tabulate(0, np.ascontiguousarray(element.nodes))[0, :, :, 0]
    return np.asarray(table @ geometry.x[geometry.dofmaps[0]][..., : max(geometry.dim, 2)], dtype=float)


def _flattened(shapes: Floats, tdim: int) -> Floats:
    """Without z, for a plane mesh that has three coordinates."""
    extent = np.ptp(shapes, axis=(0, 1))
    if tdim == 2 and extent[2:].sum() > 1e-9 * extent.max():
        raise InputError(
            "The mesh is a surface that does not lie in a plane z = constant. Give a plane mesh or a volume."
        )
    return shapes[..., :2].copy() if tdim == 2 else shapes


def _vertices(mesh: Any, dim: int) -> Ints:
    """The global numbers of those of each local entity."""
    mesh.topology.create_connectivity(dim, 0)
    links = mesh.topology.connectivity(dim, 0)
    width = mesh.comm.allreduce(len(links.links(0)) if links.num_nodes else 0, max)
    return np.asarray(mesh.topology.index_map(0).local_to_global(links.array)).reshape(-1, width)


def _groups(mesh: Any, name: str, tags: Any, cells: Ints, vertex: Ints) -> Iterator[Group]:
    if not isinstance(tags, dolfinx.mesh.MeshTags):
        raise InputError(f"{name} must be a dolfinx.mesh.MeshTags, not {tags!r:.80}.")
    of_cells = tags.dim == mesh.topology.dim
    if of_cells != (name == "cell_tags"):
        raise InputError(
            f"{name} marks entities of dimension {tags.dim}. The cells' tags come first, then the facets'."
        )
    if tags.topology.index_map(0) is not mesh.topology.index_map(0):
        raise InputError(f"{name} belongs to another mesh. Give the tags that were made on this one.")
    members = cells[tags.indices] if of_cells else vertex_keys(vertex[_vertices(mesh, tags.dim)[tags.indices]])
    members, values = _gathered(mesh, members), _gathered(mesh, np.array(tags.values))
    for value in np.unique(values):
        yield Group(None, int(value), tags.dim, np.unique(members[values == value], axis=0))


def _named(groups: list[Group], names: Any) -> list[Group]:
    if not isinstance(names, Mapping):
        raise InputError(f"names must be a dict such as {{'rubber': 1}}, not {names!r:.80}.")
    named, left = [], list(groups)
    for name, given in names.items():
        dim, tag = given if isinstance(given, tuple | list) and len(given) == 2 else (None, given)
        if not isinstance(name, str) or not isinstance(tag, numbers.Integral):
            raise InputError(
                f"names has the entry {name!r}: {given!r}. Give a name and its tag, as in {{'rubber': 1}}."
            )
        found = [group for group in groups if group.tag == tag and dim in (None, group.dim)]
        if not found and (dim is None or any(group.dim == dim for group in groups)):
            tags = sorted({group.tag or 0 for group in groups})
            raise InputError(f"The name {name!r} is for the tag {tag}, which nothing has. The tags are {tags}.")
        named += [Group(name, group.tag, group.dim, group.members) for group in found]
        left = [group for group in left if all(group is not other for other in found)]
    return named + left
