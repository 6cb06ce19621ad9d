"""Fields on straight cells, as viewers take them. A cell of high order is cut up along its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, Mask
from ..base.parallel import COMM
from ..mesh.element import Element
from ..mesh.gmsh_api import corner_order
from ..spaces.clipping import SIMPLICES

MIRRORED = {
    "triangle": [0, 2, 1],
    "quadrilateral": [0, 3, 2, 1],
    "tetrahedron": [0, 2, 1, 3],
    "hexahedron": [0, 3, 2, 1, 4, 7, 6, 5],
    "prism": [0, 2, 1, 3, 5, 4],
}


VTK_CELLS = {"interval": 3, "triangle": 5, "quadrilateral": 9, "tetrahedron": 10, "hexahedron": 12, "prism": 13}


def _none() -> Ints:
    return np.zeros(0, dtype=int)


class Lines(NamedTuple):
    """Those that show a connector, on every rank: (line, end, coordinate)."""

    kind: str
    points: Floats
    displacement: Floats


class Outline(NamedTuple):
    """The surface of a rigid tool, on every rank. In a plane it has segments with the body on their left."""

    points: Floats
    cells: Ints
    displacement: Floats
    flat: bool  # an endless plane, which a picture draws as wide as it needs


@dataclass(frozen=True)
class Fields:
    """Undeformed points in 3D, cells in VTK's node order, and values at the points."""

    points: Floats
    cell: str
    cells: Ints
    lines: Ints  # segments of the edges of the original cells
    data: dict[str, Floats]
    # Of a model with a mesh. Each original cell has as many cells as any other, one after another, and so too lines.
    nodes: Ints = field(default_factory=_none)  # the local one of each point, or -1 for a point between nodes
    origins: Ints = field(default_factory=_none)  # the number of each original cell
    materials: Ints = field(default_factory=_none)  # and that of its material
    tools: Sequence[Outline] = ()
    axisymmetric: bool = False
    connectors: Sequence[Lines] = ()

    @property
    def dim(self) -> int:
        """The number of coordinates that a point is named by."""
        return 3 if self.points[:, 2].any() else 2

    @staticmethod
    def joined(parts: Sequence[Fields]) -> Fields:
        starts = np.cumsum([0, *(len(part.points) for part in parts)])
        names = ("points", "nodes", "origins", "materials")
        stacked: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return replace(
            parts[0],
            cells=np.vstack([part.cells + start for part, start in zip(parts, starts, strict=False)]),
            lines=np.vstack([part.lines + start for part, start in zip(parts, starts, strict=False)]),
            data={name: np.concatenate([part.data[name] for part in parts]) for name in parts[0].data},
            **stacked,
        )

    def of_tools(self) -> Fields:
        """Their outlines as one whole, which belongs to the first rank."""
        parts, own = [], slice(None if COMM.rank == 0 else 0)
        for number, (points, cells, displacement, _) in enumerate(self.tools):
            data = {"displacement": displacement, "tool": np.full(len(points), float(number))}
            parts.append(Fields(points, SIMPLICES[cells.shape[1] - 1], cells[own], cells[:0, :2], data))
        return Fields.joined(parts)

    def points_of(self, kept: Mask) -> Mask:
        """Those of some of the original cells."""
        return np.isin(np.arange(len(self.points)), self._rows(self.cells, kept))

    def only(self, kept: Mask) -> Fields:
        """Some of the original cells."""
        used = self.points_of(kept)
        cells, lines = ((np.cumsum(used) - 1)[self._rows(rows, kept)] for rows in (self.cells, self.lines))
        at_points: dict[str, Any] = {
            "points": self.points[used],
            "nodes": self.nodes[used],
            "cells": cells,
            "lines": lines,
        }
        data = {name: values[used] for name, values in self.data.items()}
        return replace(self, data=data, origins=self.origins[kept], materials=self.materials[kept], **at_points)

    @staticmethod
    def _rows(rows: Ints, kept: Mask) -> Ints:
        return rows[np.repeat(kept, len(rows) // max(len(kept), 1))]

    def to_pyvista(self) -> Any:
        import pyvista

        grid = pyvista.UnstructuredGrid({VTK_CELLS[self.cell]: self.upright_cells()}, self.points)
        grid.point_data.update(self.data)
        for name, values in {"cell": self.origins, "material": self.materials}.items() if len(self.origins) else ():
            grid.cell_data[name] = np.repeat(values, len(self.cells) // len(values))
        return grid

    def upright_cells(self) -> Ints:
        """The cells, each with a positive area or volume. A mesh may number its cells either way round."""
        if self.cell == "interval" or "tool" in self.data:  # these have a side that must stay
            return self.cells
        element = Element(self.cell)
        slopes = element.tabulate(element.nodes.mean(axis=0, keepdims=True))[1][0][:, corner_order(self.cell)]
        volumes = np.linalg.det(slopes @ self.points[self.cells, : element.dim])
        return np.where(volumes[:, None] < 0, self.cells[:, MIRRORED[self.cell]], self.cells)


def _simplices(dim: int, steps: int) -> list[Ints]:
    """Freudenthal's cut of a simplex, as lattice coordinates of the corners, all of positive orientation."""
    found = []
    for start, order in product(product(range(steps), repeat=dim), permutations(range(dim))):
        path = np.cumsum([start, *np.eye(dim, dtype=int)[list(order)]], axis=0)
        corners = -np.diff(path, axis=1, append=0)
        if corners.min() >= 0:
            found.append(
                corners if np.linalg.det(corners[1:] - corners[0]) > 0 else corners[[1, 0, *range(2, dim + 1)]]
            )
    return found


@cache
def subdivision(element: Element) -> Ints:
    """The nodes of each straight cell that a cell is cut into."""
    pieces: list[Ints]
    if element.cell in ("quadrilateral", "hexahedron"):
        unit = Element(element.cell).lattice[corner_order(element.cell)]
        pieces = [unit + start for start in product(range(element.degree), repeat=element.dim)]
    elif element.cell == "prism":
        pieces = [
            np.column_stack([np.tile(triangle, (2, 1)), np.repeat([k, k + 1], 3)])
            for k, triangle in product(range(element.across), _simplices(2, element.degree))
        ]
    else:
        pieces = _simplices(element.dim, element.degree)
    number = {tuple(node): k for k, node in enumerate(element.lattice)}
    return np.array([[number[tuple(corner)] for corner in piece] for piece in pieces])


@cache
def outlines(element: Element) -> Ints:
    """Pairs of neighbouring nodes along a cell's edges."""
    edges = [np.flatnonzero(on) for on in element.nodes_on(1)]
    ordered = [nodes[np.lexsort(element.lattice[nodes].T)] for nodes in edges]
    return np.vstack([np.column_stack([nodes[:-1], nodes[1:]]) for nodes in ordered])
