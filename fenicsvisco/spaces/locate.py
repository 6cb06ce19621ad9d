"""The cells that hold some points, and the points' reference coordinates in them."""

from __future__ import annotations

from typing import NamedTuple

from mpi4py import MPI

import basix.ufl
import numpy as np
import ufl
from dolfinx import geometry, mesh

from ..base.arrays import Floats, Ints, in_3d
from ..mesh.element import Element, distance_outside

ITERATIONS = 20
EXACT = 1e-12  # in reference coordinates
OVERSHOOT = 3  # a cell strays from its tangent map by less than this many times what its nodes do


class Hits(NamedTuple):
    """Pairs of a point and a cell that is near it."""

    points: Ints
    cells: Ints
    local: Floats  # reference coordinates
    outside: Floats  # how far the point is from the cell, as a share of that


class Locator:
    """For cells with the nodes x (cell, node, component). A point may lie outside one by `tolerance` of its size."""

    def __init__(self, element: Element, x: Floats, tolerance: float) -> None:
        self._element, self._x, self._tolerance = element, x, tolerance
        self._centre = element.nodes.mean(axis=0)
        values, derivatives = element.tabulate(self._centre[None])
        tangents = derivatives[0] @ x
        self._middles, self._inverses = values[0] @ x, np.linalg.pinv(tangents)
        strays = x - self._middles[:, None] - (element.nodes - self._centre) @ tangents
        self._bends = np.abs(strays @ self._inverses).max(axis=(1, 2))
        low, high = x.min(axis=1), x.max(axis=1)
        self._sizes = (high - low).max(axis=1)
        bulges = np.abs(strays).max(axis=(1, 2)) * (max(element.degrees) > 1)
        margins = (2 * tolerance * self._sizes + bulges / 2)[:, None]
        self._boxes = _Boxes(low - margins, high + margins) if len(x) else None

    def __call__(self, points: Floats) -> Hits:
        which, cells = self._boxes.holding(points) if self._boxes else np.zeros((2, 0), dtype=int)
        local = self._centre + np.einsum("pi,pij->pj", points[which] - self._middles[cells], self._inverses[cells])
        near = distance_outside(self._element.cell, local) <= self._tolerance + OVERSHOOT * self._bends[cells]
        which, cells, local = which[near], cells[near], local[near]
        missed = self._refine(points[which], cells, local)
        return Hits(which, cells, local, np.maximum(distance_outside(self._element.cell, local), 0) + missed)

    def _refine(self, points: Floats, cells: Ints, local: Floats) -> Floats:
        """Newton's method on the map of each cell. Gives what the points are missed by, as they are beside a bar."""
        missed, is_bar = np.zeros(len(cells)), self._element.dim < points.shape[1]
        active = np.flatnonzero((self._bends[cells] > EXACT) | is_bar)
        for _ in range(ITERATIONS):
            if not len(active):
                break
            values, derivatives = self._element.tabulate(local[active])
            x = self._x[cells[active]]
            miss, tangents = points[active] - (values[:, None] @ x)[:, 0], derivatives @ x
            missed[active] = np.linalg.norm(miss, axis=1) / self._sizes[cells[active]]
            # The normal equations, kept regular for where the map folds, which it may do outside the cell.
            gram = tangents @ tangents.transpose(0, 2, 1)
            gram *= 1 + EXACT * np.eye(self._element.dim)
            moved = np.clip(local[active] + np.linalg.solve(gram, tangents @ miss[..., None])[..., 0], -0.5, 1.5)
            change, local[active] = np.abs(moved - local[active]).max(axis=1), moved
            # A point that is outside by far more than it still moves will stay there.
            active = active[
                (change > EXACT) & (distance_outside(self._element.cell, moved) < self._tolerance + 4 * change)
            ]
        return missed


class _Boxes:
    """DOLFINx's tree of bounding boxes. It takes them from a mesh, so it is given their diagonals as one."""

    def __init__(self, low: Floats, high: Floats) -> None:
        ends = in_3d(np.stack([low, high], axis=1).reshape(-1, low.shape[1]))
        line = ufl.Mesh(basix.ufl.element("Lagrange", "interval", 1, shape=(3,)))
        diagonals = mesh.create_mesh(MPI.COMM_SELF, np.arange(len(ends)).reshape(-1, 2), line, ends)
        self._tree, self._numbers = geometry.bb_tree(diagonals, 1), np.array(diagonals.topology.original_cell_index)

    def holding(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a box."""
        found = geometry.compute_collisions_points(self._tree, in_3d(points))
        return np.repeat(np.arange(len(points)), np.diff(found.offsets)), self._numbers[found.array]
