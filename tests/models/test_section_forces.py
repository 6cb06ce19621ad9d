"""Forces and moments across sections and at supports, against the statics of the part that is cut off."""

import numpy as np
import pytest
from helpers import beam, block, rubber, solid_on, svk, unit_mesh
from numpy.testing import assert_allclose

import fenicsvisco as fv


def at(value, axis=0):
    return lambda x: np.isclose(x[axis], value)


@pytest.mark.parametrize(("cell", "degree"), [("triangle", 2), ("tetrahedron", 2), ("hexahedron", 1), ("prism", 2)])
def test_the_shear_and_the_moment_along_a_cantilever(cell, degree):
    dim = 2 if cell == "triangle" else 3
    mesh = (fv.rectangle if dim == 2 else fv.box)((10, 1, 1)[:dim], (5, 1, 1)[:dim], cell)
    solid, (along, up) = solid_on(mesh, svk(1e11), degree, density=2.0), np.eye(dim)[:2]
    solid.fix("xmin")
    solid.force("xmax", -3 * up)
    solid.gravity(-0.1 * up)
    solid.pressure(lambda x: (x[1] > 0.999) & (x[0] < 4.001), 0.5)
    fv.static(solid)
    for x in (0, 2, 4, 8, 10):
        pressed = max(4 - x, 0)
        shear, moment = 3 + 0.2 * (10 - x) + 0.5 * pressed, 3 * (10 - x) + 0.1 * (10 - x) ** 2 + 0.25 * pressed**2
        assert_allclose(solid.section_force(at(x), along), -shear * up, atol=1e-5)
        assert_allclose(solid.section_force(at(x), -along), shear * up, atol=1e-5)
        assert np.ravel(solid.section_moment(at(x), along))[-1] == pytest.approx(-moment, abs=1e-4)
    assert np.ravel(solid.reaction_moment("xmin"))[-1] == pytest.approx(44, rel=1e-6)


@pytest.mark.parametrize("mixed", [False, True])
def test_lever_arms_are_the_present_ones(mixed):
    solid = beam(rubber(), mixed=mixed)
    solid.force((1, 0.1), (0, -0.003))
    fv.static(solid)
    tip, middle = (x + solid.displacement((x, 0.1))[0] for x in (1, 0.5))
    assert tip < 0.8
    assert solid.reaction_moment("xmin") == pytest.approx(0.003 * tip, rel=1e-6)
    assert solid.reaction_moment("xmin", about=(tip, 5)) == pytest.approx(0, abs=1e-8)
    assert solid.section_moment(at(0.5), (1, 0), (middle, 0)) == pytest.approx(-0.003 * (tip - middle), rel=1e-6)
    assert_allclose(solid.section_force(at(0.5), (1, 0)), (0, -0.003), atol=3e-9)


def test_inertia_counts():
    """A free bar that is pushed at one end, once its vibration has died away."""
    solid = solid_on(unit_mesh("triangle", 4), fv.KelvinVoigt(svk(1e4), 0.01), density=1.0)
    solid.force("xmin", (1, 0))
    fv.dynamic(solid, 0.2, dt=0.01, scheme=fv.GeneralizedAlpha(0.0))
    assert solid.section_force(at(0.25), (1, 0))[0] == pytest.approx(-0.75, rel=1e-3)


def test_a_wall_and_a_support_beside_the_section_count():
    solid = solid_on(unit_mesh("triangle", 4), svk(1e6, 0.0), density=1.0)
    solid.fix("xmin", "x")
    solid.wall((0, 0), (0, 1))
    solid.gravity((0, -1))
    solid.traction("xmax", (2, 0))
    fv.static(solid)
    assert_allclose(solid.section_force(at(0.25), (1, 0)), (2, 0), atol=1e-3)
    assert_allclose(solid.section_force(at(0.5, 1), (0, 1)), (0, -0.5), atol=1e-3)


def test_a_section_that_ends_inside_the_body():
    solid = block(svk(1e6), degree=2, cells=4)
    solid.traction("xmax", (2, 0))
    fv.static(solid)
    assert_allclose(solid.section_force(lambda x: at(0.5)(x) & (x[1] < 0.26), (1, 0)), (0.5, 0), atol=1e-6)


def test_a_cylinder_through_a_ring():
    """By Lamé, the radial stress is (1 - 4/r²)/3."""
    ring = fv.Solid(fv.rectangle((1, 1), (4, 1), origin=(1, 0)), svk(1e6), kind="axisymmetric")
    ring.fix("ymin", "y")
    ring.pressure("xmin", 1.0)
    fv.static(ring)
    assert ring.section_force(at(1.5), lambda x: x[:2] * [[1], [0]])[0] == pytest.approx(
        np.pi * (1 - 4 / 2.25), rel=1e-3
    )


@pytest.mark.parametrize(
    ("region", "normal", "words"),
    [(at(0.5), (0, 1), "neither side"), (at(0.3), (1, 0), "no whole edge"), ((0, 0), (1, 0), "region of edges")],
)
def test_refusals(region, normal, words):
    with pytest.raises(fv.InputError, match=words):
        block(svk(), cells=2).section_force(region, normal)
