"""The sets of a raw, as groups of the mesh that is made from it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Ints
from .cells import Cells, Group, vertex_keys
from .raw_mesh import Block, RawMesh, Subset
from .shapes import corner_shares
from .simplices import halves, repeats_a_node


def element_groups(raw: RawMesh, mesh: Cells, vertex: Ints, source: Ints, parents: Ints) -> Iterator[Group]:
    """A group for each dimension of each set.

    Args:
        vertex: The mesh's vertex for each point of the raw mesh, or -1.
        source: For each element of the raw mesh, the one that stands for it and its repeats.
        parents: The element that each cell comes from.
    """
    starts = np.cumsum([0, *(len(block.nodes) for block in raw.blocks)])
    for subset in raw.element_sets:
        members = np.unique(subset.members)
        ends = np.searchsorted(members, starts)
        keys: dict[int, list[Ints]] = {}
        for k in np.flatnonzero(np.diff(ends)):
            block = raw.blocks[k]
            if block.dim < mesh.element.dim:
                corners = vertex[block.corners[members[ends[k] : ends[k + 1]] - starts[k]]]
                corners = corners[(corners >= 0).all(axis=1)]
                if block.cell == "quadrilateral" and mesh.cell == "tetrahedron":
                    corners = corners[np.arange(len(corners))[:, None, None], halves(corners)].reshape(-1, 3)
                keys.setdefault(block.dim, []).append(vertex_keys(corners[~repeats_a_node(corners)]))
        for dim, parts in keys.items():
            yield Group(subset.name, subset.tag, dim, np.unique(np.vstack(parts), axis=0))
        if len(cells := np.flatnonzero(np.isin(parents, source[members]))):
            yield Group(subset.name, subset.tag, mesh.element.dim, cells)


def node_group(subset: Subset, mesh: Cells, raw: RawMesh, blocks: list[Block], vertex: Ints) -> Group:
    inside = np.zeros(len(vertex), dtype=bool)
    inside[subset.members] = True
    lone = np.zeros_like(inside)
    for block in blocks:
        if block.nodes.shape != block.corners.shape:
            nodes = block.nodes[inside[block.nodes].any(axis=1)]
            shares = np.abs(corner_shares(block.cell, nodes.shape[1]))
            lone[nodes[~inside[nodes[:, : shares.shape[1]]] @ shares.T > 1e-9]] = True
    members = vertex_keys(vertex[inside & (vertex >= 0)][:, None])
    return Group(subset.name, subset.tag, 0, members, raw.points[inside & lone, : mesh.dim])
