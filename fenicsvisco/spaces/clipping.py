"""The overlap of simplices, as simplices. All of it works on whole arrays."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy.spatial import Delaunay

from ..base.arrays import Floats, Ints
from ..mesh.element import Element
from .neighbours import Spheres

ON_PLANE = 1e-11  # in barycentric coordinates
SIMPLICES = ("point", "interval", "triangle", "tetrahedron")


@cache
def simplices_of(cell: str, parts: int) -> Floats:
    """Simplices that fill a reference cell, with so many along each edge: (simplex, corner, coordinate)."""
    points = Element(cell, parts, parts if cell == "prism" else 1).nodes
    if cell == "interval":
        return np.lib.stride_tricks.sliding_window_view(np.sort(points[:, 0]), 2)[..., None].copy()
    corners = points[Delaunay(points).simplices]
    return np.asarray(corners[measures(corners) > 1e-9])


def measures(corners: Floats) -> Floats:
    """Of simplices that have as many dimensions as their space, over that of the reference one."""
    return np.asarray(np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])))


def barycentric(points: Floats, corners: Floats) -> Floats:
    """The coordinates (simplex, point, corner) of some points in each simplex."""
    shares = (points - corners[:, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    return np.concatenate([1 - shares.sum(axis=2, keepdims=True), shares], axis=2)


def near_pairs(a: Floats, b: Floats, margin: float = 0.0) -> tuple[Ints, Ints]:
    """Pairs of simplices whose boxes meet, when each is widened by that share of its size."""
    boxes = [np.stack([each.min(axis=1), each.max(axis=1)]) for each in (a, b)]
    radii = [np.linalg.norm(box[1] - box[0], axis=1) / 2 for box in boxes]
    boxes = [box + [[[-2]], [[2]]] * (margin * radius[:, None]) for box, radius in zip(boxes, radii, strict=True)]
    first, second = Spheres(boxes[1].mean(axis=0), (1 + 4 * margin) * radii[1]).meeting(
        boxes[0].mean(axis=0), (1 + 4 * margin) * radii[0]
    )
    meet = ((boxes[0][0, first] < boxes[1][1, second]) & (boxes[1][0, second] < boxes[0][1, first])).all(axis=1)
    return first[meet], second[meet]


def clipped(simplices: Floats, columns: Iterable[int]) -> tuple[Floats, Ints]:
    """The parts in which those columns are not negative, and the simplex that each comes from.

    The corners (simplex, corner, column) may have any values that are linear in a simplex. An edge that crosses zero
    is cut there, which leaves two simplices with fewer such edges.
    """
    which = np.arange(len(simplices))
    for column in columns:
        done = [(simplices[:0], which[:0])]
        while len(simplices):
            heights = simplices[..., column]
            inside = heights.min(axis=1) >= -ON_PLANE
            done.append((simplices[inside], which[inside]))
            crossing = ~inside & (heights.max(axis=1) > ON_PLANE)
            upper, lower, which = simplices[crossing], simplices[crossing], np.tile(which[crossing], 2)
            top, bottom = ((np.arange(len(upper)), pick(upper[..., column], axis=1)) for pick in (np.argmax, np.argmin))
            share = upper[top][:, column] / (upper[top] - upper[bottom])[:, column]
            upper[bottom] = lower[top] = upper[top] + share[:, None] * (upper[bottom] - upper[top])
            simplices = np.concatenate([upper, lower])
        simplices, which = map(np.concatenate, zip(*done, strict=True))
    return simplices, which
