"""Supports, loads and readings of a solid."""

import numpy as np
import pytest
from helpers import (
    CELLS,
    beam,
    block,
    curved,
    distorted,
    everywhere,
    move_by,
    on_rollers,
    rubber,
    sides,
    solid_on,
    svk,
    unit_mesh,
    viscous,
)
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import fenicsvisco as fv

SMALL = 1e-7  # a load under which the response is linear


def left(x):
    return x[0] < 0.5


def right(x):
    return x[0] > 0.5


@pytest.mark.parametrize("kind", [None, "plane_strain", "plane_stress"])
def test_a_rigid_rotation_gives_no_stress(kind):
    """Each step ends on a rotation, of up to 120 degrees."""
    solid = fv.Solid(curved("triangle" if kind else "prism"), viscous(rubber()), kind=kind)
    axis = np.array([0, 0, 1]) if kind else np.array([2, -1, 2]) / 3
    K, point = np.cross(np.eye(3), axis), np.array([0.3, 0.6, 0.4])[: solid.mesh.dim]
    for step in range(1, 13):
        turn = np.sin(angle := np.radians(10 * step)) * K + (1 - np.cos(angle)) * K @ K
        ramp = fv.Table([(step - 1, 0), (step - 1, 1)])
        move_by(solid, "xmin", lambda x, turn=turn: turn @ x, history=ramp)
        for side in sides(solid.mesh.dim)[1:]:
            move_by(solid, side, lambda x, turn=turn: turn @ x, history=ramp)
        fv.quasistatic(solid, end=step, dt=1.0)
        for part in ("elastic", "viscous"):
            assert np.abs(solid.stress(point, part)).max() < 1e-7
    turned = Rotation.from_rotvec(np.radians(120) * axis).as_matrix()[: len(point), : len(point)] @ point
    assert_allclose(point + solid.displacement(point), turned, atol=1e-8)
    assert_allclose([solid.energy().stored, solid.energy().dissipated], 0, atol=1e-12)


@pytest.mark.parametrize("cell", CELLS)
def test_reactions_balance_each_kind_of_load(cell):
    solid = solid_on(distorted(cell), svk(100.0), density=2.0)
    dim = solid.mesh.dim
    vector = np.array([0.1, -0.2, 0.3])[:dim]
    solid.fix("xmin")
    solid.point_mass("ymax", 0.5)
    loads = [
        (lambda: solid.force("xmax", vector), vector),
        (lambda: solid.force((1,) * dim, vector), vector),
        (lambda: solid.force(lambda x: (x[0] > 0.999) & (x[1] > 0.999), vector), vector),
        (lambda: solid.traction("ymin", vector), vector),
        (lambda: solid.traction("ymin", lambda x: np.outer(vector, x[0] ** 2)), vector / 3),
        (lambda: solid.pressure("ymax", lambda x: x[0], follower=False), -np.eye(dim)[1] / 2),
        (lambda: solid.body_force(vector), vector),
        (lambda: solid.gravity(vector), 2.5 * vector),
    ]
    for add, total in loads:
        handle = add()
        fv.static(solid)
        assert_allclose(solid.reaction("xmin"), -total, atol=1e-6)
        handle.remove()


@pytest.mark.parametrize(("kind", "modulus"), [("plane_stress", 1.0), ("plane_strain", 1 / (1 - 0.3**2))])
def test_thickness(kind, modulus):
    solid = block(svk(), kind, thickness=0.25, density=8.0)
    assert solid.volume() == pytest.approx(0.25)
    solid.force("xmax", (SMALL, 0))
    solid.pressure("xmax", -SMALL)
    fv.static(solid)
    assert solid.displacement((1, 1))[0] == pytest.approx(5 * SMALL / modulus, rel=1e-5)
    assert solid.reaction("xmin")[0] == pytest.approx(-1.25 * SMALL, rel=1e-5)
    solid.set_velocity((3, 0))
    assert_allclose(solid.momentum(), [6, 0], atol=1e-12)


def test_lames_thick_tube():
    solid = fv.Solid(fv.rectangle((1, 0.2), (8, 1), origin=(1, 0)), svk(), degree=3, kind="axisymmetric")
    solid.fix("ymin", "y")
    solid.pressure("xmin", 3 * SMALL)
    fv.static(solid)
    for r in (1.0, 1.4, 2.0):
        assert solid.displacement((r, 0.1))[0] / SMALL == pytest.approx(0.7 * r + 1.3 * 4 / r, rel=1e-4)
        assert_allclose(solid.stress((r, 0.1)) / SMALL, np.diag([1 - 4 / r**2, 0, 1 + 4 / r**2]), atol=0.01)


def test_a_follower_pressure_on_a_closed_surface_has_no_resultant():
    solid = solid_on(curved("prism"), rubber())
    solid.fix("xmin")
    solid.force("xmax", (0, 0.02, 0.01))
    solid.pressure(everywhere, 0.1)
    fv.static(solid)
    assert_allclose(solid.reaction("xmin"), [0, -0.02, -0.01], atol=1e-7)


def test_materials_and_densities_by_region():
    mesh = unit_mesh("triangle", 2)
    materials = {left: svk(1.0, 0.0), right: rubber(4.0, 0.0)}
    solid = on_rollers(solid_on(mesh, materials, density={left: 1.0, right: 3.0}))
    assert_allclose(solid.centre_of_mass(), [0.625, 0.5])
    solid.traction("xmax", (SMALL, 0))
    fv.static(solid)
    assert_allclose([solid.displacement((x, 0.3))[0] / SMALL for x in (0.5, 1)], [0.5, 0.625], rtol=1e-5)


def test_masses_of_a_body_of_revolution():
    solid = fv.Solid(unit_mesh("triangle"), svk(), density=2.0, kind="axisymmetric")
    solid.point_mass("ymax", 2 * np.pi)
    solid.set_velocity((0, 3))
    assert_allclose(solid.centre_of_mass(), [0, 0.75])
    assert_allclose(solid.momentum(), [0, 12 * np.pi])
    assert solid.energy().kinetic == pytest.approx(18 * np.pi)


def test_a_velocity_field():
    solid = solid_on(distorted("tetrahedron"), svk(), density=3.0)
    solid.set_velocity(lambda x: np.array([x[1] ** 2, 0 * x[0], x[0]]))
    assert_allclose(solid.velocity((0.2, 0.7, 0.1)), [0.49, 0, 0.2], atol=1e-12)
    assert_allclose(solid.momentum(), [1, 0, 1.5], atol=1e-12)
    assert solid.energy().kinetic == pytest.approx(1.5 * (1 / 5 + 1 / 3))


def test_reactions_of_supports_that_share_a_corner():
    solid = block(svk(), degree=2, cells=2)
    solid.traction("xmax", (0.01, 0))
    solid.traction("ymax", (0, 0.03))
    fv.static(solid)
    assert_allclose(solid.reaction("xmin"), [-0.01, 0], atol=1e-8)
    assert_allclose(solid.reaction("ymin"), [0, -0.03], atol=1e-8)


def test_any_node_can_be_held_or_loaded():
    solid = solid_on(unit_mesh("triangle", 1), svk(), degree=3)
    solid.fix((0, 0))
    solid.fix((1, 0), "y")
    solid.force((1 / 3, 1), (0, -3 * SMALL))
    fv.static(solid)
    assert_allclose([solid.reaction(point)[1] / SMALL for point in [(0, 0), (1, 0)]], [2, 1], rtol=1e-5)
    with pytest.raises(fv.InputError, match=r"nearest is at \(0.333\d*, 1\)"):
        solid.force((0.3, 1), (0, 1))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.fix("bottom"), "'bottom'.*'xmin'"),
        (lambda s: s.fix(7), "7.*'xmin'"),
        (lambda s: s.fix("zmin"), "'zmin'.*'xmin'"),
        (lambda s: s.fix(None), "region"),
        (lambda s: s.fix(lambda x: x[0] > 5), "selects no.*'xmin'"),
        (lambda s: s.fix(lambda x: x[0]), "true or false"),
        (lambda s: s.fix(lambda x: x[0] < 1 and x[1] < 1), "whole arrays"),
        (lambda s: s.fix("xmax", "z"), "components.*'xy'"),
        (lambda s: s.move("xmax"), "at least one"),
        (lambda s: s.move("xmax", z=1), "no other axis"),
        (lambda s: s.move("xmax", x=np.nan), "finite"),
        (lambda s: s.move("xmax", x=lambda x: np.nan * x[0]), "NaN"),
        (lambda s: s.force("xmax", (1, 0, 0)), "2 components"),
        (lambda s: s.force("xmax", (np.nan, 0)), "NaN"),
        (lambda s: s.force("xmax", (1, 0), history=[(0, 0), (1, 1)]), "Table"),
        (lambda s: s.traction("xmax", 1.0), "2 components"),
        (lambda s: s.traction((1, 0), (1, 0)), "force"),
        (lambda s: s.traction(lambda x: x[0] + x[1] < 1e-9, (1, 0)), "no whole edge"),
        (lambda s: s.pressure("xmax", np.inf), "finite"),
        (lambda s: s.pressure("xmax", (1, 0)), "number"),
        (lambda s: s.pressure(lambda x: np.isclose(x[0], 0.5), 1.0), "inside the body"),
        (lambda s: s.gravity((0, 0, -10)), "2 components"),
        (lambda s: s.body_force((1,)), "2 components"),
        (lambda s: s.point_mass("xmax", -1), "mass.*positive"),
        (lambda s: s.set_velocity((1, 2, 3)), "2 components"),
        (lambda s: s.displacement((1.01, 0.1)), "outside the body"),
        (lambda s: s.velocity((0.5, -3)), "outside the body"),
        (lambda s: s.stress((2, 2)), "outside the body"),
        (lambda s: s.displacement((1, 0, 0)), "2 components"),
        (lambda s: s.stress((0, 0), part="plastic"), "'viscous'"),
        (lambda s: s.reaction("wall"), "'wall'.*'xmin'"),
    ],
)
def test_bad_calls(call, words):
    with pytest.raises(fv.InputError, match=words):
        call(beam(svk()))


@pytest.mark.parametrize(
    ("cell", "options", "words"),
    [
        ("triangle", {}, "kind.*plane_strain.*plane_stress.*axisymmetric"),
        ("triangle", {"kind": "plane"}, "plane_strain"),
        ("triangle", {"kind": "plane_stress", "thickness": 0}, "thickness"),
        ("prism", {"kind": "plane_strain"}, "Leave it out"),
        ("prism", {"degree": 0}, "degree"),
        ("prism", {"degree": 2.5}, "degree"),
        ("prism", {"degree": (1, 2, 3)}, "degree"),
        ("hexahedron", {"degree": (2, 1)}, "only prisms"),
        ("prism", {"density": -1}, "density"),
        ("prism", {"density": np.nan}, "density"),
        ("prism", {"material": "rubber"}, "must be a material"),
        ("prism", {"material": {left: svk()}}, "no material"),
        ("prism", {"material": {"steel": svk()}}, "'steel'"),
    ],
)
def test_bad_solids(cell, options, words):
    with pytest.raises(fv.InputError, match=words):
        fv.Solid(unit_mesh(cell), **{"material": svk()} | options)


def test_a_negative_radius():
    with pytest.raises(fv.InputError, match="radius"):
        fv.Solid(fv.rectangle((2, 1), (2, 1), origin=(-1, 0)), svk(), kind="axisymmetric")
