"""The choice of elements and quadrature rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base import checks, limits
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.parallel import COMM
from ...materials.protocol import Material, bulk_over_shear, incompressible
from ...mesh.element import Element, Rule
from ...mesh.mesh import Mesh
from ...spaces.quadrature import stiffness_rule

RUBBERY = 100  # the K/G above which a material gets the pressure field, since displacements alone would lock


def displacement_element(mesh: Mesh, degree: Any, family: Any, integration: Any) -> Element:
    prism, pair = mesh.cell == "prism", isinstance(degree, tuple | list)
    if pair and (not prism or len(degree) != 2):
        raise InputError(f"degree is {degree!r}. Give one number; only prisms take (in_plane, through_thickness).")
    degrees = [checks.count("degree", d) for d in (degree if pair else [degree] * (1 + prism))]
    if max(degrees) > 4:
        raise InputError(f"degree is {degree!r}. Choose from 1 to 4, and refine the mesh for more accuracy.")
    simplex = mesh.cell in ("triangle", "tetrahedron")  # which has no nodes to spare
    lean = checks.choice("element", family, ("lagrange", "serendipity")) == "serendipity" and not simplex
    if lean and set(degrees) not in ({1}, {2}):
        raise InputError(f"Serendipity elements are of degree 2, not {degree!r}. Leave out one of the two arguments.")
    element = Element(mesh.cell, degrees[0], degrees[-1] if prism else 1, lean and degrees[0] == 2)
    if checks.choice("integration", integration, ("full", "reduced")) == "reduced" and not (
        simplex or element.serendipity
    ):
        raise InputError(
            f"With reduced integration, {mesh.cell} cells of degree {degree} have hourglass motions that spread "
            "through any mesh. Use element='serendipity' with degree=2; or, against locking, mixed=True."
        )
    return element


def has_pressure(material: Material, mixed: bool | None, element: Element, kind: str | None) -> bool:
    """Whether a material gets a pressure of its own, given the user's choice."""
    if mixed not in (None, True, False):
        raise InputError(f"mixed is {mixed!r}. Give True, False or None.")
    if mixed is None:
        could_lock = kind != "plane_stress" and (bulk_over_shear(material) or 0.0) > RUBBERY * (1 + 1e-9)
        return needs_pressure(material) or (could_lock and not is_linear_simplex(element))
    if not mixed and incompressible(material):
        raise InputError("An incompressible material needs the pressure field. Leave out mixed=False.")
    if mixed and not (material.volumetric and material.volumetric.bulk):
        raise InputError(f"mixed=True needs a material with a bulk modulus, and {material!r} has none.")
    return mixed


def needs_pressure(material: Material) -> bool:
    return bool(material.mixed or incompressible(material))


def is_linear_simplex(element: Element) -> bool:
    return element.degree == 1 and element.cell in ("triangle", "tetrahedron")


def pressure_element(displacement: Element) -> Element:
    """One degree less: Taylor and Hood's pair, or for linear cells one pressure to a cell."""
    if is_linear_simplex(displacement):
        raise InputError(
            "Linear triangles and tetrahedra lock, even with a pressure field. Use degree=2 or more, or a mesh of "
            "quadrilaterals or hexahedra."
        )
    return displacement.raised(-1)


def recovery(element: Element, rule: Rule, fitted: Element) -> Floats:
    """The matrix from values at the quadrature points to the nodes: a least-squares fit within each cell."""
    root = np.sqrt(rule[1])
    return fitted.values(element.nodes) @ np.linalg.pinv(root[:, None] * fitted.values(rule[0])) * root


def check_size(mesh: Mesh, element: Element, mixed: bool, materials: Sequence[Material]) -> None:
    """Refuse a solid whose matrix, tables and internal variables cannot fit, whatever solves it."""
    cells, nodes, dim = mesh.num_cells / COMM.size, len(element.nodes), mesh.dim
    points = cells * len(stiffness_rule(mesh.element, element, mixed)[0][1])
    # Cells share nodes and matrix entries: the more, the lower their degree.
    shared = (element.degree / (element.degree + 1)) ** (dim * (2.7 if element.cell == "tetrahedron" else 1))
    entries = cells * (nodes * dim) ** 2 * min(1.6 * element.degree / (element.degree + 1) / (dim - 1), 1) ** 1.2
    variables = 80 + 12 * max(len(material.times) for material in materials)
    what = f"A solid of about {COMM.size * cells * nodes * dim * shared:.2g} unknowns"
    limits.check_memory(what, 18 * entries + 8 * points * (dim * nodes + variables))
    if entries > limits.MOST_ENTRIES:
        raise InputError(f"{what} has about {entries:.2g} matrix entries on a rank, over PETSc's 2³¹. Use more ranks.")
