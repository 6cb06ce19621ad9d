"""Fields on straight cells, as viewers take them. A cell of high order is cut up along its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

import numpy as np

from ..base.arrays import Floats, Ints
from ..mesh.element import Element
from ..mesh.gmsh_api import corner_order

MIRRORED = {
    "triangle": [0, 2, 1],
    "quadrilateral": [0, 3, 2, 1],
    "tetrahedron": [0, 2, 1, 3],
    "hexahedron": [0, 3, 2, 1, 4, 7, 6, 5],
    "prism": [0, 2, 1, 3, 5, 4],
}


@dataclass(frozen=True)
class Fields:
    """Undeformed points in 3D, cells in VTK's node order, and values at the points."""

    points: Floats
    cell: str
    cells: Ints
    lines: Ints  # segments of the edges of the original cells
    data: dict[str, Floats]

    @staticmethod
    def joined(parts: Sequence[Fields]) -> Fields:
        starts = np.cumsum([0, *(len(part.points) for part in parts)])
        return Fields(
            np.vstack([part.points for part in parts]),
            parts[0].cell,
            np.vstack([part.cells + start for part, start in zip(parts, starts, strict=False)]),
            np.vstack([part.lines + start for part, start in zip(parts, starts, strict=False)]),
            {name: np.concatenate([part.data[name] for part in parts]) for name in parts[0].data},
        )

    def upright_cells(self) -> Ints:
        """The cells, each with a positive area or volume. A mesh may number its cells either way round."""
        if self.cell == "interval":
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
