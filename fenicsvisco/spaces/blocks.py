"""Sparse matrices from dense blocks."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..base.arrays import Floats, Ints


def from_blocks(rows: Ints, columns: Ints, blocks: Floats | bool, shape: tuple[int, int] | None = None) -> Any:
    """The sum of blocks (block, row, column), at the places (block, row) and (block, column)."""
    values, *places = (each.ravel() for each in np.broadcast_arrays(blocks, rows[:, :, None], columns[:, None]))
    return sparse.csr_array((values, places), shape)


def block_diagonal(blocks: Floats) -> Any:
    count = len(blocks)
    return sparse.bsr_array((np.ascontiguousarray(blocks), np.arange(count), np.arange(count + 1))).tocsr()
