"""Which faces of a skin may touch which, and how far a move may go before one passes through another.

Of two faces, the gap is measured from the slave to the master. Each pair of faces is counted once, by one order of all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, Mask, row_labels
from ..spaces.neighbours import Spheres
from .contact import PLUNGE
from .skin import Placed, Skin

TURNED_AWAY = 0.3  # the cosine between the normals at two faces' middles, above which no parts of them oppose
FLUSH = -0.7  # and that below which an overlap is pushed out between them. The flanks of a part must not count
BEHIND = 0.35  # of the depths of their two cells. Faces that are so far behind each other are back to back
CLOSE = 0.02  # of a face: it may bulge by so much between its nodes
WATCHED = 0.5  # of a face: pairs within this gap have room in the matrix
MOST_SWEEPS = 16  # parts of a move, in each of which faces are looked for
SLANT = np.array([0.618034, 1.0, 0.414214])  # a direction along which no two sides of a fold are level


class Found(NamedTuple):
    """Pairs of faces, as rows of slaves and of masters."""

    close: Ints  # all whose gaps count for a site that may be closed
    watched: Ints  # those, and more that may soon be


class Search:
    """Among the faces `a` and `b`, which may be the same.

    Attributes:
        slaves, masters: The faces that can be either.
        sunk: How deep each face starts in another body.
    """

    def __init__(self, skin: Skin, a: Mask, b: Mask, moduli: Floats, size: float) -> None:
        self._skin, self._a, self._b, self._size, self.sunk = skin, a, b, size, np.zeros(len(a))
        # The softer or finer side is the slave, since it has the shape that the two take on.
        self.groups, first = row_labels(np.column_stack([skin.pieces, a, b, np.unique(moduli, return_inverse=True)[1]]))
        keys = [
            float(f"{np.percentile(skin.spans[self.groups == k], 25) * moduli[face]:.6g}")
            for k, face in enumerate(first)
        ]
        slant = (skin.reference.centres @ SLANT[: skin.dim] / size).round(9)
        self._rank = rank = np.argsort(np.lexsort([slant, first[self.groups], np.array(keys)[self.groups]]))
        self.slaves = np.flatnonzero((a & (rank < rank[b].max())) | (b & (rank < rank[a].max())))
        self.masters = np.flatnonzero((a & (rank > rank[b].min())) | (b & (rank > rank[a].min())))

    def paired(self, one: Ints, other: Ints) -> Mask:
        return np.asarray((self._a[one] & self._b[other]) | (self._b[one] & self._a[other]))

    def _near(self, centres: Floats, slaves: Floats, masters: Floats) -> Ints:
        """The pairs whose spheres meet, given their radii as slaves and as masters."""
        own, other = self.slaves, self.masters
        found = Spheres(centres[other], masters[other]).meeting(centres[own], slaves[own])
        s, m = own[found[0]], other[found[1]]
        return np.array([s, m])[:, (self._rank[s] < self._rank[m]) & self.paired(s, m)]

    def _back_to_back(self, placed: Placed, s: Ints, m: Ints, allowed: Floats | float) -> Mask:
        """Their gap is taken mostly along the larger one's normal, so that curvature counts for little."""
        radii = placed.radii[s, None], placed.radii[m, None]
        along = (radii[0] * placed.normals[s] - radii[1] * placed.normals[m]) / (radii[0] + radii[1])
        larger = np.where(placed.radii[s] > placed.radii[m], s, m)
        bulge = (
            np.abs(_heights(placed, larger, larger)).max(axis=1) * np.abs(np.subtract(*radii) / np.add(*radii))[:, 0]
        )
        gaps = ((placed.centres[m] - placed.centres[s]) * along).sum(axis=1)
        return np.asarray(gaps < -BEHIND * (self._skin.depths[s] + self._skin.depths[m]) - bulge - allowed)

    def _possible(self, pairs: Ints, before: Placed, sunk: Floats) -> Ints:
        """Less neighbours, the two sides of a wall, and all that was behind at the last commit."""
        skin, reference, (s, m) = self._skin, self._skin.reference, pairs
        own = skin.pieces[s] == skin.pieces[m]
        deep = ~own * (sunk[s] + sunk[m])
        kept = ~self._back_to_back(before, s, m, deep)
        kept &= (deep == 0) | (np.einsum("pi,pi->p", *before.normals[pairs]) < FLUSH)
        s, m = pairs[:, own := own & kept]
        apart = np.linalg.norm(reference.centres[s] - reference.centres[m], axis=1)
        wall = (apart < 3 * (skin.spans[s] + reference.radii[m] + skin.depths[s])) & self._back_to_back(
            reference, s, m, 0
        )
        kept[own] = ~wall & ~(skin.nodes[s, :, None] == skin.nodes[m, None]).any(axis=(1, 2))
        return pairs[:, kept]

    def found(self, placed: Placed, before: Placed, sunk: bool) -> Found:
        """`sunk` says that the first overlap may still be there."""
        skin, deep = self._skin, self.sunk * sunk
        pairs = self._near(placed.centres, placed.radii + skin.spans + deep, placed.radii + deep)
        pairs = pairs[:, np.einsum("pi,pi->p", *placed.normals[pairs]) < TURNED_AWAY]
        s, m = pairs = self._possible(pairs, before, deep)
        clear = (_heights(placed, s, m).min(axis=1) - _heights(placed, s, s).max(axis=1)) / skin.spans[s]
        height, aside = _offsets(placed.centres[m] - placed.centres[s], placed.normals[s])
        over = (aside < placed.radii[s] + placed.radii[m] + np.abs(height) / 2) & (clear < 1)
        close = over & skin.sites_of(s[over & (clear < CLOSE)])[skin.sites[s]].any(axis=1)
        return Found(pairs[:, close], pairs[:, close | (clear < WATCHED)])

    def share(self, start: Placed, move: Floats, before: Placed, whole: bool = False) -> tuple[float, int | None]:
        """That of a move of the nodes after which a face has plunged by half its size; and that face.

        Unless the `whole` move is asked about, the share ends where it has gone as far as twice the model's size.
        """
        skin, faces = self._skin, np.union1d(self.slaves, self.masters)
        move = move - move[skin.nodes[faces]].mean(axis=(0, 1))
        extent = np.linalg.norm(move[skin.nodes[faces]], axis=2).max()
        if 2 * extent < PLUNGE * skin.spans[self.slaves].min():
            return 1.0, None
        most = 1.0 if whole else min(1.0, 2 * self._size / extent)
        count, first = int(np.clip(most * extent / np.median(skin.spans[faces]), 1, MOST_SWEEPS)), start
        for k in range(count):
            last = skin.placed(start.y + most * (k + 1) / count * move)
            radii = np.maximum(first.radii, last.radii) + np.linalg.norm(last.centres - first.centres, axis=1) / 2
            pairs = self._near((first.centres + last.centres) / 2, radii + PLUNGE * skin.spans, radii)
            pairs = pairs[:, np.minimum(*(np.einsum("pi,pi->p", *each.normals[pairs]) for each in (first, last))) < 0]
            s, m = self._possible(pairs, before, 0 * self.sunk)
            arms = [each.centres[s] - each.centres[m] for each in (start, first, last)]
            gaps = [(arm * each.normals[m]).sum(axis=1) for arm, each in zip(arms, (start, first, last), strict=True)]
            floor = gaps[0].clip(-PLUNGE * skin.spans[s], 0) - PLUNGE * skin.spans[s]
            crossing = (gaps[1] >= floor) & (gaps[2] < floor)
            when = np.divide(gaps[1] - floor, gaps[1] - gaps[2], out=np.ones(len(s)), where=crossing)[:, None]
            normals = (1 - when) * first.normals[m] + when * last.normals[m]
            aside = _offsets((1 - when) * arms[1] + when * arms[2], normals)[1]
            if (hit := np.flatnonzero(crossing & (aside < 1.1 * np.maximum(last.radii[s], last.radii[m])))).size:
                soonest = hit[when[hit, 0].argmin()]
                return max(most * (k + when[soonest, 0]) / count, 1e-9 * most), int(s[soonest])
            first = last
        return most, None

    def nearest(self, placed: Placed, most: int = 200) -> Ints:
        """For some faces of each side of each body, the nearest face of another body that they look at."""
        skin, pairs = self._skin, [np.zeros((2, 0), dtype=int)]
        for group in np.unique(self.groups[self._a | self._b]):
            own = np.flatnonzero(self.groups == group)
            others = np.flatnonzero(self.paired(own[0], np.arange(len(self._a))) & (skin.pieces != skin.pieces[own[0]]))
            own = own[:: 1 + len(own) // most]
            for some in np.array_split(own, 1 + len(own) * len(others) // 500_000) if len(others) else ():
                arms = placed.centres[others] - placed.centres[some, None]
                ahead = (arms * placed.normals[some, None]).sum(axis=2) + (skin.depths + self.sunk)[some, None] / 2 > 0
                facing = ahead & (placed.normals[some] @ placed.normals[others].T < -0.5)
                best = np.where(facing, np.linalg.norm(arms, axis=2), np.inf).argmin(axis=1)
                pairs.append(np.array([some, others[best]])[:, facing.any(axis=1)])
        return np.hstack(pairs)


def _heights(placed: Placed, over: Ints, faces: Ints) -> Floats:
    """Those of the nodes of some faces, above the middles of others."""
    return np.asarray(((placed.nodal[faces] - placed.centres[over, None]) @ placed.normals[over, :, None])[..., 0])


def _offsets(arms: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Their parts along those unit normals, and the lengths of the rest."""
    along = (arms * normals).sum(axis=1)
    return along, np.linalg.norm(arms - along[:, None] * normals, axis=1)
