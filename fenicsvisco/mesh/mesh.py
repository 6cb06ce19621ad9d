"""The mesh."""

from __future__ import annotations

from typing import Any

from .build import from_arrays
from .cells import Cells


class Mesh(Cells):
    """A mesh. Make one with `read_mesh`, `from_gmsh`, `rectangle`, `box`, `extrude` or `Mesh.from_arrays`."""

    @staticmethod
    def from_arrays(points: Any, cells: Any, cell: str) -> Mesh:
        """A mesh from node coordinates and the nodes of each cell, counted from 0 and in gmsh's order.

        Give the whole arrays on every rank. The geometric order follows from the nodes per cell.

        Args:
            points: One row of coordinates for each node.
            cells: One row of node numbers for each cell.
            cell: "interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron" or "prism".
        """
        return from_arrays(points, cells, cell, Mesh)
