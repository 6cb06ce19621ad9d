"""A closed surface of triangles, from an STL or a STEP file, as the shape of a tool."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...base import parallel
from ...base.arrays import Floats, Ints, row_labels, spoken
from ...base.errors import InputError
from ...mesh.formats.triangles import STEP, read_triangles
from ...spaces.patch import normal
from .facets import Facets, welded
from .shape import Geometry, Shape

EXPORT = "Export the tool again as a closed solid, or repair the file in a mesh editor."


class Surface(Shape):
    """The shape of a tool, in 3D: the closed surface of a solid.

    Args:
        path: An STL file, whose triangles go round anticlockwise as seen from outside; or a STEP file.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        if not isinstance(path, str | PathLike):
            raise InputError(f"Surface needs the name of an STL or a STEP file, not {path!r:.80}.")
        self._corners = parallel.on_root(lambda: _read(Path(path).expanduser()))

    def _geometry(self, dim: int, cell: float) -> Geometry:
        if dim != 3:
            raise InputError("A Surface is for a mesh in 3D. On a plane mesh, use a Profile.")
        corners, middle = self._corners, self._corners.mean(axis=(0, 1))
        volumes = np.linalg.det(corners - middle)
        centroid = middle + volumes @ (corners - middle).sum(axis=1) / (4 * volumes.sum())
        outline = corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3)
        parameters = [float(volumes.sum()), *(centroid + np.pi * np.ptp(corners)).tolist()]
        remedy = "Check the place of the Surface, and that its file has the units of the mesh."
        distance = Facets(corners).distance
        return Geometry(distance, centroid, parameters, lambda _: outline, corners[0, :1], cornered=True, remedy=remedy)


def _read(path: Path) -> Floats:
    """The triangles that have an area, if they enclose a solid and all face out of it."""
    corners, name = read_triangles(path), str(path)
    vertices = welded(corners)
    distinct = (vertices != np.roll(vertices, 1, axis=1)).all(axis=1)
    corners, vertices = corners[distinct], vertices[distinct]
    if len(corners) < 4:
        raise InputError(f"The surface in {name} is open: it has only {len(corners)} triangles. {EXPORT}")
    ends = np.dstack([vertices, np.roll(vertices, -1, axis=1)]).reshape(-1, 2)
    edges, first = row_labels(np.sort(ends, axis=1))
    middles = (corners + np.roll(corners, -1, axis=1)).reshape(-1, 3)[first] / 2
    if (lone := np.bincount(edges) % 2 == 1).any():
        raise InputError(
            f"The surface in {name} is open: {lone.sum()} edges have a triangle on one side alone, as at "
            f"{spoken(middles[lone.argmax()], 5)}. {EXPORT}"
        )
    if path.suffix.lower() in STEP:
        corners = _aligned(corners, ends, edges)
    elif (crossed := np.bincount(edges, np.sign(ends[:, 0] - ends[:, 1])) != 0).any():
        raise InputError(
            f"Part of the surface in {name} is inside out: two triangles at {spoken(middles[crossed.argmax()], 5)} "
            f"face opposite ways. {EXPORT}"
        )
    corners = _outward(corners, ends, vertices, path)
    areas = np.linalg.norm(normal(corners[:, 1:] - corners[:, :1]), axis=1)
    return np.asarray(corners[areas > 1e-12 * np.ptp(corners, axis=1).max(axis=1) ** 2])


def _aligned(corners: Floats, ends: Ints, edges: Ints) -> Floats:
    """With each triangle turned as its neighbours are. In a graph, each is there both ways round."""
    count, (one, other) = len(corners), np.argsort(edges, kind="stable").reshape(-1, 2).T
    partner = other // 3 + count * (ends[one, 0] == ends[other, 0])
    places = np.append(one // 3, one // 3 + count), np.append(partner, (partner + count) % (2 * count))
    ways = csgraph.connected_components(sparse.coo_array((np.ones(len(places[0])), places), (2 * count,) * 2), False)[1]
    return np.where((ways[:count] > ways[count:])[:, None, None], corners[:, ::-1], corners)


def _outward(corners: Floats, ends: Ints, vertices: Ints, path: Path) -> Floats:
    """A shell faces inward only as a cavity, within the bounds of another. Those of a STEP file are turned so."""
    links = sparse.coo_array((np.ones(len(ends)), ends.T), (ends.max() + 1,) * 2)
    shells = np.unique(csgraph.connected_components(links, directed=False)[1][vertices[:, 0]], return_inverse=True)[1]
    volumes = np.bincount(shells, np.linalg.det(corners - corners.mean(axis=(0, 1))))
    low, high = np.full((len(volumes), 3), np.inf), np.full((len(volumes), 3), -np.inf)
    np.minimum.at(low, shells, corners.min(axis=1))
    np.maximum.at(high, shells, corners.max(axis=1))
    nested = ((low[:, None] > low) & (high[:, None] < high)).all(axis=2).any(axis=1)
    if path.suffix.lower() in STEP:
        return np.where(((volumes < 0) != nested)[shells, None, None], corners[:, ::-1], corners)
    if ((volumes <= 0) & ~nested).any():
        raise InputError(
            f"The surface in {path} is inside out: its triangles face into the tool. Flip its normals in a mesh "
            "editor. For a cavity, export the solid that lies round it."
        )
    return corners
