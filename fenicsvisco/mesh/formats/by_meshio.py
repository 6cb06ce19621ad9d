"""XDMF, VTU, MED and the other formats that meshio reads, with their tags and sets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Ints, in_3d
from ...base.errors import InputError
from ..raw_mesh import RawMesh, Subset
from ..shapes import CORNERS
from .meshio_api import format_of, load
from .xdmf import load_grids

_CELLS = {"vertex": "point", "line": "interval", "curve": "interval", "quad": "quadrilateral"}
_CELLS |= {"tetra": "tetrahedron", "wedge": "prism"} | {cell: cell for cell in CORNERS}
# Arrays that hold a format's own tags, and arrays that mean nothing to a user.
_TAGS = re.compile(r"gmsh:physical|\w+:(ref|tag|index|material)|cell_tags|CellEntityIds|MaterialIDs?")
_IGNORED = re.compile(r"gmsh:(geometrical|dim_tags|bounding_entities)|vtk.*|point_tags")
_MOST_VALUES = 200  # an array with more numbers the cells, and does not group them


def read(path: Path) -> RawMesh:
    form = format_of(path)
    meshes = load_grids(path) if form == "xdmf" else [load(path, form)]
    points = np.asarray(meshes[0].points, dtype=float)
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
        raise InputError(f"{path} has no nodes. It may be cut short: export it again.")
    raw = RawMesh(in_3d(points), np.arange(len(points)), gmsh_order=False, repeats=len(meshes) > 1)
    for mesh in meshes:
        places = [_add(raw, block) for block in mesh.cells]
        if places:
            raw.element_sets += _cell_sets(mesh, places, form)
            raw.element_sets += _tagged(mesh, np.concatenate(places))
    raw.node_sets += _node_sets(meshes[0])
    for sets, size in ((raw.element_sets, raw.size), (raw.node_sets, len(points))):
        for subset in sets:
            if ((subset.members < 0) | (subset.members >= size)).any():
                raise InputError(f"The set {subset.name!r} has members that are not in the mesh.")
    return raw


def _add(raw: RawMesh, block: Any) -> Ints:
    if not len(block.data):
        return np.zeros(0, dtype=np.int64)
    cell = _CELLS.get(block.type.lower().removeprefix("vtk_lagrange_").rstrip("0123456789"))
    if block.type == "polygon":
        cell = {3: "triangle", 4: "quadrilateral"}.get(len(block.data[0]))
    if cell is None:
        raise InputError(f"Cells of type {block.type} are not supported. Mesh it with {', '.join(list(CORNERS)[1:])}.")
    nodes = np.asarray(block.data).astype(np.int64).reshape(len(block.data), -1)
    if nodes.shape[1] < CORNERS[cell] or nodes.min() < 0 or nodes.max() >= len(raw.points):
        raise InputError(f"Its {cell} cells lack nodes, or have nodes that are not defined. It may be cut short.")
    return raw.add(cell, nodes)


def _cell_sets(mesh: Any, places: list[Ints], form: str) -> Iterator[Subset]:
    for name, parts in mesh.cell_sets.items():
        if not _IGNORED.fullmatch(name):
            # FLAC3D's reader counts through all blocks, and the others within each.
            starts = [0 if form == "flac3d" or not len(place) else place[0] for place in places]
            held = [start + np.asarray(part) for start, part in zip(starts, parts, strict=False) if part is not None]
            yield Subset(name, None, np.concatenate([[], *held]).astype(np.int64))


def _tagged(mesh: Any, places: Ints) -> Iterator[Subset]:
    """The values of the tag array become tags, and those of other arrays of integers become "array=value"."""
    arrays = {
        name: np.concatenate([np.ravel(part) for part in parts]) for name, parts in mesh.cell_data.items() if parts
    }
    arrays = {name: values for name, values in arrays.items() if _is_label(name, values, len(places))}
    main = next(filter(_TAGS.fullmatch, arrays), next(iter(arrays)) if len(arrays) == 1 else None)
    dims = np.concatenate([np.full(len(block), block.dim) for block in mesh.cells])
    names = {tuple(np.ravel(key).tolist()): name for name, key in mesh.field_data.items() if np.size(key) == 2}
    families = getattr(mesh, "cell_tags", None)
    for array, values in arrays.items():
        if array == main and families:
            yield from _families(families, values, places)
        elif array == main:
            for tag, dim in np.unique(np.column_stack([values.astype(np.int64), dims]), axis=0).tolist():
                yield Subset(names.get((tag, dim)), tag, places[(values == tag) & (dims == dim)])
        else:
            yield from _by_value(array, values, places)


def _node_sets(mesh: Any) -> Iterator[Subset]:
    nodes = np.arange(len(mesh.points))
    for name, members in mesh.point_sets.items():
        yield Subset(name, None, np.asarray(members, dtype=np.int64).ravel())
    if "point_tags" in mesh.point_data:
        yield from _families(getattr(mesh, "point_tags", {}), mesh.point_data["point_tags"], nodes)
    for array, values in mesh.point_data.items():
        if _is_label(array, values, len(nodes)) and values.min() < values.max():
            yield from _by_value(array, values.ravel(), nodes)


def _is_label(name: str, values: Any, size: int) -> bool:
    if _IGNORED.fullmatch(name) or not 0 < values.size == size:
        return False
    if _TAGS.fullmatch(name):
        return bool((values == np.rint(values)).all())
    return values.dtype.kind in "iu" and len(np.unique(values)) <= _MOST_VALUES


def _by_value(array: str, values: Ints, places: Ints) -> list[Subset]:
    return [Subset(f"{array}={value:.0f}", None, places[values == value]) for value in np.unique(values)]


def _families(families: dict[int, list[str]], values: Ints, places: Ints) -> Iterator[Subset]:
    """MED gives each cell or node a family, which is a list of the groups that it is in."""
    for name in dict.fromkeys(name for names in families.values() for name in names):
        yield Subset(name, None, places[np.isin(values, [key for key in families if name in families[key]])])
