"""The nearest point on many flat facets, and the signed distance from them. They are segments in 2D, or triangles."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from ...base.arrays import Floats, Ints, row_labels
from ...spaces.neighbours import Spheres
from ...spaces.patch import normal
from .shape import Distance

SAME_VERTEX = 1e-7  # of the whole size. A binary STL file has single precision
BEYOND = 1e-9  # in barycentric coordinates: a point that is so little outside a facet still counts as over it
CHUNK = 2000  # points at a time


def welded(corners: Floats) -> Ints:
    """A number for each corner (facet, corner), which is the same for those that coincide."""
    points, which = np.unique(corners.reshape(-1, corners.shape[2]), axis=0, return_inverse=True)
    pairs = KDTree(points).query_pairs(SAME_VERTEX * np.ptp(points, axis=0).max(), output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(points),) * 2)
    return np.asarray(csgraph.connected_components(links, directed=False)[1][which].reshape(corners.shape[:2]))


class Facets:
    """Their corners (facet, corner, coordinate) are in the order that makes `normal` point to the positive side."""

    def __init__(self, corners: Floats) -> None:
        self.corners, self._centres = corners, corners.mean(axis=1)
        areas = normal(corners[:, 1:] - corners[:, :1])
        self.normals = areas / np.linalg.norm(areas, axis=1, keepdims=True)
        self._duals = np.linalg.pinv(corners[:, 1:] - corners[:, :1])
        self._spheres = Spheres(self._centres, np.linalg.norm(corners - self._centres[:, None], axis=2).max(axis=1))
        self._tree, self._size = KDTree(self._centres), np.ptp(corners, axis=(0, 1)).max()

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """For each point a facet, and the barycentric coordinates of the nearest point, which lies on that one."""
        found = [self._nearest(some) for some in np.array_split(points, 1 + len(points) // CHUNK)]
        return np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])

    def _nearest(self, points: Floats) -> tuple[Ints, Floats]:
        bound = self._on(points, np.asarray(self._tree.query(points)[1]))[1]
        which, facets = self._spheres.meeting(points, bound + 1e-9 * self._size)
        shares, apart = self._on(points[which], facets)
        order = np.lexsort([apart, which])
        best = order[np.searchsorted(which, np.arange(len(points)))]
        return facets[best], shares[best]

    def _on(self, points: Floats, facets: Ints) -> tuple[Floats, Floats]:
        """The nearest point of one facet to each point, and how far that is. A facet comes before its edges."""
        arms, count = self.corners[facets] - points[:, None], self.corners.shape[1]
        within = -(arms[:, :1] @ self._duals[facets])[:, 0]
        shares = np.column_stack([1 - within.sum(axis=1), within])
        heights = np.abs(np.einsum("pi,pi->p", arms[:, 0], self.normals[facets])) - 1e-13 * self._size
        over = shares.min(axis=1) >= -BEYOND
        shares, apart = shares.clip(1e-300), np.where(over, heights, np.inf)
        for first in range(2 * count - 3):
            second = (first + 1) % count
            edge = arms[:, second] - arms[:, first]
            along = (-np.einsum("pi,pi->p", arms[:, first], edge) / np.einsum("pi,pi->p", edge, edge)).clip(0, 1)
            length = np.linalg.norm(arms[:, first] + along[:, None] * edge, axis=1)
            nearer = (length < apart) & ~over
            apart[nearer], shares[nearer] = length[nearer], 0.0
            shares[nearer, first], shares[nearer, second] = 1 - along[nearer], along[nearer]
        return shares, apart

    @cached_property
    def _sides(self) -> tuple[Floats, Floats]:
        """The normals that tell the side at each corner, and at the edge across from it: means, weighted by angle."""
        vertices, corners = welded(self.corners), self.corners
        ahead, behind = (np.roll(corners, turn, axis=1) - corners for turn in (-1, 1))
        cosines = (ahead * behind).sum(axis=2) / np.linalg.norm(ahead, axis=2) / np.linalg.norm(behind, axis=2)
        angles = np.arccos(cosines.clip(-1, 1)) if corners.shape[1] == 3 else np.ones(vertices.shape)
        ends = np.sort(np.dstack([np.roll(vertices, turn, axis=1) for turn in (-1, 1)]), axis=2)
        edges, sums = row_labels(ends.reshape(-1, 2))[0].reshape(vertices.shape), []
        for labels, weights in ((vertices, angles), (edges, np.ones_like(angles))):
            summed = np.zeros((labels.max() + 1, corners.shape[2]))
            np.add.at(summed, labels, weights[..., None] * self.normals[:, None])
            sums.append(summed[labels])
        return sums[0], sums[1]

    def distance(self, points: Floats) -> Distance:
        """The facets must make a closed surface."""
        (facets, shares), dim = self.nearest(points), points.shape[1]
        corners, normals, rows = self.corners[facets], self.normals[facets], np.arange(len(points))
        arms = points - (shares[:, None] @ corners)[:, 0]
        gap, curvature = (arms * normals).sum(axis=1), np.zeros((len(points), dim, dim))
        used, length = (shares > 0).sum(axis=1), np.linalg.norm(arms, axis=1)
        off = (used < dim) & (length > 1e-14 * self._size)
        vertex, across = shares.argmax(axis=1), shares.argmin(axis=1)
        side = np.where((used == 1)[:, None], self._sides[0][facets, vertex], self._sides[1][facets, across])
        gap[off] = (np.where((arms * side).sum(axis=1) < 0, -1, 1) * length)[off]
        normals[off] = arms[off] / gap[off, None]
        edge = corners[rows, (across + 1) % dim] - corners[rows, (across + dim - 1) % dim] if dim == 3 else 0 * arms
        edge *= ((used == 2) / np.linalg.norm(edge, axis=1).clip(1e-300))[:, None]
        flat = sum(each[:, :, None] * each[:, None] for each in (normals, edge))
        curvature[off] = (np.eye(dim) - flat)[off] / gap[off, None, None]
        return Distance(gap, normals, curvature)
