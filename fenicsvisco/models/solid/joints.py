"""The connectors that only a solid has: sliding supports, ties, and cords and particles."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base import checks
from ...base.arrays import Floats, in_3d
from ...base.errors import InputError
from ...materials.protocol import material_of
from ...mesh import regions
from ...mesh.element import Rule
from ...mesh.mesh import Mesh
from ...mesh.regions import Region
from ...output.fields import Lines
from ...spaces.mortar import Surface
from ...system.action import Action
from ..connectors.tie import Tie
from .embedded import Cords, Embedded, particles
from .normals import held_normally
from .readings import SolidReadings


class JoinedSolid(SolidReadings):
    _rule: Rule

    def slide(self, region: Region) -> Action:
        """Hold some faces where they now are along their reference normals, and let them slide along themselves."""
        faces = self._space.patches(self._face_selection(region, "slide", " Use fix() with axes at a point."))
        return self._add_directed([held_normally(self._nodes, faces)], regions.plain(region), None, moves=False)

    def tie(self, a: Region, b: Region) -> Action:
        """Join two surfaces that lie on each other, as far as they overlap. Their meshes need not match."""
        numbers, sides = self._nodes.numbers(np.arange(len(self._index)))[:, 0], []
        for region in (a, b):
            if ((selection := self._face_selection(region, "A tie")).sharing > 1).any():
                raise InputError(
                    "A side of the tie has faces inside the body, which are joined already. Give outer ones."
                )
            sides.append(Surface(self._space, selection, numbers))
        return self._system.add(Tie(sides[0], sides[1], self.kind == "axisymmetric"))

    def embed(self, mesh: Mesh, material: Any, area: Any = None, *, density: float = 0.0) -> Embedded:
        """Bond cords or particles into the cells that they lie in. They add to the material that is there.

        Args:
            mesh: Lines for cords, or cells for particles. It need not follow the solid's mesh.
            material: Any law. Cords have it in uniaxial stress.
            area: The section of the cords: one value, a dict by region, or one for each line.
            density: Their mass per volume.

        Returns:
            A handle with `remove()`. That of cords has `strain()` and `axial_force()` too.
        """
        dim, material, density = (
            self.mesh.dim,
            material_of("material", material),
            checks.not_negative("density", density),
        )
        if not isinstance(mesh, Mesh) or mesh.dim != dim:
            raise InputError(f"embed needs a mesh of lines or cells with {dim} coordinates, not {mesh!r:.80}.")
        if (area is None) == (mesh.cell == "interval"):
            raise InputError(
                "Cords need the area of their section, and particles have none. Give area for lines alone."
            )
        if area is None:
            made = particles(self._nodes, mesh, material, self.kind, self._rule, self._weights)
        else:
            areas, which = regions.by_cell(mesh, "area", area)
            made = Cords(
                self._nodes, mesh, material, np.array([checks.positive("area", each) for each in areas])[which]
            )
        self._joined(made)
        if density:
            body = made.integrals[0]
            made.companions = [self._add_mass([(made.values, density * body.weights)], cells=body.cells)]
        return made

    def _check_ready(self, inertial: bool) -> None:
        super()._check_ready(inertial)
        constraints = self._system.constraints
        for tie in (tie for tie in self._system.all(Tie) if not tie.checked):
            tie.check_offsets(constraints.offsets(self._system.state.x)[constraints.rows[tie].unknowns])

    def _lines(self, x: Floats) -> list[Lines]:
        lines = super()._lines(x)
        for embedded in self._system.all(Embedded):
            ends, moved = embedded.outline(x)
            lines.append(Lines("cord" if isinstance(embedded, Cords) else "particle", in_3d(ends), in_3d(moved)))
        return lines
