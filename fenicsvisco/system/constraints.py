"""All the constraints of a system, as a change of unknowns.

The solvers see a constraint's offset in place of its unknown, so to them it is fixed. With G the slopes of g and
L = (I - G)⁻¹, their motion δz is δx = L δz, their force is Lᵀ f and their matrix is Lᵀ A L. So a constraint holds
exactly and keeps a symmetric matrix symmetric, and what is left of the force at its unknowns is its reaction.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..assembly.matrix import from_entries
from ..base import parallel
from ..base.arrays import Floats, Mask
from ..spaces.layout import Layout
from ..spaces.shared import Shared
from .chain import Chain, narrowed, widened
from .constraint import Constraint, Rows

NUDGE = 1e-6  # of the model's size: the move of the masters over which the slopes are differenced
MET, MOST_PASSES = 1e-14, 8  # the gap, over that size, to which curved constraints that follow each other are closed


def linear_chain(layout: Layout, given: Iterable[Rows]) -> Chain:
    """That of the rows which have slopes."""
    parts = [(rows.unknowns, rows.slopes.tocoo()) for rows in given if rows.slopes is not None]
    entries = [(np.zeros(0), *np.zeros((2, 0), dtype=int)), *((g.data, at[g.row], g.col) for at, g in parts)]
    values, *places = map(np.concatenate, zip(*entries, strict=True))
    return Chain.of(layout, sparse.csr_array((values, places), (layout.size, layout.total)))


class Constraints:
    """They work on owned arrays. Where two give the same unknown, the later one holds.

    L is the product of two parts: that of the linear constraints, which is found once, and that of the curved ones at
    the last `linearise`. `unused` unknowns stay at zero, and belong to no constraint.

    Attributes:
        fixed: The unknowns that are not solved for.
        linked: Those of them that follow others.
        linking: Whether any rank has one of those.
    """

    def __init__(self, layout: Layout, unused: Mask, rows: dict[Constraint, Rows], x: Floats, size: float) -> None:
        self._layout, self._size, holder = layout, size, np.full(layout.size, -1)
        for k, each in enumerate(rows.values()):
            holder[each.unknowns] = k
        self._kept = {c: holder[each.unknowns] == k for k, (c, each) in enumerate(rows.items())}
        self.rows = {c: _only(each, self._kept[c]) for c, each in rows.items()}
        self.fixed: Mask = unused | (holder >= 0)
        self.linked: Mask = np.zeros(layout.size, dtype=bool)
        self.curved = [c for c in rows if len(c.masters)]
        for c, each in self.rows.items():
            self.linked[each.unknowns] = len(c.masters) > 0 if each.slopes is None else np.diff(each.slopes.indptr) > 0
        self.linking = parallel.anywhere(self.linked)
        self._chains = [linear_chain(layout, self.rows.values())] if self.linking else []
        if self.curved:
            self._masters = Shared(layout, np.concatenate([c.masters for c in self.curved]))
            self._starts = np.cumsum([0, *(len(c.masters) for c in self.curved)])
            through = self._chains[0].rows(self._masters)  # how the masters follow what the solvers see
            self._sources = Shared(layout, np.unique(through.indices))
            self._through = narrowed(through, self._sources.numbers)
            self._at = np.full(self._starts[-1], np.nan)
        self.linearise(x)

    def _each(self, values: Floats) -> Iterator[tuple[Constraint, Floats]]:
        """The curved constraints, with their shares of some values at all their masters."""
        return zip(self.curved, np.split(values, self._starts[1:-1]), strict=True)

    def _curved_chain(self, slopes: Iterable[Floats]) -> Chain:
        entries = []
        for c, start, dense in zip(self.curved, self._starts, slopes, strict=False):
            rows, columns = np.indices(dense[self._kept[c]].shape).reshape(2, -1)
            entries.append((dense[self._kept[c]].ravel(), self.rows[c].unknowns[rows], start + columns))
        values, *places = map(np.concatenate, zip(*entries, strict=True))
        own = sparse.csr_array((values, places), (self._layout.size, self._starts[-1]))
        return Chain(self._layout, self._sources, own @ self._through)

    def linearise(self, x: Floats) -> None:
        if self.curved:
            self._at = self._masters.values(x)
            self._chains[1:] = [self._curved_chain(c.relation(at)[1] for c, at in self._each(self._at))]

    def offsets(self, x: Floats) -> Floats:
        """x - g, which is x itself at every unknown that has no masters."""
        offsets = self._chains[0].motion(x, sign=-1) if self.linking else x
        for c, at in self._each(self._masters.values(x)) if self.curved else ():
            offsets[self.rows[c].unknowns] -= c.relation(at)[0][self._kept[c]]
        return offsets

    def gap(self, x: Floats, prescribed: Floats) -> Floats:
        """What the offsets lack of their prescribed values."""
        return np.where(self.fixed, prescribed - self.offsets(x), 0.0)

    def enforced(self, x: Floats, prescribed: Floats) -> Floats:
        """x, with the unknowns that have masters brought to where those put them. It may refuse too long a step."""
        for c, at in self._each(self._masters.values(x)) if self.curved else ():
            c.check_stride(at)
        for passed in range(MOST_PASSES if self.curved else self.linking):
            gap = self.linked * self.gap(x, prescribed)
            if passed and parallel.largest(gap) <= MET * self._size:
                break
            x = x + self.motion(gap)
        return x

    def motion(self, solved: Floats, sign: int = 1) -> Floats:
        """L δz. With a `sign` of -1 it is the inverse, which gives the change of the offsets."""
        for chain in self._chains[::-sign]:
            solved = chain.motion(solved, sign)
        return solved

    def force(self, nodal: Floats, sign: int = 1) -> Floats:
        """Lᵀ f. With a `sign` of -1 it is the inverse, which spreads reactions over all the unknowns they act on."""
        for chain in self._chains[::sign]:
            nodal = chain.force(nodal, sign)
        return nodal

    def exerted(self, some: Iterable[Constraint], reactions: Floats) -> Floats:
        """The forces that some of them put on the unknowns."""
        own = np.zeros_like(reactions)
        for c in some:
            own[self.rows[c].unknowns] = reactions[self.rows[c].unknowns]
        return self.force(own, sign=-1)

    def acceleration(self, solved: Floats, velocity: Floats) -> Floats:
        """L z̈, and the centripetal part that a curved g adds."""
        if self.curved:
            solved, moving = solved.copy(), self._each(self._masters.values(velocity))
            for (c, at), (_, rates) in zip(self._each(self._at), moving, strict=True):
                if speed := np.abs(rates).max():
                    h = NUDGE * self._size / speed
                    ahead, behind = (c.relation(at + k * h * rates)[1] @ rates for k in (1, -1))
                    solved[self.rows[c].unknowns] += (ahead - behind)[self._kept[c]] / (2 * h)
        return self.motion(solved)

    def add_curvature(self, matrix: PETSc.Mat, reactions: Floats) -> None:
        """The stiffness of reactions that turn with a curved g."""
        if self.curved:
            for c, at in self._each(self._at):
                if (curvature := c.curvature(at, self._kept[c] * reactions[c.unknowns])) is not None:
                    Shared(self._layout, c.masters).add_matrix(matrix, parallel.total(curvature))
            matrix.assemble()

    def _beyond(self, chains: list[Chain]) -> PETSc.Mat:
        """L - I as a new matrix, without the columns of the fixed unknowns."""
        layout, free = self._layout, (~self.fixed).astype(float)
        beyond: Any = None
        for chain in reversed(chains):
            kept = chain.beyond @ sparse.diags_array(chain.masters.values(free))
            own = widened(kept, chain.masters.numbers, layout.total)
            beyond = own if beyond is None else own + beyond + chain.beyond @ chain.masters.rows(beyond)
        entries = beyond.tocoo()
        return from_entries(layout, entries.row, entries.col, entries.data)

    def _transform(self, matrix: PETSc.Mat, chains: list[Chain], structure: Any) -> None:
        """A becomes Lᵀ A L. Few rows of L differ from those of I, so the products with L - I are small."""
        beyond = self._beyond(chains)
        for product in (lambda: matrix.matMult(beyond), lambda: beyond.transposeMatMult(matrix)):
            matrix.axpy(1.0, change := product(), structure)  # type: ignore[no-untyped-call]
            change.destroy()
        beyond.destroy()

    def make_room(self, matrix: PETSc.Mat) -> None:
        """Widen a pattern to what `impose` needs in any state. Slopes that have no pattern stand for all others."""
        chains, draw = self._chains[:1], np.random.default_rng(0).random
        if self.curved:
            chains.append(self._curved_chain(draw((len(c.unknowns), len(c.masters))) for c in self.curved))
        self._transform(matrix, chains, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)

    def impose(self, matrix: PETSc.Mat, diagonal: float) -> None:
        """Change A to Lᵀ A L, in which the fixed unknowns couple to nothing."""
        if self.linking:
            self._transform(matrix, self._chains, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        matrix.zeroRowsColumns(self._layout.numbers[: self._layout.size][self.fixed], diagonal)


def _only(rows: Rows, kept: Mask) -> Rows:
    slopes = None if rows.slopes is None else sparse.csr_array(rows.slopes)[np.flatnonzero(kept)]
    return Rows(rows.unknowns[kept], rows.values[kept], slopes)
