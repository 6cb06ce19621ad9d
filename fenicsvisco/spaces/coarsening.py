"""The space of degree 1 on the same cells, which is multigrid's first coarse level."""

from __future__ import annotations

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..base.parallel import COMM
from ..mesh.element import Element
from .layout import Layout
from .space import Space

Coarsening = tuple[PETSc.Mat | None, PETSc.Vec]  # the prolongation, if any, and the coarse nodes' coordinates


def coarsening(space: Space) -> Coarsening:
    linear, dim, fine = Element(space.element.cell), space.mesh.dim, space.nodes
    coarse = space if space.element == linear else Space(space.partition, linear)
    coordinates = PETSc.Vec().createMPI((coarse.nodes.owned * dim, PETSc.DETERMINE), dim, COMM)
    coordinates.array[:] = coarse.coordinates[: coarse.nodes.owned].ravel()
    if coarse is space:
        return None, coordinates

    # Any one cell of a node tells which corners it lies between.
    cell, place = np.divmod(np.unique(fine.cells, return_index=True)[1][: fine.owned], fine.cells.shape[1])
    layout, weights = Layout([(coarse.nodes, dim)]), space.element.corner_weights[place]
    rows, corner = np.nonzero(weights > 1e-9)
    columns = layout.numbers[layout.index[0][coarse.nodes.cells[cell[rows], corner]]]
    places = (dim * rows[:, None] + np.arange(dim)).ravel(), columns.ravel()
    entries = sparse.csr_array((np.repeat(weights[rows, corner], dim), places), (fine.owned * dim, layout.total))
    sizes = (fine.owned * dim, PETSc.DETERMINE), (layout.size, layout.total)
    csr = entries.indptr.astype(PETSc.IntType), entries.indices.astype(PETSc.IntType), entries.data
    return PETSc.Mat().createAIJ(sizes, dim, csr=csr, comm=COMM), coordinates
