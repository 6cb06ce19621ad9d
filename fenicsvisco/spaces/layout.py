"""The place of every unknown in the distributed vectors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from petsc4py import PETSc

from ..base.arrays import Floats, Ints
from ..base.parallel import COMM
from .nodes import Nodes


class Layout:
    """One or more fields, each with some components at each of its nodes.

    An *owned* array holds this rank's unknowns, field after field. A *local* array has the ghosts behind them.
    """

    def __init__(self, fields: Sequence[tuple[Nodes, int]]) -> None:
        widths = np.array([width for _, width in fields])
        nodes_owned = np.array(COMM.allgather([nodes.owned for nodes, _ in fields]))  # (rank, field)
        sizes = nodes_owned * widths
        starts = (np.cumsum(sizes) - sizes.ravel()).reshape(sizes.shape)
        self.size, self.total = int(sizes[COMM.rank].sum()), int(sizes.sum())
        self.start = int(starts[COMM.rank, 0])  # the global number of the first owned unknown
        self.block = int(widths[0]) if len(fields) == 1 else 1
        self.index: list[Ints] = []  # for each field, (node, component) -> place in a local array
        numbers = [starts[COMM.rank, 0] + np.arange(self.size)]
        for k, (nodes, width) in enumerate(fields):
            ends = np.cumsum(nodes_owned[:, k])
            owner = np.searchsorted(ends, nodes.ghosts, side="right")
            first = starts[owner, k] + (nodes.ghosts - ends[owner] + nodes_owned[owner, k]) * width
            owned = starts[COMM.rank, k] - starts[COMM.rank, 0] + np.arange(nodes.owned * width)
            ghosts = sum(map(len, numbers)) + np.arange(len(first) * width)
            self.index.append(np.concatenate([owned, ghosts]).reshape(-1, width).astype(PETSc.IntType))
            numbers.append((first[:, None] + np.arange(width)).ravel())
        self.numbers = np.concatenate(numbers).astype(PETSc.IntType)  # the global number of each local unknown
        self._ghosted = PETSc.Vec().createGhost(self.numbers[self.size :], (self.size, self.total), comm=COMM)

    def zeros(self) -> Floats:
        """A local array of zeros."""
        return np.zeros(len(self.numbers))

    def spread(self, owned: Floats) -> Floats:
        """The local array whose ghosts have their owners' values."""
        if COMM.size == 1:
            return owned
        self._ghosted.array[:] = owned
        self._ghosted.ghostUpdate(PETSc.InsertMode.INSERT, PETSc.ScatterMode.FORWARD)
        with self._ghosted.localForm() as local:
            return np.array(local.array_r)

    def collect(self, local: Floats) -> Floats:
        """The owned array, with what other ranks hold in their ghosts added in."""
        if COMM.size == 1:
            return local
        with self._ghosted.localForm() as form:
            form.array[:] = local
        self._ghosted.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        return np.array(self._ghosted.array_r)

    def means(self, places: Ints, columns: Iterable[Floats]) -> list[Floats]:
        """For each column of values at local places, the owned array of their means over all ranks."""

        def summed(values: Floats | None) -> Floats:
            return self.collect(np.asarray(np.bincount(places, values, len(self.numbers)), dtype=float))

        count = np.maximum(summed(None), 1)
        return [summed(column) / count for column in columns]

    def marked(self, places: Ints) -> Ints:
        """The owned unknowns that any rank names among its local places."""
        marks = self.zeros()
        marks[places] = 1
        return np.flatnonzero(self.collect(marks))
