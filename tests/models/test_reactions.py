"""Regions that divide the supports add up to the load, and a uniform stress gives each its exact force."""

import numpy as np
import pytest
from helpers import CELLS, distorted, move_by, sides, solid_on, svk, unit_mesh
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fenicsvisco as fv

SMALL = 1e-7


def loaded(cell="quadrilateral", degree=2, held=("ymin",), kind="plane_strain"):
    solid = solid_on(distorted(cell), svk(), degree, kind, density=1.0)
    for side in held:
        solid.fix(side)
    solid.gravity((0, -SMALL, 0)[: solid.mesh.dim])
    fv.static(solid)
    return solid


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("cell", CELLS)
def test_sides_that_meet_add_up_and_a_free_one_has_nothing(cell, degree):
    solid = loaded(cell, degree, held=("xmin", "ymin"))
    weight = np.array([0, SMALL, 0])[: solid.mesh.dim]
    assert_allclose(solid.reaction("xmin") + solid.reaction("ymin"), weight, atol=1e-6 * SMALL)
    assert_allclose([solid.reaction(side) for side in sides(solid.mesh.dim) if side not in ("xmin", "ymin")], 0, atol=0)


@pytest.fixture(scope="module", params=["triangle", "prism"])
def clamped(request):
    return loaded(request.param, held=("xmin", "ymin"))


@given(st.floats(0.05, 0.95) | st.just(0.5), st.floats(-1, 1) | st.just(0.0))
def test_any_cut_adds_up(clamped, at, slope):
    left = clamped.reaction(lambda x: x[0] + slope * x[1] / 25 < at)
    right = clamped.reaction(lambda x: x[0] + slope * x[1] / 25 >= at)
    assert_allclose((left + right)[:2], [0, SMALL], atol=1e-6 * SMALL)


@pytest.mark.parametrize("cell", CELLS)
def test_each_side_has_the_force_of_a_uniform_stress(cell):
    solid = solid_on(distorted(cell), svk(poisson=0.0))
    dim = solid.mesh.dim
    strain = SMALL * np.array([[1, 2, 0.5], [2, -3, 1], [0.5, 1, 4]])
    for side in sides(dim):
        move_by(solid, side, lambda x: strain @ x)
    fv.static(solid)
    for k, side in enumerate(sides(dim)):
        assert_allclose(solid.reaction(side), strain[:dim, k // 2] * (1 if k % 2 else -1), atol=1e-5 * SMALL)


@pytest.mark.parametrize(("kind", "share"), [("plane_strain", 0.5), ("axisymmetric", 0.25)])
def test_half_a_support_has_the_force_on_its_area(kind, share):
    solid = solid_on(unit_mesh("quadrilateral", 4), svk(poisson=0.0), kind=kind)
    solid.fix("ymin")
    solid.force("ymax", (0, -SMALL))
    fv.static(solid)
    assert solid.reaction(lambda x: x[0] < 0.5)[1] == pytest.approx(share * SMALL, rel=1e-5)


def test_a_line_of_support_gives_nothing_to_the_face_at_its_end():
    solid = solid_on(unit_mesh("hexahedron"), svk(), density=1.0)
    lines = [lambda x, at=at: np.isclose(x[0], at) & np.isclose(x[1], 0) for at in (0, 1)]
    for line in lines:
        solid.fix(line)
    solid.gravity((0, -SMALL, 0))
    fv.static(solid)
    forces = [solid.reaction(region)[1] / SMALL for region in (*lines, "ymin", "zmin")]
    assert_allclose(forces, [0.5, 0.5, 1, 0], atol=1e-6)


def test_a_removed_support_has_no_share():
    solid = loaded(held=("ymin",))
    side = solid.fix("xmin")
    solid.reaction("xmin")
    side.remove()
    fv.static(solid)
    assert_allclose([solid.reaction("xmin"), solid.reaction("ymin")], [[0, 0], [0, SMALL]], atol=1e-6 * SMALL)
