"""Rigid tools: their shapes, how they move and float, and what is refused."""

import numpy as np
import pytest
from helpers import solid_on, svk
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from parts import brick, grid, icosphere, write_stl
from pytest import approx

import fenicsvisco as fv
from fenicsvisco.contact.shapes.shape import geometry_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
YOUNG = 1000.0


def slab(dim=2, cells=2, kind="plane_strain", **options):
    """A unit square or cube with ν = 0, so that its stress is Young's modulus times its strain."""
    return solid_on(grid(*[np.linspace(0, 1, cells + 1)] * dim), svk(YOUNG, 0.0), kind=kind, **options)


def nominal(stretch):
    return YOUNG * stretch * (stretch**2 - 1) / 2


def distance(shape, points):
    points = np.asarray(points, dtype=float)
    return geometry_of(shape, points.shape[1], 0.1).distance(points)


# Shapes


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.3]))
def test_a_closed_profile_has_the_distance_of_a_rounded_box(seed, fillet):
    points = np.random.default_rng(seed).uniform(-3, 3, (50, 2))
    beyond = np.abs(points) - [2 - fillet, 1 - fillet]
    exact = np.linalg.norm(beyond.clip(0), axis=1) + beyond.max(axis=1).clip(None, 0) - fillet
    corners = [(-2, -1), (-2, 1), (2, 1), (2, -1), (-2, -1)]
    assert_allclose(distance(fv.Profile(corners, fillet), points).gap, exact, atol=1e-12)
    assert_allclose(distance(fv.Profile(corners[::-1], fillet), points).gap, -exact, atol=1e-12)


@pytest.mark.parametrize("form", ["binary", "text", "step"])
def test_a_surface_has_the_distance_of_a_box(form, tmp_path):
    if form == "step":
        from fenicsvisco.mesh.gmsh_api import session

        with session() as gmsh:
            gmsh.model.occ.addBox(-2, -1, -1, 4, 2, 2)
            gmsh.model.occ.synchronize()
            gmsh.write(str(path := tmp_path / "box.step"))
    else:
        path = write_stl(tmp_path / "box.stl", brick((-2, -1, -1), (2, 1, 1)), binary=form == "binary")
    points = np.random.default_rng(0).uniform(-3, 3, (500, 3))
    beyond = np.abs(points) - [2, 1, 1]
    exact = np.linalg.norm(beyond.clip(0), axis=1) + beyond.max(axis=1).clip(None, 0)
    assert_allclose(distance(fv.Surface(path), points).gap, exact, atol=1e-9)


def test_a_text_file_may_be_saved_in_any_way_but_not_cut_short(tmp_path):
    path = write_stl(tmp_path / "box.stl", brick((0, 0, 0), (1, 1, 1)), binary=False)
    whole = path.read_text()
    path.write_bytes((whole.upper().replace("\n", "\r\n  \r\n") + "\n").encode("utf-8-sig"))
    assert distance(fv.Surface(path), [(0.5, 0.5, 2)]).gap == approx(1)
    for damaged in ("", whole[:-100], whole.replace("vertex 1.0", "vertex one", 1)):
        path.write_text(damaged)
        with pytest.raises(fv.InputError, match="Export it again"):
            fv.Surface(path)


def test_profiles_in_3d_are_the_shapes_that_they_draw():
    points = np.random.default_rng(0).uniform(-1, 1, (100, 3))
    tube = fv.Cylinder((0.1, 0, 0.2), "y", 0.5)
    turned = fv.Profile([(0.5, 9), (0.5, -9)], revolve=((0.1, 0, 0.2), (0, 1, 0)))
    square = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)]) / 2 + [0.1, 0.2]
    for shape in (turned, fv.Profile(square, fillet=0.5, extrude="y")):
        for own, exact in zip(distance(shape, points), distance(tube, points), strict=True):
            assert_allclose(own, exact, atol=1e-9)


def test_vertices_that_are_listed_once_or_for_each_triangle_are_the_same(tmp_path):
    """A file has them for each triangle, and with the round-off of its writer."""
    corners, points = icosphere((0, 0, 0), 1, 2), np.random.default_rng(0).uniform(-1, 1, (300, 3))
    rough = corners + np.random.default_rng(1).uniform(-1e-9, 1e-9, corners.shape)
    own, other = (distance(fv.Surface(write_stl(tmp_path / "a.stl", each, False)), points) for each in (corners, rough))
    assert_allclose(own.gap, other.gap, atol=1e-8)
    assert np.abs(own.gap - np.linalg.norm(points, axis=1) + 1).max() < 0.02


# Motion


@pytest.mark.parametrize("kind", ["plane_strain", "plane_stress", "axisymmetric", None])
def test_a_block_between_two_plates(kind):
    solid = slab(2 if kind else 3, kind=kind)
    up = np.eye(solid.mesh.dim)[1]
    for axis in "xz"[: solid.mesh.dim - 1]:
        solid.fix(f"{axis}min", axis)
    lower, upper = solid.wall(0 * up, up), solid.wall(up, -up)
    solid.move(upper, y=-0.2)
    fv.static(solid)
    area = np.pi if kind == "axisymmetric" else 1
    pressure = -nominal(0.8 + lower.penetration() + upper.penetration())
    assert [lower.force()[1], upper.area(), upper.peak_pressure()] == approx([area * pressure, area, pressure])
    for plate, sign in ((lower, 1), (upper, -1)):
        assert solid.reaction(plate) == approx(sign * area * pressure * up, rel=1e-6, abs=1e-6)
        assert solid.displacement(plate) == approx(-0.2 * up * (sign < 0))
    assert solid.reaction(lambda x: x[0] < 2)[1] == approx(0, abs=1e-6)
    assert solid.section_force(lambda x: np.isclose(x[1], 0.5), up)[1] == approx(-area * pressure)


def test_pressures_and_areas_are_those_of_the_present_sheet():
    solid = solid_on(grid([0, 0.5, 1], [0, 1]), fv.NeoHookean(shear=1, bulk=np.inf), kind="plane_stress", thickness=2)
    solid.fix("xmin", "x")
    solid.fix("ymin", "y")
    solid.move(plate := solid.wall((0, 1), (0, -1)), y=-0.3)
    fv.static(solid)
    stretch = 0.7 + plate.penetration()
    assert [plate.area(), plate.pressure((0.3, 1))] == approx([2 / stretch, 1 / stretch - stretch**2])


def test_a_tool_floats_under_a_force_and_falls_on_to_the_body():
    solid = slab()
    solid.fix("ymin")
    plate = solid.tool(fv.Profile([(2, 1.3), (-1, 1.3)]), free="y rz")
    solid.force(plate, (0, nominal(0.9)))
    fv.static(solid)
    assert solid.displacement(plate)[1] + plate.penetration() == approx(-0.4)
    assert solid.rotation(plate) == approx(0, abs=1e-9)


def test_a_tilted_wall_has_the_moment_of_a_linear_pressure():
    solid = slab(cells=4)
    solid.fix("ymin", "y")
    solid.fix((0.5, 0), "x")
    plate = solid.wall((0.5, 1), (0, -1), penalty=1e4 * YOUNG)
    solid.move(plate, y=-2e-5)
    solid.rotate(plate, 1e-5)
    fv.static(solid)
    assert solid.reaction_moment(plate) == approx(YOUNG * 1e-5 / 12, rel=1e-3)


def test_a_shaft_with_interference_turns_against_friction():
    """Lamé's pressure, and Coulomb's torque once the whole bore slides."""
    from helpers import at_radius, ring

    solid = solid_on(ring(1, 2, (3, 24)), svk(YOUNG, 0.0))
    solid.fix(at_radius(2))
    shaft = solid.tool(fv.Sphere((0, 0), 1.001), at_radius(1), friction=0.3)
    fv.static(solid)
    pressure = YOUNG * 0.001 * (4 + 1) / (4 - 1)
    assert shaft.force() == approx([0, 0], abs=1e-8)
    assert solid.mean("contact_pressure", at_radius(1)) == approx(pressure, rel=0.025)
    solid.rotate(shaft, 2.0)
    fv.static(solid, steps=8)
    pressure = solid.mean("contact_pressure", at_radius(1))
    assert solid.reaction_moment(shaft) == approx(0.3 * pressure * 2 * np.pi, rel=0.005)
    assert solid.mean("slip", at_radius(1)) == approx(2.0, rel=0.02)


def test_a_wall_with_interference_pushes_the_body_out():
    solid = slab()
    solid.fix("xmin", "x")
    solid.fix("ymin", "y")
    wall = solid.wall((0, 0.7), (0, -1), interference=True)
    result = fv.static(solid, steps=2, record={"top": lambda: solid.displacement((0, 1))[1]})
    assert result["top"] == approx([0, -0.15, -0.3], abs=0.005)
    assert wall.force()[1] == approx(nominal(0.7 + wall.penetration()))
    wall.remove()
    fv.static(solid)
    assert solid.displacement((0, 1))[1] == approx(0, abs=1e-8)


@pytest.mark.parametrize(
    "shape", [fv.Sphere((0.5, 1.6), 0.5), fv.Profile([(2, 1.1), (-1, 1.1), (-1, 1.11), (2, 1.11), (2, 1.1)])]
)
def test_no_tool_jumps_through_a_body(shape):
    """It would end far beyond, with nothing touching. The body is pushed all that way on its spring."""
    solid = slab(cells=4)
    solid.fix("xmin", "x")
    solid.fix("xmax", "x")
    spring = solid.spring("ymin", (0, 1.0))
    solid.move(solid.tool(shape), y=-5.1)
    fv.static(solid, steps=1)
    assert spring.force()[1] == approx(5, rel=0.01)


def test_a_held_point_that_a_wall_presses_on_is_named():
    solid = slab()
    solid.fix("xmin")
    solid.move(solid.wall((0, 1), (0, -1)), y=-0.05)
    with pytest.raises(fv.ConvergenceError, match=r"the point \(0, 1\) is pressed into a contact and cannot give way"):
        fv.static(solid)


def test_linear_geometry_has_the_pressure_of_its_stress():
    solid = solid_on(grid([0, 0.5, 1], [0, 1]), svk(YOUNG, 0.4), kind="plane_stress", geometry="linear")
    solid.fix("xmin", "x")
    solid.fix("ymin", "y")
    solid.move(plate := solid.wall((0, 1), (0, -1)), y=-0.3)
    fv.static(solid)
    assert [plate.area(), plate.peak_pressure()] == approx([1, YOUNG * (0.3 - plate.penetration())])


def test_a_needle_that_slips_between_the_points_gets_a_warning():
    solid = slab()
    solid.fix("ymin")
    needle = solid.tool(fv.Profile([(0.26, 2), (0.25, 1), (0.24, 2)]))
    solid.move(needle, y=-0.2)
    with pytest.warns(UserWarning, match="too sharp for the cells"):
        fv.static(solid)


def test_a_floating_mass_bounces_off_with_the_momentum_that_the_body_lacks():
    solid = slab(density=1.0)
    solid.fix("xmin", "x")
    plate = solid.tool(fv.Profile([(2, 1.001), (-1, 1.001)]), free="y")
    solid.point_mass(plate, 2.0)
    solid.set_velocity((0, 0.1))
    fv.dynamic(solid, end=0.2, dt=0.004, scheme=fv.Newmark(0.4, 0.7))
    assert solid.momentum()[1] == approx(0.1, rel=1e-7)
    assert 0.1 / 3 < solid.velocity(plate)[1] < 0.2 / 3 and not plate.force().any()


# Bad input


def stl(corners):
    return lambda solid, path: solid.tool(fv.Surface(write_stl(path / "tool.stl", corners)))


BOX = brick((0, 0, 1), (1, 1, 2))
REFUSED = [
    (2, lambda solid, _: solid.tool(fv.Profile([(-1, 1), (2, 1)])), "faces away.*reverse order"),
    (2, lambda solid, _: solid.tool(fv.Profile([(-1, 1), (2, 1)]), "ymax") and fv.static(solid), "faces away"),
    (2, lambda solid, _: solid.tool(fv.Profile([(2, -0.5), (-1, -0.5)]), "ymax"), "more than its thickness"),
    (2, lambda solid, _: solid.tool(fv.Sphere((0.5, 0.5), 3)), "hollow=True"),
    (2, lambda solid, _: solid.tool(fv.Sphere((0.5, 0.5), 0.1)), "wholly inside"),
    (2, lambda solid, _: solid.wall((0, -1), (0, -1), interference=True), "turn its normal"),
    (2, lambda solid, _: solid.wall((0, 0.9), (0, -1)), "interference=True"),
    (2, lambda solid, _: solid.tool((0, 1)), "must be a Sphere"),
    (2, lambda solid, _: solid.tool(fv.Sphere((0, 3), 1), (0, 0)), "region of edges"),
    (2, lambda solid, _: solid.tool(fv.Sphere((0, 3), 1), free="z"), "components"),
    (2, lambda solid, _: solid.force(solid.tool(fv.Sphere((0, 3), 1)), (0, -1)), "free='y'"),
    (
        2,
        lambda solid, _: solid.tool(fv.Profile([(2, 1), (-1, 1)]), free="x y") and fv.static(solid),
        "tool at .* free to move",
    ),
    (2, lambda solid, _: solid.tool(fv.Sphere((0, 3), 1)).pressure((0.5, 0.5)), "not on a surface"),
    (2, lambda solid, _: solid.tool(fv.Sphere((0.5, 1.9), 1)) and fv.dynamic(solid, 1), "static first"),
    (2, lambda *_: fv.Profile([(0, 0), (0, 0)]), "two different points"),
    (2, lambda *_: fv.Profile([(0, 0), (1, 0), (0.5, 0)]), "turns back"),
    (2, lambda *_: fv.Profile([(0, 0), (1, 0), (1, 1)], fillet=2), "too short for a fillet"),
    (2, lambda *_: fv.Cylinder((0, 0), (0, 0, 0), 1), "not zero"),
    (2, stl(BOX), "for a mesh in 3D"),
    (3, lambda solid, _: solid.tool(fv.Profile([(2, 1), (-1, 1)])), "needs an axis"),
    (3, lambda solid, _: solid.tool(fv.Sphere((0, 3), 1)), "3 coordinates"),
    (3, stl(BOX[1:]), "is open: 3 edges"),
    (3, stl(BOX[:, ::-1]), "is inside out"),
    (3, stl(np.vstack([BOX[:1, ::-1], BOX[1:]])), "Part of the surface .* inside out"),
    (3, lambda _, path: fv.Surface(path / "none.stl"), "no file"),
    (3, lambda _, path: fv.Surface(path / "tool.obj"), "neither an STL"),
]


@pytest.mark.parametrize(("dim", "act", "words"), REFUSED, ids=[each[2] for each in REFUSED])
def test_what_is_refused(dim, act, words, tmp_path):
    solid = slab(dim, density=1.0)
    solid.fix("ymin")
    with pytest.raises(fv.InputError, match=words):
        act(solid, tmp_path)
