"""The mesh."""

from __future__ import annotations

from typing import Any

from ..base import markup
from .build import from_arrays
from .cells import Cells
from .sketch import size, sketch


class Mesh(Cells):
    """A mesh. It comes from `read_mesh`, `from_gmsh`, `from_dolfinx`, `rectangle`, `box`, `extrude` or arrays."""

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

    def _repr_html_(self) -> str:
        rows = [*size(self), ("Regions", ", ".join(map(str, self.regions)))]
        return markup.table(None, rows) + markup.figure(lambda figure: sketch(self, figure), "the mesh")
