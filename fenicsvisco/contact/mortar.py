"""The mortar integrals of a pair at one trial, and their derivatives.

At each site of a slave, the gap, the slide and the normal are averaged against Bernstein's function. The pressure and
the shear that the sites then have are spread by the same functions. The integrals are cut at the master's edges, and
their derivatives have the motion of those edges too, by Reynolds's transport theorem.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import ufl
from scipy import sparse

from ..assembly.kernel import Kernel, components
from ..assembly.point import Point
from ..base import parallel
from ..base.arrays import Floats, Ints, Mask, summed
from ..mesh.element import Element, gauss
from ..spaces.clipping import SIMPLICES
from ..spaces.patch import normal
from .coulomb import length
from .cuts import GRAZING, SQUARE_ON, Cuts, cut
from .search import Found
from .skin import Placed, Skin, dual

FADING = 0.5  # of a face: from this gap to a whole face, the other side fades out of the averages
CHUNK = 3000  # points at a time, so that they stay in the processor's cache


@cache
def _kinematics(dim: int) -> tuple[Kernel, Kernel]:
    """The `Points.values`; and their slopes, with those of the point on the master in place of the gap's own.

    The strain has the vector from the slave to the master and the slave's tangents; that vector between the two flat
    facets; and the edges of each of those.
    """
    r, point = dim - 1, Point(dim * (3 * dim - 1))
    rows = [ufl.as_vector([point.strain[dim * k + i] for i in range(dim)]) for k in range(3 * dim - 1)]

    def unit_normal(tangents: list[Any]) -> Any:
        area = ufl.cross(*tangents) if dim == 3 else ufl.as_vector([tangents[0][1], -tangents[0][0]])
        return area / length(area)

    def smooth_step(x: Any) -> Any:
        x = ufl.conditional(ufl.lt(x, 0), 0, ufl.conditional(ufl.gt(x, 1), 1, x))
        return x * x * (3 - 2 * x)

    n, ray, opposite = (unit_normal(rows[start : start + r]) for start in (1, dim + 1, 2 * dim))
    cosine = ufl.dot(ray, opposite)
    flat_gap = ufl.dot(rows[dim], opposite) / cosine
    shift = point.data("duals", (r, dim)) * (flat_gap * ray - rows[dim])  # along the master; zero in the trial itself
    across = rows[0] + ufl.dot(shift, point.data("tangents", (r, dim)))
    before = point.data("before", (dim,)) + ufl.dot(shift, point.data("tangents before", (r, dim)))
    weight = smooth_step((cosine - GRAZING) / (SQUARE_ON - GRAZING))
    weight *= smooth_step((1 - flat_gap / point.data("span")) / (1 - FADING))
    gap = ufl.dot(n, across)
    values = [weight * each for each in (gap, 1, *components(before - across), *components(n))]
    slopes = ufl.diff(ufl.as_vector([*values, *components(shift)]), point.strain)
    return Kernel(point.symbols, {"values": ufl.as_vector([*values, gap])}), Kernel(point.symbols, {"slopes": slopes})


class Points(NamedTuple):
    """On some simplices, by (simplex, point). A simplex has the nodes of its slave, and then those of its master."""

    weights: Floats  # the slave's undeformed area
    bernstein: Floats  # the slave's functions
    jump: Floats  # the master's basis less the slave's
    values: Floats  # the gap, 1, the slide and the normal, each times the point's weight; and the gap alone

    @property
    def share(self) -> Floats:
        """That weight, which fades where the two sides graze or part."""
        return self.values[..., 1]

    @property
    def gap(self) -> Floats:
        return self.values[..., -1]


class Mortar:
    """Each rank takes a share of the slaves.

    Attributes:
        means: At each site, the first of `Points.values` as means over its whole area.
    """

    def __init__(self, skin: Skin, placed: Placed, before: Placed, found: Found) -> None:
        self._skin, self._placed, self._before, self.pairs = skin, placed, before, found.close
        own = np.unique(self.pairs[0], return_inverse=True)[1] % parallel.COMM.size == parallel.COMM.rank
        self.cuts = cuts = cut(skin, placed, before, self.pairs[:, own], found.behind[own])
        # Exact for the forces of a uniform pressure, and so near it otherwise that the way of cutting leaves no trace.
        self._degree = skin.tables.degree + min(skin.tables.degree, 5 - skin.dim)
        parts = [self._points(cuts.at(some), *self._rule())[0] for some in self._chunks(len(cuts.faces))]
        self.points = Points(*map(np.concatenate, zip(*parts, strict=True)))
        self.sites = skin.sites[cuts.faces[:, 0]]
        tests = (self.points.weights[..., None] * self.points.bernstein).swapaxes(1, 2)
        sums = parallel.total(summed(self.sites, tests @ self.points.values[..., :-1], skin.site_count))
        self.means = sums / skin.site_areas[:, None]

    def _rule(self, lower: int = 0) -> tuple[Floats, Floats]:
        """Barycentric points and weights on a simplex, or on its side."""
        dim = self._skin.dim - 1 - lower
        points, weights = gauss(SIMPLICES[dim], self._degree)
        return np.column_stack([1 - points.sum(axis=1), points]), weights

    def _chunks(self, count: int) -> Iterator[slice]:
        size = CHUNK // len(self._rule()[1])
        return (slice(start, start + size) for start in range(0, max(count, 1), size))

    def _points(self, cuts: Cuts, shares: Floats, weights: Floats) -> tuple[Points, Floats, Floats, dict[str, Floats]]:
        """With the table from the nodes to the strain, the master's slopes, and the kernels' inputs."""
        skin, tables, dim, (slaves, masters) = self._skin, self._skin.tables, self._skin.dim, cuts.faces.T
        at = [shares @ cuts.corners[:, :, side] for side in (0, 1)]
        own, other = (tables.on_facets(cuts.facets[:, side], at[side][..., 1:]) for side in (0, 1))
        corners, n, (count, each) = tables.corners[cuts.facets], tables.count, at[0].shape[:2]
        table = np.zeros((count, each, 3 * dim - 1, 2 * n))
        table[:, :, 0, :n], table[:, :, 0, n:], table[:, :, 1:dim, :n] = -own[:, :, 0], other[:, :, 0], own[:, :, 1:dim]
        table[:, :, dim, :n], table[:, :, dim, n:] = -at[0] @ corners[:, 0], at[1] @ corners[:, 1]
        edges = corners[:, :, 1:] - corners[:, :, :1]
        table[:, :, dim + 1 : 2 * dim, :n], table[:, :, 2 * dim :, n:] = edges[:, None, 0], edges[:, None, 1]

        def nodal(placed: Placed) -> Floats:  # from a point close by, to spare round-off
            return np.hstack([placed.nodal[slaves], placed.nodal[masters]]) - placed.centres[slaves, None]

        def times(rows: Floats, y: Floats) -> Floats:
            return (rows.reshape(count, each * rows.shape[2], y.shape[1]) @ y).reshape(count, each, rows.shape[2], dim)

        y, old, slopes = nodal(self._placed), nodal(self._before), other[:, :, 1:dim]
        theirs = edges[:, 1] @ y[:, n:]
        inputs = {"strain": times(table, y), "before": times(table[:, :, :1], old)}
        inputs |= {"tangents": times(slopes, y[:, n:]), "tangents before": times(slopes, old[:, n:])}
        constant = {
            "duals": dual(theirs),
            "span": skin.spans[slaves, None, None],
        }
        inputs |= {name: np.repeat(values[:, None], each, axis=1) for name, values in constant.items()}
        inputs = {
            name: values.reshape(count * each, values.shape[2] * values.shape[3]) for name, values in inputs.items()
        }
        values = _kinematics(dim)[0](inputs, range(count * each))["values"].reshape(count, each, 2 * dim + 3)
        frame = times(own[:, :, :dim], skin.reference.nodal[slaves])
        areas = np.linalg.norm(normal(frame[:, :, 1:]), axis=2) * skin.width(frame[:, :, 0])
        points = Points(cuts.measures[:, None] * weights * areas, own[:, :, dim].copy(), table[:, :, 0].copy(), values)
        return points, table, slopes, inputs

    @staticmethod
    def _tractions(points: Points, at_sites: Floats) -> tuple[Floats, Floats]:
        """The pressure and the shear at the points, and the traction of the slave on the master."""
        spread, dim = points.bernstein @ at_sites, at_sites.shape[2] - 1
        return spread, spread[..., :1] * points.values[..., dim + 2 : -1] + spread[..., 1:] * points.values[..., 1:2]

    def forces(self, tractions: Floats) -> Floats:
        """This rank's internal ones (simplex, node, component), given the pressure and the shear at each site."""
        traction = self._tractions(self.points, tractions[self.sites])[1]
        return np.asarray(-self.points.jump.swapaxes(1, 2) @ (self.points.weights[..., None] * traction))

    def slopes(self, closed: Mask, tractions: Floats, rough: bool) -> tuple[Any, Any, Any]:
        """Three sparse matrices, in which the unknowns are the skin's and the sites are those that are `closed`.

        They are the slopes of the means by the unknowns, and this rank's of the force by the tractions and by the
        unknowns. Unless the contact is `rough`, the slide, the normal and the shear are left out.
        """
        skin, dim = self._skin, self._skin.dim
        cuts, means, loads = self.cuts.at(closed[self.sites].any(axis=1)), 2 + 2 * dim * rough, 1 + dim * rough
        slots, count, size = np.where(closed, np.cumsum(closed) - 1, closed.sum()), int(closed.sum()), skin.numbers.size
        by_unknowns, by_tractions, turning = entries = _Entries(), _Entries(), _Entries()
        for part, points, table, along, slopes in self._derivatives(cuts):
            m, q = points.weights.shape
            spread, traction = self._tractions(points, tractions[skin.sites[part.faces[:, 0]]])
            pushed = (
                spread[..., :1, None] * slopes[:, :, dim + 2 : 2 * dim + 2]
                + spread[..., 1:, None] * slopes[:, :, 1, None]
            )
            slopes = np.concatenate([slopes[:, :, :means], pushed, slopes[:, :, 2 * dim + 2 :]], axis=2)
            nodal = slopes.reshape(m, q, -1, 3 * dim - 1, dim).swapaxes(3, 4).reshape(m, q, -1, 3 * dim - 1) @ table
            nodal = nodal.reshape(m, q, slopes.shape[2], -1)  # its columns go by component, and then by node
            tests, jumps = (
                (points.weights[..., None] * each).swapaxes(1, 2) for each in (points.bernstein, -points.jump)
            )
            nodes = skin.nodes[part.faces].reshape(m, -1)
            rows, columns = dim * nodes[..., None] + np.arange(dim), dim * nodes[:, None] + np.arange(dim)[:, None]
            sites = slots[skin.sites[part.faces[:, 0]]][..., None]
            by_unknowns.add(
                part.faces, means * sites + np.arange(means), columns, tests @ nodal[:, :, :means].reshape(m, q, -1)
            )
            blocks = (jumps @ nodal[:, :, means : means + dim].reshape(m, q, -1)).reshape(m, nodes.shape[1] * dim, -1)
            if along is not None:  # the force also moves over the master's nodes, and depends on the tractions
                moving = along[..., None] * (points.weights[..., None] * traction)[:, :, None, None]
                moving = moving.reshape(m, q * (dim - 1), -1).swapaxes(1, 2)
                blocks[:, -moving.shape[1] :] -= moving @ nodal[:, :, means + dim :].reshape(m, q * (dim - 1), -1)
                unit = np.concatenate(
                    [points.values[..., dim + 2 : -1, None], points.values[..., 1, None, None] * np.eye(dim)], 3
                )
                unit = unit[:, :, :, None, :loads] * points.bernstein[:, :, None, :, None]
                by_tractions.add(part.faces, rows, loads * sites + np.arange(loads), jumps @ unit.reshape(m, q, -1))
            turning.add(part.faces, rows, columns, blocks)
        shapes = (means * (count + 1), size), (size, loads * (count + 1)), (size, size)
        sums, forces, geometric = (each.matrix(shape) for each, shape in zip(entries, shapes, strict=True))
        scale = sparse.diags_array(np.repeat(1 / skin.site_areas[closed], means))
        return parallel.total(scale @ sums[: means * count]), forces[:, : loads * count], geometric

    def _derivatives(self, cuts: Cuts) -> Iterator[tuple[Cuts, Points, Floats, Floats | None, Floats]]:
        """Runs of simplices, and then of their sides that move, with the slopes (simplex, point, value, strain)."""
        dim, kernel = self._skin.dim, _kinematics(self._skin.dim)[1]

        def evaluated(part: Cuts, shares: Floats, weights: Floats) -> tuple[Points, Floats, Floats, Floats]:
            points, table, along, inputs = self._points(part, shares, weights)
            slopes = kernel(inputs, range(points.weights.size))["slopes"]
            return points, table, along, slopes.reshape(*points.weights.shape, *slopes.shape[1:])

        for some in self._chunks(len(cuts.faces)) if len(cuts.faces) else ():
            yield cuts.at(some), *evaluated(cuts.at(some), *self._rule())
        rims, (shares, weights) = cuts.rims(), self._rule(lower=1)
        on_sides = np.array([np.insert(shares, corner, 0.0, axis=1) for corner in range(dim)])
        for some in self._chunks(len(rims[0])) if len(rims[0]) else ():
            simplices, corners, edges = (each[some] for each in rims)
            heights = cuts.corners[simplices, corners, 1, edges]
            points, table, _, slopes = evaluated(cuts.at(simplices), on_sides[corners], weights / heights[:, None])
            inward = (
                Element(SIMPLICES[dim - 1]).tabulate(np.zeros((1, dim - 1)))[1][0].T[edges][:, None, None]
                @ slopes[:, :, 2 * dim + 2 :]
            )
            yield cuts.at(simplices), points, table, None, points.values[..., :-1, None] * inward


class _Entries:
    """The blocks of a sparse matrix. Those of one pair of faces are added up first, since they have the same places."""

    def __init__(self) -> None:
        self._parts = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]

    def add(self, faces: Ints, rows: Ints, columns: Ints, blocks: Floats) -> None:
        first = np.flatnonzero(np.append(True, np.diff(faces, axis=0).any(axis=1)))
        runs = sparse.csr_array((np.ones(len(faces)), np.arange(len(faces)), np.append(first, len(faces))))
        places = np.broadcast_arrays(rows[first].reshape(len(first), -1, 1), columns[first].reshape(len(first), 1, -1))
        self._parts.append(((runs @ blocks.reshape(len(faces), -1)).ravel(), places[0].ravel(), places[1].ravel()))

    def matrix(self, shape: tuple[int, int]) -> Any:
        values, *places = map(np.concatenate, zip(*self._parts, strict=True))
        return sparse.csr_array((values, places), shape)
