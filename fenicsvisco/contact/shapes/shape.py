"""What a rigid tool needs of its shape."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, in_3d
from ...base.errors import InputError

MARGIN = 0.08  # of the body's size, by which the outline of an endless shape reaches beyond it
ROUND = 72  # facets in the outline of a whole circle

Facetted = tuple[Floats, Ints]  # points in 3D; and segments with the body on their left, or triangles


class Distance(NamedTuple):
    """Of some points from a surface, negative behind it; and its first and second derivatives."""

    gap: Floats
    normal: Floats
    curvature: Floats

    def at(self, some: Any) -> Distance:
        return Distance(*(each[some] for each in self))


@dataclass(frozen=True)
class Geometry:
    """A shape, as a model sees it.

    Attributes:
        distance: From points with as many coordinates as the model's.
        centre: What it turns about, unless the user says otherwise.
        parameters: What tells it from another shape.
        outline: Facets to draw, wide enough for the body at some points.
        inside: Points of the tool, by which to see that a body has swallowed it whole.
        radius: That of a tool which is round and solid.
        cornered: Whether it may have sharp corners.
        remedy: What to tell a user whose body starts on the wrong side.
    """

    distance: Callable[[Floats], Distance]
    centre: Floats
    parameters: list[float]
    outline: Callable[[Floats], Facetted]
    inside: Floats | None = None
    radius: float = np.inf
    cornered: bool = False
    remedy: str = ""


class Shape(ABC):
    @abstractmethod
    def _geometry(self, dim: int, cell: float) -> Geometry:
        """For a model of that dimension, whose cells have about that size."""


def geometry_of(shape: Any, dim: int, cell: float) -> Geometry:
    if not isinstance(shape, Shape):
        raise InputError(
            f"shape must be a Sphere, a Cylinder, a Profile or a Surface, not {shape!r:.80}. For a plane, use wall()."
        )
    return shape._geometry(dim, cell)  # noqa: SLF001


def plane(origin: Floats, normal: Floats) -> Geometry:
    dim = len(origin)

    def distance(points: Floats) -> Distance:
        return Distance(
            (points - origin) @ normal, np.tile(normal, (len(points), 1)), np.zeros((len(points), dim, dim))
        )

    def outline(body: Floats) -> Facetted:
        axes = np.array([[normal[1], -normal[0]]]) if dim == 2 else across(normal)
        corners = origin + np.array(list(product(*(spanned(body - origin, axis) for axis in axes)))) @ axes
        return in_3d(corners), np.array([[0, 1]] if dim == 2 else [[0, 2, 1], [1, 2, 3]])

    remedy = "Move the wall, or turn its normal round: it must point at the body."
    return Geometry(distance, origin, [*origin.tolist(), *normal.tolist()], outline, remedy=remedy)


def radial(arms: Floats, projector: Floats) -> Distance:
    """The length of each arm, within the directions that a projector keeps."""
    arms = arms @ projector
    length = np.linalg.norm(arms, axis=1)
    inverse = np.divide(1, length, out=np.zeros_like(length), where=length > 1e-150)
    normal = arms * inverse[:, None]
    return Distance(length, normal, (projector - normal[:, :, None] * normal[:, None]) * inverse[:, None, None])


def across(axis: Floats) -> Floats:
    """Two unit rows at right angles, whose cross product is that unit axis."""
    first = np.cross(np.eye(3)[np.abs(axis).argmin()], axis)
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(axis, first)])


def spanned(points: Floats, axis: Floats) -> Floats:
    """From where to where along an axis an outline must go to cover some points."""
    along, margin = points @ axis, MARGIN * np.ptp(points, axis=0).max()
    return np.array([along.min() - margin, along.max() + margin])


def polyline(points: Floats) -> Facetted:
    return in_3d(points), np.arange(len(points) - 1)[:, None] + np.arange(2)


def sheet(grid: Floats) -> Facetted:
    """The triangles of a grid (row, column, coordinate)."""
    number = np.arange(grid.shape[0] * grid.shape[1]).reshape(grid.shape[:2])
    a, b, c, d = (corner.ravel() for corner in (number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]))
    return grid.reshape(-1, 3), np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])


def revolved(section: Floats, origin: Floats, axis: Floats) -> Facetted:
    """That of a line of points (radius, height) about an axis."""
    angles = np.linspace(0, 2 * np.pi, ROUND + 1)
    spokes = np.column_stack([np.cos(angles), np.sin(angles)]) @ across(axis)
    return sheet(origin + section[:, 0, None, None] * spokes + section[:, 1, None, None] * axis)
