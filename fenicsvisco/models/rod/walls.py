"""The middle line of a thin-walled open section, and the integrals over it."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...base import checks
from ...base.arrays import Floats
from ...base.errors import InputError
from ...mesh.element import gauss


class Walls:
    """Straight walls that form a tree. `points` are taken from the centroid, and `omega` is given at them."""

    def __init__(self, points: Any, walls: Any) -> None:
        points, rows = checks.array("points", points), checks.array("walls", walls)
        if points.ndim != 2 or points.shape[1] != 2:
            raise InputError("points must be a list of (y, z) pairs.")
        if rows.ndim != 2 or rows.shape[1] != 3 or not np.isin(rows[:, :2], np.arange(len(points))).all():
            raise InputError(f"walls must be a list of (from, to, thickness), with points from 0 to {len(points) - 1}.")
        self.ends = rows[:, :2].astype(int)
        self.thickness = np.array([checks.positive("A wall's thickness", t) for t in rows[:, 2]])
        self.lengths = np.linalg.norm(np.diff(points[self.ends], axis=1)[:, 0], axis=1)
        if self.lengths.min() <= 1e-12 * self.lengths.max():
            raise InputError(f"Wall {self.lengths.argmin()} has no length. Remove it, or move one of its points.")

        self.area = self.integral(1.0)
        self.centroid = np.array([self.integral(self.along(c)) for c in points.T]) / self.area
        self.points = points - self.centroid
        y, z = map(self.along, self.points.T)
        self.moments = np.array([[self.integral(a * b) for a in (y, z)] for b in (y, z)])

        # A pole at (ye, ze) adds ze y - ye z to ω. The shear centre makes ω orthogonal to y and z.
        omega = self._swept()
        products = [self.integral(self.along(omega) * c) for c in (y, z)]
        by_y, by_z = np.linalg.lstsq(self.moments, products, rcond=1e-12)[0]
        self.pole = np.array([by_z, -by_y])
        omega = omega - self.points @ [by_y, by_z]
        omega -= self.integral(self.along(omega)) / self.area
        flat = np.abs(omega[self.ends]).max() < 1e-9 * self.lengths.sum() ** 2  # as where all walls meet in one point
        self.omega: Floats = 0 * omega if flat else omega

    def _swept(self) -> Floats:
        """The sectorial coordinate about the centroid, wall by wall from one point."""
        count, used = len(self.points), np.unique(self.ends)
        links = sparse.coo_array((np.ones(len(self.ends)), self.ends.T), shape=(count, count))
        order, parents = csgraph.breadth_first_order(links, used[0], directed=False)
        if len(order) < len(used):
            raise InputError(
                f"The section is disconnected: no walls join point {np.setdiff1d(used, order)[0]} to point {used[0]}. "
                "Walls join only where they name the same point, so split a wall where another meets it."
            )
        if len(self.ends) >= len(used):
            raise InputError("The section is closed: its walls form a loop. A Rod is for open ones, so use a Solid.")
        omega = np.zeros(count)
        for point in order[1:]:
            omega[point] = omega[parents[point]] + np.linalg.det(self.points[[parents[point], point]])
        return omega

    def along(self, nodal: Floats) -> Floats:
        """A quantity that is linear along each wall, at the points of the integrals."""
        s = gauss("interval", 4)[0][:, 0]
        return np.asarray(nodal[self.ends] @ [1 - s, s])

    def integral(self, values: Floats | float) -> float:
        return float(np.sum(np.outer(self.lengths * self.thickness, gauss("interval", 4)[1]) * values))

    def omega_at(self, point: Floats) -> float | None:
        """ω at a point that is taken from the centroid; None if it is in no wall."""
        first, last = self.points[self.ends].transpose(1, 0, 2)
        s = np.clip(((point - first) * (last - first)).sum(axis=1) / self.lengths**2, 0, 1)
        distance = np.linalg.norm(first + s[:, None] * (last - first) - point, axis=1)
        k = int(distance.argmin())
        inside = distance[k] <= 0.75 * self.thickness[k] + 1e-3 * self.lengths[k]
        return float(self.omega[self.ends[k]] @ [1 - s[k], s[k]]) if inside else None
