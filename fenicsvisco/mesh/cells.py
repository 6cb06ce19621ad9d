"""Cells of one type, their curved shape and their named groups.

Every rank holds this light description whole, so that regions and errors are the same everywhere.
The cells that a rank computes on, and all fields and matrices, are distributed (see `spaces`).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints
from .element import Element, gauss, stretch

SIDES = ("xmin", "xmax", "ymin", "ymax", "zmin", "zmax")


@dataclass(frozen=True)
class Group:
    """Entities of one dimension with a name, a tag or both.

    `members` are cell numbers if the entities are cells, and otherwise rows made by `vertex_keys`.
    A node set has dimension 0, and also stands for the edges and faces between its vertices.
    """

    name: str | None
    tag: int | None
    dim: int
    members: Ints
    lone_nodes: Floats | None = None  # of a node set: where it has a mid-node without the corners round it

    @property
    def is_node_set(self) -> bool:
        return self.lone_nodes is not None


def vertex_keys(vertices: Ints) -> Ints:
    """One row for each vertex, edge or face that does not depend on its orientation."""
    keys = np.full((len(vertices), 4), -1, dtype=np.int64)
    keys[:, : vertices.shape[1]] = vertices
    return np.sort(keys, axis=1)


class Cells:
    """What a mesh holds, apart from the ways to make one."""

    def __init__(
        self,
        points: Floats,
        cells: Ints,
        element: Element,
        curved: Floats | None = None,
        groups: Sequence[Group] = (),
    ) -> None:
        self.points = points  # the vertices alone
        self.cells = cells  # their numbers in each cell, in the order of Basix
        self.element = element  # the basis of the geometry
        self.curved = curved  # (cell, node of the element, component), or None if the corners say it all
        self.groups = list(groups)
        self.numbers: Ints = np.arange(len(points))  # of the vertices, as the user counts them
        self.imperfection: tuple[Element, Floats] | None = None  # offsets of the nodes of that element, by cell
        self.origin: tuple[Any, Ints] | None = None  # a DOLFINx mesh, and the number here of each of its local cells

    @property
    def cell(self) -> str:
        """The name of the cell type."""
        return self.element.cell

    @property
    def dim(self) -> int:
        """The number of coordinates: 2 or 3."""
        return int(self.points.shape[1])

    @property
    def num_cells(self) -> int:
        """The number of cells on all ranks together."""
        return len(self.cells)

    @cached_property
    def measure(self) -> float:
        """The length, area or volume of all cells, with their curved shape."""
        points, weights = gauss(self.cell, self.element.dim * max(self.element.degrees))
        return float((stretch(self.tangents(points)) @ weights).sum())

    @property
    def regions(self) -> list[str | int]:
        """The names of the groups (the tag, where a group has no name) and of the bounding sides."""
        labels = [group.name or group.tag for group in self.groups]
        return list(dict.fromkeys([*(label for label in labels if label is not None), *SIDES[: 2 * self.dim]]))

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @cached_property
    def pieces(self) -> Ints:
        """For each cell, the number of the connected piece that it belongs to."""
        from scipy.sparse import coo_array, csgraph

        start = np.repeat(self.cells[:, 0], self.cells.shape[1])
        links = coo_array((np.ones(len(start)), (start, self.cells.ravel())), shape=(len(self.points),) * 2)
        return np.asarray(csgraph.connected_components(links, directed=False)[1][self.cells[:, 0]])

    def geometry(self, cells: Any = slice(None)) -> Floats:
        """Coordinates of the geometric nodes: (cell, node, component)."""
        return self.points[self.cells[cells]] if self.curved is None else self.curved[cells]

    def positions(self, points: Floats, cells: Any = slice(None)) -> Floats:
        """Where reference points lie in the cells: (cell, point, component)."""
        return self.element.values(points) @ self.geometry(cells)

    def tangents(self, points: Floats, cells: Any = slice(None)) -> Floats:
        """The derivatives of `positions`: (cell, point, direction, component)."""
        return self.element.tabulate(points)[1] @ self.geometry(cells)[:, None]

    def midpoints(self, cells: Any = slice(None)) -> Floats:
        return self.positions(self.element.nodes.mean(axis=0, keepdims=True), cells)[:, 0]

    def __repr__(self) -> str:
        return f"<Mesh of {self.num_cells} {self.cell} cells in {self.dim}D, regions {self.regions}>"
