"""Supports, loads and readings of any model whose unknowns are the displacements of a mesh's nodes."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..assembly.integral import Operator, Spread
from ..base import checks, parallel
from ..base.arrays import Floats, Ints, Mask, in_3d, spoken
from ..base.errors import InputError
from ..base.history import History
from ..mesh import regions
from ..mesh.mesh import Mesh
from ..mesh.regions import Region
from ..output.fields import Fields
from ..spaces.patch import Patch
from ..spaces.space import Space
from ..system.action import Action
from .loads import DeadLoad, Mass, Support, ThermalLoad
from .model import Model
from .movements import check_overridden, check_path
from .reactions import Reactions

Value = float | Callable[[Floats], Any]


class NodalModel(Model):
    """The part that solids and trusses share."""

    mesh: Mesh
    _space: Space
    _index: Ints  # (node, component) -> place in a local array
    _body_patches: list[Patch]  # the points of each of the system's bodies

    # Supports

    def fix(self, region: Region, components: str | None = None) -> Action:
        """Hold a region where it now is. `components` are letters such as "x" or "yz"; None holds all."""
        axes = "xyz"[: self.mesh.dim]
        letters = axes if components is None else components
        if not isinstance(letters, str) or not (chosen := set(letters.lower()) - set(" ,")) or chosen - set(axes):
            raise InputError(f"components is {components!r}. Give letters from {axes!r}, or None for all.")
        unknowns = self._unknowns(self._space.nodes_in(region), [axes.index(letter) for letter in chosen])
        return self._support(Support(unknowns, self._system.state.x[unknowns], moves=False), region)

    def move(
        self,
        region: Region,
        x: Value | None = None,
        y: Value | None = None,
        z: Value | None = None,
        history: History | None = None,
    ) -> Action:
        """Prescribe a region's total displacement. Each component is a number or a function of the position."""
        given = {axis: value for axis, value in enumerate((x, y, z)) if value is not None}
        if not given or max(given) >= self.mesh.dim:
            raise InputError(f"move needs at least one of {', '.join('xyz'[: self.mesh.dim])}, and no other axis.")
        unknowns = self._unknowns(self._space.nodes_in(region), list(given))
        nodes = np.flatnonzero(np.isin(self._index[:, min(given)], unknowns))
        target = self._system.layout.zeros()
        for axis, value in given.items():
            target[self._index[nodes, axis]] = evaluated("xyz"[axis], value, self._space.labels[nodes])
        support = Support(unknowns, target[unknowns], history)
        check_path(self._system, support, self._space.coordinates[: self._space.nodes.owned])
        return self._support(support, region)

    def _support(self, support: Support, region: Region) -> Action:
        check_overridden(self._system, support, self.mesh.dim)
        self._reactions.add(support, region)
        return self._system.add(support)

    @cached_property
    def _reactions(self) -> Reactions:
        return Reactions(self._system, self._space, self._index, self._weights, self._face_forces)

    def _face_forces(self, faces: Patch) -> Floats:
        """What the stress in their cells puts on the nodes of some outer faces: (face, node, component)."""
        return np.zeros((*faces.nodes.shape, self.mesh.dim))

    def _unknowns(self, nodes: Ints, axes: Any = slice(None)) -> Ints:
        return self._system.layout.marked(self._index[nodes][:, axes])

    # Loads

    def force(self, region: Region, vector: Any, history: History | None = None) -> Action:
        """A total force of fixed direction: at a point, or spread evenly over a face, an edge or cells."""
        vector = checks.vector("The force", vector, self.mesh.dim)
        return self._dead_load([(op, share[..., None] * vector) for op, share in self._shares(region)], history)

    def gravity(self, vector: Any, history: History | None = None) -> Action:
        """An acceleration that acts on the density and on the point masses."""
        everywhere = self._nodal(checks.vector("gravity", vector, self.mesh.dim))

        def spread() -> Spread:
            return [part for mass in self._system.all(Mass) for part in mass.forces(everywhere)]

        @cache
        def weight(masses: tuple[Mass, ...]) -> Floats:  # a point mass may yet be added or removed
            if not masses:
                raise InputError("gravity has no mass to act on. Give the model a density, or a point_mass.")
            return self._summed(spread())

        return self._system.add(DeadLoad(lambda: weight(tuple(self._system.all(Mass))), history, spread))

    def temperature(self, change: Value, expansion: Any, history: History | None = None) -> Action:
        """A change of temperature: a number, or a function of the position.

        The strain `expansion * change` is taken from the Green strain in every direction. The coefficient of
        linear `expansion` is one value or a dict by region.
        """
        coefficients = self._per_cell("expansion", expansion, checks.number)[self._space.partition.cells]
        strains = []
        for patch in self._body_patches:
            changes = evaluated("change", change, patch.positions.reshape(-1, self.mesh.dim))
            strains.append((changes * np.repeat(coefficients[patch.cells], patch.positions.shape[1]))[:, None])
        return self._system.add(ThermalLoad(self._system.bodies, strains, history))

    def point_mass(self, region: Region, mass: float) -> Action:
        """A total mass, spread over a region as `force` is."""
        mass = checks.positive("mass", mass)
        return self._add_mass([(operator, mass * share) for operator, share in self._shares(region)])

    def set_velocity(self, velocity: Any) -> None:
        """The velocity with which `dynamic` starts: a vector, or a function from x (3, n) to (dim, n)."""
        values = evaluated("The velocity", velocity, self._space.coordinates, self.mesh.dim)
        owned = self._nodal(values)[: self._system.layout.size]
        self._system.state = replace(self._system.state, velocity=owned, launch=owned, inertial=True, last=0.0)

    def _weights(self, patch: Patch) -> Floats:
        """The measure of the real body that each point stands for."""
        return patch.weights

    def _values(self, patch: Patch) -> Operator:
        return Operator(self._index[patch.nodes], patch.values[:, :, None, :])

    def _shares(self, region: Region) -> Spread:
        """A unit amount, spread evenly over a region."""
        nodes, spread = self._space.nodes_in(region), []
        if not regions.is_point(region) and (selection := regions.select(self.mesh, region)).dim > 0:
            spread = [(self._values(patch), self._weights(patch)) for patch in self._space.patches(selection)]
        if not parallel.anywhere([weights.any() for _, weights in spread]):
            places = self._index[np.isin(self._index[:, 0], self._unknowns(nodes, [0]))][:, None]
            spread = [(Operator(places, np.ones((len(places), 1, 1, 1))), np.ones((len(places), 1)))]
        whole = parallel.total(sum(weights.sum() for _, weights in spread))
        return [(operator, weights / whole) for operator, weights in spread]

    def _dead_load(self, forces: Spread, history: History | None) -> Action:
        owned = self._summed(forces)
        return self._system.add(DeadLoad(lambda: owned, history, lambda: forces))

    def _summed(self, forces: Spread) -> Floats:
        local = self._system.layout.zeros()
        for operator, force in forces:
            operator.add_transposed(force, local)
        return self._system.layout.collect(local)

    def _add_mass(self, masses: Spread) -> Action:
        return self._system.add(Mass([(operator, mass, np.eye(self.mesh.dim)) for operator, mass in masses]))

    def _add_density(self, densities: Floats) -> None:
        if densities.any():
            (patch,) = self._space.patches(regions.whole_cells(self.mesh, np.flatnonzero(densities)))
            mass = self._weights(patch) * densities[self._space.partition.cells[patch.cells], None]
            self._add_mass([(self._values(patch), mass)])

    def _per_cell(self, name: str, given: Any, check: Callable[[str, Any], float]) -> Floats:
        values, which = regions.by_cell(self.mesh, name, given)
        return np.array([check(name, value) for value in values])[which]

    def _nodal(self, values: Floats) -> Floats:
        """A local array with these values at the nodes."""
        local = self._system.layout.zeros()
        local[self._index] = values
        return local

    # Readings

    def displacement(self, point: Any, *, region: Region | None = None) -> Floats:
        """The displacement of a point, or of an array (n, dim) of them, given by coordinates in the undeformed body.

        `region`, of cells, tells apart bodies that meet there.
        """
        return self._at(point, self._system.state.x, region)

    def velocity(self, point: Any, *, region: Region | None = None) -> Floats:
        """The velocity, read as `displacement` is."""
        return self._at(point, self._system.state.velocity, region)

    def reaction(self, region: Region) -> Floats:
        """The force of the supports on the body in a region.

        A node's reaction is shared among the supported faces that meet there, and a region has the shares of its
        own faces. So regions that divide the supports add up to the load.
        """
        return self._resultant(self._reactions.on(region))

    def reaction_moment(self, region: Region, about: Any = None) -> Any:
        """The moment of that force with the present lever arms, about a point in space or else the region's centroid.

        On a plane mesh it is a number, and counter-clockwise.
        """
        return self._moment(self._reactions.on(region), region, about)

    def _moment(self, forces: Floats, region: Region, about: Any) -> Any:
        """That of the owned forces at the nodes."""
        positions, nodes = self._positions(), self._index[: self._space.nodes.owned]
        about = self._centre(self._shares(region)) if about is None else checks.vector("about", about, self.mesh.dim)
        moment = parallel.total(np.cross(in_3d(positions[nodes] - about), in_3d(forces[nodes])).sum(axis=0))
        return moment if self.mesh.dim == 3 else float(moment[2])

    def _positions(self) -> Floats:
        return self._system.layout.spread(self._system.state.x) + self._nodal(self._space.coordinates)

    def momentum(self) -> Floats:
        """The linear momentum."""
        return self._resultant(self._system.momenta(self._system.state.velocity))

    def centre_of_mass(self) -> Floats:
        """The present centre of mass, with the point masses; the centroid of the material if there is no mass."""
        system = self._system
        parts = [part[:2] for mass in system.all(Mass) for part in mass.parts]
        parts = parts or [
            (self._values(p), body.weights) for p, body in zip(self._body_patches, system.bodies, strict=True)
        ]
        return self._centre(parts)

    def _centre(self, parts: Spread) -> Floats:
        positions = self._positions()
        moment = sum(np.einsum("cq,cqi->i", mass, operator(positions)) for operator, mass in parts)
        return np.asarray(parallel.total(moment) / parallel.total(sum(mass.sum() for _, mass in parts)))

    def _resultant(self, owned: Floats) -> Floats:
        return np.asarray(parallel.total(owned[self._index[: self._space.nodes.owned]].sum(axis=0)))

    def _at(self, point: Any, owned: Floats, region: Region | None = None) -> Floats:
        local = self._system.layout.spread(owned)
        return self._space.interpolate(point, lambda cells: local[self._index[self._space.nodes.cells[cells]]], region)

    def _cells_in(self, fields: Fields, region: Region) -> Fields:
        return fields.only(np.isin(fields.origins, regions.select_cells(self.mesh, region)))

    def _points_in(self, fields: Fields, region: Region | None) -> tuple[Mask, Floats]:
        """A node that has cells of the region and others too counts as one of the region's, with their material."""
        labels = self._space.labels[fields.nodes]
        if region is None:
            return np.ones(len(labels), dtype=bool), labels

        def marked(nodes: Ints) -> Mask:
            owned = np.isin(np.arange(self._system.layout.size), self._unknowns(nodes, [0]))
            return self._system.layout.spread(owned.astype(float))[self._index[fields.nodes, 0]] > 0

        inside = fields.points_of(np.isin(fields.origins, regions.cells_if_any(self.mesh, region)))
        return marked(self._space.nodes_in(region)) & (inside | ~marked(fields.nodes[inside])), labels

    def _motion(self, shape: Floats | None) -> dict[str, Floats]:
        """The displacement and the velocity at the local nodes, in 3D; or a shape as the displacement."""
        state = self._system.state
        vectors = {"displacement": state.x, "velocity": state.velocity} if shape is None else {"displacement": shape}
        return {name: in_3d(self._system.layout.spread(owned)[self._index]) for name, owned in vectors.items()}

    def _bent_mesh(self, owned: Floats) -> Mesh:
        space, bent = self._space, copy.copy(self.mesh)
        mine = (self._system.layout.spread(owned)[self._index] + space.coordinates - space.labels)[space.nodes.cells]
        offsets = np.zeros((self.mesh.num_cells, *mine.shape[1:]))
        offsets[space.partition.cells] = mine
        bent.imperfection = space.element, parallel.total(offsets)
        return bent

    def _place(self, cell: int) -> str:
        return f"cell {cell}, near {spoken(self.mesh.midpoints([cell])[0])},"

    def _place_of(self, unknown: int) -> str:
        node, axis = np.argwhere(self._index == unknown)[0]
        return f"{'xyz'[axis]} at {spoken(self._space.labels[node])}"

    def _rigid_motions(self) -> list[tuple[str, dict[str, Floats]]]:
        mesh, space, size = self.mesh, self._space, self._system.layout.size
        x = in_3d(space.coordinates + self._system.layout.spread(self._system.state.x)[self._index])
        piece_of = np.zeros(len(x), dtype=int)
        piece_of[space.nodes.cells] = mesh.pieces[space.partition.cells, None]
        found = []
        for piece, cell in zip(*np.unique(mesh.pieces, return_index=True), strict=True):
            arm = (x - in_3d(mesh.midpoints([cell]))) / mesh.size
            motions = {f"translation along {'xyz'[k]}": np.eye(3)[k] + 0 * x for k in range(mesh.dim)}
            motions |= {f"rotation about {'xyz'[k]}": np.cross(np.eye(3)[k], arm) for k in range(6 - 2 * mesh.dim, 3)}
            inside = (piece_of == piece)[:, None]
            words = "The body" if not mesh.pieces.any() else f"The piece of the mesh with {self._place(cell)}"
            found.append((words, {name: self._nodal(inside * u[:, : mesh.dim])[:size] for name, u in motions.items()}))
        return found


def evaluated(name: str, given: Any, points: Floats, width: int | None = None) -> Floats:
    """A number, a vector of `width` components, or a function that gives them, at each point."""
    shape = (len(points),) if width is None else (len(points), width)
    if not callable(given):
        return np.broadcast_to(
            checks.number(name, given) if width is None else checks.vector(name, given, width), shape
        )
    values, fault = np.zeros(shape), None
    try:
        answer = given(in_3d(points).T) if len(points) else values.T
        if width is None:
            values[:] = answer
        elif len(answer) != width and not (len(answer) == 3 and not np.any(answer[2])):
            raise ValueError(f"it returned {len(answer)} components")
        else:
            for k in range(width):
                values[:, k] = answer[k]
        fault = None if np.isfinite(values).all() else "it returned NaN or an infinite value"
    except (ValueError, TypeError, IndexError) as error:
        fault = str(error)
    if (fault := parallel.first(fault)) is not None:
        wanted = "n values" if width is None else f"{width} rows of n values"
        raise InputError(f"The function for {name} failed: {fault}. It gets x of shape (3, n), and must give {wanted}.")
    return values
