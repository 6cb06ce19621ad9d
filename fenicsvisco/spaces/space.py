"""A continuous Lagrange space on a mesh, whose nodes carry the geometry too."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..base import checks
from ..base.arrays import Floats, Ints, Mask, spoken
from ..base.errors import InputError
from ..base.parallel import COMM, anywhere, least, total
from ..mesh import regions
from ..mesh.element import Element, Rule
from ..mesh.regions import Region, Selection
from .locate import Locator
from .nodes import Nodes, Partition
from .patch import Patch, patches
from .quadrature import product_rule

# How far outside a cell a point may lie, as a share of it. A curved boundary is a little off the cells that follow it.
OFF_STRAIGHT, OFF_CURVED = 1e-4, 2e-2
SAME_PLACE = 1e-9
MOST_KEPT = 200  # the most points of a reading whose cells are remembered, since a record reads the same at every row


class Probe(NamedTuple):
    """The local cells that hold some points, and the matrix from values at their nodes to those at the points."""

    cells: Ints
    matrix: csr_array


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
        self.tolerance = OFF_STRAIGHT if self.mesh.curved is None else OFF_CURVED
        self._probes: dict[tuple[bytes, bytes], Probe] = {}

    def patches(self, selection: Selection, rule: Callable[[str], Rule] | None = None) -> list[Patch]:
        """Quadrature on a selection. The default rule integrates a product of two basis functions."""
        local = replace(selection, cells=self.partition.local[selection.cells])
        return patches(
            self.element, self.nodes.cells, self.coordinates, local, rule or (lambda s: product_rule(s, self.element))
        )

    def nodes_in(self, region: Region) -> Ints:
        """Local nodes of a region. A node that ranks share may be named by only one of them."""
        if regions.is_point(region):
            return self._node_at(*regions.point_and_body(region))
        nodes: Ints = np.flatnonzero(regions.holds(self.mesh, region, self.labels))
        for selection in regions.covered(self.mesh, region):
            cells = self.partition.local[selection.cells]
            on = self.element.nodes_on(selection.dim)[selection.index[cells >= 0]]
            nodes = np.union1d(self.nodes.cells[cells[cells >= 0]][on], nodes)
        if not anywhere(len(nodes)):
            raise regions.nothing(self.mesh, region, "node")
        return nodes

    def _node_at(self, given: Any, body: Region | None) -> Ints:
        point, cells = checks.vector("A point", given, self.mesh.dim), np.flatnonzero(self._within(body))
        nodes = self.nodes.cells[cells]
        distance = np.linalg.norm(self.labels - point, axis=1)[nodes]
        mine = (distance.min(), tuple(self.labels[nodes.flat[distance.argmin()]])) if len(cells) else (np.inf, ())
        gap, nearest = min(COMM.allgather(mine))
        if gap > 1e-6 * self.mesh.size:
            raise InputError(
                f"There is no node at {spoken(point)}. The nearest is at {spoken(nearest)}: use that one, or put "
                "a point of the mesh where you need it."
            )
        there = distance <= gap + 1e-13 * self.mesh.size
        holding = cells[there.any(axis=1)]
        self._check_one_body(point[None], np.zeros_like(holding), holding)
        return np.unique(nodes[there])

    def _within(self, body: Region | None) -> Mask:
        """Which local cells a point may be meant in."""
        if body is None:
            return np.ones(len(self.partition.cells), dtype=bool)
        return np.isin(self.partition.cells, regions.select_cells(self.mesh, body))

    def _check_one_body(self, points: Floats, which: Ints, cells: Ints) -> None:
        """For pairs of a point and a local cell that holds it."""
        if self.mesh.pieces.any():
            pieces, bounds = self.mesh.pieces[self.partition.cells[cells]], np.full((len(points), 2), np.inf)
            np.minimum.at(bounds, which, np.column_stack([pieces, -pieces]))
            if (differ := least(bounds).sum(axis=1) < 0).any():
                raise regions.ambiguous(points[differ.argmax()])

    def interpolate(self, point: Any, nodal: Callable[[Ints], Floats], region: Region | None = None) -> Floats:
        """A field at one point or at rows of them, as the mean over the cells that meet there.

        `nodal(cells)` gives it at their nodes: (cell, node, component).
        """
        point, body = regions.point_and_body(point, region)
        points, within = checks.points("A point", point, self.mesh.dim), self._within(body)
        rows, key = (
            np.atleast_2d(points),
            (points.tobytes(), b"" if body is None else np.packbits(within).tobytes() + b"."),
        )
        probe = self._probes.get(key) or self._probe(rows, within, body is not None)
        if len(rows) <= MOST_KEPT:
            self._probes[key] = probe
        values = nodal(probe.cells)
        return np.asarray(total(probe.matrix @ values.reshape(-1, values.shape[2]))).reshape(
            *points.shape[:-1], values.shape[2]
        )

    @cached_property
    def complete_nodes(self) -> Nodes:
        """Those of Lagrange's element of the same degree."""
        return self.partition.number(self.element.complete)

    @cached_property
    def locator(self) -> Locator:
        if self.mesh.curved is None:
            return Locator(self.mesh.element, self.mesh.geometry(self.partition.cells), self.tolerance)
        return Locator(self.element, self.labels[self.nodes.cells], self.tolerance)

    def _probe(self, points: Floats, within: Mask, in_region: bool) -> Probe:
        hits, nearest = self.locator(points), np.full(len(points), np.inf)
        outside = np.where(within[hits.cells], hits.outside, np.inf)
        np.minimum.at(nearest, hits.points, outside)
        if (lost := (nearest := least(nearest)) > self.tolerance).any():
            more = f", as are {lost.sum() - 1} more of the {len(points)}" if lost.sum() > 1 else ""
            low, high = (spoken(bound(self.mesh.points, axis=0)) for bound in (np.min, np.max))
            where = f"that region{more}. The body" if in_region else f"the body{more}, which"
            raise InputError(
                f"The point {spoken(points[lost.argmax()])} is outside {where} spans {low} to {high}. Give "
                "coordinates in the undeformed body."
            )
        kept = outside <= nearest[hits.points] + SAME_PLACE
        which, cells, local = hits.points[kept], hits.cells[kept], hits.local[kept]
        self._check_one_body(points, which, cells)
        count, shares = len(self.element.nodes), 1 / total(np.bincount(which, minlength=len(points)))[which]
        basis = self.element.values(local) if len(local) else np.zeros((0, count))
        cells, places = np.unique(cells, return_inverse=True)
        columns = (count * places[:, None] + np.arange(count)).ravel()
        starts = count * np.searchsorted(which, np.arange(len(points) + 1))
        entries = (shares[:, None] * basis).ravel()
        return Probe(cells, csr_array((entries, columns, starts), shape=(len(points), count * len(cells))))
