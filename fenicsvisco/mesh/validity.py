"""Cells that cannot be computed on: collapsed, tangled, or folded over a neighbour."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Ints, row_labels, spoken
from ..base.errors import InputError
from .cells import Cells, vertex_keys
from .element import corners, entities, entity_frame, gauss, stretch


def check_cells(mesh: Cells, numbers: Ints) -> None:
    """Either orientation of a cell is good, so long as it holds all over the cell and agrees with its place.

    Messages call the cells by their `numbers`.
    """
    element = mesh.element
    if element.dim == 1:
        length = stretch(mesh.tangents(element.nodes[:1]))[:, 0]
        _refuse(mesh, numbers, np.flatnonzero(length <= 1e-12 * mesh.size), "has no length", "Merge its two nodes")
        return
    affine = mesh.curved is None and element.cell in ("triangle", "tetrahedron")
    inner = gauss(element.cell, 2 * max(element.degrees))[0]
    samples = element.nodes[:1] if affine else np.vstack([inner, corners(element.cell)])
    volume = np.linalg.det(mesh.tangents(samples))
    sign = np.sign(volume.sum(axis=1))
    volume *= sign[:, None] / np.ptp(mesh.geometry(), axis=1).max(axis=1, initial=1e-30)[:, None] ** element.dim
    # A corner may be flat, as where a curved side runs into another.
    bad = (volume[:, : len(inner)] <= 1e-13).any(axis=1) | (volume < -1e-3 * volume.max(axis=1)[:, None]).any(axis=1)
    remedy = "Check the order of its nodes, or mesh that place again"
    _refuse(
        mesh, numbers, np.flatnonzero(bad), "is tangled or collapsed: its Jacobian vanishes or changes sign", remedy
    )
    folded = _folded(mesh)
    inverted = folded[sign[folded] != np.sign(sign.sum() + 0.5)]
    _refuse(mesh, numbers, inverted if len(inverted) else folded, "is tangled: it folds over its neighbour", remedy)


def _folded(mesh: Cells) -> Ints:
    """Cells that lie on the same side of a face as the cell across it."""
    dim, centre = mesh.element.dim, mesh.element.nodes.mean(axis=0)
    keys, normals = [], []
    for index, on_face in enumerate(entities(mesh.cell, dim - 1)):
        middle = corners(mesh.cell)[on_face].mean(axis=0)
        normal = np.linalg.svd(entity_frame(mesh.cell, dim - 1, index)[1])[2][-1]
        normal *= np.sign(normal @ (middle - centre))
        normals.append(np.linalg.inv(mesh.tangents((0.99 * middle + 0.01 * centre)[None])[:, 0]) @ normal)
        keys.append(vertex_keys(mesh.cells[:, on_face]))
    labels, first = row_labels(np.vstack(keys))
    outward, twin = np.vstack(normals), first[labels]
    same_side = np.flatnonzero((twin != np.arange(len(twin))) & ((outward * outward[twin]).sum(axis=1) > 0))
    return np.unique(np.concatenate([same_side, twin[same_side]]) % mesh.num_cells)


def _refuse(mesh: Cells, numbers: Ints, cells: Ints, fault: str, remedy: str) -> None:
    if len(cells):
        more = f" ({len(cells)} cells are like this)" if len(cells) > 1 else ""
        place = spoken(mesh.midpoints(cells[:1])[0])
        raise InputError(f"Cell {numbers[cells[0]]} of the mesh, near {place}, {fault}{more}. {remedy}.")
