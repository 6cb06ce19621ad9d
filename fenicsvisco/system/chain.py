"""Unknowns that follow others, which may follow yet others: the inverse of I - G, for sparse slopes G."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..base import parallel
from ..base.arrays import Floats, Ints
from ..base.errors import InputError
from ..spaces.layout import Layout
from ..spaces.shared import Shared


class Chain:
    """L = (I - G)⁻¹ on owned arrays. G has a row for each owned unknown, and a column for each of the `masters`."""

    def __init__(self, layout: Layout, masters: Shared, slopes: Any) -> None:
        self._layout, self.masters, self._slopes = layout, masters, sparse.csr_array(slopes)
        self._among = _inverse(masters.rows(self._slopes))

    @staticmethod
    def of(layout: Layout, slopes: Any) -> Chain:
        """From slopes whose columns are global numbers."""
        numbers = np.unique(np.concatenate(parallel.COMM.allgather(np.unique(slopes.indices))))
        return Chain(layout, Shared(layout, numbers), narrowed(slopes, numbers))

    def motion(self, solved: Floats, sign: int = 1) -> Floats:
        """L z, or with a `sign` of -1 its inverse."""
        at = self.masters.values(solved)
        return np.asarray(solved + self._slopes @ (self._among @ at if sign > 0 else -at))

    def force(self, nodal: Floats, sign: int = 1) -> Floats:
        """Lᵀ f, likewise."""
        passed, force = parallel.total(nodal @ self._slopes), nodal.copy()
        self.masters.add(force, passed @ self._among if sign > 0 else -passed)
        return force

    @cached_property
    def beyond(self) -> Any:
        """L - I, with the columns of the masters."""
        return self._slopes @ self._among

    def rows(self, wanted: Shared) -> Any:
        """Some rows of L on every rank, with global columns."""
        count, total = len(wanted.numbers), self._layout.total
        own = sparse.csr_array((np.ones(count), (np.arange(count), wanted.numbers)), (count, total))
        return own + widened(wanted.rows(self.beyond), self.masters.numbers, total)


def narrowed(matrix: Any, numbers: Ints) -> Any:
    """With a column for each of some sorted numbers, among which are all that it has entries for."""
    entries = matrix.data, np.searchsorted(numbers, matrix.indices), matrix.indptr
    return sparse.csr_array(entries, (matrix.shape[0], len(numbers)))


def widened(matrix: Any, numbers: Ints, total: int) -> Any:
    """The inverse of that."""
    matrix = sparse.csr_array(matrix)
    return sparse.csr_array((matrix.data, numbers[matrix.indices], matrix.indptr), (matrix.shape[0], total))


def _inverse(slopes: Any) -> Any:
    """(I - G)⁻¹. Unknowns that depend on each other are solved together, and what is left is a series that ends."""
    if not slopes.nnz:
        return sparse.eye_array(slopes.shape[0], format="csr")
    entries, labels = slopes.tocoo(), csgraph.connected_components(slopes, connection="strong")[1]
    mutual = labels[entries.row] == labels[entries.col]
    within, between = (
        sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), slopes.shape)
        for kept in (mutual, ~mutual)
    )
    inverse = _block_inverse(within, labels)
    power = inverse @ between
    while power.nnz:
        inverse, power = inverse + power @ inverse, power @ power
    return inverse


def _block_inverse(slopes: Any, labels: Ints) -> Any:
    sizes, order, parts = np.bincount(labels)[labels], np.argsort(labels, kind="stable"), []
    for size in np.unique(sizes):
        members = order[sizes[order] == size].reshape(-1, size)
        rows, columns = (side.ravel() for side in np.broadcast_arrays(members[:, :, None], members[:, None]))
        try:
            inverse = np.linalg.inv(np.eye(size) - slopes[rows, columns].reshape(-1, size, size))
        except np.linalg.LinAlgError:
            raise InputError("Some constraints follow each other in a circle, and so repeat. Remove one.") from None
        parts.append((inverse.ravel(), rows, columns))
    values, *places = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, places), slopes.shape)
