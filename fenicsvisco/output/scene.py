"""What a picture shows: a body with one value at each point, and its tools. Either may be revolved."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, in_3d
from .components import scalars
from .fields import VTK_CELLS, Fields
from .look import Look

ARC = 5.0  # degrees of one cell of a revolved body
WALL_MARGIN, WALL_THICKNESS = 0.08, 0.02  # of the body's size
TOOL_MARGIN = 0.4  # of that size: how far beyond the body a picture reaches for a tool


@dataclass(frozen=True)
class Scene:
    points: Floats  # undeformed
    moved: Floats
    cell: str
    cells: Ints
    lines: Ints
    values: Floats
    cropped: bool = False  # a tool that may be far larger than the body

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


def tools(fields: Fields, look: Look, around: Fields | None = None) -> list[Scene]:
    """What shows each tool that is near. Walls are wide enough for `around`, which is all frames of a film."""
    body = (around or fields).points + look.scale * (around or fields).data["displacement"]
    size, scenes = np.ptp(body, axis=0).max(), []
    for tool in fields.tools:
        moved = tool.points + look.scale * tool.displacement
        if tool.flat:
            corners, cells = _slab(moved, tool.cells[0], body, size)
        else:
            corners, cells = (moved, tool.cells) if tool.cells.shape[1] == 3 else _band(moved[tool.cells], size)
        if len(cells):
            corners[:, 0] = corners[:, 0].clip(0 if fields.axisymmetric else -np.inf)
            cell = {3: "triangle", 4: "quadrilateral", 8: "hexahedron"}[cells.shape[1]]
            scene = Scene(corners, corners, cell, cells, np.zeros((0, 2), dtype=int), np.zeros(len(corners)))
            scenes.append(replace(scene.revolved(look.revolve), cropped=not tool.flat))
    return scenes


def reach(body: Floats) -> tuple[Floats, Floats]:
    """The corners of the box round a body within which a picture shows its tools."""
    margin = TOOL_MARGIN * np.ptp(body, axis=0).max()
    return body.min(axis=0) - margin, body.max(axis=0) + margin


def in_view(scenes: list[Scene], body: Floats) -> Floats:
    """Their points, of which those that are cropped are brought into that box."""
    return np.vstack([body[:0], *(each.moved.clip(*reach(body)) if each.cropped else each.moved for each in scenes)])


def _slab(points: Floats, facet: Ints, body: Floats, size: float) -> tuple[Floats, Ints]:
    """One behind a wall, a little wider than the body's shadow on it."""
    origin, edges = points[facet[0]], points[facet[1:]] - points[facet[0]]
    normal = np.cross(*edges) if len(edges) == 2 else np.cross([0, 0, 1], edges[0])
    axes = in_3d(np.linalg.svd(normal[None, : len(facet)])[2])
    axes[0] = normal / np.linalg.norm(normal)
    along = (body - origin) @ axes.T
    ends = np.column_stack([along.min(axis=0) - WALL_MARGIN * size, along.max(axis=0) + WALL_MARGIN * size])
    ends[0] = -WALL_THICKNESS * size, 0.0
    cells = np.array([[0, 1, 3, 2, 4, 5, 7, 6][: 2 ** len(facet)]])
    return origin + np.array(list(product(*ends))) @ axes, cells[: int(along[:, 0].min() <= size)]


def _band(segments: Floats, size: float) -> tuple[Floats, Ints]:
    """A strip on the right of some segments (segment, end, coordinate)."""
    along = segments[:, 1] - segments[:, 0]
    right = np.cross(along, [0, 0, 1]) * WALL_THICKNESS * size / np.linalg.norm(along, axis=1, keepdims=True)
    corners = np.hstack([segments, segments[:, ::-1] + right[:, None]]).reshape(-1, 3)
    return corners, np.arange(len(corners)).reshape(-1, 4)
