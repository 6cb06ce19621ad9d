"""Cutting cells of any type into triangles or tetrahedra that fit each other, with no new vertices."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, Mask, row_labels
from .element import entities
from .raw_mesh import Block
from .shapes import FACES

_HALVES = np.array([[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]])  # of a quadrilateral, by either diagonal


def cut(points: Floats, block: Block) -> tuple[Ints, Ints]:
    """For each simplex, the cell that it comes from and which corners of that cell it has."""
    corners = block.corners
    count, width = corners.shape
    if width == block.dim + 1:
        return np.arange(count), np.tile(np.arange(width), (count, 1))
    local = _best_halves(points[corners]) if block.dim == 2 else _cones(block)
    # This also drops the flat parts of a cell that repeats a node, as a brick that stands for a wedge does.
    proper = ~repeats_a_node(corners[np.arange(count)[:, None, None], local])
    return np.nonzero(proper)[0], local[proper]


def halves(corners: Ints) -> Ints:
    """The two triangles of quadrilateral faces, as local corners. Both neighbours cut from the lowest vertex."""
    return _HALVES[corners.argmin(axis=1) % 2]


def repeats_a_node(corners: Ints) -> Mask:
    return np.asarray((np.diff(np.sort(corners, axis=-1), axis=-1) == 0).any(axis=-1))


def crossed_edges(blocks: list[Block], tetrahedra: Ints) -> Ints:
    """Edges that cross the cut of a quadrilateral face, as where tetrahedra meet a brick with no pyramid between."""
    quads = [block.corners[:, face] for block in blocks for face in FACES[block.cell] if len(face) == 4]
    faces = np.vstack([np.zeros((0, 4), dtype=np.int64), *quads])
    faces = faces[~repeats_a_node(faces)]
    uncut = np.sort(np.where(faces.argmin(axis=1)[:, None] % 2, faces[:, ::2], faces[:, 1::2]), axis=1)
    edges = np.sort(tetrahedra[:, entities("tetrahedron", 1)].reshape(-1, 2), axis=1)
    labels = row_labels(np.vstack([uncut, edges]))[0]
    return uncut[np.isin(labels[: len(uncut)], labels[len(uncut) :])]


def _best_halves(x: Floats) -> Ints:
    """In a plane the diagonal is free, so take the one whose smaller triangle is the larger."""
    sides = x[:, _HALVES[..., 1:]] - x[:, _HALVES[..., :1]]
    areas = np.linalg.det(sides)
    areas *= np.sign(areas[:, 0].sum(axis=1))[:, None, None]
    return _HALVES[areas.min(axis=2).argmax(axis=1)]


def _cones(block: Block) -> Ints:
    """Join the lowest vertex of each cell to the triangles of its faces."""
    corners, triangles = block.corners, []
    for face in map(np.array, FACES[block.cell]):
        triangles.append(face[halves(corners[:, face])] if len(face) == 4 else np.tile(face, (len(corners), 1, 1)))
    bases = np.concatenate(triangles, axis=1)
    apex = np.broadcast_to(corners.argmin(axis=1)[:, None, None], (*bases.shape[:2], 1))
    return np.concatenate([apex, bases], axis=2)
