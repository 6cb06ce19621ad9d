"""The place of every unknown in the distributed vectors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from petsc4py import PETSc

from ..base.arrays import Floats, Ints, Mask
from ..base.errors import InputError
from ..base.parallel import COMM
from .nodes import Nodes

MOST_ADDED = 2**15  # unknowns. The last rank keeps so many places free, so that its ghosts need never move


class Layout:
    """One or more fields, each with some components at each of its nodes.

    An *owned* array holds this rank's unknowns, field after field. A *local* array has the ghosts behind them.
    Nodes may be added later. They come last among the unknowns, so that every number and place stays as it is.

    Attributes:
        index: For each field, the place in a local array of each (node, component).
        added: The same for nodes that were added, or reached, which every rank has.
        meshed: The number of the fields' own unknowns.
    """

    def __init__(self, fields: Sequence[tuple[Nodes, int]]) -> None:
        widths = np.array([width for _, width in fields])
        nodes_owned = np.array(COMM.allgather([nodes.owned for nodes, _ in fields]))  # (rank, field)
        sizes = nodes_owned * widths
        starts = (np.cumsum(sizes) - sizes.ravel()).reshape(sizes.shape)
        self.size, self.total = int(sizes[COMM.rank].sum()), int(sizes.sum())
        self.start = int(starts[COMM.rank, 0])  # the global number of the first owned unknown
        self.block = int(widths[0]) if len(fields) == 1 else 1
        self.index: list[Ints] = []
        self.added: list[Ints] = []
        self.meshed, free = self.total, MOST_ADDED * (COMM.rank == COMM.size - 1 > 0)
        self._ghosts = slice(self.size + free, None)
        numbers = [np.append(starts[COMM.rank, 0] + np.arange(self.size), np.full(free, -1))]
        for k, (nodes, width) in enumerate(fields):
            ends = np.cumsum(nodes_owned[:, k])
            owner = np.searchsorted(ends, nodes.ghosts, side="right")
            first = starts[owner, k] + (nodes.ghosts - ends[owner] + nodes_owned[owner, k]) * width
            owned = starts[COMM.rank, k] - starts[COMM.rank, 0] + np.arange(nodes.owned * width)
            ghosts = sum(map(len, numbers)) + np.arange(len(first) * width)
            self.index.append(np.concatenate([owned, ghosts]).reshape(-1, width).astype(PETSc.IntType))
            numbers.append((first[:, None] + np.arange(width)).ravel())
        self.numbers = np.concatenate(numbers).astype(PETSc.IntType)  # the global number of each local unknown
        self._renew()

    def _renew(self) -> None:
        if COMM.size > 1:
            self._ghosted = PETSc.Vec().createGhost(self.numbers[self._ghosts], (self.size, self.total), comm=COMM)

    def add(self, nodes: int) -> Ints:
        """New nodes, as wide as those of the first field, and their places. The last rank owns them."""
        new = self.total + np.arange(nodes * self.index[0].shape[1], dtype=PETSc.IntType)
        if self.total + len(new) - self.meshed > MOST_ADDED:
            raise InputError(f"A model can have {MOST_ADDED} unknowns beyond those of its mesh. Use fewer connectors.")
        self.total += len(new)
        if COMM.rank == COMM.size - 1:
            self.numbers = np.concatenate([self.numbers[: self.size], new, self.numbers[self.size + len(new) :]])
            self.size += len(new)
        return self.reach(new.reshape(nodes, -1))

    def reach(self, numbers: Ints) -> Ints:
        """The places of some nodes' unknowns, given by global number. They become ghosts where they are not local."""
        self.numbers = np.append(self.numbers, np.setdiff1d(numbers, self.numbers)).astype(PETSc.IntType)
        order = np.argsort(self.numbers)
        self.added.append(order[np.searchsorted(self.numbers, numbers, sorter=order)].astype(PETSc.IntType))
        self._renew()
        return self.added[-1]

    @property
    def is_added(self) -> Mask:
        """Which of the owned unknowns were."""
        return self.start + np.arange(self.size) >= self.meshed

    def padded(self, owned: Floats) -> Floats:
        """An owned array that may be from before nodes were added, with zeros for those."""
        return owned if len(owned) == self.size else np.pad(owned, (0, self.size - len(owned)))

    def zeros(self) -> Floats:
        """A local array of zeros."""
        return np.zeros(len(self.numbers))

    def spread(self, owned: Floats) -> Floats:
        """The local array whose ghosts have their owners' values."""
        if COMM.size == 1:
            return self.padded(owned)
        self._ghosted.array[:] = self.padded(owned)
        self._ghosted.ghostUpdate(PETSc.InsertMode.INSERT, PETSc.ScatterMode.FORWARD)
        local = self.zeros()
        with self._ghosted.localForm() as form:
            local[: self.size], local[self._ghosts] = np.split(form.array_r, [self.size])
        return local

    def collect(self, local: Floats) -> Floats:
        """The owned array, with what other ranks hold in their ghosts added in."""
        if COMM.size == 1:
            return local
        with self._ghosted.localForm() as form:
            form.array[: self.size], form.array[self.size :] = local[: self.size], local[self._ghosts]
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
