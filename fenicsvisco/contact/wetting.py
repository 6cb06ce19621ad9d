"""Where a fluid stands on a skin: on all that it can reach from its seed without meeting a higher pressure."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..base.arrays import Floats, Ints, Mask
from .skin import Skin

SHUT = 0.1  # a wet site is dry again once the pressure on it is above the fluid's by this share


class Wetting:
    """`exposed` are the faces that nothing covers, and `seeds` are sites."""

    def __init__(self, skin: Skin, exposed: Mask, seeds: Mask) -> None:
        self._skin, self._seeds, self.exposed = skin, seeds, skin.sites_of(exposed)
        faces, one, other = np.nonzero(skin.tables.adjacent[skin.kinds] & exposed[:, None, None])
        # A node on an edge of the body leads from one side to the other, through its first site.
        sites = np.flatnonzero(self.exposed)
        at = sparse.csr_array((np.ones(len(sites)), (sites, skin.site_nodes[sites])))
        round_edges = (at @ at.T).tocoo()
        along = np.column_stack([skin.sites[faces, one], skin.sites[faces, other]])
        self._links = np.vstack([along, np.column_stack([round_edges.row, round_edges.col])])

    def reached(self, passable: Mask, across: Ints) -> Mask:
        """`across` has pairs of sites on two sides of a contact."""
        passable, links = passable & self.exposed, np.vstack([self._links, across])
        links = links[passable[links].all(axis=1)]
        graph = sparse.coo_array((np.ones(len(links)), links.T), (len(passable),) * 2)
        pools = csgraph.connected_components(graph, directed=False)[1]
        return np.asarray(passable & np.isin(pools, pools[self._seeds & passable]))

    def loaded(self, reached: Mask, closed: Mask) -> Mask:
        """Those sites, and the next within a closed contact, which only bears the less for it.

        A load that ended right at the front would drive a ring to roll, since the front is not tied to the material.
        """
        links = np.vstack([self._links, self._links[:, ::-1]])
        beside_open, ahead = (
            np.isin(np.arange(len(closed)), links[each[links[:, 1]], 0]) for each in (~closed & ~reached, reached)
        )
        return np.asarray(reached | (ahead & closed & ~beside_open))

    def passable(self, reached: Mask, wet: Floats, contact: Floats, fluid: float, recedes: bool) -> Mask:
        """Given the contacts' mean pressure at each site. They bear only what the fluid does not."""
        skin, fluid = self._skin, max(fluid, 0.0)
        spread = skin.tables.values[skin.kinds] @ (skin.tables.bernstein[skin.kinds] @ wet[skin.sites][..., None])
        mean = skin.at_sites(skin.moments(skin.weights * spread[..., 0])) / skin.site_areas
        whole = contact + fluid * mean.clip(0, 1)
        return np.asarray((whole <= fluid) | (reached & ((whole <= (1 + SHUT) * fluid) | (not recedes))))
