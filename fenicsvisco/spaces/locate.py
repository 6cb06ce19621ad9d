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
CHUNK = 4096  # points at a time, so that their arrays stay in the processor's cache
# In reference coordinates
STRAIGHT, CONVERGED = 1e-12, 1e-7  # a cell's distance from its tangent map; and a step, whose square is the error left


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
        # How far outside the tangent map puts a node. Between the nodes, a curved cell may stray further.
        local = element.nodes + strays @ self._inverses
        self._reaches = self._outside(local.reshape(-1, element.dim)).reshape(x.shape[:2]).max(axis=1)
        self._bends = np.abs(strays @ self._inverses).max(axis=(1, 2))
        self._reaches += 2 * self._bends * (max(element.degrees) > 1)
        low, high = x.min(axis=1), x.max(axis=1)
        self._sizes = (high - low).max(axis=1)
        bulges = np.abs(strays).max(axis=(1, 2)) * (max(element.degrees) > 1)
        margins = (2 * tolerance * self._sizes + bulges / 2)[:, None]
        self._boxes = _Boxes(low - margins, high + margins) if len(x) else None

    def __call__(self, points: Floats) -> Hits:
        starts = range(0, max(len(points), 1), CHUNK)
        parts = [self._hits(points[start : start + CHUNK], start) for start in starts]
        return Hits(*map(np.concatenate, zip(*parts, strict=True)))

    def within(self, points: Floats, cells: Ints) -> Floats:
        """The reference coordinates of points whose cells are known."""
        local = self._guess(points, cells)
        self._refine(points, cells, local)
        return local

    def _guess(self, points: Floats, cells: Ints) -> Floats:
        return np.asarray(self._centre + np.einsum("pi,pij->pj", points - self._middles[cells], self._inverses[cells]))

    def _hits(self, points: Floats, first: int) -> Hits:
        which, cells = self._boxes.holding(points) if self._boxes else np.zeros((2, 0), dtype=int)
        local = self._guess(points[which], cells)
        near = self._outside(local) <= self._tolerance + self._reaches[cells]
        which, cells, local = which[near], cells[near], local[near]
        missed = self._refine(points[which], cells, local)
        return Hits(first + which, cells, local, np.maximum(self._outside(local), 0) + missed)

    def _outside(self, local: Floats) -> Floats:
        return distance_outside(self._element.cell, local)

    def _refine(self, points: Floats, cells: Ints, local: Floats) -> Floats:
        """Newton's method on the map of each cell. Gives what the points are missed by, as they are beside a bar."""
        missed, is_bar = np.zeros(len(cells)), self._element.dim < points.shape[1]
        active = np.flatnonzero((self._bends[cells] > STRAIGHT) | is_bar)
        for _ in range(ITERATIONS):
            if not len(active):
                break
            values, derivatives = self._element.tabulate(local[active])
            x = self._x[cells[active]]
            miss, tangents = points[active] - (values[:, None] @ x)[:, 0], derivatives @ x
            step = _least_squares(tangents, miss)
            moved = np.clip(local[active] + step, -0.5, 1.5)
            local[active], change = moved, np.abs(step).max(axis=1)
            missed[active] = change * (change > CONVERGED)
            if is_bar:
                missed[active] += np.linalg.norm(miss - step * tangents[:, 0], axis=1) / self._sizes[cells[active]]
            # A point that is outside by far more than it still moves will stay there.
            active = active[(change > CONVERGED) & (self._outside(moved) < self._tolerance + 2 * change)]
        return missed


def _least_squares(tangents: Floats, miss: Floats) -> Floats:
    """The step along the tangents that makes up a miss. A map may fold outside its cell, and it is then long."""
    if tangents.shape[1] == 3:
        duals = np.cross(tangents[:, [1, 2, 0]], tangents[:, [2, 0, 1]])
    else:
        duals = tangents if tangents.shape[1] == 1 else tangents[:, ::-1, ::-1] * [[1, -1], [-1, 1]]
    volumes = np.einsum("pi,pi->p", duals[:, 0], tangents[:, 0])[:, None]
    return np.asarray(np.einsum("pki,pi->pk", duals, miss) / np.where(volumes == 0, 1e-300, volumes))


class _Boxes:
    """DOLFINx's tree of bounding boxes. It takes them from a mesh, so it is given their diagonals as one."""

    def __init__(self, low: Floats, high: Floats) -> None:
        ends = in_3d(np.stack([low, high], axis=1).reshape(-1, low.shape[1]))
        line = ufl.Mesh(basix.ufl.element("Lagrange", "interval", 1, shape=(3,)))
        # Every other cell only joins two of them, since a mesh of many pieces is slow to make.
        chain = mesh.create_mesh(MPI.COMM_SELF, np.arange(len(ends) - 1)[:, None] + [0, 1], line, ends)
        self._numbers, joins = np.divmod(chain.topology.original_cell_index, 2)
        self._tree = geometry.bb_tree(chain, 1, entities=np.flatnonzero(joins == 0).astype(np.int32))

    def holding(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a box."""
        found = geometry.compute_collisions_points(self._tree, in_3d(points))
        return np.repeat(np.arange(len(points)), np.diff(found.offsets)), self._numbers[found.array]
