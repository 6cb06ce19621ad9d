"""Reference cells: Lagrange bases on equally spaced nodes, and quadrature rules."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import basix
import numpy as np

from ..base.arrays import Floats, Ints, Mask

CELLS = ("interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism")
Rule = tuple[Floats, Floats]  # points and weights


@cache
def corners(cell: str) -> Floats:
    return np.asarray(basix.geometry(basix.CellType[cell]), dtype=float)


@cache
def entities(cell: str, dim: int) -> list[list[int]]:
    """The corners of each vertex, edge or face of a cell."""
    return basix.topology(basix.CellType[cell])[dim]


@cache
def entity_shapes(cell: str, dim: int) -> list[str]:
    return [shape.name for shape in basix.cell.subentity_types(basix.CellType[cell])[dim]]


def entity_frame(cell: str, dim: int, index: int) -> tuple[Floats, Floats]:
    """Origin and axes of the map from an entity's own reference cell into the cell."""
    at = corners(cell)[entities(cell, dim)[index]]
    axes = np.eye(dim) if dim == at.shape[1] else at[1 : dim + 1] - at[0]
    return at[0], axes


@cache
def _lagrange(cell: str, degree: int) -> Any:
    return basix.create_element(
        basix.ElementFamily.P,
        basix.CellType[cell],
        degree,
        basix.LagrangeVariant.equispaced,
        discontinuous=degree == 0,
    )


def _stack(plane: Floats, heights: Floats) -> Floats:
    return np.column_stack([np.tile(plane, (len(heights), 1)), np.repeat(heights, len(plane))])


@dataclass(frozen=True)
class Element:
    """A scalar Lagrange basis. A prism's is a triangle's of `degree` times a line's of degree `across`."""

    cell: str
    degree: int = 1
    across: int = 1

    @property
    def dim(self) -> int:
        return int(corners(self.cell).shape[1])

    @property
    def degrees(self) -> tuple[int, ...]:
        return (self.degree, self.across) if self.cell == "prism" else (self.degree,)

    @cached_property
    def nodes(self) -> Floats:
        if self.cell == "prism":
            return _stack(_lagrange("triangle", self.degree).points, _lagrange("interval", self.across).points)
        return np.asarray(_lagrange(self.cell, self.degree).points)

    def tabulate(self, points: Floats) -> tuple[Floats, Floats]:
        """Values (point, node) and derivatives (point, direction, node) of the basis."""
        if self.cell == "prism":
            plane = _lagrange("triangle", self.degree).tabulate(1, points[:, :2].copy())[..., 0]
            line = _lagrange("interval", self.across).tabulate(1, points[:, 2:].copy())[..., 0]
            table = plane[[0, 1, 2, 0], :, None, :] * line[[0, 0, 0, 1], :, :, None]
            table = table.reshape(4, len(points), -1)
        else:
            table = _lagrange(self.cell, self.degree).tabulate(1, np.ascontiguousarray(points))[..., 0]
        return table[0], np.ascontiguousarray(table[1:].transpose(1, 0, 2))

    def values(self, points: Floats) -> Floats:
        if self.cell == "prism":
            plane, line = Element("triangle", self.degree), Element("interval", self.across)
            return (plane.values(points[:, :2])[:, None] * line.values(points[:, 2:])[..., None]).reshape(
                len(points), -1
            )
        return np.asarray(_lagrange(self.cell, self.degree).tabulate(0, np.ascontiguousarray(points))[0, :, :, 0])

    @cached_property
    def corner_weights(self) -> Floats:
        """Each node as a weighted mean of the cell's corners."""
        return Element(self.cell).values(self.nodes)

    def nodes_on(self, dim: int) -> Mask:
        """Which nodes lie on each entity of a dimension: (entity, node)."""
        shares = [self.corner_weights[:, on].sum(axis=1) for on in entities(self.cell, dim)]
        return np.array(shares) > 1 - 1e-9

    @cached_property
    def lattice(self) -> Ints:
        """The nodes' whole-number coordinates."""
        steps = [self.degree, self.degree, self.across] if self.cell == "prism" else self.degree
        return np.rint(self.nodes * steps).astype(np.int64)

    def raised(self, by: int) -> Element:
        return Element(self.cell, self.degree + by, self.across + by if self.cell == "prism" else 1)


@cache
def gauss(cell: str, degree: int, across: int | None = None) -> Rule:
    """A rule with positive weights that is exact to `degree`, and on a prism to `across` along its height."""
    if cell == "point":
        return np.zeros((1, 0)), np.ones(1)
    if cell == "prism":
        (plane, a), (line, b) = gauss("triangle", degree), gauss("interval", across or degree)
        return _stack(plane, line), np.outer(b, a).ravel()
    points, weights = (np.asarray(part) for part in basix.make_quadrature(basix.CellType[cell], degree))
    return (points, weights) if weights.min() > 0 else gauss(cell, degree + 1)


def distance_outside(cell: str, points: Floats) -> Floats:
    """How far reference points lie outside the cell; zero or less inside."""
    summed = {"triangle": 2, "prism": 2, "tetrahedron": 3}.get(cell, 1)
    beyond = np.maximum(points[:, :summed].sum(axis=1), points.max(axis=1)) - 1
    return np.maximum(beyond, -points.min(axis=1))


def stretch(tangents: Floats) -> Floats:
    """Length, area or volume per reference measure, from tangent vectors (..., direction, component)."""
    if tangents.shape[-1] == tangents.shape[-2]:
        return np.abs(np.linalg.det(tangents))
    return np.sqrt(np.linalg.det(tangents @ np.swapaxes(tangents, -1, -2)))
