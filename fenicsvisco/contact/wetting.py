"""Where a fluid stands on a skin: on all that it can reach from its seed without meeting a higher pressure."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from ..base.arrays import Floats, Ints, Mask
from .skin import Skin

ROUND_OFF = 1e-9  # of a pressure
SEAM = 1.5  # faces: the farthest that the two rims of a tie lie apart
SHUT = 0.1  # a wet site is dry again once the pressure on it is above the fluid's by this share


class Wetting:
    """`exposed` are the faces that nothing covers, `tied` those of ties, and `seeds` are sites."""

    def __init__(self, skin: Skin, exposed: Mask, tied: Mask, seeds: Mask) -> None:
        self._skin, self._seeds, self.exposed = skin, seeds, skin.sites_of(exposed)
        faces, one, other = np.nonzero(skin.tables.adjacent[skin.kinds] & exposed[:, None, None])
        # A node on an edge of the body leads from one side to the other, and a seam from one part to the other.
        sites = np.flatnonzero(self.exposed)
        at = sparse.csr_array((np.ones(len(sites)), (sites, skin.site_nodes[sites])))
        round_edges = (at @ at.T).tocoo()
        along = np.column_stack([skin.sites[faces, one], skin.sites[faces, other]])
        self._links = np.vstack([along, np.column_stack([round_edges.row, round_edges.col]), self._seams(tied)])

    def _seams(self, tied: Mask) -> Ints:
        """From each site at the rim of a tie to the nearest on each other piece."""
        skin, links = self._skin, [np.zeros((0, 2), dtype=int)]
        rim = np.flatnonzero(self.exposed & np.isin(skin.site_nodes, skin.nodes[tied]))
        points, pieces = skin.reference.y[skin.site_nodes[rim]], skin.on_sites(skin.pieces.astype(float))[rim]
        spans = -skin.on_sites(-skin.spans)[rim]
        for own in (pieces == piece for piece in np.unique(pieces)):
            apart, nearest = KDTree(points[own]).query(points[~own])
            close = apart <= SEAM * np.maximum(spans[~own], spans[own][nearest])
            links.append(np.column_stack([rim[~own], rim[own][nearest]])[close])
        return np.vstack(links)

    def reached(self, passable: Mask, across: Ints, filled: Mask | bool = False) -> Mask:
        """`across` has pairs of sites on two sides of a contact. What is `filled` serves as a seed too."""
        passable, links = passable & self.exposed, np.vstack([self._links, across])
        links = links[passable[links].all(axis=1)]
        graph = sparse.coo_array((np.ones(len(links)), links.T), (len(passable),) * 2)
        pools = csgraph.connected_components(graph, directed=False)[1]
        return np.asarray(passable & np.isin(pools, pools[(self._seeds | filled) & passable]))

    def loaded(self, reached: Mask, closed: Mask) -> Mask:
        """Those sites, and the next within a closed contact, which only bears the less for it.

        A load that ended right at the front would drive a ring to roll, since the front is not tied to the material.
        """
        links = np.vstack([self._links, self._links[:, ::-1]])
        beside_open, ahead = (
            np.isin(np.arange(len(closed)), links[each[links[:, 1]], 0]) for each in (~closed & ~reached, reached)
        )
        return np.asarray(reached | (ahead & closed & ~beside_open))

    def mean(self, wet: Floats) -> Floats:
        """The share of each site's area that is loaded."""
        skin = self._skin
        spread = skin.tables.values[skin.kinds] @ (skin.tables.bernstein[skin.kinds] @ wet[skin.sites][..., None])
        return (skin.at_sites(skin.moments(skin.weights * spread[..., 0])) / skin.site_areas).clip(0, 1)


def passable(reached: Mask, borne: Floats, fluid: float, recedes: bool) -> Mask:
    """Given the mean pressure on each site, of the contacts and the fluids together."""
    held = max(fluid, 0.0) * (1 + ROUND_OFF)
    return np.asarray((borne <= held) | (reached & ((borne <= (1 + SHUT) * held) | (not recedes))))
