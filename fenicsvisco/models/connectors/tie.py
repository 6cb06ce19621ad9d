"""A tie between two surfaces, by mortar with dual multipliers. The nodes of one follow those of the other.

Where a follower is held already, its multiplier is shared out among its neighbours. So the multipliers that are left
can still be uniform, and a uniform stress crosses the tie exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...base import parallel
from ...base.arrays import Floats, Ints, spoken
from ...base.errors import InputError
from ...spaces.layout import Layout
from ...spaces.mortar import GAP, Mortar, Surface, mortar
from ...system.action import Fingerprint
from ...system.constraint import Constraint, Rows
from .directed import NONE

WHOLE = 0.95  # the share of the overlap that must lie in faces which it covers, for a side to follow at first choice
STRANDED = 0.25  # the share of the followers that may be held while the other side is not

Holds = Callable[[Ints], tuple[Floats, Floats]]  # of nodes by number: the projectors on what is held, and what is taken


class Tie(Constraint):
    """It keeps the two sides as they lie when it is made."""

    checked = False

    def __init__(self, a: Surface, b: Surface, axisymmetric: bool) -> None:
        super().__init__(NONE, np.zeros(0), moves=False)
        self._sides, self._axisymmetric = sorted([a, b], key=lambda side: side.fineness, reverse=True), axisymmetric
        if (first := mortar(self._sides[0], self._sides[1], axisymmetric)).pairs.size == 0:
            raise InputError(
                f"The faces of this tie do not meet: one side is near {spoken(a.middle)}, and the other near "
                f"{spoken(b.middle)}. Name faces that lie on each other in the undeformed mesh, or move one mesh."
            )
        self._first, self.pairs, self.middle = first, first.pairs, first.middle
        self.parameters = sorted(float(np.sum(2 + np.sin(side.cells + 0.3 * side.index))) for side in (a, b))

    def fingerprint(self, layout: Layout) -> Fingerprint:
        return Fingerprint()

    def faces(self) -> list[tuple[Ints, Ints]]:
        """Those of each side that lie on the other: their cells, and which face of it each is."""
        return [(side.cells[on := np.isin(side.cells, self.pairs)], side.index[on]) for side in self._sides]

    def check_offsets(self, offsets: Floats) -> None:
        """An offset keeps its direction in space, so that a long one would upset the balance of moments."""
        if (gap := parallel.largest(offsets)) > GAP * max(side.size for side in self._sides):
            raise InputError(
                f"The faces of the tie near {spoken(self.middle)} have moved {gap:.3g} apart, or along each other. "
                "Make the tie before the analysis that moves them."
            )
        self.checked = True

    @cached_property
    def _second(self) -> Mortar:
        return mortar(self._sides[1], self._sides[0], self._axisymmetric)

    def _choices(self) -> Iterator[Mortar]:
        """The finer side follows, unless the other is the one that is covered."""
        swap = self._first.covered < WHOLE and self._second.covered > self._first.covered
        yield self._second if swap else self._first
        yield self._first if swap else self._second

    def rows(self, layout: Layout, holds: Holds) -> tuple[Rows, Ints]:
        """With the numbers of the nodes of both sides."""
        tried = []
        for choice in self._choices():
            if len(choice.followers):
                tried.append((*_equations(choice, holds), choice))
                if not tried[-1][0]:
                    break
        if all(stranded > STRANDED for stranded, *_ in tried):
            raise InputError(
                f"The tie near {spoken(self.middle)} repeats or contradicts other constraints: its faces are tied "
                "already, or both are held or rigid. Remove the tie, or free one of its sides."
            )
        _, equations, unknowns, choice = min(tried, key=lambda each: each[0])
        mine = np.flatnonzero((unknowns >= layout.start) & (unknowns < layout.start + layout.size))
        equations = equations[mine]
        equations.resize((len(mine), layout.total))
        own = sparse.csr_array((np.ones(len(mine)), (np.arange(len(mine)), unknowns[mine])), equations.shape)
        slopes = own - equations
        slopes.data[np.abs(slopes.data) < 1e-13] = 0.0
        slopes.eliminate_zeros()
        return Rows(unknowns[mine] - layout.start, np.zeros(len(mine)), slopes), choice.nodes


def tied_pieces(pieces: Ints, ties: Sequence[Tie]) -> Ints:
    """For each cell the number of its piece, where pieces that are tied are one."""
    if not ties:
        return pieces
    pairs = pieces[np.vstack([tie.pairs for tie in ties])]
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (pieces.max() + 1,) * 2)
    return np.asarray(csgraph.connected_components(links, directed=False)[1][pieces])


def _equations(found: Mortar, holds: Holds) -> tuple[float, Any, Ints]:
    """The share of the followers that come loose, and the equations of the others, with the unknown of each."""
    projectors, taken = holds(found.nodes)
    dim, own = projectors.shape[1], found.followers
    held = np.where(found.shared[:, None, None], np.eye(dim), projectors[own])
    free, kept = np.eye(dim) - held, (taken[own] == 0) & ~found.shared[:, None]
    around = (found.neighbours @ free.reshape(len(own), -1)).reshape(free.shape)
    shares = np.linalg.pinv(around, 1e-6, hermitian=True) @ held
    # What no neighbour can take is lost, which does no harm if the other side is held that way too.
    lost, leading = held - around @ shares, abs(found.gaps) @ sparse.diags_array(found.leads.astype(float))
    weights = leading.sum(axis=1)[:, None, None] + 1e-300
    moving = (leading @ (np.eye(dim) - projectors).reshape(len(projectors), -1)).reshape(held.shape) / weights
    stranded = np.mean(np.abs(moving @ lost).max(axis=(1, 2)) > 0.01) if kept.any() else 1.0

    gaps = sparse.kron(found.gaps, sparse.eye_array(dim), format="csr")
    passed = sparse.kron(found.neighbours.T, sparse.eye_array(dim)) @ _blocks(shares) @ gaps
    scales = found.gaps[np.arange(len(own)), own][:, None, None]
    equations = sparse.csr_array(_blocks(free / scales) @ (gaps + passed))[np.flatnonzero(kept)]
    numbers = (found.nodes[:, None] + np.arange(dim)).ravel()
    entries = equations.data, numbers[equations.indices], equations.indptr
    return (
        float(stranded),
        sparse.csr_array(entries, (kept.sum(), numbers.max() + 1)),
        numbers.reshape(-1, dim)[own][kept],
    )


def _blocks(matrices: Floats) -> Any:
    count = len(matrices)
    blocks = sparse.bsr_array(
        (
            matrices * (np.abs(matrices) > 1e-13 * np.abs(matrices).max(axis=(1, 2), keepdims=True)),
            np.arange(count),
            np.arange(count + 1),
        )
    ).tocsr()
    blocks.eliminate_zeros()
    return blocks
