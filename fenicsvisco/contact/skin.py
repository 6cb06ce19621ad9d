"""The whole boundary of a solid, on every rank, in an order that does not depend on the ranks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..base import parallel
from ..base.arrays import Floats, Ints, Mask, ragged, summed
from ..mesh import regions
from ..mesh.element import entities, stretch
from ..mesh.mesh import Mesh
from ..spaces.layout import Layout
from ..spaces.patch import normal
from ..spaces.shared import Shared
from ..spaces.space import Space
from .face_tables import FaceTables
from .shapes.facets import Facets

NO_AREA = 1e-100  # that of a site on the axis of a body of revolution
CREASE = 0.8  # the cosine between the normals of two faces at a node, below which they meet in an edge


def shortest_edges(mesh: Mesh, cells: Ints) -> Floats:
    edges = mesh.points[mesh.cells[cells][:, entities(mesh.cell, 1)]]
    return np.asarray(np.linalg.norm(edges[:, :, 0] - edges[:, :, 1], axis=2).min(axis=1))


def dual(tangents: Floats) -> Floats:
    """The basis that is dual to some tangents (..., direction, component), in their plane."""
    return np.asarray(np.linalg.solve(tangents @ tangents.swapaxes(-1, -2), tangents))


def parallel_gap(arms: Floats, own: Floats, other: Floats) -> Floats:
    """From the arms between points of two surfaces and their normals. It is exact for concentric circles."""
    along = own - other
    return np.asarray(2 * (arms * along).sum(axis=1) / (along**2).sum(axis=1).clip(1.0))


@dataclass(frozen=True)
class Placed:
    """The faces of a skin whose nodes are at y."""

    y: Floats
    nodal: Floats  # (face, node, coordinate)
    centres: Floats
    tangents: Floats  # at the centres
    normals: Floats
    radii: Floats

    @cached_property
    def duals(self) -> Floats:
        """The gradients of each face's own coordinates."""
        return dual(self.tangents)

    @cached_property
    def bulges(self) -> Floats:
        """How far each face is from flat."""
        return np.asarray(np.abs((self.nodal - self.centres[:, None]) @ self.normals[..., None]).max(axis=(1, 2)))


class Skin:
    """Arrays by face and node are as wide as the largest face, and a smaller face fills up with its first node.

    Attributes:
        kinds: Of each face, in `tables`.
        nodes: Those of each face.
        numbers: The global ones of each node's unknowns.
        reference: The undeformed faces.
        sites: Likewise, but a node on an edge of the body has one site for each side. A pressure may jump there.
        sizes: The shortest edge of each face's cell.
        spans: The length of each face, or the root of its area.
    """

    def __init__(self, space: Space, layout: Layout, width: Callable[[Floats], Any]) -> None:
        """`width` turns a length or an area at some undeformed positions into a real area."""
        mesh = space.mesh
        self.faces, self.tables, self.width, self.dim = (
            regions.boundary(mesh),
            FaceTables(space.element),
            width,
            mesh.dim,
        )
        self._keys = self.faces.cells.astype(np.int64) * 8 + self.faces.index
        self._order = np.argsort(self._keys)
        first, inward = np.zeros((len(self.faces), self.tables.count), dtype=int), np.zeros(len(self.faces), dtype=int)
        x = np.zeros((*first.shape, mesh.dim))
        for patch in space.patches(self.faces):
            faces = self.find(space.partition.cells[patch.cells], patch.index)
            nodes = patch.nodes[:, np.where(np.arange(first.shape[1]) < patch.nodes.shape[1], range(first.shape[1]), 0)]
            first[faces], x[faces] = layout.numbers[layout.index[0][nodes, 0]], space.coordinates[nodes]
            inward[faces] = patch.outward < 0
        first, x, inward = map(parallel.total, (first, x, inward))
        _, seen, nodes = np.unique(first, return_index=True, return_inverse=True)
        self.nodes, seen = np.argsort(np.argsort(seen))[nodes].reshape(first.shape), np.sort(seen)
        self.kinds, self.numbers = 2 * self.faces.index + inward, first.ravel()[seen, None] + np.arange(mesh.dim)
        self.shared, self.reference = Shared(layout, self.numbers), self.placed(x.reshape(-1, mesh.dim)[seen])
        self.sizes, self.pieces = shortest_edges(mesh, self.faces.cells), mesh.pieces[self.faces.cells]
        corners = mesh.points[mesh.cells[self.faces.cells]]
        self.depths = np.ptp((corners * self.reference.normals[:, None]).sum(axis=2), axis=1)  # of the faces' cells
        self.spans = self._measures(self.reference).sum(axis=1) ** (1 / (mesh.dim - 1))
        self.weights = self.areas(self.reference)
        self.sites = self._sites()
        self.site_count = int(self.sites.max()) + 1
        self.site_areas = self.at_sites(self.moments(self.weights)).clip(NO_AREA)

    def find(self, cells: Ints, index: Ints) -> Ints:
        """The numbers of some outer faces."""
        return self._order[np.searchsorted(self._keys, cells.astype(np.int64) * 8 + index, sorter=self._order)]

    def displacement(self, x: Floats) -> Floats:
        """That of its nodes, from an owned or a local array."""
        return self.shared.values(x).reshape(self.numbers.shape)

    def at(self, x: Floats) -> Placed:
        return self.placed(self.reference.y + self.displacement(x))

    def placed(self, y: Floats) -> Placed:
        nodal = y[self.nodes]
        middle = self.tables.middle[self.kinds] @ nodal
        areas = normal(middle[:, 1:])
        radii = np.sqrt(((nodal - middle[:, :1]) ** 2).sum(axis=2).max(axis=1))
        return Placed(
            y, nodal, middle[:, 0], middle[:, 1:], areas / np.linalg.norm(areas, axis=1, keepdims=True), radii
        )

    def _measures(self, placed: Placed) -> Floats:
        tangents = self.tables.slopes[self.kinds] @ placed.nodal[:, None]
        return np.asarray(self.tables.weights[self.kinds] * stretch(tangents))

    def areas(self, placed: Placed) -> Floats:
        """What each quadrature point stands for: (face, point)."""
        return np.asarray(self._measures(placed) * self.width(self.tables.values[self.kinds] @ placed.nodal))

    def moments(self, weighted: Floats) -> Floats:
        """The integrals against each face's own basis, from weighted values at its points: (face, node)."""
        return np.asarray((weighted[:, None] @ self.tables.values[self.kinds])[:, 0])

    def at_sites(self, moments: Floats, faces: Any = slice(None)) -> Floats:
        """From those, the integrals against Bernstein's function of each site."""
        own = (moments[:, None] @ self.tables.bernstein[self.kinds[faces]])[:, 0]
        return summed(self.sites[faces], own, self.site_count)

    def normals_at_nodes(self) -> Floats:
        """Each undeformed face's own."""
        areas = normal(self.tables.slopes_at_nodes[self.kinds] @ self.reference.nodal[:, None])
        return np.asarray(areas / np.linalg.norm(areas, axis=2, keepdims=True))

    def _sites(self) -> Ints:
        normals = self.normals_at_nodes().reshape(-1, self.dim)
        at = sparse.csr_array((np.ones(self.nodes.size), (np.arange(self.nodes.size), self.nodes.ravel())))
        links = (at @ at.T).tocoo()
        smooth = (normals[links.row] * normals[links.col]).sum(axis=1) > CREASE
        joined = sparse.coo_array((links.data[smooth], (links.row[smooth], links.col[smooth])), links.shape)
        return np.asarray(csgraph.connected_components(joined, directed=False)[1].reshape(self.nodes.shape))

    @cached_property
    def site_nodes(self) -> Ints:
        nodes = np.zeros(self.site_count, dtype=int)
        nodes[self.sites] = self.nodes
        return nodes

    def on_sites(self, by_face: Floats) -> Floats:
        """The least value among the faces of each site."""
        least = np.full(self.site_count, np.inf)
        np.minimum.at(least, self.sites, by_face[:, None])
        return least

    def sites_of(self, faces: Any) -> Mask:
        marked = np.zeros(self.site_count, dtype=bool)
        marked[self.sites[faces]] = True
        return marked

    def touching(self, faces: Any) -> Mask:
        """Those faces, and all that share a site with one."""
        return np.asarray(self.sites_of(faces)[self.sites].any(axis=1))

    def facets_of(self, faces: Ints) -> tuple[Ints, Ints]:
        """The flat facets between the nodes of some faces: which of those each is in, and its place in `tables`."""
        return ragged(self.tables.first_facet[self.kinds[faces]], self.tables.facet_count[self.kinds[faces]])

    def facets(self, placed: Placed, faces: Ints) -> Facets:
        which, facets = self.facets_of(faces)
        return Facets(self.tables.corners[facets] @ placed.nodal[faces[which]])
