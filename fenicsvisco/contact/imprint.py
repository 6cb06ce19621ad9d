"""What the tractions of a pair come to on the faces of both its sides: for the readings, and for a fluid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base import parallel
from ..base.arrays import Floats, Ints, summed
from .contact import NARROW, Barrier
from .mortar import Mortar
from .skin import Skin

DUG_IN = 0.1  # of a face: a penetration between the sites that gets a warning


class Imprint(NamedTuple):
    """On every rank."""

    faces: Ints
    forces: Floats  # (face, node): the integrals of the pressure and of the shear's size; and then the force itself
    touching: Floats  # the undeformed area of each face that does, as a slave
    slid: Floats  # at each site
    depth: float  # the deepest penetration
    dug_in: int | None  # a face that is too deep for its size


def imprint(skin: Skin, mortar: Mortar, tractions: Floats, slid: Floats) -> Imprint:
    """Given the pressure and the shear at each site, and how far it has slipped."""
    points, slaves, n = mortar.points, mortar.cuts.faces[:, 0], skin.tables.count
    spread, weights = points.bernstein @ np.column_stack([tractions, slid])[mortar.sites], points.weights * points.share
    sizes = np.dstack([spread[..., 0], np.linalg.norm(spread[..., 1:-1], axis=2), spread[..., -1]])
    bases = (np.repeat([-1, 1], n) * points.jump).swapaxes(1, 2)
    moments = np.dstack([bases @ (weights[..., None] * sizes), -mortar.forces(tractions)])
    faces = np.unique(mortar.pairs)
    own = np.searchsorted(faces, mortar.cuts.faces)
    moments = parallel.total(summed(own, moments.reshape(len(own), 2, n, 3 + skin.dim), len(faces)))

    depths = (-points.share * points.gap).max(axis=1, initial=0.0)
    depth, deep = parallel.largest(depths), slaves[depths > DUG_IN * skin.spans[slaves]]
    # The gap of a closed face swings about zero, since only its means are held.
    touches = (spread[..., 0] > 0) & (points.gap <= depth)
    touching = parallel.total(summed(own[:, 0], (weights * touches).sum(axis=1), len(faces)))
    slid = skin.at_sites(moments[..., 2], faces) / skin.site_areas
    return Imprint(faces, np.delete(moments, 2, axis=2), touching, slid, depth, parallel.first(next(iter(deep), None)))


def barrier(skin: Skin, mortar: Mortar, tractions: Floats, areas: Floats, sizes: Floats) -> Barrier:
    """A master's site has the highest pressure of the slaves across from it, which a coarse one would blur."""
    points, sites, n = mortar.points, skin.sites[mortar.cuts.faces], skin.tables.count
    forces = points.weights * points.share * (points.bernstein @ tractions[mortar.sites, :1])[..., 0]
    pressures = parallel.total(summed(mortar.sites, (forces[:, None] @ points.bernstein)[:, 0], len(areas))) / areas
    nearest = (-points.jump[..., :n]).argmax(axis=2), points.jump[..., n:].argmax(axis=2)
    links = np.dstack([np.take_along_axis(sites[:, side], nearest[side], axis=1) for side in (0, 1)])
    links = np.vstack(parallel.COMM.allgather(np.unique(links[points.share > 0], axis=0)))
    near = mortar.means[:, 0] < NARROW * sizes * mortar.means[:, 1]
    np.maximum.at(pressures, links[:, 1], pressures[links[:, 0]])
    near[links[near[links[:, 0]], 1]] = True
    return Barrier(pressures, near, links)
