"""Slave faces, cut into simplices that each look at one flat facet of a master along their own facet's normal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base import parallel
from ..base.arrays import Floats, Ints, Mask, ragged
from ..spaces.clipping import ON_PLANE, barycentric, clipped, measures
from ..spaces.patch import normal
from .skin import Placed, Skin, dual, parallel_gap

GRAZING, SQUARE_ON = -0.1, -0.5  # cosines between two normals: at which facets begin to press, and press in full
SAG = 1.5  # a facet is within so many times its share of the face's bulge from the face itself
LEEWAY = 0.02  # of a cell, for a site that a Newton step holds closed


class Cuts(NamedTuple):
    """By simplex. The slave comes before the master."""

    faces: Ints  # (simplex, side)
    facets: Ints  # likewise, in the skin's tables
    corners: Floats  # (simplex, corner, side, barycentric coordinate in that side's facet)
    measures: Floats  # as shares of the slave's facet

    def at(self, some: Ints | Mask | slice) -> Cuts:
        return Cuts._make(each[some] for each in self)

    def rims(self) -> tuple[Ints, Ints, Ints]:
        """The sides of simplices that lie on an edge of the master's facet, and so move with it.

        For each: the simplex, the corner across from it, and the master's coordinate that vanishes there.
        """
        zero = self.corners <= 10 * ON_PLANE
        alone = ~zero & (zero.sum(axis=1, keepdims=True) == zero.shape[1] - 1)
        return np.nonzero(alone[:, :, 1] & ~alone[:, :, 0].any(axis=2, keepdims=True))  # type: ignore[return-value]


def cut(skin: Skin, placed: Placed, before: Placed, pairs: Ints, behind: Floats) -> Cuts:
    """The simplices come in the order of the pairs. Those that had a gap below `behind` `before` are left out."""
    dim, (faces, own) = skin.dim, np.unique(pairs, return_inverse=True)
    which, facets = skin.facets_of(faces)
    corners = skin.tables.corners[facets] @ placed.nodal[faces[which]]
    centres, normals = corners.mean(axis=1), normal(corners[:, 1:] - corners[:, :1])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)

    first, counts = np.searchsorted(which, own.reshape(2, -1)), skin.tables.facet_count[skin.kinds[pairs]]
    pair, k = ragged(0 * counts[0], counts[0] * counts[1])
    s, m = first[:, pair] + np.array(np.divmod(k, counts[1, pair]))
    arms, rays = centres[m] - centres[s], normals[s]
    aside = np.einsum("pi,pi->p", arms, arms) - np.einsum("pi,pi->p", arms, rays) ** 2
    cosines = np.einsum("pi,pi->p", rays, normals[m])
    kept = (aside < (radii[s] + radii[m]) ** 2) & (cosines < GRAZING)
    # Most of the rest lie wholly beyond one edge of the slave.
    shares = (corners[m[kept]] - corners[s[kept], :1]) @ dual(corners[:, 1:] - corners[:, :1]).swapaxes(1, 2)[s[kept]]
    kept[kept] = (shares.max(axis=1) > 0).all(axis=1) & (shares.sum(axis=2).min(axis=1) < 1)
    s, m, cosines, behind = s[kept], m[kept], cosines[kept], behind[pair[kept]]

    # Where the rays from the slave's corners meet the master's plane.
    theirs, rays = corners[m] - centres[s, None], corners[s] - centres[s, None]
    gaps = (theirs[:, :1] - rays) @ normals[m, :, None] / cosines[:, None, None]
    edges = theirs[:, 1:] - theirs[:, :1]
    within = barycentric((rays + gaps * normals[s, None]) @ edges.swapaxes(1, 2), theirs @ edges.swapaxes(1, 2))
    kept = (within.max(axis=1) > ON_PLANE).all(axis=1) & (gaps.min(axis=(1, 2)) < skin.spans[faces[which[s]]])
    s, m, values = s[kept], m[kept], np.dstack([np.broadcast_to(np.eye(dim), within.shape), within, gaps])[kept]
    simplices, pair = clipped(values, range(dim, 2 * dim))
    simplices, pair = simplices[np.argsort(pair, kind="stable")], np.sort(pair)
    sides = np.column_stack([s, m])[pair]
    shares, sizes = simplices[..., :-1].reshape(-1, dim, 2, dim), measures(simplices[..., 1:dim])
    cuts = Cuts(faces[which[sides]], facets[sides], shares, sizes)
    # A site whose faces are all clear of the masters is open, and needs no integrals.
    sag = SAG * placed.bulges[cuts.faces].sum(axis=1) / skin.tables.facet_count.min() ** (1 / (dim - 1))
    near = simplices[..., -1].min(axis=1, initial=np.inf) < sag + LEEWAY * skin.sizes[cuts.faces[:, 0]]
    ahead = skin.touching(np.concatenate(parallel.COMM.allgather(np.unique(cuts.faces[near, 0]))))[cuts.faces[:, 0]]
    ahead[ahead] = _gaps(skin, before, cuts.at(ahead)) > behind[kept][pair[ahead]]
    cuts, pair, screens = cuts.at(ahead), pair[ahead], np.unique(pair[ahead])
    return cuts.at(~_hidden(simplices[ahead].mean(axis=1), cuts.measures, s[pair], s[screens], values[screens]))


def _gaps(skin: Skin, placed: Placed, cuts: Cuts) -> Floats:
    """Between the two points of the material that now are the middle of each simplex."""
    middles = cuts.corners.mean(axis=1).reshape(-1, 1, skin.dim)[..., 1:]
    frames = skin.tables.on_facets(cuts.facets.ravel(), middles)[:, 0, :-1] @ placed.nodal[cuts.faces.ravel()]
    normals = normal(frames[:, 1:])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return parallel_gap(frames[1::2, 0] - frames[::2, 0], normals[::2], normals[1::2])


def _hidden(middles: Floats, sizes: Floats, facets: Ints, slaves: Ints, values: Floats) -> Mask:
    """The simplices that look at a master through another, as at the second of two thin sheets."""
    doubtful = np.flatnonzero(np.bincount(facets, sizes)[facets] > 1 + 1e-6)
    order, dim = np.argsort(slaves, kind="stable"), values.shape[1]
    first, last = (np.searchsorted(slaves[order], facets[doubtful], side) for side in ("left", "right"))
    which, others = ragged(first, last - first)
    own = middles[doubtful[which]]
    there = (own[:, None, :dim] @ values[order[others]])[:, 0]
    elsewhere = np.abs(there - own)[:, dim:].max(axis=1) > 1e-9
    nearer = elsewhere & (there[:, dim:-1] > 0).all(axis=1) & (there[:, -1] < own[:, -1])
    return np.isin(np.arange(len(sizes)), doubtful[which[nearer]])
