"""The reaction on a region: each node's is shared among the supported faces that meet there.

A face gets what the stress in its cell puts on the node, and a part of the rest that goes with its area. So a uniform
stress gives each face its exact force. Where no supported face meets a node, supported edges take their place; and
a node that is held alone belongs to any region that has it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import parallel
from ..base.arrays import Floats, Ints, Mask
from ..mesh import regions
from ..mesh.element import entity_shapes
from ..mesh.regions import Region, Selection
from ..spaces.patch import Patch
from ..spaces.space import Space
from ..system.constraint import Constraint
from ..system.constraints import Constraints
from ..system.system import System

INWARD = 0.01  # a region has a face's share of a node if it reaches this far from there to the face's middle


@dataclass(frozen=True)
class _Faces:
    """This rank's supported faces, or edges, of one shape."""

    selection: Selection
    patch: Patch
    places: Ints  # (face, node, component)
    areas: Floats  # likewise: the area that goes with each unknown, or 0 if the face has no share in its reaction


class Reactions:
    """Args: `weights` gives the real measure of a patch's points, and `forces` those of the stress on its nodes."""

    def __init__(
        self,
        system: System,
        space: Space,
        index: Ints,
        weights: Callable[[Patch], Floats],
        forces: Callable[[Patch], Floats],
    ) -> None:
        self._system, self._space, self._index, self._weights, self._forces = system, space, index, weights, forces
        self._covered: dict[Constraint, tuple[list[Selection], Mask]] = {}
        self._found_for: Constraints | None = None

    def add(self, support: Constraint, region: Region, components: Mask) -> None:
        """With the components that its forces may have."""
        covered = [] if regions.is_point(region) else regions.covered(self._space.mesh, region)
        self._covered[support] = covered, components

    @property
    def _supports(self) -> list[Constraint]:
        return [support for support in self._covered if support in self._system.constraints.rows]

    def on(self, region: Region) -> Floats:
        """The region's share of the reaction at each owned unknown."""
        system, space = self._system, self._space
        inside = np.zeros(system.layout.size, dtype=bool)
        inside[system.layout.marked(self._index[space.nodes_in(region)])] = True
        self._find_faces()
        own = [] if regions.is_point(region) else [self._own(faces, region) for faces in self._faces]
        areas = self._areas_of(own)
        # A region that is less than a face, such as a point or a line of a supported face, has its nodes whole.
        whole = self._areas == 0 if parallel.anywhere(areas) or self._has_faces(region) else True
        return self._shared(np.where(whole, inside, areas), own)

    def near(self, marked: Mask) -> Floats:
        """The same for the supported faces that have a marked local unknown."""
        self._find_faces()
        own = [marked[faces.places].any(axis=(1, 2), keepdims=True) for faces in self._faces]
        return self._shared(self._areas_of(own), own)

    def _areas_of(self, own: list[Any]) -> Floats:
        """As shares of all that is supported at each unknown."""
        areas = self._summed([faces.areas * mine for faces, mine in zip(self._faces, own, strict=False)])
        return areas / np.where(self._areas > 0, self._areas, 1)

    def _shared(self, share: Floats, own: list[Any]) -> Floats:
        system = self._system
        at_nodes = np.arange(system.layout.size) < self._space.nodes.owned * self._space.mesh.dim
        forces = share * system.constraints.exerted(self._supports, at_nodes * system.state.reactions)
        if parallel.anywhere((share > 0) & (share < 1)):
            stressed = [self._stressed(faces) for faces in self._faces]
            forces += self._summed([force * mine for force, mine in zip(stressed, own, strict=True)])
            forces -= share * self._summed(stressed)
        return np.asarray(forces)

    def _has_faces(self, region: Region) -> bool:
        mesh = self._space.mesh
        return not regions.is_point(region) and regions.select(mesh, region).dim >= mesh.element.dim - 1

    def _summed(self, parts: list[Floats]) -> Floats:
        local = self._system.layout.zeros()
        for faces, values in zip(self._faces, parts, strict=False):
            np.add.at(local, faces.places, values)
        return self._system.layout.collect(local)

    def _stressed(self, faces: _Faces) -> Floats:
        if faces.selection.dim < self._space.mesh.element.dim - 1:
            return 0 * faces.areas
        return self._forces(faces.patch) * (faces.areas > 0) * (faces.selection.sharing == 1)[:, None, None]

    def _own(self, faces: _Faces, region: Region) -> Mask:
        """Which shares are the region's: (face, node, 1)."""
        mesh, x = self._space.mesh, self._space.labels[faces.patch.nodes]
        near = x + INWARD * (x.mean(axis=1, keepdims=True) - x)
        partly = regions.holds(mesh, region, near.reshape(-1, mesh.dim)).reshape(x.shape[:2])
        return np.asarray(partly | regions.contains(mesh, region, faces.selection)[:, None])[..., None]

    def _find_faces(self) -> None:
        system, space, mesh = self._system, self._space, self._space.mesh
        if self._found_for is system.constraints:
            return
        self._found_for, self._faces, self._areas = system.constraints, list[_Faces](), np.zeros(system.layout.size)
        for dim in range(mesh.element.dim - 1, 0, -1):
            taken = system.layout.spread(self._areas) > 0
            for selection, held in self._supported(dim):
                (patch,) = space.patches(selection)
                mine = space.partition.local[selection.cells] >= 0
                weights, places = self._weights(patch), self._index[patch.nodes]
                # The corners of a quadratic triangle have no area of their own.
                areas = (
                    np.abs(np.einsum("fq,fqn->fn", weights, patch.values)) + 1e-9 * patch.weights.sum(axis=1)[:, None]
                )
                areas = areas[..., None] * held[mine, None] * ~taken[places]
                self._faces.append(_Faces(selection[mine], patch, places, areas))
            self._areas = self._summed([faces.areas for faces in self._faces])

    def _supported(self, dim: int) -> list[tuple[Selection, Mask]]:
        """The supported entities of each shape, each once, and the components that are held on them."""
        mesh, parts, axes = self._space.mesh, [], []
        for covered, held in map(self._covered.__getitem__, self._supports):
            for part in (part for part in covered if part.dim == dim and len(part)):
                parts.append(np.column_stack([part.cells, part.index, part.sharing]))
                axes.append(np.tile(held, (len(part), 1)))
        if not parts:
            return []
        rows, which = np.unique(np.vstack(parts), axis=0, return_inverse=True)
        held = np.zeros((len(rows), mesh.dim), dtype=bool)
        np.logical_or.at(held, which.ravel(), np.vstack(axes))
        selection, shapes = Selection(dim, *rows.T), np.array(entity_shapes(mesh.cell, dim))[rows[:, 1]]
        return [(selection[shapes == shape], held[shapes == shape]) for shape in np.unique(shapes)]
