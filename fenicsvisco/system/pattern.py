"""The pattern of a system's matrices, which follows its couplings and its constraints."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc

from ..assembly.integral import add_matrix, uniform
from ..assembly.matrix import create_matrix, from_entries, keep_pattern
from ..base.arrays import Ints
from ..spaces.layout import Layout
from .bodies import Body
from .constraint import Constraints


class Pattern:
    """That of the bodies' cells, with room for some further couplings, and for what the constraints make of both."""

    def __init__(self, layout: Layout, bodies: Sequence[Body], couplings: list[Ints], constraints: Constraints) -> None:
        self._layout, self._bodies, self._made_for = layout, bodies, _sources(couplings, constraints)
        self._template: PETSc.Mat | None = None
        if not self._made_for:
            return
        template = self.zeros()
        template.assemble()
        for groups in couplings:
            rows, columns = (side.ravel() for side in np.broadcast_arrays(groups[:, :, None], groups[:, None]))
            mine = (rows >= layout.start) & (rows < layout.start + layout.size)
            _widen(template, from_entries(layout, rows[mine] - layout.start, columns[mine], 0.0))
        if constraints.links:
            transformation = constraints.transformation()
            _widen(template, template.ptap(transformation))
            transformation.destroy()
        template.zeroEntries()
        self._template = template

    def serves(self, couplings: list[Ints], constraints: Constraints) -> bool:
        return list(map(id, _sources(couplings, constraints))) == list(map(id, self._made_for))

    def empty(self) -> PETSc.Mat:
        """A new matrix, which has the whole pattern once every body has added to it."""
        if self._template is None:
            return create_matrix(self._layout, [body.operators for body in self._bodies])
        return keep_pattern(self._template.duplicate(), self._layout)

    def zeros(self) -> PETSc.Mat:
        """A new matrix with the whole pattern, still to be assembled."""
        matrix = self.empty()
        for body in self._bodies:
            width = sum(operator.width for operator in body.operators)
            add_matrix(matrix, body.operators, body.weights, uniform(np.zeros((width, width))))
        return matrix


def _sources(couplings: list[Ints], constraints: Constraints) -> list[object]:
    return [*couplings, *constraints.links]


def _widen(matrix: PETSc.Mat, other: PETSc.Mat) -> None:
    matrix.axpy(1.0, other, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    other.destroy()
