"""The `Solid` model."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ... import checks, parallel
from ...arrays import Floats, in_3d, spoken
from ...assembly.integral import Integral, Operator
from ...assembly.step import INSTANTANEOUS, Step
from ...errors import InputError
from ...mesh import regions
from ...mesh.element import entities
from ...mesh.mesh import Mesh
from ...mesh.regions import Region
from ...results.fields import Fields, outlines, subdivision
from ...spaces.coarsening import coarsening
from ...spaces.layout import Layout
from ...spaces.nodes import Partition
from ...spaces.patch import Patch
from ...spaces.space import Space
from ..actions import Action, FollowerLoad
from ..continuum import incompressible, material_of
from ..history import History
from ..nodal import NodalModel, Value, evaluated
from ..system import System
from . import stresses
from .discretisation import check_size, displacement_element, pressure_element, recovery, stiffness_rule
from .kinematics import KINDS, gradient_table, nodal_gradients, solid_law
from .surface import follower_pressure
from .wall import Faces, Wall, closed_rule

_CELLS_PER_VERTEX = {"tetrahedron": 6, "prism": 2, "hexahedron": 1}


class Solid(NodalModel):
    """A continuum at finite strain.

    Args:
        mesh: A mesh of triangles, quadrilaterals, tetrahedra, hexahedra or prisms.
        material: A material, or a dict from region to material.
        degree: From 1 to 4. On prisms it may be `(in_plane, through_thickness)`.
        density: Mass per reference volume, or a dict of it by region.
        kind: On a plane mesh, "plane_strain", "plane_stress" or "axisymmetric" (x is the radius).
        thickness: That of a body in plane strain or plane stress.
        mixed: Whether to add a pressure field. None adds one for a Newtonian fluid or an infinite bulk modulus.
    """

    def __init__(
        self,
        mesh: Mesh,
        material: Any,
        degree: int | tuple[int, int] = 2,
        density: Any = 0.0,
        kind: str | None = None,
        thickness: float = 1.0,
        mixed: bool | None = None,
    ) -> None:
        super().__init__()
        _check_kind(mesh, kind, checks.positive("thickness", thickness))
        self.mesh, self.kind, self.thickness = mesh, kind, float(thickness)
        element = displacement_element(mesh, degree)
        materials, which = regions.by_cell(mesh, "material", material)
        pressures = [_has_pressure(material_of("material", law), mixed) for law in materials]
        if any(law.uniaxial for law in materials):
            raise InputError("Elastoplastic is a law for the bars of a Truss. A Solid needs a law for a continuum.")
        densities = self._per_cell("density", density, checks.not_negative)
        fields = [wanted and kind != "plane_stress" for wanted in pressures]
        lower = pressure_element(element) if any(fields) else element

        check_size(mesh, element, any(fields), materials)

        self._space = space = Space(Partition(mesh), element)
        pressure_nodes = space.partition.number(lower) if any(fields) else space.nodes
        # Each material has a pressure field of its own, since the pressure jumps between materials.
        layout = Layout([(space.nodes, mesh.dim)] + [(pressure_nodes, 1)] * sum(fields))
        self._index, *pressure_indices = layout.index
        rule, fitted = stiffness_rule(mesh, element, any(fields))
        self._recovery = recovery(element, rule, fitted)
        self._body_patches, bodies, used = [], [], [self._index.ravel()]
        for k, law in enumerate(materials):
            (patch,) = space.patches(regions.whole_cells(mesh, np.flatnonzero(which == k)), lambda shape: rule)
            operators = [Operator(self._index[patch.nodes], gradient_table(patch, kind))]
            if fields[k]:
                table = lower.values(rule[0])[:, None]
                places = pressure_indices.pop()[pressure_nodes.cells[patch.cells]]
                operators.append(Operator(places, np.broadcast_to(table, (len(places), *table.shape))))
                used.append(places.ravel())
            weights, cells = self._weights(patch), space.partition.cells[patch.cells]
            bodies.append(Integral(operators, weights, solid_law(law, kind, pressures[k], weights.size), cells))
            self._body_patches.append(patch)

        lengths = (np.arange(layout.size) < space.nodes.owned * mesh.dim).astype(float)
        self._system = System(layout, bodies, materials, lengths, mesh.size, self._fault)
        self._system.degrees, self._system.coarsening = element.degrees, partial(coarsening, space)
        self._system.deformation_gradients = partial(nodal_gradients, layout, bodies, self._recovery)
        self._system.bulkiness = mesh.num_cells / len(mesh.points) / _CELLS_PER_VERTEX.get(mesh.cell, np.inf)
        # Held for good: each pressure outside its material, and the radius of the points on an axis.
        idle = np.delete(np.arange(layout.size), layout.marked(np.concatenate(used)))
        on_axis = (kind == "axisymmetric") & (space.coordinates[:, 0] < 1e-9 * mesh.size)
        self._system.hold(np.concatenate([idle, self._unknowns(np.flatnonzero(on_axis), [0])]))
        self._densest = float(densities.max())
        self._add_density(densities)

    # Loads

    def traction(self, region: Region, vector: Any, history: History | None = None) -> Action:
        """A force per reference area, of fixed direction: a vector, or a function from x (3, n) to (dim, n)."""
        return self._distributed("The traction", vector, self._faces(region, outer=False), history)

    def body_force(self, vector: Any, history: History | None = None) -> Action:
        """A force per reference volume: a vector, or a function from x (3, n) to (dim, n)."""
        patches = self._space.patches(regions.whole_cells(self.mesh, np.arange(self.mesh.num_cells)))
        return self._distributed("The body force", vector, patches, history)

    def pressure(self, region: Region, value: Value, follower: bool = True, history: History | None = None) -> Action:
        """A pressure, positive inward: a number, or a function of the reference position.

        A follower acts on the deformed surface. Otherwise it keeps the reference area and direction.
        """
        faces = self._faces(region, outer=True)
        values = [self._on_points("pressure", value, patch) for patch in faces]
        if not follower:
            forces = [-(p * self._weights(f))[..., None] * f.normals for f, p in zip(faces, values, strict=True)]
            return self._dead_load(list(zip(map(self._values, faces), forces, strict=True)), history)
        round_ = self.kind == "axisymmetric"
        width, cells = 2 * np.pi if round_ else self.thickness, self._space.partition.cells
        made = [
            follower_pressure(face, self._index, cells[face.cells], width * p, round_)
            for face, p in zip(faces, values, strict=True)
        ]
        return self._system.add(FollowerLoad([pair[0] for pair in made], [pair[1] for pair in made], history))

    def wall(self, point: Any, normal: Any, penalty: float | None = None, friction: float = 0.0) -> Wall:
        """A rigid plane that the whole boundary can touch.

        Args:
            point: Any point of the plane.
            normal: It points at the body.
            penalty: A pressure per unit penetration. Without it, one is chosen that keeps the penetration under
                1 % of a cell.
            friction: Coulomb's coefficient.

        Returns:
            A handle with `force()`, `penetration()` and `remove()`.
        """
        origin = checks.vector("The wall's point", point, self.mesh.dim)
        normal = checks.vector("The wall's normal", normal, self.mesh.dim)
        if not normal.any():
            raise InputError("The wall's normal is zero. Give a direction that points from the wall at the body.")
        penalty = None if penalty is None else checks.positive("penalty", penalty)
        faces, space = [], self._space
        for patch in space.patches(regions.boundary(self.mesh), lambda s: closed_rule(s, max(space.element.degrees))):
            cells = space.partition.cells[patch.cells]
            edges = self.mesh.points[self.mesh.cells[cells][:, entities(self.mesh.cell, 1)]]
            sizes = np.linalg.norm(edges[:, :, 0] - edges[:, :, 1], axis=2).min(axis=1)
            faces.append(Faces(self._values(patch), patch.positions, self._weights(patch), cells, sizes))
        displacement, plane = (
            self._system.layout.spread(self._system.state.x),
            (origin, normal / np.linalg.norm(normal)),
        )
        friction = checks.not_negative("friction", friction)
        return self._system.add(Wall(faces, displacement, plane, penalty, friction, self._modulus))

    def _modulus(self, dt: float, cell: float) -> float:
        """About Young's modulus of the stiffest material, as a step feels it with its viscosity and inertia."""
        system = self._system
        system.begin(Step(dt))
        system.apply(system.held().levels)
        system.forces(system.state.x)
        shear = np.concatenate([body.law.tangent(body.law.rows[:1])[:, 1, 1] for body in system.bodies])
        return 3 * parallel.largest(shear) + (self._densest * (cell / dt) ** 2 if dt > INSTANTANEOUS.dt else 0.0)

    def _faces(self, region: Region, outer: bool) -> list[Patch]:
        what = "face" if self.mesh.dim == 3 else "edge"
        if regions.is_point(region):
            raise InputError(f"A traction or a pressure needs a region of {what}s. Use force() at a point.")
        selection = regions.select(self.mesh, region)
        if selection.dim != self.mesh.dim - 1 or not len(selection):
            raise regions.nothing(self.mesh, region, f"whole {what}")
        if outer and (selection.sharing > 1).any():
            raise InputError(f"The region has {what}s inside the body, where a pressure has no side. Use traction().")
        return self._space.patches(selection)

    def _on_points(self, name: str, given: Any, patch: Patch, width: int | None = None) -> Floats:
        values = evaluated(name, given, patch.positions.reshape(-1, self.mesh.dim), width)
        return values.reshape(*patch.positions.shape[:2], *values.shape[1:])

    def _distributed(self, name: str, vector: Any, patches: list[Patch], history: History | None) -> Action:
        forces = [self._on_points(name, vector, p, self.mesh.dim) * self._weights(p)[..., None] for p in patches]
        return self._dead_load(list(zip(map(self._values, patches), forces, strict=True)), history)

    def _weights(self, patch: Patch) -> Floats:
        return patch.weights * (2 * np.pi * patch.positions[..., 0] if self.kind == "axisymmetric" else self.thickness)

    # Readings

    def stress(self, point: Any, part: str = "total") -> Floats:
        """The 3 x 3 Cauchy stress at a point: its "total", "elastic" or "viscous" part."""
        checks.choice("part", part, stresses.PARTS)

        def at_nodes(cells: Any) -> Floats:
            values = np.zeros((len(cells), len(self._recovery), 9))
            for patch, body in zip(self._body_patches, self._system.bodies, strict=True):
                _, asked, own = np.intersect1d(cells, patch.cells, assume_unique=True, return_indices=True)
                values[asked] = self._recovery @ stresses.cauchy(body, part, own)
            return values

        return self._space.interpolate(point, at_nodes).reshape(3, 3)

    def volume(self) -> float:
        """The present volume."""
        return float(parallel.total(sum((b.weights * stresses.volume_ratio(b)).sum() for b in self._system.bodies)))

    def momentum(self) -> Floats:
        """The linear momentum."""
        return self._of_revolution(super().momentum())

    def centre_of_mass(self) -> Floats:
        """The present centre of mass, with the point masses; the centroid of the material if there is no mass."""
        return self._of_revolution(super().centre_of_mass())

    def _of_revolution(self, vector: Floats) -> Floats:
        return vector * [0, 1] if self.kind == "axisymmetric" else vector

    def _fault(self, cell: int) -> str:
        return (
            f"{self._place(cell)} turns inside out, or leaves the range of its material. The mesh is too distorted "
            "there, or the material collapses under this load"
        )

    def _diagnosis(self) -> str | None:
        worst = [(0.0, 0)]
        for body in self._system.bodies:
            if len(body.cells):
                ratios = np.linalg.cond(body.law.memory["F"]).reshape(body.weights.shape).max(axis=1)
                worst.append((ratios.max(), int(body.cells[ratios.argmax()])))
        ratio, cell = max(parallel.COMM.allgather(max(worst)))
        if ratio < 100:
            return None
        return (
            f"the mesh is too distorted: {self._place(cell)} is stretched {ratio:.3g} times more one way than another"
        )

    def _rigid_motions(self) -> list[tuple[str, dict[str, Floats]]]:
        pieces, axial = super()._rigid_motions(), "translation along y"
        return [(words, {axial: all_[axial]}) for words, all_ in pieces] if self.kind == "axisymmetric" else pieces

    def _fields(self, shape: Floats | None = None) -> Fields:
        """Stresses are averaged at the nodes of each material, which has its own copy of the nodes."""
        system, space, element = self._system, self._space, self._space.element
        nodal, parts = self._motion(shape), []
        for patch, body in zip(self._body_patches, system.bodies, strict=True):
            nodes, cells = np.unique(patch.nodes, return_inverse=True)
            data = {name: values[nodes] for name, values in nodal.items()}
            if shape is None:
                at_points = np.concatenate([stresses.cauchy(body), stresses.volume_ratio(body)[..., None]], axis=2)
                mean = self._averaged(patch, self._recovery @ at_points, nodes)
                data |= {"stress": mean[:, :9], **stresses.invariants(mean[:, :9]), "J": mean[:, 9]}
            cells = cells.reshape(patch.nodes.shape)
            pieces = cells[:, subdivision(element)].reshape(-1, subdivision(element).shape[1])
            lines = cells[:, outlines(element)].reshape(-1, 2)
            parts.append(Fields(in_3d(space.coordinates[nodes]), element.cell, pieces, lines, data))
        return Fields.joined(parts)

    def _averaged(self, patch: Patch, values: Floats, nodes: Any) -> Floats:
        layout, places = self._system.layout, self._index[patch.nodes.ravel(), 0]
        means = layout.means(places, values.reshape(len(places), values.shape[2]).T)
        return np.column_stack([layout.spread(owned)[self._index[nodes, 0]] for owned in means])


def _check_kind(mesh: Mesh, kind: str | None, thickness: float) -> None:
    if not isinstance(mesh, Mesh):
        raise InputError(f"mesh must be a Mesh, not {mesh!r:.80}. Read a file with read_mesh(path).")
    if mesh.element.dim == 1:
        raise InputError("A Solid needs a mesh of areas or volumes, and this one has only lines. Use a Truss.")
    if mesh.dim == 2 and kind is None:
        raise InputError(f"A plane mesh needs `kind`. Choose one of {', '.join(map(repr, KINDS))}.")
    if mesh.dim == 3 and kind is not None:
        raise InputError(f"kind={kind!r} is for plane meshes. Leave it out for this mesh, which is in 3D.")
    if kind is not None:
        checks.choice("kind", kind, KINDS)
    if thickness != 1 and kind in (None, "axisymmetric"):
        raise InputError("thickness is for plane strain and plane stress. Leave it out here.")
    if kind == "axisymmetric" and mesh.points[:, 0].min() < -1e-9 * mesh.size:
        inmost = spoken(mesh.points[mesh.points[:, 0].argmin()])
        raise InputError(f"In an axisymmetric solid x is the radius, but the mesh reaches {inmost}. Keep it to x >= 0.")


def _has_pressure(material: Any, mixed: bool | None) -> bool:
    if mixed not in (None, True, False):
        raise InputError(f"mixed is {mixed!r}. Give True, False or None.")
    if mixed is None:
        return bool(material.mixed or incompressible(material))
    if not mixed and incompressible(material):
        raise InputError("An incompressible material needs the pressure field. Leave out mixed=False.")
    if mixed and not (material.volumetric and material.volumetric.bulk):
        raise InputError(f"mixed=True needs a material with a bulk modulus, and {material!r} has none.")
    return mixed
