"""Quadrature on lines and cells that lie anywhere in a mesh. It is cut at the faces of that mesh's cells."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ..base import parallel
from ..base.arrays import Floats, Ints, Mask, spoken
from ..base.errors import InputError
from ..mesh.element import Element, Rule, gauss
from ..mesh.mesh import Mesh
from .clipping import SIMPLICES, barycentric, clipped, measures, near_pairs, simplices_of
from .patch import Patch
from .space import SAME_PLACE, Space

SHORTEST = 1e-8  # of a line's cell: how closely a crossing is found
SLIVER = 1e-6  # of a line's cell or a host's: a smaller part goes with its neighbour, or is left out
SKEWED = 4  # more degrees of quadrature where a cell may be no affine image, so that slopes are rational
CHUNK = 50_000  # pairs of simplices at a time


class Immersed(NamedTuple):
    """Parts of another mesh, each within one local cell."""

    patch: Patch  # the host's basis at their points
    weights: Floats  # their own length, area or volume
    origins: Ints  # the line that each comes from
    axes: Floats  # its direction at each point


def _patch(space: Space, cells: Ints, points: Floats) -> Patch:
    """At reference points (cell, point, coordinate) that differ from cell to cell."""
    nodes, (count, each, dim) = space.nodes.cells[cells], points.shape
    values, slopes = space.element.tabulate(np.vstack([points.reshape(-1, dim), np.zeros(dim)]))
    values, slopes = (table[:-1].reshape(count, each, *table.shape[1:]) for table in (values, slopes))
    x, rule = space.coordinates[nodes], (np.zeros((each, dim)), np.ones(each))
    return Patch(cells, 0 * cells, nodes, values, slopes, values @ x, slopes @ x[:, None], rule, np.ones(count))


def hosts(space: Space, points: Floats) -> Ints:
    """The mesh's cell that holds each point, and the lowest of several. It is collective."""
    hits, nearest, cells = space.locator(points), np.full(len(points), np.inf), np.full(len(points), np.inf)
    np.minimum.at(nearest, hits.points, hits.outside)
    if (lost := (nearest := parallel.least(nearest)) > space.tolerance).any():
        raise InputError(
            f"What is embedded reaches {spoken(points[lost.argmax()], 6)}, which is outside its host. Keep it inside "
            "the body, in the same units. Flat cells lie a little within a curved surface."
        )
    kept = hits.outside <= nearest[hits.points] + SAME_PLACE
    np.minimum.at(cells, hits.points[kept], space.partition.cells[hits.cells[kept]])
    return parallel.least(cells).astype(int)


def immersed_points(space: Space, points: Floats) -> tuple[Patch, Mask]:
    """The host's basis at those that lie in local cells, and which they are."""
    cells = space.partition.local[hosts(space, points)]
    local = space.locator.within(points[cells >= 0], cells[cells >= 0])
    return _patch(space, cells[cells >= 0], local[:, None]), cells >= 0


def _along(lines: Mesh, cells: Ints, shares: Floats) -> tuple[Floats, Floats]:
    values, slopes = lines.element.tabulate(np.append(shares, 0.0)[:, None])
    x = lines.geometry(cells)
    return np.einsum("pn,pni->pi", values[:-1], x), np.einsum("pn,pni->pi", slopes[:-1, 0], x)


def _crossings(space: Space, lines: Mesh) -> tuple[Ints, Floats]:
    """The ends of each line and where it enters another cell, in order: the line, and the share of its length."""
    hosts_size = np.median(np.ptp(space.mesh.points[space.mesh.cells], axis=1).max(axis=1))
    counts = 2 + (2 * np.linalg.norm(np.ptp(lines.geometry(), axis=1), axis=1) / hosts_size).astype(int)
    line = np.repeat(np.arange(lines.num_cells), counts)
    share = (np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)) / (counts[line] - 1)
    share = share.clip(SLIVER, 1 - SLIVER)
    inner = np.flatnonzero(line[1:] == line[:-1])[:, None] + np.arange(2)
    cells, ends, line = hosts(space, _along(lines, line, share)[0])[inner], share[inner], line[inner[:, 0]]
    found = [(np.arange(lines.num_cells), np.full(lines.num_cells, end)) for end in (0.0, 1.0)]
    while (differ := cells[:, 0] != cells[:, 1]).any():
        middle, short = ends.mean(axis=1), ends[:, 1] - ends[:, 0] < SHORTEST
        found.append((line[differ & short], middle[differ & short]))
        cells, ends, line, middle = (each[differ & ~short] for each in (cells, ends, line, middle))
        between = hosts(space, _along(lines, line, middle)[0])
        cells, ends = (
            np.column_stack([both[:, 0], new, new, both[:, 1]]).reshape(-1, 2)
            for both, new in ((cells, between), (ends, middle))
        )
        line = np.repeat(line, 2)
    line, share = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((share, line))
    line, share = line[order], share[order]
    kept = (np.diff(share, prepend=-1.0) > SLIVER) | (share == 0) | (share == 1)
    return line[kept], share[kept]


def immersed_lines(space: Space, lines: Mesh) -> Immersed:
    hosts(space, lines.points)
    line, share = _crossings(space, lines)
    inner = np.flatnonzero(line[1:] == line[:-1])
    cells = space.partition.local[hosts(space, _along(lines, line[inner], (share[inner] + share[inner + 1]) / 2)[0])]
    inner, cells = inner[cells >= 0], cells[cells >= 0]
    # Along a line, the slope of a product of polynomials has the sum of their degrees, less one.
    factors = {"quadrilateral": 2, "hexahedron": 3, "prism": 2}.get(space.mesh.cell, 1)
    skewed = SKEWED * (factors > 1 or space.mesh.curved is not None)
    points, weights = gauss("interval", max(factors, 2) * max(space.element.degrees) - 1 + skewed)
    lengths, each = np.diff(share)[inner, None], len(weights)
    x, tangents = _along(lines, np.repeat(line[inner], each), (share[inner, None] + lengths * points[:, 0]).ravel())
    local, speeds = space.locator.within(x, np.repeat(cells, each)), np.linalg.norm(tangents, axis=1)
    patch = _patch(space, cells, local.reshape(len(cells), each, space.mesh.dim))
    return Immersed(patch, lengths * weights * speeds.reshape(-1, each), line[inner], tangents / speeds[:, None])


def _simplices(mesh: Mesh, cells: Ints) -> tuple[Ints, Floats, Floats]:
    """Flat ones for some cells: which of those each is of, and its corners in that and in space."""
    local = simplices_of(mesh.cell, 1 if mesh.curved is None else {2: 4, 3: 2}[mesh.dim])
    x = mesh.positions(local.reshape(-1, mesh.dim), cells).reshape(-1, *local.shape[1:])
    return np.repeat(np.arange(len(cells)), len(local)), np.tile(local, (len(cells), 1, 1)), x


def immersed_cells(space: Space, particles: Mesh, rule: Rule) -> Immersed:
    """A cell that they fill keeps its `rule`. One that they cut gets as few points as keep the moments of that part."""
    hosts(space, np.vstack([particles.points, particles.midpoints()]))
    element, dim = space.element, space.mesh.dim
    (owners, local, corners), theirs = (
        _simplices(space.mesh, space.partition.cells),
        _simplices(particles, np.arange(particles.num_cells))[2],
    )
    a, b = near_pairs(corners, theirs) if len(corners) else (owners, owners)
    found = [(local[:0], owners[:0])]
    for start in range(0, len(a), CHUNK):
        own, other = a[start : start + CHUNK], b[start : start + CHUNK]
        pieces, pair = clipped(
            np.dstack([local[own], barycentric(corners[own], theirs[other])]), range(dim, 2 * dim + 1)
        )
        found.append((pieces[..., :dim], owners[own[pair]]))
    pieces, owners = map(np.concatenate, zip(*found, strict=True))
    covers = np.bincount(owners, measures(pieces)) / measures(simplices_of(element.cell, 1)).sum()
    cells, degree = np.flatnonzero(covers > SLIVER), max(element.degrees)
    simplex = element.cell in SIMPLICES
    moments = Element(element.cell, max(2 * degree - 2, 1) if simplex else degree, degree)
    inner = gauss(SIMPLICES[dim], moments.degree if simplex else dim * degree)
    points = np.tile(element.nodes.mean(axis=0), (len(cells), max(len(rule[1]), len(moments.nodes)), 1))
    weights, order = np.zeros(points.shape[:2]), np.argsort(owners, kind="stable")
    ends = np.searchsorted(owners[order], cells[:, None] + [0, 1])
    for k, cell in enumerate(cells):
        kept = rule if abs(covers[cell] - 1) < SLIVER else _thinned(pieces[order[slice(*ends[k])]], inner, moments)
        points[k, : len(kept[1])], weights[k, : len(kept[1])] = kept
    patch = _patch(space, cells, points)
    return Immersed(patch, weights * patch.weights, cells, np.zeros(0))


def _thinned(simplices: Floats, rule: Rule, moments: Element) -> Rule:
    """Some of the points on those simplices, with positive weights that integrate the element's basis as all do."""
    points = (Element(SIMPLICES[moments.dim]).values(rule[0]) @ simplices).reshape(-1, moments.dim)
    weights = (measures(simplices)[:, None] * rule[1]).ravel()
    points, weights = points[weights > 1e-12 * weights.max()], weights[weights > 1e-12 * weights.max()]
    roots = np.sqrt(weights)
    basis = np.linalg.qr(roots[:, None] * moments.values(points))[0]  # orthonormal on the part, however small it is
    shares = nnls(basis.T, roots @ basis, maxiter=50 * len(moments.nodes) + len(roots))[0]
    return points[shares > 0], (shares * roots)[shares > 0]
