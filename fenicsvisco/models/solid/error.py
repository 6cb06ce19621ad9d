"""The error of the stress, estimated by superconvergent patch recovery (Zienkiewicz and Zhu 1992).

Round each vertex, a polynomial of higher degree is fitted to the stress at the points of the reduced Gauss
rule, where that is most accurate. The fits are better than the stress itself, so what they differ from it by stands
for its error. A mean at the nodes would not do: with an even degree, neighbouring cells err alike.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import product

import numpy as np
from scipy.sparse import coo_array

from ...base.arrays import Floats, Ints
from ...mesh.element import Element, Rule, gauss
from ...spaces.layout import Layout
from ...spaces.quadrature import reduced_rule
from ...spaces.space import Space

SETTLING = 1e-3  # the weight of the full rule's points, which settle a patch that is too small for the others alone
TRUST = 4  # a patch counts with this power of its number of cells, so that those inside the body prevail


def recovered(space: Space, cells: Ints, stress: Floats) -> Floats:
    """The better stress at the nodes of one material's local cells, from their own: (cell, node, component)."""
    element, patches = space.element, _Patches(space, cells)
    degree = max(element.degrees) + (max(element.degrees) > 1)  # linear cells have too few points for one more
    x, (points, weights) = space.coordinates[space.nodes.cells[cells]], _samples(element, degree)
    corners, basis = element.values(Element(element.cell).nodes) @ x, element.values(points)
    places, values, around = basis @ x, basis @ stress, range(corners.shape[1])

    # In coordinates that make its patch round, the fit is well conditioned however flat the cells are.
    counts = patches.summed(np.ones((len(cells), 1)) for _ in around)
    arms = (places - corners[:, k, None] for k in around)
    spread = patches.summed(arm.transpose(0, 2, 1) @ arm for arm in arms) / (len(points) * counts[..., None])
    rounding = np.linalg.inv(np.linalg.cholesky(spread)).transpose(0, 2, 1)

    def monomials(k: int, at: Floats) -> Floats:
        return _monomials((at - corners[:, k, None]) @ rounding[patches.vertices[:, k]], degree)

    tables = (monomials(k, places) for k in around)
    normal = patches.summed((weights * table.transpose(0, 2, 1)) @ np.dstack([table, values]) for table in tables)
    fits = np.linalg.solve(*np.split(normal, [normal.shape[1]], axis=2))
    trust = counts[patches.vertices] ** TRUST
    trust /= trust.sum(axis=1, keepdims=True)
    return np.asarray(sum(trust[:, k, None] * (monomials(k, x) @ fits[patches.vertices[:, k]]) for k in around))


def _samples(element: Element, fitted: int) -> Rule:
    reduced, full = reduced_rule(element.complete)[0], gauss(element.cell, 2 * fitted)
    return np.vstack([reduced[0], full[0]]), np.concatenate([reduced[1], SETTLING * full[1]])


def _monomials(x: Floats, degree: int) -> Floats:
    """All up to that degree, along the last axis."""
    powers = [np.ones_like(x)]
    for _ in range(degree):
        powers.append(powers[-1] * x)
    exponents = [each for each in product(range(degree + 1), repeat=x.shape[-1]) if sum(each) <= degree]
    return np.stack([np.prod([powers[n][..., k] for k, n in enumerate(each)], axis=0) for each in exponents], axis=-1)


class _Patches:
    """The vertices of some local cells, each with the cells round it on all ranks."""

    def __init__(self, space: Space, cells: Ints) -> None:
        self._nodes = space.partition.number(Element(space.mesh.cell))
        self._corners = self._nodes.cells[cells]
        self._used, vertices = np.unique(self._corners, return_inverse=True)
        self.vertices = vertices.reshape(self._corners.shape)  # (cell, corner)

    def summed(self, by_corner: Iterable[Floats]) -> Floats:
        """For each vertex, the sum of what its cells give at the corner that it is."""
        sums: Floats = np.zeros(())
        rows = np.arange(len(self._corners))
        for vertices, values in zip(self._corners.T, by_corner, strict=True):
            gather = coo_array((np.ones(len(rows)), (vertices, rows)), shape=(len(self._nodes), len(rows)))
            sums = sums + gather @ values.reshape(len(rows), math.prod(values.shape[1:]))
        layout = Layout([(self._nodes, sums.shape[1])])
        local = layout.zeros()
        local[layout.index[0]] = sums
        whole = layout.spread(layout.collect(local))[layout.index[0]]
        return whole[self._used].reshape(len(self._used), *values.shape[1:])
