"""Unknowns that every rank reads, whichever ranks own them."""

from __future__ import annotations

from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..base import parallel
from ..base.arrays import Floats
from .layout import Layout


class Shared:
    """They are given by their global numbers. Every rank calls each method, with the same values."""

    def __init__(self, layout: Layout, numbers: Any) -> None:
        self.numbers = np.asarray(numbers, dtype=PETSc.IntType).ravel()
        places = self.numbers - layout.start
        self._mine = (places >= 0) & (places < layout.size)
        self._places = places[self._mine]

    def values(self, array: Floats) -> Floats:
        """Theirs in an owned or a local array."""
        values = np.zeros(len(self.numbers))
        values[self._mine] = array[self._places]
        return np.asarray(parallel.total(values))

    def rows(self, matrix: Any) -> Any:
        """Theirs of a sparse matrix that has a row for each owned unknown."""
        mine = np.flatnonzero(self._mine)
        picked = sparse.csr_array((np.ones(len(mine)), (mine, self._places)), (len(self.numbers), matrix.shape[0]))
        return parallel.total(picked @ matrix)

    def add(self, array: Floats, values: Floats) -> None:
        np.add.at(array, self._places, values[self._mine])

    def add_matrix(self, matrix: PETSc.Mat, block: Floats) -> None:
        if self._mine.any():
            matrix.setValues(self.numbers[self._mine], self.numbers, block[self._mine], addv=PETSc.InsertMode.ADD)

    def add_sparse(self, matrix: PETSc.Mat, own: Any) -> None:
        """Add a sparse matrix that is this rank's alone, in any of their rows."""
        starts, columns = own.indptr.astype(PETSc.IntType), self.numbers[own.indices]
        matrix.setValuesIJV(starts, columns, own.data, addv=PETSc.InsertMode.ADD, rowmap=self.numbers)
