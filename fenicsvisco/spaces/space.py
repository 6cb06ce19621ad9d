"""A continuous Lagrange space on a mesh, whose nodes carry the geometry too."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base import checks
from ..base.arrays import Floats, Ints, spoken
from ..base.errors import InputError
from ..base.parallel import COMM, anywhere, total
from ..mesh import regions
from ..mesh.element import Element, Rule, distance_outside, gauss
from ..mesh.regions import Region, Selection
from .nodes import Partition
from .patch import Patch, patches


class Space:
    """Cells are isoparametric: the mesh's shape is interpolated at the nodes, so rigid motions are exact."""

    def __init__(self, partition: Partition, element: Element) -> None:
        self.mesh, self.partition, self.element = partition.mesh, partition, element
        self.nodes = partition.number(element)
        # Regions and points are named by `labels`, which are the coordinates but for an imperfection.
        self.labels = np.zeros((len(self.nodes), self.mesh.dim))
        self.labels[self.nodes.cells] = self.mesh.positions(element.nodes, partition.cells)
        self.coordinates = self.labels
        if self.mesh.imperfection is not None:
            basis, offsets = self.mesh.imperfection
            self.coordinates = self.labels.copy()
            self.coordinates[self.nodes.cells] += basis.values(element.nodes) @ offsets[partition.cells]
        self._located: dict[bytes, tuple[Ints, Floats, int]] = {}

    def patches(self, selection: Selection, rule: Callable[[str], Rule] | None = None) -> list[Patch]:
        """Quadrature on a selection. The default rule integrates a product of two basis functions."""
        degree = 2 * max(self.element.degrees) + 1
        local = replace(selection, cells=self.partition.local[selection.cells])
        return patches(self.element, self.nodes.cells, self.coordinates, local, rule or (lambda s: gauss(s, degree)))

    def nodes_in(self, region: Region) -> Ints:
        """Local nodes of a region. A node that ranks share may be named by only one of them."""
        if regions.is_point(region):
            return self._node_at(checks.vector("A point", region, self.mesh.dim))
        nodes: Ints = np.flatnonzero(regions.holds(self.mesh, region, self.labels))
        for selection in regions.covered(self.mesh, region):
            cells = self.partition.local[selection.cells]
            on = self.element.nodes_on(selection.dim)[selection.index[cells >= 0]]
            nodes = np.union1d(self.nodes.cells[cells[cells >= 0]][on], nodes)
        if not anywhere(len(nodes)):
            raise regions.nothing(self.mesh, region, "node")
        return nodes

    def _node_at(self, point: Floats) -> Ints:
        owned = self.labels[: self.nodes.owned]
        distance = np.linalg.norm(owned - point, axis=1)
        mine = (distance.min(), tuple(owned[distance.argmin()])) if len(owned) else (np.inf, ())
        least, nearest = min(COMM.allgather(mine))
        if least > 1e-6 * self.mesh.size:
            raise InputError(
                f"There is no node at {spoken(point)}. The nearest is at {spoken(nearest)}: use that one, or put "
                "a point of the mesh where you need it."
            )
        return np.flatnonzero(distance <= least + 1e-13 * self.mesh.size)

    def locate(self, point: Region) -> tuple[Ints, Floats, int]:
        """The local cells that hold a point, its reference coordinates in each, and the count on all ranks."""
        at = checks.vector("A point", point, self.mesh.dim)
        if at.tobytes() not in self._located:
            self._located[at.tobytes()] = self._search(at)
        return self._located[at.tobytes()]

    def _search(self, point: Floats) -> tuple[Ints, Floats, int]:
        x = self.labels[self.nodes.cells]
        low, high = x.min(axis=1), x.max(axis=1)
        size = (high - low).max(axis=1, keepdims=True)
        cells = np.flatnonzero(((point > low - 0.2 * size) & (point < high + 0.2 * size)).all(axis=1))
        local, outside = np.tile(self.element.nodes.mean(axis=0), (len(cells), 1)), np.zeros(0)
        if len(cells):
            for _ in range(20):  # Newton's method on the map of each cell
                values, derivatives = self.element.tabulate(local)
                miss = point - values[:, None] @ x[cells]
                local = np.clip(local + (miss @ np.linalg.pinv(derivatives @ x[cells]))[:, 0], -0.5, 1.5)
            missed = np.linalg.norm(miss[:, 0], axis=1) / size[cells, 0]
            outside = np.maximum(distance_outside(self.element.cell, local), 0) + missed
        least = min(COMM.allgather(outside.min(initial=np.inf)))
        # A point on a curved boundary lies a little off the cells that approximate it.
        if least > (1e-4 if self.mesh.curved is None else 2e-2):
            raise InputError(
                f"The point {spoken(point)} is outside the body, which spans {spoken(self.mesh.points.min(axis=0))} "
                f"to {spoken(self.mesh.points.max(axis=0))}. Give coordinates in the undeformed body."
            )
        found = outside <= least + 1e-9
        return cells[found], local[found], total(int(found.sum()))

    def interpolate(self, point: Region, nodal: Callable[[Ints], Floats]) -> Floats:
        """A field at a point: the mean over the cells that meet there. `nodal(cells)` is (cell, node, component)."""
        cells, local, count = self.locate(point)
        basis = self.element.values(local) if len(cells) else np.zeros((0, len(self.element.nodes)))
        return np.asarray(total(np.einsum("cn,cnk->k", basis, nodal(cells))) / count)
