"""The pattern of a system's matrices, which follows its terms and its constraints."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..assembly.integral import Operator, add_matrix, uniform
from ..assembly.matrix import create_matrix, from_entries, keep_pattern
from ..spaces.layout import Layout
from .bodies import Body
from .constraints import Constraints
from .term import Term


class Pattern:
    """That of the bodies' cells, with room for what terms couple beyond those, and for what constraints make of both.

    Attributes:
        matrix: One that has it, and serves as the system's own.
    """

    def __init__(self, layout: Layout, bodies: Sequence[Body], terms: Sequence[Term], constraints: Constraints) -> None:
        self._layout, self._made_for, self._shape = layout, _sources(terms, constraints), _shape(layout)
        self._stencils: list[Sequence[Operator]] = [body.operators for body in bodies]
        self._stencils += [stencil for term in terms for stencil in term.stencils]
        # A node in no cell still has a block of its own, for a mass.
        self._stencils += [[Operator(places[:, None], np.ones((len(places), 1, 1, 1)))] for places in layout.added]
        self._widened = False
        self.matrix = self.zeros() if self._made_for else self.empty()
        if not self._made_for:
            return
        self.matrix.assemble()
        for groups in (*(term.couplings for term in terms), *(c.masters[None] for c in constraints.curved)):
            if groups.size:
                starts = np.arange(0, groups.size + 1, groups.shape[1])
                members = sparse.csr_array(
                    (np.ones(groups.size, bool), groups.ravel(), starts), (len(groups), layout.total)
                )
                own = (members[:, layout.start : layout.start + layout.size].T @ members).tocoo()
                more = from_entries(layout, own.row, own.col, 0.0)
                self.matrix.axpy(1.0, more, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
                more.destroy()
        if constraints.linking:
            constraints.make_room(self.matrix)
        keep_pattern(self.matrix, layout)
        self._widened = True

    def serves(self, terms: Sequence[Term], constraints: Constraints) -> bool:
        same = list(map(id, _sources(terms, constraints))) == list(map(id, self._made_for))
        return same and _shape(self._layout) == self._shape

    def empty(self) -> PETSc.Mat:
        """A new matrix, which has the whole pattern once every body has added to it."""
        if not self._widened:
            return create_matrix(self._layout, self._stencils)
        return keep_pattern(self.matrix.duplicate(), self._layout)

    def zeros(self) -> PETSc.Mat:
        """A new matrix with the whole pattern, still to be assembled."""
        matrix = self.empty()
        for operators in [] if self._widened else self._stencils:
            first = [Operator(each.places, each.table[:, :1, :1]) for each in operators]  # one number is enough
            width = sum(operator.width for operator in first)
            add_matrix(matrix, first, np.zeros((len(first[0].places), 1)), uniform(np.zeros((width, width))))
        return matrix


def _sources(terms: Sequence[Term], constraints: Constraints) -> list[object]:
    reaching = [term for term in terms if term.stencils]
    return [*reaching, *(term.couplings for term in terms if term.couplings.size), *[constraints] * constraints.linking]


def _shape(layout: Layout) -> tuple[int, int]:
    return layout.total, len(layout.added)
