"""The basis on the faces of a cell, and on the flat facets between their nodes, in one form for every cell type.

A kind of face is one of the cell's faces with one of its two sides outward. Its axes are ordered so that the normal of
its tangents points out. Each table has a column for each node of the largest face, and zeros for those that it lacks.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from ..base.arrays import Floats
from ..mesh.element import Element, entity_frame, entity_shapes, gauss
from ..spaces.clipping import SIMPLICES, simplices_of


class FaceTables:
    """Attributes:
    degree: That of the basis as a polynomial on a facet.
    values, slopes, weights: By kind, at the points of a rule for the whole face.
    middle: The values, and then the slopes, at its middle.
    bernstein: The values (node, function) of Bernstein's functions, which are nowhere negative.
    adjacent: Which of its nodes are next to each other.
    corners: By facet, the values at its corners.
    """

    def __init__(self, element: Element) -> None:
        dim, degree = element.dim - 1, max(element.degrees)
        shapes, on = entity_shapes(element.cell, dim), element.nodes_on(dim)
        self.count, self.degree = int(on.sum(axis=1).max()), degree * (1 + ("quadrilateral" in shapes))
        self._powers = np.array([p for p in product(range(self.degree + 1), repeat=dim) if sum(p) <= self.degree])
        rules = [gauss(shape, 2 * degree + 2) for shape in shapes]
        samples, most = Element(SIMPLICES[dim], self.degree).nodes, max(len(weights) for _, weights in rules)
        fit, kinds, facets = np.linalg.inv(self._monomials(samples)), [], []
        for (index, shape), inward in product(enumerate(shapes), (False, True)):
            (origin, axes), own = entity_frame(element.cell, dim, index), np.flatnonzero(on[index])
            picked, sides = np.eye(len(element.nodes))[:, own] @ np.eye(len(own), self.count), np.ones((dim, 1))
            sides[0] -= 2 * inward

            def table(points: Floats, origin=origin, axes=axes, picked=picked) -> Floats:  # type: ignore[no-untyped-def]
                values, slopes = element.tabulate(origin + points @ axes)
                return np.concatenate([values[:, None], axes @ slopes], axis=1) @ picked

            turned = np.vstack([[1.0], sides])
            points, weights = rules[index]
            whole = turned * table(np.resize(points, (most, dim)))
            nodes = ((element.nodes[own] - origin) @ np.linalg.pinv(axes)).round(12)
            bernstein = picked.T @ element.bernstein @ picked
            cut = simplices_of(shape, degree).copy()
            backward = (np.linalg.det(cut[:, 1:] - cut[:, :1]) < 0) != inward
            cut[backward, :2] = cut[backward, 1::-1]
            for corners in cut:
                edges = corners[1:] - corners[0]
                at = table(corners[0] + samples @ edges)
                rows = np.concatenate([at[:, :1], edges @ at[:, 1:], at[:, :1] @ bernstein], axis=1)
                facets.append((table(corners)[:, 0], fit @ rows.reshape(len(samples), -1)))
            kinds.append(
                (
                    whole[:, 0],
                    whole[:, 1:],
                    np.pad(weights, (0, most - len(weights))),
                    (turned * table(nodes.mean(axis=0, keepdims=True)))[0],
                    (turned * table(nodes[picked[own].argmax(axis=0)]))[:, 1:],
                    bernstein,
                    np.pad(_adjacent(shape, nodes), (0, self.count - len(own))),
                    len(cut),
                )
            )
        self.values, self.slopes, self.weights, self.middle, *rest = map(np.array, zip(*kinds, strict=True))
        self.slopes_at_nodes, self.bernstein, self.adjacent, self.facet_count = rest
        self.first_facet = np.cumsum(self.facet_count) - self.facet_count
        self.corners, self._coefficients = map(np.array, zip(*facets, strict=True))

    def _monomials(self, points: Floats) -> Floats:
        """About the middle of a facet, where they are well conditioned."""
        dim = points.shape[-1]
        powers = np.polynomial.polynomial.polyvander(points - 1 / (dim + 1), self.degree)
        monomials = powers[..., 0, self._powers[:, 0]]
        return monomials if dim == 1 else monomials * powers[..., 1, self._powers[:, 1]]

    def on_facets(self, facets: np.ndarray, points: Floats) -> Floats:
        """At points (facet, point, coordinate): rows of the values, of each slope, and of Bernstein's functions."""
        rows = self._monomials(points) @ self._coefficients[facets]
        return rows.reshape(*points.shape[:2], points.shape[2] + 2, self.count)


def _adjacent(shape: str, nodes: Floats) -> np.ndarray:
    lattice = np.column_stack([np.unique(column, return_inverse=True)[1] for column in nodes.T])
    steps = lattice[:, None] - lattice
    slanting = (shape == "triangle") & (np.abs(steps).max(axis=2) == 1) & (steps.sum(axis=2) == 0)
    return np.asarray((np.abs(steps).sum(axis=2) == 1) | slanting)
