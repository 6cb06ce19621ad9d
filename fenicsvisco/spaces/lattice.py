"""The points at which a field is drawn: all those of Lagrange's element, of which a serendipity one lacks some."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Ints
from .space import Space


class Lattice(NamedTuple):
    nodes: Ints  # the local ones of some cells
    cells: Ints  # their points
    fill: Any  # the sparse matrix from values at those nodes to values at the points
    origins: Ints  # the node that each point is, or -1


def lattice(space: Space, cells: Ints) -> Lattice:
    nodes, own = np.unique(space.nodes.cells[cells], return_inverse=True)
    own = own.reshape(len(cells), len(space.element.nodes))
    if not space.element.serendipity:
        return Lattice(nodes, own, sparse.eye_array(len(nodes), format="csr"), nodes)
    table = space.element.values(space.element.complete.nodes).round(12)
    _, first, points = np.unique(space.complete_nodes.cells[cells], return_index=True, return_inverse=True)
    cell, place = np.divmod(first, len(table))
    entries = table[place].ravel(), own[cell].ravel(), table.shape[1] * np.arange(len(first) + 1)
    origins = np.where(table[place].max(axis=1) == 1, nodes[own[cell, table[place].argmax(axis=1)]], -1)
    return Lattice(
        nodes, points.reshape(len(cells), len(table)), sparse.csr_array(entries, (len(first), len(nodes))), origins
    )
