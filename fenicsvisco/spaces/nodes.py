"""The cells of each rank, and the numbering of their nodes. DOLFINx does both, but for the nodes of some elements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import cpp, fem, graph
from dolfinx import mesh as dolfinx_mesh

from ..base.arrays import Floats, Ints
from ..base.parallel import COMM, anywhere, total
from ..mesh.element import Element
from ..mesh.mesh import Mesh
from .numbering import number_nodes

_FEWEST_CELLS = 2  # for each rank, below which a graph partitioner has nothing to choose


@dataclass(frozen=True)
class Nodes:
    """The nodes of this rank's cells: first those that it owns, then the ghosts, which other ranks own."""

    cells: Ints  # (cell, node of the element)
    owned: int
    ghosts: Ints  # their global numbers, which count the owned nodes rank after rank

    def __len__(self) -> int:
        return self.owned + len(self.ghosts)


def _ranks_of_cells(comm: Any, ranks: int, neighbours: Any, ghosting: bool) -> Any:
    """Cells go to the ranks in order if they are few, or if no two share a facet, which ParMETIS cannot take."""
    cells = neighbours.num_nodes  # rank 0 has them all
    if anywhere(cells >= _FEWEST_CELLS * ranks and len(neighbours.array) > 0):
        return graph.partitioner()(comm, ranks, neighbours, ghosting)
    return cpp.graph.AdjacencyList_int32((np.arange(cells) * ranks // max(cells, 1)).astype(np.int32))


def lagrange(cell: str, degree: int, discontinuous: bool = False) -> Any:
    """The UFL element whose nodes are equally spaced, as ours are."""
    variant = basix.LagrangeVariant.equispaced
    return basix.ufl.element("Lagrange", cell, degree, lagrange_variant=variant, discontinuous=discontinuous)


class Partition:
    """This rank's share of a mesh. Only the corners go to DOLFINx, so any curved cell will do."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        linear = ufl.Mesh(basix.ufl.element("Lagrange", mesh.cell, 1, shape=(mesh.dim,)))
        given = slice(None if COMM.rank == 0 else 0)
        links: Any = None if mesh.element.dim == 1 else 2  # any number of bars may meet
        no_ghosts = dolfinx_mesh.GhostMode.none
        divide = dolfinx_mesh.create_cell_partitioner(_ranks_of_cells, no_ghosts, links) if COMM.size > 1 else None
        self._domain = dolfinx_mesh.create_mesh(COMM, mesh.cells[given], linear, mesh.points[given], divide, links)
        self.cells: Ints = np.array(self._domain.topology.original_cell_index)  # their numbers in the mesh
        self.local = np.full(mesh.num_cells, -1)  # the inverse, with -1 for other ranks' cells
        self.local[self.cells] = np.arange(len(self.cells))

    def staying(self) -> Any:
        """The partitioner that leaves this rank's cells where they are."""
        here = cpp.graph.AdjacencyList_int32(np.full(len(self.cells), COMM.rank, dtype=np.int32))
        return dolfinx_mesh.create_cell_partitioner(lambda *_: here, dolfinx_mesh.GhostMode.none, 2)

    def fetch(self, values: Floats, wanted: Ints) -> Floats:
        """From values by local cell, those of any cells of the mesh."""
        owners = total((self.local >= 0) * COMM.rank)[wanted]
        asked = COMM.alltoall([wanted[owners == rank] for rank in range(COMM.size)])
        fetched = np.empty((len(wanted), *values.shape[1:]))
        answers = COMM.alltoall([values[self.local[cells]] for cells in asked])
        fetched[np.argsort(owners, kind="stable")] = np.concatenate(answers)
        return fetched

    def number(self, element: Element) -> Nodes:
        """The nodes of the continuous space of an element. At degree 0, each cell has its own."""
        if element.degree == 0:
            own = np.arange(len(self.cells) * len(element.nodes)).reshape(-1, len(element.nodes))
            return Nodes(own, own.size, np.zeros(0, dtype=int))
        if element.cell == "prism" or element.serendipity:
            return Nodes(*number_nodes(element, self.mesh.cells[self.cells]))
        dofmap = fem.functionspace(self._domain, lagrange(element.cell, element.degree)).dofmap
        cells = np.array(dofmap.list).reshape(-1, len(element.nodes))
        return Nodes(cells, dofmap.index_map.size_local, np.array(dofmap.index_map.ghosts))
