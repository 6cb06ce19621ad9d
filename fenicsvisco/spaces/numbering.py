"""Node numbers for the elements that DOLFINx 0.11 cannot make: continuous prisms of any two degrees, and the
serendipity family with its 15-node prism.

This file is the whole way round that gap. `Partition.number` is its only caller.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Ints, row_labels
from ..base.parallel import COMM
from ..mesh.element import Element


def number_nodes(element: Element, vertices: Ints) -> tuple[Ints, int, Ints]:
    """The fields of `Nodes`. Two nodes are one if they have the same weights on the same vertices."""
    whole, width = 2 * element.degree * max(element.across, 1), vertices.shape[1]
    whole *= 1 if element.cell == "prism" else element.degree ** (element.dim - 1)
    weights = np.rint(element.corner_weights * whole).astype(np.int64)
    keys = np.sort(np.where(weights > 0, vertices[:, None, :] * (whole + 1) + weights, -1), axis=2).reshape(-1, width)
    cell_nodes, first = row_labels(keys)
    keys = keys[first]

    # Each key is posted to one rank, which sees every claim on it and answers with the lowest claimant's value.
    posted = [np.flatnonzero(keys[:, -1] // (whole + 1) % COMM.size == rank) for rank in range(COMM.size)]

    def from_lowest_rank(values: Ints) -> Ints:
        claims = COMM.alltoall([np.column_stack([keys[rows], values[rows]]) for rows in posted])
        stacked = np.vstack(claims)
        labels, lowest = row_labels(stacked[:, :width])
        answers = np.split(stacked[lowest[labels], width], np.cumsum([len(claim) for claim in claims])[:-1])
        result = np.empty(len(keys), dtype=np.int64)
        result[np.concatenate(posted)] = np.concatenate(COMM.alltoall(answers))
        return result

    ghost = from_lowest_rank(np.full(len(keys), COMM.rank)) != COMM.rank
    local = np.argsort(np.argsort(ghost, kind="stable"))
    owned = int(np.count_nonzero(~ghost))
    numbers = from_lowest_rank(local + (COMM.exscan(owned) or 0))
    return local[cell_nodes].reshape(-1, len(weights)), owned, numbers[ghost]
