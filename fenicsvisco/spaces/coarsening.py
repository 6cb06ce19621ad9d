"""The space of degree 1 on the same cells, which is multigrid's first coarse level."""

from __future__ import annotations

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..base.arrays import Floats
from ..base.parallel import COMM
from ..mesh.element import Element
from .layout import Layout
from .space import Space

Coarsening = tuple[PETSc.Mat | None, PETSc.Vec]  # the prolongation, if any, and the coarse nodes' coordinates


def coarsening(space: Space, shares: Floats) -> Coarsening:
    """`shares` scale the rows. Those of the mesh come first, and then any added ones, which stay as they are."""
    linear, dim, fine = Element(space.element.cell), space.mesh.dim, space.nodes
    coarse = space if space.element == linear else Space(space.partition, linear)
    added = len(shares) - fine.owned * dim
    coordinates = PETSc.Vec().createMPI((coarse.nodes.owned * dim + added, PETSc.DETERMINE), dim, COMM)
    middle = np.resize(space.mesh.points.mean(axis=0), added)
    coordinates.array[:] = np.append(coarse.coordinates[: coarse.nodes.owned], middle)
    if coarse is space:
        return None, coordinates

    # Any one cell of a node tells which corners it lies between.
    cell, place = np.divmod(np.unique(fine.cells, return_index=True)[1][: fine.owned], fine.cells.shape[1])
    layout, weights = Layout([(coarse.nodes, dim)]), space.element.corner_weights[place]
    rows, corner = np.nonzero(weights > 1e-9)
    columns = layout.numbers[layout.index[0][coarse.nodes.cells[cell[rows], corner]]]
    places = (dim * rows[:, None] + np.arange(dim)).ravel(), columns.ravel()
    entries = sparse.csr_array((np.repeat(weights[rows, corner], dim), places), (fine.owned * dim, layout.total))
    entries = sparse.block_diag([entries, sparse.eye_array(added)], format="csr")
    entries.data *= np.repeat(shares, np.diff(entries.indptr))
    sizes = (len(shares), PETSc.DETERMINE), (layout.size + added, PETSc.DETERMINE)
    csr = entries.indptr.astype(PETSc.IntType), entries.indices.astype(PETSc.IntType), entries.data
    return PETSc.Mat().createAIJ(sizes, dim, csr=csr, comm=COMM), coordinates
