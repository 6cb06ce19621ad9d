"""Mortar integrals between two surfaces, cut at the edges of both.

On each face of the side that follows, the other side's displacement is projected on to the face's own basis. The
projections are averaged in Bernstein's coefficients, which amounts to dual multipliers (Wohlmuth 2000). Lagrange's own
would not do, since the corners of a quadratic triangle have no area.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..base import parallel
from ..base.arrays import Floats, Ints, Mask
from ..mesh.element import Element, entity_frame, entity_shapes, gauss, stretch
from ..mesh.regions import Selection
from .blocks import from_blocks
from .clipping import SIMPLICES, barycentric, clipped, measures, near_pairs, simplices_of
from .patch import normal
from .space import Space

FACING = -0.5  # the cosine between the normals of two faces, below which they may meet
GAP = 0.02  # of a face's size, by which two may be apart; and more where flat faces stand for a curved surface
LEAST_COVER = 0.3  # of a face. On less, its projection would be carried too far beyond the overlap
FULL_COVER = 0.9
ITERATIONS = 8
CHUNK = 5000  # simplices at a time


@dataclass(frozen=True)
class Faces:
    """Those of one shape, on every rank."""

    element: Element  # a basis on the face that holds the space's own
    to_own: Floats  # (face, node of that element, own node)
    bernstein: Floats  # (face, own node, function): the values of Bernstein's functions
    numbers: Ints  # (face, own node): the global one of each node's first unknown
    geometry: Element
    x: Floats  # (face, node of the geometry, component)
    outward: Floats
    cells: Ints

    def at(self, faces: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Positions and tangents, at reference points (face, point, coordinate)."""
        values, slopes = self.geometry.tabulate(points.reshape(-1, points.shape[2]))
        shape, x = (*points.shape[:2], -1), self.x[faces]
        return values.reshape(shape) @ x, slopes.reshape(*shape, x.shape[1]) @ x[:, None]

    def values(self, faces: Ints, points: Floats) -> Floats:
        return (
            self.element.values(points.reshape(-1, points.shape[2])).reshape(*points.shape[:2], -1) @ self.to_own[faces]
        )

    @cached_property
    def facets(self) -> tuple[Ints, Floats, Floats, Floats]:
        """Flat simplices: the face of each, their corners in it and in space, and their outward normals."""
        local = simplices_of(self.element.cell, self.geometry.degree)
        faces, local = np.repeat(np.arange(len(self.x)), len(local)), np.tile(local, (len(self.x), 1, 1))
        corners = self.at(faces, local)[0]
        normals = normal(corners[:, 1:] - corners[:, :1])
        normals *= (self.outward[faces] * np.sign(np.linalg.det(local[:, 1:] - local[:, :1])))[:, None]
        return faces, local, corners, normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def beneath(self, faces: Ints, points: Floats, planes: Floats, targets: Floats) -> tuple[Floats, Floats]:
        """From first guesses, the reference points that lie over some in a plane; and the area per area there."""
        for _ in range(ITERATIONS):
            x, tangents = self.at(faces, points)
            flat = tangents @ planes[:, None]
            if np.abs(step := (targets - x @ planes)[:, :, None] @ np.linalg.inv(flat)).max() < 1e-13:
                break
            points = points + step[:, :, 0]
        return points, stretch(tangents) / stretch(flat)


class Surface:
    """Some outer faces of a space. `numbers` has the global number of the first unknown of each local node."""

    def __init__(self, space: Space, selection: Selection, numbers: Ints) -> None:
        self.cells, self.index, element = selection.cells, selection.index, space.element
        local, wanted = space.partition.local[selection.cells], (len(selection), len(element.nodes))
        own, x = np.zeros(wanted, dtype=int), np.zeros((*wanted, element.dim))
        nodes = space.nodes.cells[local[local >= 0]]
        own[local >= 0], x[local >= 0] = numbers[nodes], space.coordinates[nodes]
        own, x = parallel.total(own), parallel.total(x)
        curved = space.mesh.curved is not None or space.mesh.imperfection is not None
        shapes = np.array(entity_shapes(element.cell, selection.dim))[selection.index]
        self.parts = [
            _faces(element, str(shape), curved, selection[shapes == shape], own[shapes == shape], x[shapes == shape])
            for shape in np.unique(shapes)
        ]
        corners = np.vstack([part.facets[2] for part in self.parts])
        count = len(np.unique(np.concatenate([part.numbers for part in self.parts], axis=None)))
        area = stretch(corners[:, 1:] - corners[:, :1]).sum()
        self.middle, self.size = corners.mean(axis=(0, 1)), (area / len(selection)) ** (1 / selection.dim)  # of a face
        # The nodes to an area. Round-off and the order of the sides must not decide between two that are alike.
        self.fineness = float(f"{count / area:.6g}"), -int(selection.cells.min())


def _faces(element: Element, shape: str, curved: bool, selection: Selection, numbers: Ints, x: Floats) -> Faces:
    own, geometry = Element(shape, max(element.degrees)), Element(shape, max(element.degrees) if curved else 1)
    indices, which = np.unique(selection.index, return_inverse=True)
    tables = []
    for index in indices.tolist():
        (origin, axes), on = entity_frame(element.cell, selection.dim, index), element.nodes_on(selection.dim)[index]
        to_own, to_geometry = (element.values(origin + each.nodes @ axes) for each in (own, geometry))
        tables.append((to_own[:, on], element.bernstein[np.ix_(on, on)], np.flatnonzero(on), to_geometry))
    to_own, bernstein, on, to_geometry = (np.array(each)[which] for each in zip(*tables, strict=True))
    corners = to_geometry @ x
    values, slopes = geometry.tabulate(geometry.nodes.mean(axis=0, keepdims=True))
    away = values[0] @ corners - element.values(element.nodes.mean(axis=0, keepdims=True))[0] @ x
    outward = np.sign((normal(slopes[0] @ corners) * away).sum(axis=1))
    return Faces(
        own, to_own, bernstein, np.take_along_axis(numbers, on, 1), geometry, corners, outward, selection.cells
    )


class Overlap(NamedTuple):
    """Quadrature on simplices in which a face of one side lies on a face of the other."""

    faces: tuple[Ints, Ints]
    values: tuple[Floats, Floats]  # each side's basis: (simplex, point, node)
    weights: Floats  # by the area of the first side
    positions: Floats
    shares: Floats  # of the first side's reference face


def overlaps(own: Faces, other: Faces) -> Iterator[Overlap]:
    """The other side is projected along the normal of each facet. Every rank gets a part of the simplices."""
    (faces, local, corners, normals), theirs = own.facets, other.facets
    a, b = near_pairs(corners, theirs[2], margin=0.1)
    facing = (normals[a] * theirs[3][b]).sum(axis=1) < FACING
    a, b, dim = a[facing], b[facing], local.shape[2]
    planes = np.linalg.qr((corners[:, 1:] - corners[:, :1]).swapaxes(1, 2))[0]
    flat = corners[a] @ planes[a]
    within = barycentric(flat, theirs[2][b] @ planes[a])
    gaps = ((within @ theirs[2][b] - corners[a]) * normals[a, None]).sum(axis=2, keepdims=True)
    pieces, pair = clipped(np.dstack([flat, local[a], within @ theirs[1][b], gaps, within]), range(-dim - 1, 0))
    real = measures(pieces[..., dim : 2 * dim]) > 1e-12
    pieces, a, b = pieces[real], a[pair[real]], b[pair[real]]

    # A chord is off its arc by an eighth of its length times the angle.
    sizes = np.maximum(*(np.linalg.norm(np.ptp(x, axis=1), axis=1) for x in (corners[a], theirs[2][b])))
    turns, bends = np.linalg.norm(normals[a] + theirs[3][b], axis=1), (np.zeros(len(normals)), np.zeros(len(theirs[3])))
    for bend, facet in zip(bends, (a, b), strict=True):
        np.maximum.at(bend, facet, turns)
    allowed = sizes * (GAP * own.geometry.degree + np.maximum(bends[0][a], bends[1][b]) / 2)
    close = np.flatnonzero(np.abs(pieces[..., 3 * dim].mean(axis=1)) <= allowed)[
        parallel.COMM.rank :: parallel.COMM.size
    ]

    degrees = [side.element.degree * (1 + (side.element.cell == "quadrilateral")) for side in (own, other)]
    points, weights = gauss(SIMPLICES[dim], degrees[0] + max(degrees) + 1)
    whole = measures(simplices_of(own.element.cell, 1)).sum()
    for start in range(0, len(close), CHUNK):
        some = close[start : start + CHUNK]
        targets, *guesses = np.split(Element(SIMPLICES[dim]).values(points) @ pieces[some, :, : 3 * dim], 3, axis=2)
        at = faces[a[some]], theirs[0][b[some]]
        found = [
            side.beneath(under, guess, planes[a[some]], targets)
            for side, under, guess in zip((own, other), at, guesses, strict=True)
        ]
        values = own.values(at[0], found[0][0]), other.values(at[1], found[1][0])
        areas = measures(pieces[some, :, :dim])[:, None] * weights * found[0][1]
        yield Overlap(
            at, values, areas, own.at(at[0], found[0][0])[0], measures(pieces[some, :, dim : 2 * dim]) / whole
        )


@dataclass(frozen=True)
class Mortar:
    """The weighted gaps of a tie, on every rank.

    Attributes:
        nodes: The sorted numbers of the nodes of both sides.
        followers: Which of them have a gap.
        leads: Which are the other side's.
        gaps: (follower, node), for any one component of the displacement.
        neighbours: (follower, follower), with a 1 for those that share a face.
        pairs: Of cells that touch.
        covered: The share of the overlap that lies in faces which it covers.
    """

    nodes: Ints
    followers: Ints
    leads: Mask
    gaps: Any
    neighbours: Any
    pairs: Ints
    covered: float
    middle: Floats

    @property
    def shared(self) -> Mask:
        """The followers that are nodes of the other side too."""
        return self.leads[self.followers]


def mortar(own: Surface, other: Surface, axisymmetric: bool) -> Mortar:
    numbers = np.unique(np.concatenate([part.numbers for part in (*own.parts, *other.parts)], axis=None))
    count, sums, middle, pairs = len(numbers), np.zeros(2), np.zeros(len(own.middle)), [np.zeros((0, 2), dtype=int)]
    following, leading, neighbours = (sparse.csr_array((count, count)) for _ in range(3))
    for faces in own.parts:
        rows, size = np.searchsorted(numbers, faces.numbers), faces.numbers.shape[1]
        masses, covers, areas, mixed = np.zeros((len(rows), size, size)), *np.zeros((2, len(rows))), []
        for theirs, found in ((part, each) for part in other.parts for each in overlaps(faces, part)):
            weighted = (
                found.values[0].swapaxes(1, 2) * (found.weights * found.positions[..., 0] ** axisymmetric)[:, None]
            )
            np.add.at(masses, found.faces[0], weighted @ found.values[0])
            np.add.at(covers, found.faces[0], found.shares)
            np.add.at(areas, found.faces[0], found.weights.sum(axis=1))
            middle += np.einsum("sq,sqi->i", found.weights, found.positions)
            mixed.append(
                (found.faces[0], np.searchsorted(numbers, theirs.numbers[found.faces[1]]), weighted @ found.values[1])
            )
            pairs.append(np.column_stack([faces.cells[found.faces[0]], theirs.cells[found.faces[1]]]))
        masses, covers, areas = map(parallel.total, (masses, covers, areas))
        sums += areas.sum(), areas[covers > FULL_COVER].sum()
        kept = covers > LEAST_COVER
        masses[~kept] = np.eye(size)
        weights = kept[:, None] * np.einsum("fij,fjk->fk", masses, faces.bernstein)
        averaged = weights[..., None] * np.linalg.inv(faces.bernstein)
        dual = averaged @ np.linalg.inv(masses)
        following += from_blocks(rows, rows, averaged, (count, count))
        neighbours += from_blocks(rows[kept], rows[kept], np.ones_like(masses[kept]), (count, count))
        for at, columns, products in mixed:
            leading += from_blocks(rows[at], columns, dual[at] @ products, (count, count))
    leading, followers = parallel.total(leading), np.flatnonzero(neighbours.diagonal())
    gaps = sparse.csr_array(following - leading)[followers]
    gaps.data[np.abs(gaps.data) < 1e-12 * np.repeat(following.diagonal()[followers], np.diff(gaps.indptr))] = 0.0
    gaps.eliminate_zeros()
    leads = np.isin(np.arange(count), leading.indices[leading.data != 0])
    used = leads | np.isin(np.arange(count), followers)
    return Mortar(
        numbers[used],
        np.searchsorted(np.flatnonzero(used), followers),
        leads[used],
        gaps[:, used],
        (neighbours[followers][:, followers] > 0).astype(float),
        np.vstack(parallel.COMM.allgather(np.unique(np.vstack(pairs), axis=0))),
        float(sums[1] / (sums[0] or 1.0)),
        parallel.total(middle) / (sums[0] or 1.0),
    )
