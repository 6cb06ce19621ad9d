"""Spheres and cylinders, solid or hollow."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Floats, in_3d
from ...base.errors import InputError
from .shape import ROUND, Distance, Facetted, Geometry, Shape, polyline, radial, revolved, spanned


class _Round(Shape):
    """All that lies at one distance from a point, or from an axis through it."""

    _axis = np.zeros(3)

    def __init__(self, name: str, point: Any, radius: float, hollow: bool) -> None:
        self._point, self._radius = checks.array(name, point), checks.positive("radius", radius)
        if self._point.shape not in ((2,), (3,)):
            raise InputError(f"{name} must have 2 or 3 coordinates, but it is {point!r:.80}.")
        if hollow not in (True, False):
            raise InputError(f"hollow is {hollow!r:.80}. Give True or False.")
        self._sign = -1.0 if hollow else 1.0

    def _geometry(self, dim: int, cell: float) -> Geometry:
        point, axis, sign, radius = in_3d(self._point), self._axis, self._sign, self._radius
        if len(self._point) < dim or point[dim:].any():
            raise InputError(f"The {type(self).__name__} needs a point with {dim} coordinates, as the mesh has.")
        if dim == 2 and axis[2] and axis[:2].any():
            raise InputError("On a plane mesh, the axis of a Cylinder is z or lies in the plane.")
        projector = (np.eye(3) - np.outer(axis, axis))[:dim, :dim]

        def distance(points: Floats) -> Distance:
            length, normal, curvature = radial(points - point[:dim], projector)
            return Distance(sign * (length - radius), sign * normal, sign * curvature)

        parameters = [*point.tolist(), *axis.tolist(), sign * radius]
        if sign < 0:
            remedy = "The body must lie inside a hollow tool: check its radius and its place, or leave out hollow."
            return Geometry(distance, point[:dim], parameters, self._outline, remedy=remedy)
        remedy = "Check its radius and its place; or give hollow=True, if the body is to lie inside it."
        return Geometry(distance, point[:dim], parameters, self._outline, point[None, :dim], radius, remedy=remedy)

    def _outline(self, body: Floats) -> Facetted:
        point, axis, radius, plane = in_3d(self._point), self._axis, self._radius, body.shape[1] == 2
        angles = np.linspace(0, -2 * np.pi * self._sign, 2 * ROUND + 1)
        circle = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        if plane and not axis[:2].any():
            return polyline(point[:2] + circle)
        if not axis.any():
            return revolved(circle[: ROUND + 1 : 2, ::-1] * [-self._sign, 1], point, np.eye(3)[2])
        ends = spanned(in_3d(body) - point, axis)
        if not plane:
            return revolved(np.column_stack([[radius] * 2, ends]), point, axis)
        left = self._sign * radius * np.cross([0, 0, 1], axis)
        lines = point + np.vstack([left + ends[:, None] * axis, -left + ends[::-1, None] * axis])
        return lines, np.array([[0, 1], [2, 3]])


class Sphere(_Round):
    """The shape of a tool. On a plane mesh it is a circle, which off the axis of an axisymmetric solid is a ring.

    Args:
        centre: Its centre.
        radius: Its radius.
        hollow: Whether the body lies inside it.
    """

    def __init__(self, centre: Any, radius: float, hollow: bool = False) -> None:
        super().__init__("The centre of a Sphere", centre, radius, hollow)


class Cylinder(_Round):
    """The shape of a tool: a cylinder with no ends.

    Args:
        point: Any point of its axis.
        axis: The direction of that. On a plane mesh it is z, or lies in the plane.
        radius: Its radius.
        hollow: Whether the body lies inside it, as in a bore.
    """

    def __init__(self, point: Any, axis: Any, radius: float, hollow: bool = False) -> None:
        super().__init__("The point of a Cylinder", point, radius, hollow)
        self._axis = direction("The axis of a Cylinder", axis)


def direction(name: str, given: Any) -> Floats:
    """A unit vector in 3D, from a letter or a vector."""
    if isinstance(given, str):
        return np.asarray(np.eye(3)["xyz".index(checks.choice(name, given, tuple("xyz")))])
    vector = checks.array(name, given)
    if vector.shape not in ((2,), (3,)) or not vector.any():
        raise InputError(f"{name} is {given!r:.80}. Give 'x', 'y' or 'z', or a vector that is not zero.")
    return in_3d(vector / np.linalg.norm(vector))
