"""Sparse matrices on a layout."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..base.arrays import Floats, Ints, Mask
from ..base.parallel import COMM
from ..spaces.layout import Layout
from .integral import Operator


def create_matrix(layout: Layout, couplings: Sequence[Sequence[Operator]]) -> PETSc.Mat:
    """An empty matrix with room for all that each cell of each set of operators couples, and for the diagonal."""
    size = len(layout.numbers)
    # One unknown stands for each node, which makes the pattern nine times smaller in 3D.
    width, leader = np.zeros(size), np.arange(size)
    for index in (*layout.index, *layout.added):
        width[index[:, 0]], leader[index] = index.shape[1], index[:, :1]
    blocks = []
    for operators in couplings:
        nodes = np.hstack([leader[operator.places[..., 0]] for operator in operators])
        starts = np.arange(len(nodes) + 1) * nodes.shape[1]
        blocks.append(sparse.csr_array((np.ones(nodes.size, bool), nodes.ravel(), starts), (len(nodes), size)))
    incidence = sparse.vstack(blocks)
    pattern = incidence.T @ incidence
    owned = np.arange(size) < layout.size
    # A ghost's row is sent to its owner, where any of its columns may be owned or not.
    sent = layout.collect(np.where(owned, 0, pattern @ width)[leader])
    near = np.minimum((pattern @ (width * owned))[leader][owned] + sent + 1, layout.size)
    far = np.minimum((pattern @ (width * ~owned))[leader][owned] + sent, layout.total - layout.size)

    sizes = (layout.size, layout.total)
    matrix = PETSc.Mat().create(COMM)
    matrix.setSizes((sizes, sizes), layout.block)
    matrix.setType(PETSc.Mat.Type.AIJ)
    matrix.setPreallocationNNZ((near.astype(PETSc.IntType), far.astype(PETSc.IntType)) if layout.size else (1, 1))
    keep_pattern(matrix, layout)
    diagonal = np.arange(layout.size, dtype=PETSc.IntType)[:, None]
    if layout.size:
        matrix.setValuesLocalRCV(diagonal, diagonal, np.zeros(diagonal.shape), addv=PETSc.InsertMode.ADD)
    return matrix


def keep_pattern(matrix: PETSc.Mat, layout: Layout) -> PETSc.Mat:
    """Let cells add to a matrix by their local places, and let a row that is zeroed keep its entries."""
    numbering = PETSc.LGMap().create(layout.numbers, comm=COMM)
    matrix.setLGMap(numbering, numbering)
    matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
    return matrix


def from_entries(layout: Layout, rows: Ints, columns: Ints, values: Floats | float) -> PETSc.Mat:
    """A matrix from owned rows and global columns. Its pattern has the whole nodal block of each entry."""
    n, sizes = layout.block, (layout.size, layout.total)
    entries = sparse.csr_array((np.broadcast_to(values, len(rows)), (rows, columns)), sizes)
    entries = entries.tobsr((n, n)).tocsr().sorted_indices() if n > 1 else entries
    csr = entries.indptr.astype(PETSc.IntType), entries.indices.astype(PETSc.IntType), entries.data
    return PETSc.Mat().createAIJ((sizes, sizes), n, csr=csr, comm=COMM)


def restricted(matrix: PETSc.Mat, layout: Layout, kept: Mask) -> PETSc.Mat:
    """A copy of some rows and their columns. Cells add to it as to the whole, and what falls outside is dropped."""
    rows = PETSc.IS().createGeneral(layout.numbers[: layout.size][kept], comm=COMM)
    part = matrix.createSubMatrix(rows, rows)
    numbers = np.full(layout.size, -1.0)
    numbers[kept] = np.arange(*part.getOwnershipRange())
    numbering = PETSc.LGMap().create(layout.spread(numbers).astype(PETSc.IntType), comm=COMM)
    part.setLGMap(numbering, numbering)
    return part


def wrapped(owned: Floats) -> PETSc.Vec:
    """A PETSc vector that shares its memory with an owned array."""
    return PETSc.Vec().createWithArray(owned, (len(owned), PETSc.DETERMINE), comm=COMM)


def probe(matrix: PETSc.Mat) -> Floats:
    """An owned array of numbers between -1 and 1 that have no pattern, and are the same in every run."""
    return np.sin(np.arange(*matrix.getOwnershipRange()) ** 2.0 % 1009)


def times(matrix: PETSc.Mat, owned: Floats) -> Floats:
    product = np.empty(len(owned))
    x, y = wrapped(np.ascontiguousarray(owned)), wrapped(product)
    matrix.mult(x, y)
    x.destroy()
    y.destroy()
    return product
