"""A polyline as the shape of a tool, which in 3D is drawn out along an axis or turned about one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Floats, in_3d
from ...base.errors import InputError
from .curve import Curve
from .round import direction
from .shape import Distance, Facetted, Geometry, Shape, across, polyline, radial, revolved, sheet, spanned

END = 0.5  # of a cell: the radius with which an open end is rounded off
REMEDY = (
    "If the Profile faces away from the body, give its points in the reverse order: the body lies on the left as you "
    "go from the first to the last. Otherwise move it."
)


class Profile(Shape):
    """The shape of a tool: a polyline, with the deformable solid on its left and the tool on its right.

    Args:
        points: Its corners in order. It is closed if the last is the first.
        fillet: The radius that rounds each corner.
        extrude: In 3D, the axis along which it is drawn out with no end: "x", "y", "z" or a vector. The points have
            the other two coordinates; or all three, and the left is then as seen from the tip of the axis.
        revolve: In 3D, the axis about which it is turned: the same, through the origin, or (point, direction). The
            points are (radius, height along the axis), or have three coordinates.
    """

    def __init__(self, points: Any, fillet: float = 0.0, extrude: Any = None, revolve: Any = None) -> None:
        given = checks.array("The points of a Profile", points)
        if given.ndim != 2 or given.shape[1] not in (2, 3):
            raise InputError(f"The points of a Profile are {points!r:.80}. Give a list of pairs of coordinates.")
        if extrude is not None and revolve is not None:
            raise InputError("A Profile takes extrude or revolve, and not both.")
        self._origin, self._axis, self._axes = np.zeros(3), np.zeros(3), None
        if extrude is not None:
            self._axis = axis = direction("extrude", extrude)
            if given.shape[1] == 2 and np.count_nonzero(axis) > 1:
                raise InputError("To extrude a Profile along a slanting axis, give its points three coordinates.")
            self._axes = across(axis) if given.shape[1] == 3 else np.eye(3)[axis == 0]
            given = given @ self._axes.T if given.shape[1] == 3 else given
        elif revolve is not None:
            if isinstance(revolve, tuple | list) and len(revolve) == 2 and np.ndim(revolve[0]):
                self._origin, revolve = checks.vector("The point of revolve", revolve[0], 3), revolve[1]
            self._axis = direction("revolve", revolve)
            given = self._section(given)[0] if given.shape[1] == 3 else given
        elif given[:, 2:].any():
            raise InputError("A Profile whose points have three coordinates needs extrude or revolve.")
        given = given[:, :2]
        steps = np.linalg.norm(np.diff(given, axis=0), axis=1)
        self._points = given[np.append(True, steps > 1e-12 * steps.sum())[: len(given)]]
        if len(self._points) < 2:
            raise InputError("A Profile needs at least two different points.")
        self._fillet = checks.not_negative("fillet", fillet)
        self._curve = Curve.through(self._points, self._fillet)

    def _section(self, points: Floats) -> tuple[Floats, Distance]:
        """The radius and the height of points about the axis, and the derivatives of the radius."""
        radius = radial(points - self._origin, np.eye(3) - np.outer(self._axis, self._axis))
        return np.column_stack([radius.gap, (points - self._origin) @ self._axis]), radius

    def _geometry(self, dim: int, cell: float) -> Geometry:
        if self._axis.any() != (dim == 3):
            raise InputError(
                "In 3D a Profile needs an axis: give extrude='z' or revolve='y', say."
                if dim == 3
                else "On a plane mesh a Profile needs neither extrude nor revolve. Leave them out."
            )
        curve, line, axis = self._curve.rounded_off(END * cell), self._curve.points(), self._axis
        lengths = np.linalg.norm(np.diff(line, axis=0), axis=1)
        centroid = lengths @ (line[1:] + line[:-1]) / (2 * lengths.sum())
        marks = 2 + np.sin(np.arange(self._points.size))
        parameters = [float(marks @ np.abs(self._points + np.pi * np.ptp(line)).ravel()), self._fillet]
        parameters += [*self._origin.tolist(), *axis.tolist()]
        plane = Geometry(curve.distance, centroid, parameters, lambda _: polyline(line), cornered=True, remedy=REMEDY)
        if dim == 2:
            return replace(plane, inside=line[:1])

        def distance(points: Floats) -> Distance:
            if self._axes is not None:
                gap, normal, curvature = curve.distance(points @ self._axes.T)
                return Distance(gap, normal @ self._axes, self._axes.T @ curvature @ self._axes)
            section, radius = self._section(points)
            (gap, normal, curvature), axes = curve.distance(section), np.stack([radius.normal, 0 * points + axis], 1)
            hoop = normal[:, :1, None] * radius.curvature
            return Distance(gap, (normal[:, None] @ axes)[:, 0], axes.swapaxes(1, 2) @ curvature @ axes + hoop)

        def outline(body: Floats) -> Facetted:
            if self._axes is None:
                return revolved(line, self._origin, axis)
            return sheet((line @ self._axes)[:, None] + spanned(in_3d(body), axis)[:, None] * axis)

        centre = self._origin + centroid[1] * axis if self._axes is None else centroid @ self._axes
        return replace(plane, distance=distance, centre=centre, outline=outline)
