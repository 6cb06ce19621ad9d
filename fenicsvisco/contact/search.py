"""Which faces of a skin may touch which, and how far a move may go before one passes through another.

Of two faces, the gap is measured from the slave to the master. Each pair of faces is counted once, by one order of all.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, Mask, row_labels
from ..spaces.neighbours import Spheres
from .contact import PLUNGE
from .skin import Placed, Skin, parallel_gap

TURNED_AWAY = 0.3  # the cosine between the normals at two faces' middles, above which no parts of them oppose
FLUSH = -0.7  # and that below which an overlap is pushed out between them. The flanks of a part must not count
BEHIND = 0.35  # of the depths of their two cells. Faces that are so far behind each other are back to back
CLOSE = 0.02  # of a face: it may bulge by so much between its nodes
WATCHED = 0.5  # of a face: pairs that miss each other by less have room in the matrix
SPREAD = 0.1  # radians, by which the rays of a face may be off its normal for a warp that its nodes do not show
MOST_SWEEPS = 16  # parts of a move, in each of which faces are looked for
CHUNK = 1000  # slaves at a time, so that their pairs stay in the processor's cache
SLANT = np.array([0.618034, 1.0, 0.414214])  # a direction along which no two sides of a fold are level


class Found(NamedTuple):
    """Pairs of faces, as rows of slaves and of masters."""

    close: Ints  # all whose gaps count for a site that may be closed
    watched: Ints  # those, and more that may soon be
    behind: Floats  # for each close one: parts that had a lesser gap at the last commit are back to back


class Search:
    """Among the faces `a` and `b`, which may be the same.

    Attributes:
        slaves, masters: The faces that can be either.
        sunk: How deep each face starts in another body.
    """

    def __init__(self, skin: Skin, a: Mask, b: Mask, moduli: Floats, size: float) -> None:
        self._skin, self._sides, self._size, self.sunk = skin, (a, b), size, np.zeros(len(a))
        self._plunges = PLUNGE * np.minimum(skin.spans, skin.sizes)
        # The softer or finer side is the slave, since it has the shape that the two take on.
        self.groups, first = row_labels(np.column_stack([skin.pieces, a, b, np.unique(moduli, return_inverse=True)[1]]))
        keys = [
            float(f"{np.percentile(skin.spans[self.groups == k], 25) * moduli[face]:.6g}")
            for k, face in enumerate(first)
        ]
        slant = (skin.reference.centres @ SLANT[: skin.dim] / size).round(9)
        self._rank = np.argsort(np.lexsort([slant, first[self.groups], np.array(keys)[self.groups]]))
        self.leave_out(np.zeros(len(a), dtype=bool))

    def leave_out(self, faces: Mask) -> None:
        self.left_out, rank = faces, self._rank
        a, b = self._a, self._b = self._sides[0] & ~faces, self._sides[1] & ~faces
        self.slaves = np.flatnonzero((a & (rank < rank[b].max(initial=0))) | (b & (rank < rank[a].max(initial=0))))
        self.masters = np.flatnonzero(
            (a & (rank > rank[b].min(initial=len(a)))) | (b & (rank > rank[a].min(initial=len(a))))
        )

    def paired(self, one: Ints, other: Ints) -> Mask:
        return np.asarray((self._a[one] & self._b[other]) | (self._b[one] & self._a[other]))

    def _near(self, centres: Floats, slaves: Floats, masters: Floats) -> Iterator[Ints]:
        """Runs of the pairs whose spheres meet, given their radii as slaves and as masters."""
        spheres = Spheres(centres[self.masters], masters[self.masters])
        for own in np.array_split(self.slaves, 1 + len(self.slaves) // CHUNK):
            found = spheres.meeting(centres[own], slaves[own])
            s, m = own[found[0]], self.masters[found[1]]
            yield np.array([s, m])[:, (self._rank[s] < self._rank[m]) & self.paired(s, m)]

    def _behind(self, s: Ints, m: Ints, sunk: bool) -> Floats:
        """The gap below which two faces are back to back."""
        skin = self._skin
        return np.asarray(-BEHIND * (skin.depths[s] + skin.depths[m]) - self._deep(s, m, sunk))

    def _deep(self, s: Ints, m: Ints, sunk: bool) -> Floats:
        return np.asarray(sunk * (self._skin.pieces[s] != self._skin.pieces[m]) * (self.sunk[s] + self.sunk[m]))

    def _possible(self, pairs: Ints, before: Placed, sunk: bool) -> Ints:
        """Less neighbours, the two sides of a wall, and all that was surely behind at the last commit."""
        skin, reference, (s, m) = self._skin, self._skin.reference, pairs
        # The gap is taken mostly along the larger one's normal, so that the other's tilt counts for little.
        share = (before.radii[s] / (before.radii[s] + before.radii[m]))[:, None]
        along = share * before.normals[s] - (1 - share) * before.normals[m]
        gaps = ((before.centres[m] - before.centres[s]) * along).sum(axis=1)
        kept = gaps > self._behind(s, m, sunk) - np.abs(2 * share[:, 0] - 1) * before.bulges[pairs].max(
            axis=0, initial=0
        )
        kept &= (self._deep(s, m, sunk) == 0) | (np.einsum("pi,pi->p", *before.normals[pairs]) < FLUSH)
        s, m = pairs[:, own := kept & (skin.pieces[s] == skin.pieces[m])]
        arms = reference.centres[m] - reference.centres[s]
        wall = np.linalg.norm(arms, axis=1) < 2 * (reference.radii[s] + reference.radii[m] + skin.spans[s])
        wall &= parallel_gap(arms, reference.normals[s], reference.normals[m]) < self._behind(s, m, False) / 2
        kept[own] = ~wall & ~(skin.nodes[s, :, None] == skin.nodes[m, None]).any(axis=(1, 2))
        return pairs[:, kept]

    def found(self, placed: Placed, before: Placed, sunk: bool) -> Found:
        """`sunk` says that the first overlap may still be there."""
        skin, deep = self._skin, self.sunk * sunk
        near = self._near(placed.centres, placed.radii + skin.spans + deep, placed.radii + deep)
        parts = [
            self._apart(placed, self._possible(_opposed(pairs, TURNED_AWAY, placed), before, sunk)) for pairs in near
        ]
        pairs, clear, aside = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        (s, m), over = pairs, aside < CLOSE
        close = over & skin.touching(s[over & (clear < CLOSE)])[s]
        return Found(pairs[:, close], pairs, self._behind(s, m, sunk)[close])

    def _apart(self, placed: Placed, pairs: Ints) -> tuple[Ints, Floats, Floats]:
        """Those that are to be watched, with their least gaps and how far they miss each other, in faces."""
        own, other = (_seen_from(placed, pairs[0], faces) for faces in pairs)
        s = pairs[0]
        clear = (other[..., -1].min(axis=1) - own[..., -1].max(axis=1)) / self._skin.spans[s]
        # The rays of a curved face spread out.
        spread = np.abs(other[..., -1]).max(axis=1) * (SPREAD + 2 * placed.bulges[s] / placed.radii[s])
        aside = (_missed(own, other) - spread[:, None] * np.linalg.norm(placed.duals[s], axis=2)).max(axis=1)
        kept = (aside < WATCHED) & (clear < 1)
        return pairs[:, kept], clear[kept], aside[kept]

    def share(self, start: Placed, move: Floats, before: Placed, whole: bool = False) -> tuple[float, int | None]:
        """That of a move of the nodes after which a face has plunged by half its cell; and that face.

        Unless the `whole` move is asked about, the share ends where it has gone as far as twice the model's size.
        """
        skin, faces = self._skin, np.union1d(self.slaves, self.masters)
        if not len(faces):
            return 1.0, None
        move = move - move[skin.nodes[faces]].mean(axis=(0, 1))
        extent = np.linalg.norm(move[skin.nodes[faces]], axis=2).max()
        if 2 * extent < self._plunges[self.slaves].min():
            return 1.0, None
        most = 1.0 if whole else min(1.0, 2 * self._size / extent)
        count, first = int(np.clip(most * extent / np.median(skin.spans[faces]), 1, MOST_SWEEPS)), start
        for k in range(count):
            last = skin.placed(start.y + most * (k + 1) / count * move)
            radii = np.maximum(first.radii, last.radii) + np.linalg.norm(last.centres - first.centres, axis=1) / 2
            near = self._near((first.centres + last.centres) / 2, radii + PLUNGE * skin.spans, radii)
            s, m = np.hstack([self._possible(_opposed(pairs, 0, first, last), before, sunk=False) for pairs in near])
            arms = [each.centres[s] - each.centres[m] for each in (start, first, last)]
            gaps = [(arm * each.normals[m]).sum(axis=1) for arm, each in zip(arms, (start, first, last), strict=True)]
            bulges = last.bulges[s] + last.bulges[m]  # the errors of those gaps
            floor = gaps[0].clip(-PLUNGE * skin.spans[s] - bulges, 0) - self._plunges[s] - bulges
            crossing = np.flatnonzero((gaps[1] >= floor) & (gaps[2] < floor))
            when = (gaps[1] - floor)[crossing] / (gaps[1] - gaps[2])[crossing]
            if (hit := _facing(first, last, when, s[crossing], m[crossing])).any():
                soonest = np.where(hit, when, np.inf).argmin()
                return max(most * (k + when[soonest]) / count, 1e-9 * most), int(s[crossing[soonest]])
            first = last
        return most, None

    def nearest(self, placed: Placed, most: int = 200) -> Ints:
        """For some faces of each side of each body, the nearest face of another body that they look at."""
        skin, pairs = self._skin, [np.zeros((2, 0), dtype=int)]
        for group in np.unique(self.groups[self._a | self._b]):
            own = np.flatnonzero((self.groups == group) & ~self.left_out)
            others = np.flatnonzero(self.paired(own[0], np.arange(len(self._a))) & (skin.pieces != skin.pieces[own[0]]))
            own = own[:: 1 + len(own) // most]
            for some in np.array_split(own, 1 + len(own) * len(others) // 500_000) if len(others) else ():
                arms = placed.centres[others] - placed.centres[some, None]
                ahead = (arms * placed.normals[some, None]).sum(axis=2) + (skin.depths + self.sunk)[some, None] / 2 > 0
                facing = ahead & (placed.normals[some] @ placed.normals[others].T < -0.5)
                best = np.where(facing, np.linalg.norm(arms, axis=2), np.inf).argmin(axis=1)
                pairs.append(np.array([some, others[best]])[:, facing.any(axis=1)])
        return np.hstack(pairs)


def _opposed(pairs: Ints, cosine: float, *places: Placed) -> Ints:
    """Those whose normals have less than that cosine, in any of some places."""
    return pairs[:, np.any([np.einsum("pi,pi->p", *each.normals[pairs]) < cosine for each in places], axis=0)]


def _seen_from(placed: Placed, origins: Ints, faces: Ints) -> Floats:
    """The nodes of some faces in the coordinates of others, from their middles: along their axes, and then up."""
    axes = np.concatenate([placed.duals[origins], placed.normals[origins, None]], axis=1)
    return np.asarray((placed.nodal[faces] - placed.centres[origins, None]) @ axes.swapaxes(1, 2))


def _missed(own: Floats, other: Floats) -> Floats:
    """By how much the ranges of those miss each other along each axis of the face."""
    return np.maximum(other.min(axis=1) - own.max(axis=1), own.min(axis=1) - other.max(axis=1))[:, :-1]


def _facing(first: Placed, last: Placed, when: Floats, s: Ints, m: Ints) -> Mask:
    """Whether pairs of faces lie across from each other, each at its own share of the way between two places."""
    across, share = np.ones(len(s), dtype=bool), when[:, None, None]
    for origins in (s, m):
        seen = [(1 - share) * _seen_from(first, origins, f) + share * _seen_from(last, origins, f) for f in (s, m)]
        across &= (_missed(*seen) < -CLOSE).all(axis=1)
    return across
