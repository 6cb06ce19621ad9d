"""Integrals over cells or faces, as batched matrix products.

With strain = B u at each point, the force is the sum of w Bᵀ stress and the tangent that of w Bᵀ D B.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from petsc4py import PETSc

from ..arrays import Floats, Ints
from .law import Law

_CHUNK = 400_000  # matrix entries in the making at a time, so that they stay in the processor's cache


@dataclass(frozen=True)
class Operator:
    """B for one field: it gives `rows` values, such as derivatives, of each component at each point."""

    places: Ints  # (cell, node, component), in a local array
    table: Floats  # (cell, point, row, node)

    @property
    def width(self) -> int:
        return int(self.table.shape[2] * self.places.shape[2])

    @property
    def flat(self) -> Floats:
        cells, points, rows, nodes = self.table.shape
        return self.table.reshape(cells, points * rows, nodes)

    def __call__(self, local: Floats) -> Floats:
        return (self.flat @ local[self.places]).reshape(*self.table.shape[:2], self.width)

    def add_transposed(self, values: Floats, local: Floats) -> None:
        cells, rows, _ = self.flat.shape
        nodal = self.flat.transpose(0, 2, 1) @ values.reshape(cells, rows, self.places.shape[2])
        local += np.bincount(self.places.ravel(), nodal.ravel(), len(local))


@dataclass(frozen=True)
class Integral:
    """A law, whose strain is the operators' values one after another, summed with weights (cell, point)."""

    operators: Sequence[Operator]
    weights: Floats
    law: Law
    cells: Ints  # their numbers in the mesh

    def add_force(self, unknowns: Floats, force: Floats) -> int | None:
        """Add to a local array, or return a cell that is in no admissible state."""
        strain = np.concatenate([operator(unknowns) for operator in self.operators], axis=2)
        stress, valid = self.law.stress(strain.reshape(-1, strain.shape[2]))
        if not valid.all():
            return int(self.cells[np.argmin(valid) // self.weights.shape[1]])
        stress = stress.reshape(strain.shape)
        for operator, part in zip(self.operators, _parts(self.operators), strict=True):
            operator.add_transposed(stress[..., part] * self.weights[..., None], force)
        return None

    def add_tangent(self, matrix: PETSc.Mat) -> None:
        """Add the tangent at the state of the last `add_force`."""
        add_matrix(matrix, self.operators, self.weights, self.law.tangent)

    def energies(self) -> Floats:
        """This rank's stored and dissipated energy."""
        return np.array(self.law.energies()) @ self.weights.ravel()


def add_matrix(
    matrix: PETSc.Mat, operators: Sequence[Operator], weights: Floats, moduli: Callable[[range], Floats]
) -> None:
    """Add the sum of w Bᵀ D B, where `moduli(points)` gives D."""
    cells, points = weights.shape
    unknowns = sum(operator.places.shape[1] * operator.places.shape[2] for operator in operators)
    chunk = max(1, _CHUNK // (unknowns * max(unknowns, points * operators[0].width)))
    blocks = list(zip(operators, _parts(operators), strict=True))
    for start in range(0, cells, chunk):
        some = slice(start, min(start + chunk, cells))
        c = some.stop - start
        D = moduli(range(start * points, some.stop * points)) * weights[some].reshape(-1, 1, 1)
        for (test, rows), (trial, columns) in product(blocks, blocks):
            (k, i), (m, j) = ((side.table.shape[2], side.places.shape[2]) for side in (test, trial))
            block = D[:, rows, columns].reshape(c, points, k * i, m, j).swapaxes(3, 4).reshape(c, points, -1, m)
            DB = (block @ trial.table[some]).reshape(c, points * k, -1)
            K = (test.flat[some].transpose(0, 2, 1) @ DB).reshape(c, -1)
            at = test.places[some].reshape(c, -1), trial.places[some].transpose(0, 2, 1).reshape(c, -1)
            matrix.setValuesLocalRCV(*at, K, addv=PETSc.InsertMode.ADD)


def _parts(operators: Sequence[Operator]) -> list[slice]:
    ends = np.cumsum([operator.width for operator in operators])
    return [slice(end - operator.width, end) for operator, end in zip(operators, ends, strict=True)]
