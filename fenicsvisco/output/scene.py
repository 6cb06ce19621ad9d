"""What a picture shows: a body with one value at each point, and its walls. Either may be revolved."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, in_3d
from .components import scalars
from .fields import VTK_CELLS, Fields
from .look import Look

ARC = 5.0  # degrees of one cell of a revolved body
WALL_MARGIN, WALL_THICKNESS = 0.08, 0.02  # of the body's size


@dataclass(frozen=True)
class Scene:
    points: Floats  # undeformed
    moved: Floats
    cell: str
    cells: Ints
    lines: Ints
    values: Floats

    @staticmethod
    def of(fields: Fields, name: str, look: Look) -> Scene:
        moved = fields.points + look.scale * fields.data["displacement"]
        scene = Scene(fields.points, moved, fields.cell, fields.cells, fields.lines, scalars(fields.data, name))
        return scene.revolved(look.revolve)

    def revolved(self, degrees: float) -> Scene:
        """About the y axis. The first points stay where they are, and the mesh is shown on the two cut faces."""
        if not degrees:
            return self
        angles = np.radians(np.linspace(0, degrees, int(np.ceil(degrees / ARC)) + 1))[:, None]
        starts = len(self.points) * np.arange(len(angles))

        def turned(x: Floats) -> Floats:
            return np.stack([x[:, 0] * np.cos(angles), x[:, 1] + 0 * angles, -x[:, 0] * np.sin(angles)], 2).reshape(
                -1, 3
            )

        cells = starts[:-1, None, None] + np.hstack([self.cells, self.cells + len(self.points)])
        return Scene(
            turned(self.points),
            turned(self.moved),
            "prism" if self.cell == "triangle" else "hexahedron",
            cells.reshape(-1, cells.shape[2]),
            np.vstack([self.lines, self.lines + starts[-1]]),
            np.tile(self.values, len(angles)),
        )

    def grid(self, points: Floats, section: tuple[Floats, Floats] | None = None, lines: bool = False) -> Any:
        """The cells or their edges at those places. A section cuts the undeformed body, and moves with it."""
        import pyvista

        cells = {VTK_CELLS["interval"]: self.lines} if lines else {VTK_CELLS[self.cell]: self.cells}
        grid = pyvista.UnstructuredGrid(cells, points)
        grid["values"] = self.values
        if section is None:
            return grid
        grid["height"] = self.heights(section)
        return grid.clip_scalar(scalars="height", value=0.0)

    def heights(self, section: tuple[Floats, Floats]) -> Floats:
        """Positive on the side that is cut away. What lies in the plane stays."""
        return np.asarray((self.points - section[0]) @ section[1] - 1e-7 * np.ptp(self.points, axis=0).max())


def walls(fields: Fields, look: Look) -> list[Scene]:
    """A slab behind each wall that is near, a little wider than the body's shadow on it."""
    moved, slabs = fields.points + look.scale * fields.data["displacement"], []
    size = np.ptp(moved, axis=0).max()
    for origin, normal in fields.walls:
        dim, origin = len(normal), in_3d(origin)
        axes = in_3d(np.linalg.svd(normal[None])[2])
        axes[0] = in_3d(normal)
        along = (moved - origin) @ axes.T
        if along[:, 0].min() > size:
            continue
        ends = np.column_stack([along.min(axis=0) - WALL_MARGIN * size, along.max(axis=0) + WALL_MARGIN * size])
        ends[0] = -WALL_THICKNESS * size, 0.0
        corners = origin + np.array(list(product(*ends))) @ axes
        corners[:, 0] = corners[:, 0].clip(0 if fields.axisymmetric else None)
        cell, cells = ("quadrilateral", [0, 1, 3, 2]) if dim == 2 else ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6])
        slab = Scene(corners, corners, cell, np.array([cells]), np.zeros((0, 2), dtype=int), np.zeros(len(corners)))
        slabs.append(slab.revolved(look.revolve))
    return slabs
