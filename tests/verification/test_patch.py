"""A uniform state must be exact on any mesh, however distorted."""

import numpy as np
import pytest
from helpers import (
    CELLS,
    ELEMENTS,
    PLANE_CELLS,
    cauchy,
    curved,
    distorted,
    first_piola,
    move_by,
    on_rollers,
    rubber,
    rubber_energy,
    sides,
    solid_on,
)
from numpy.testing import assert_allclose
from scipy.optimize import brentq, fsolve

import fenicsvisco as fv

GRADIENT = np.array([[0.2, 0.1, -0.05], [0.15, -0.1, 0.08], [-0.07, 0.12, 0.1]])
INSIDE = np.array([0.43, 0.57, 0.38])


def check_patch(mesh, degree, kind="plane_strain"):
    """One side is moved, and the others carry the tractions of a uniform F."""
    dim, F = mesh.dim, np.eye(3)
    F[:dim, :dim] += GRADIENT[:dim, :dim] / 2
    if kind == "plane_stress":
        F[2, 2] = brentq(lambda t: first_piola(rubber_energy, F @ np.diag([1, 1, t]))[2, 2], 0.5, 2, xtol=1e-14)
    solid, P = solid_on(mesh, rubber(), degree, kind), first_piola(rubber_energy, F)
    move_by(solid, "xmin", lambda x: (F - np.eye(3)) @ x)
    for k, side in list(enumerate(sides(dim)))[1:]:
        solid.traction(side, P[:dim, k // 2] * (1 if k % 2 else -1))
    fv.static(solid)
    assert_allclose(solid.displacement(INSIDE[:dim]), (F - np.eye(3))[:dim, :dim] @ INSIDE[:dim], atol=1e-8)
    for point in (INSIDE[:dim], np.ones(dim)):
        assert_allclose(solid.stress(point), cauchy(rubber_energy, F), atol=1e-7)
    assert_allclose(solid.reaction("xmin"), -P[:dim, 0], atol=1e-7)
    assert solid.volume() == pytest.approx(np.linalg.det(F), rel=1e-7)
    assert solid.energy().stored == pytest.approx(rubber_energy(F.T @ F), rel=1e-6)


@pytest.mark.parametrize(("cell", "degree"), ELEMENTS, ids=str)
def test_distorted_cells(cell, degree):
    check_patch(distorted(cell), degree)


@pytest.mark.parametrize(("cell", "degree"), ELEMENTS, ids=str)
def test_curved_cells(cell, degree):
    check_patch(curved(cell, cells=2 if cell in PLANE_CELLS or np.max(degree) < 4 else 1), degree)


@pytest.mark.parametrize("cell", CELLS)
def test_cubic_geometry(cell):
    check_patch(curved(cell, cells=2 if cell in PLANE_CELLS else 1, order=3), 3)


@pytest.mark.parametrize("cell", PLANE_CELLS)
def test_plane_stress(cell):
    check_patch(curved(cell), 2, "plane_stress")


@pytest.mark.parametrize("make", [distorted, curved])
@pytest.mark.parametrize(("cell", "degree"), ELEMENTS[:8], ids=str)
def test_axisymmetry(cell, degree, make):
    F = np.diag([1.1, 0.85, 1.1])
    solid, P = solid_on(make(cell), rubber(), degree, "axisymmetric"), first_piola(rubber_energy, F)
    solid.fix("ymin", "y")
    solid.traction("xmax", (P[0, 0], 0))
    solid.force("ymax", (0, np.pi * P[1, 1]))
    fv.static(solid)
    assert_allclose(solid.displacement(INSIDE[:2]), [0.1, -0.15] * INSIDE[:2], atol=1e-8)
    for point in (INSIDE[:2], (0, 0.5)):
        assert_allclose(solid.stress(point), cauchy(rubber_energy, F), atol=1e-7)
    assert solid.reaction("ymin")[1] == pytest.approx(-np.pi * P[1, 1], rel=1e-7)
    assert solid.volume() == pytest.approx(np.pi * np.linalg.det(F), rel=1e-7)


@pytest.mark.filterwarnings("ignore:This equilibrium is unstable")  # dead loads this large do buckle the block
@pytest.mark.parametrize("follower", [True, False])
@pytest.mark.parametrize(("cell", "degree"), [(cell, 2) for cell in CELLS] + [("prism", (3, 1)), ("prism", (1, 3))])
def test_pressures_on_every_shape_of_face(cell, degree, follower):
    """A follower pressure is a Cauchy stress, and a dead one is a nominal stress."""
    solid = on_rollers(solid_on(distorted(cell), rubber(), degree))
    dim = solid.mesh.dim
    pressures = np.array([0.2, -0.1, 0.3])[:dim]
    for side, pressure in zip(sides(dim)[1::2], pressures, strict=True):
        solid.pressure(side, pressure, follower=follower)
    fv.static(solid)

    def unbalanced(stretches):
        stress = (cauchy if follower else first_piola)(rubber_energy, np.diag([*stretches, 1][:3]))
        return stress.diagonal()[:dim] + pressures

    assert_allclose(solid.displacement(np.ones(dim)), fsolve(unbalanced, np.ones(dim), xtol=1e-12) - 1, atol=1e-8)
