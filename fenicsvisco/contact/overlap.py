"""How deep the faces of one body start in another, where that is more than the search would look."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, spoken
from ..base.errors import InputError
from .search import Search
from .skin import Placed, Skin

BURIED = 0.05  # of its cell: a face that is less deep is left to the search
ROUNDABOUT = 4  # an overlap is not pushed out along a way that is so many times the shortest
MARGIN = 1.2  # on the depth at the middle of a face, for the rest of it


def sunk(skin: Skin, placed: Placed, search: Search, checked: bool) -> Floats:
    """For each face. If it is `checked`, an overlap that cannot be pushed out is refused."""
    depths, faces = np.zeros(len(skin.nodes)), np.union1d(search.slaves, search.masters)
    for piece in np.unique(skin.pieces[faces]):
        own, partners = np.flatnonzero(skin.pieces == piece), faces[skin.pieces[faces] == piece]
        low, high = (bound(placed.nodal[own], axis=(0, 1)) for bound in (np.min, np.max))
        least = BURIED * np.minimum(skin.depths, skin.spans)
        inside = np.minimum(placed.centres - low, high - placed.centres).min(axis=1) > least
        if not len(some := faces[inside[faces] & (skin.pieces[faces] != piece)]):
            continue
        if not len(some := some[skin.facets(placed, own).distance(placed.centres[some]).gap < -least[some]]):
            continue
        shortest = np.abs(skin.facets(placed, partners).distance(placed.centres[some]).gap)
        out, thickness = _behind(placed, some, partners, search), np.zeros(len(some))
        for other in np.unique(skin.pieces[some]):
            mine = skin.pieces[some] == other
            thickness[mine] = _behind(placed, some[mine], np.flatnonzero(skin.pieces == other), None)
        direct = out < ROUNDABOUT * shortest.max() + skin.spans[some]
        depths[some[direct]] = np.maximum(depths[some[direct]], MARGIN * out[direct])
        through = (out > thickness) & (out < 1.5 * shortest)
        if checked and (through.any() or (not (direct & (out < thickness)).any() and np.isfinite(out).any())):
            face = some[through.argmax()]
            raise InputError(
                f"Two bodies overlap near {spoken(placed.centres[face], 4)} by more than the thickness of one, so that "
                "nothing tells which way to push them apart. Check their places and units; or start them apart, and "
                "move one into the other."
            )
    return depths


def _behind(placed: Placed, faces: Ints, others: Ints, search: Search | None) -> Floats:
    """How far a ray from the middle of each face goes backward, before it meets one of the others from the front."""
    found = []
    for some in np.array_split(faces, 1 + len(faces) * len(others) // 1_000_000):
        arms, normals = placed.centres[others] - placed.centres[some, None], placed.normals[some]
        cosines = normals @ placed.normals[others].T
        lengths = -(arms * placed.normals[others]).sum(axis=2) / np.minimum(cosines, -1e-9)
        aside = np.linalg.norm(arms + lengths[..., None] * normals[:, None], axis=2)
        meets = (cosines < -0.3) & (lengths > 0) & (aside < 1.1 * placed.radii[others])
        meets &= search.paired(some[:, None], others) if search else True
        found.append(np.where(meets, lengths, np.inf).min(axis=1))
    return np.concatenate(found)
