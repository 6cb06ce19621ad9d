"""Reference cells: Lagrange bases on equally spaced nodes, and quadrature rules."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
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
    """A scalar Lagrange basis. A prism's is a triangle's of `degree` times a line's of degree `across`.

    A `serendipity` one is of degree 2, and has only the nodes at the corners and on the edges.
    """

    cell: str
    degree: int = 1
    across: int = 1
    serendipity: bool = False

    @property
    def dim(self) -> int:
        return int(corners(self.cell).shape[1])

    @property
    def degrees(self) -> tuple[int, ...]:
        return (self.degree, self.across) if self.cell == "prism" else (self.degree,)

    @cached_property
    def complete(self) -> Element:
        return replace(self, serendipity=False)

    @cached_property
    def kept(self) -> Mask:
        """Which of the complete element's nodes it has."""
        return np.asarray(((self.complete.corner_weights > 1e-9).sum(axis=1) <= 2) | (not self.serendipity))

    @cached_property
    def _from_complete(self) -> Floats:
        """The serendipity basis at the complete element's nodes. It lacks the terms that are quadratic twice over."""
        powers = self.complete.lattice
        degrees = np.column_stack([powers[:, :2].sum(axis=1), powers[:, 2]]) if self.cell == "prism" else powers
        table = (self.complete.nodes[:, None] ** powers[(degrees == 2).sum(axis=1) < 2]).prod(axis=2)
        return np.asarray(table @ np.linalg.inv(table[self.kept])).round(12)

    @cached_property
    def bernstein(self) -> Floats:
        """The values (node, function) of Bernstein's polynomials, which are nowhere negative and add up to 1."""
        groups = {"triangle": [[0, 1]], "tetrahedron": [[0, 1, 2]], "prism": [[0, 1], [2]]}
        values, factorial = np.ones((len(self.nodes),) * 2), np.vectorize(math.factorial)
        for axes in groups.get(self.cell, [[axis] for axis in range(self.dim)]):
            degree = self.across if self.cell == "prism" and axes == [2] else self.degree
            shares = np.column_stack([self.nodes[:, axes], 1 - self.nodes[:, axes].sum(axis=1)]).round(14)
            powers = np.column_stack([self.lattice[:, axes], degree - self.lattice[:, axes].sum(axis=1)])
            values *= math.factorial(degree) * (shares[:, None] ** powers / factorial(powers)).prod(axis=2)
        return values

    @cached_property
    def nodes(self) -> Floats:
        if self.serendipity:
            return np.asarray(self.complete.nodes[self.kept])
        if self.cell == "prism":
            return _stack(_lagrange("triangle", self.degree).points, _lagrange("interval", self.across).points)
        return np.asarray(_lagrange(self.cell, self.degree).points)

    def tabulate(self, points: Floats) -> tuple[Floats, Floats]:
        """Values (point, node) and derivatives (point, direction, node) of the basis."""
        if self.serendipity:
            values, derivatives = self.complete.tabulate(points)
            return values @ self._from_complete, derivatives @ self._from_complete
        if self.cell == "prism":
            plane = _lagrange("triangle", self.degree).tabulate(1, points[:, :2].copy())[..., 0]
            line = _lagrange("interval", self.across).tabulate(1, points[:, 2:].copy())[..., 0]
            table = plane[[0, 1, 2, 0], :, None, :] * line[[0, 0, 0, 1], :, :, None]
            table = table.reshape(4, len(points), -1)
        else:
            table = _lagrange(self.cell, self.degree).tabulate(1, np.ascontiguousarray(points))[..., 0]
        return table[0], np.ascontiguousarray(table[1:].transpose(1, 0, 2))

    def values(self, points: Floats) -> Floats:
        if self.serendipity:
            return self.complete.values(points) @ self._from_complete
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
