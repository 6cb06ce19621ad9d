"""Equilibrium paths and their critical points."""

import numpy as np
import pytest
from helpers import arrays, block, rubber, svk, viscous
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from structures import EULER, LIMIT, TOP, carried, chain, column, kinds, loads, square_column, strip, two_bars

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
full = pytest.mark.full
methods = pytest.mark.parametrize("method", ["arc-length", "gdcm"])


def snap(truss, apex, method="arc-length", **options):
    return fv.path(truss, method, until=lambda: apex()[1] < -0.25, record={"height": lambda: apex()[1]}, **options)


def past(model, reach, method="arc-length", **options):
    """The path until the supports push back with so much."""
    return fv.path(model, method, until=lambda: model.reaction("ymin")[1] > reach, **options)


@methods
@pytest.mark.parametrize(
    ("load", "young", "span"), [(1e-6, 1, 1), (1e6, 1, 1), (1, 2e11, 1e-3), pytest.param(1, 1e-3, 1e4, marks=full)]
)
def test_limit_points_whatever_the_load_and_the_units(method, load, young, span):
    truss, apex = two_bars(material=svk(young, 0.0), span=span)
    truss.force("ymax", (0, -load * LIMIT * young * span**2))
    result = snap(truss, apex, method)
    heights = result["height"]
    assert kinds(result) == ["limit", "limit"]
    assert_allclose(loads(result), [1 / load, -1 / load], 1e-4)
    assert_allclose([p.values["height"] for p in result.critical_points], np.array([0.2, -0.2]) / np.sqrt(3), 1e-3)
    assert_allclose(result.load_factor * load, carried(heights) / LIMIT, atol=1e-6)
    assert (np.diff(heights) < 0).all() and -0.251 < heights[-1] < -0.25 and result.stats.steps < 150
    assert (result.stable == (np.abs(heights) > 0.2 / np.sqrt(3))).all() and not result.time.any()


@methods
@pytest.mark.parametrize("moved", [False, True])
def test_a_snap_back_under_a_force_and_under_a_movement(method, moved):
    mesh = fv.Mesh.from_arrays([(-1, 0), (0, 0.2), (1, 0), (0, -10)], [(0, 1), (1, 2), (1, 3)], "interval")
    truss = fv.Truss(mesh, svk(1.0, 0.0), area=[1, 1, 0.1])
    for point, components in {(-1, 0): None, (1, 0): None, (0, 0.2): "x", (0, -10): "x"}.items():
        truss.fix(point, components)
    truss.move((0, -10), y=-1.0) if moved else truss.force((0, -10), (0, -1.0))

    def pulled(height):
        stretch = np.roots([0.05, 0, -0.05, -carried(height)]).real.max()
        return 0.2 - height + 10.2 * (stretch - 1)

    record = {"height": lambda: 0.2 + truss.displacement((0, 0.2))[1], "end": lambda: -truss.displacement((0, -10))[1]}
    result = fv.path(truss, method, until=lambda: record["height"]() < -0.25, record=record)
    assert_allclose(result["end"], [pulled(height) for height in result["height"]], atol=1e-6)
    assert (np.diff(result["height"]) < 0).all() and (np.diff(result["end"]) < 0).any()
    turns = [sign * minimize_scalar(lambda y, s=sign: s * pulled(y), bounds=(-0.2, 0.2)).fun for sign in (-1, 1)]
    assert kinds(result) == ["limit", "limit"]
    assert_allclose(loads(result), turns if moved else [LIMIT, -LIMIT], 1e-4)


@methods
@pytest.mark.parametrize("rise", [1.735, *(pytest.param(rise, marks=full) for rise in (2.0, 1.75, 1.72))])
def test_critical_points_that_lie_close_together(method, rise):
    truss, apex = two_bars(rise)
    truss.force("ymax", (0, -1.0))
    result = fv.path(truss, method, until=lambda: apex()[1] < 0.5, record={"apex": apex})
    heights, names = zip(
        *sorted([(np.sqrt(rise**2 - 2), "bifurcation"), (rise / np.sqrt(3), "limit")])[::-1], strict=True
    )
    assert kinds(result) == list(names)
    assert_allclose(loads(result), carried(np.array(heights), rise), 1e-4)
    for point, height in zip(result.critical_points, heights, strict=True):
        assert_allclose(point.values["apex"], (0, height), atol=1e-3)
        assert_allclose(point.mode.displacement((0, rise)), (0, 1) if point.kind == "limit" else (1, 0), atol=1e-4)


@pytest.mark.parametrize(("method", "branch"), [("arc-length", -1), ("gdcm", 1)])
def test_the_branch_of_a_steep_truss_is_a_circle(method, branch):
    truss, apex = two_bars(2.0)
    truss.force("ymax", (0, -1.0))
    result = fv.path(truss, method, until=lambda: apex()[1] < 0.5, record={"apex": apex}, branch=branch)
    off = np.abs(result["apex"][:, 0]) > 1e-6
    x, y = result["apex"][off].T
    assert off.sum() > 5 and (branch * x > 0).all() and not result.stable[off].any()
    assert_allclose(x**2 + y**2, 2, 1e-6)
    assert_allclose(result.load_factor[off], 2 * y / 5**1.5, 1e-6)


def test_a_branch_that_is_not_reached_is_reported():
    truss, apex = two_bars()
    truss.force("ymax", (0, -1.0))
    with pytest.warns(UserWarning, match="before bifurcation 1"):
        snap(truss, apex, branch=1)


def test_earlier_loads_are_held():
    truss, apex = two_bars()
    truss.force("ymax", (0, -0.6 * LIMIT))
    fv.static(truss)
    truss.force("ymax", (0, -LIMIT))
    assert_allclose(loads(snap(truss, apex)), [0.4, -1.6], 1e-4)


@pytest.mark.parametrize(("response", "share"), [("relaxed", 0.5), ("instantaneous", 1.0)])
def test_both_responses(response, share):
    truss, apex = two_bars(material=chain())
    truss.force("ymax", (0, -LIMIT))
    assert_allclose(loads(snap(truss, apex, response=response)), [share, -share], 1e-4)


@pytest.mark.parametrize("steps", [1, 7, pytest.param(500, marks=full)])
def test_it_returns_at_max_steps(steps):
    truss, _ = two_bars()
    truss.force("ymax", (0, -1.0))
    result = fv.path(truss, max_steps=steps)
    assert result.stats.steps == steps == len(result.load_factor) - 1


@full
@pytest.mark.parametrize("force", [1.0, -1.0])
def test_a_solid_with_no_until_returns_normally(force):
    solid = block(rubber())
    solid.force("xmax", (force, 0))
    assert fv.path(solid).stats.steps == 500


@pytest.mark.parametrize("goal", [1e-5, 1e-3, 0.3])
def test_until_is_not_overshot(goal):
    truss, apex = two_bars()
    truss.force("ymax", (0, -1.0))
    fv.path(truss, until=lambda: 0.2 - apex()[1] > goal)
    assert goal < 0.2 - apex()[1] < 1.05 * goal


@pytest.mark.parametrize(("method", "load"), [("arc-length", 1e-6), ("gdcm", 1e6)])
def test_a_straight_column_passes_eulers_loads_in_turn(method, load):
    solid = column(mesh=strip(cells=12), degree=4)
    solid.force("ymax", (0, -load * EULER))
    result = past(solid, 30 * EULER, method)
    assert kinds(result) == ["bifurcation"] * 3 and abs(solid.displacement(TOP)[0]) < 1e-6
    assert_allclose(np.multiply(loads(result), load), [1, 9, 25], 0.005)


@pytest.mark.parametrize("action", ["move", "temperature"])
def test_a_column_that_is_shortened_or_heated(action):
    solid, strain = column(support="pinned"), 4 * EULER / 12000
    solid.move(TOP, y=-100 * strain if action == "move" else 0.0)
    if action == "temperature":
        solid.temperature(1.0, expansion=strain)
    result = fv.path(solid, until=lambda: solid.reaction((0, 0))[1] > 6 * EULER)
    assert kinds(result) == ["bifurcation"]
    assert_allclose(loads(result), 1, 0.005)


def test_a_column_with_a_pressure_field():
    solid = column(rubber(9000.0, 0.5), strip(cells=24), 3, "plane_strain")
    solid.force("ymax", (0, -EULER))
    result = past(solid, 2 * EULER)
    assert kinds(result) == ["bifurcation"]
    assert_allclose(loads(result), 1, 0.005)


def test_a_partly_tangential_load_whose_tangent_is_unsymmetric():
    solid = column()
    solid.force("ymax", (0, -0.75 * EULER))
    solid.pressure("ymax", 0.25 * EULER)
    result = past(solid, 2 * EULER)
    assert kinds(result) == ["bifurcation"]
    assert_allclose(loads(result), (np.arccos(-1 / 3) / (np.pi / 2)) ** 2, 0.005)  # cos kL = -η / (1 - η)


def bent(mesh, place):
    points, cells, cell = arrays(mesh)
    return fv.Mesh.from_arrays(np.column_stack(place(*points.T)), cells, cell)


def test_a_ring_under_a_follower_pressure():
    mesh = bent(
        fv.rectangle((1, np.pi / 2), (1, 32), "quadrilateral", (99.5, 0)), lambda r, a: (r * np.cos(a), r * np.sin(a))
    )
    ring = fv.Solid(mesh, svk(12e6, 0.0), degree=3, kind="plane_stress")
    ring.fix("xmin", "x")
    ring.fix("ymin", "y")
    ring.pressure(lambda x: np.hypot(x[0], x[1]) > 100, 1.0)
    result = past(ring, 400)
    assert kinds(result) == ["bifurcation"]
    assert_allclose(loads(result), 3 * 100 / 100.5, 0.005)  # the pressure acts on the outer radius


@pytest.mark.parametrize(
    ("cell", "degree"), [("hexahedron", 3), ("prism", 3), pytest.param("tetrahedron", 4, marks=full)]
)
def test_a_square_column_has_a_double_bifurcation(cell, degree):
    solid = square_column(cell, degree)
    solid.force("zmax", (0, 0, -EULER))
    result = fv.path(solid, until=lambda: solid.reaction("zmin")[2] > 1.5 * EULER)
    assert kinds(result) == ["bifurcation"] * 2
    assert_allclose(loads(result), 1, 0.005)
    assert abs(np.linalg.det([point.mode.displacement((0, 0, 100))[:2] for point in result.critical_points])) > 0.9


def elastica(solid, method="arc-length", **options):
    solid.force("ymax", (0, -EULER))

    def tip():
        return np.abs(solid.displacement(TOP) / 100 + (0, 1))

    result = fv.path(solid, method, until=lambda: tip()[1] < 0.7, record={"tip": tip}, **options)
    assert_allclose([np.interp(1.15172, result.load_factor, row) for row in result["tip"].T], (0.59321, 0.74102), 0.01)
    return result


@pytest.mark.parametrize(
    ("method", "cell"), [pytest.param("gdcm", "quadrilateral", marks=full), ("arc-length", "triangle")]
)
def test_the_elastica_from_the_bifurcation(method, cell):
    result = elastica(column(mesh=strip(cell, 16), degree=3), method, branch=1)
    assert kinds(result) == ["bifurcation"] and result.stable[-1]
    assert_allclose(loads(result), 1, 0.005)


def test_the_elastica_from_an_imperfect_mesh():
    perfect = column()
    perfect.force("ymax", (0, -EULER))
    result = elastica(column(mesh=fv.buckling(perfect).shapes[0].imperfect_mesh(0.01)))
    assert not result.critical_points and result.stable.all()


def test_a_column_of_one_sided_triangles_stays_straight():
    solid = column(mesh=strip("triangle", 24), degree=3)
    solid.force("ymax", (0, -EULER))
    result = past(solid, 10 * EULER)
    assert kinds(result) == ["bifurcation"] * 2
    assert_allclose(loads(result), [1, 9], 0.005)


def arch(folder, meshing, degree):
    """The two-hinged arch of Guimarães (2006, 4.1.3), in triangles that are not symmetric about the crown."""
    (folder / "arch.geo").write_text(
        """Point(1) = {0, 0, 0};
        For k In {0:2}
          a = (k - 1) * 53.13 * Pi / 180;
          For j In {0:2}
            Point(10 + 10 * j + k) = {(99.5 + j / 2) * Sin(a), (99.5 + j / 2) * Cos(a), 0};
          EndFor
        EndFor
        Circle(1) = {10, 1, 12}; Circle(2) = {32, 1, 30};
        Line(3) = {12, 22}; Line(4) = {22, 32}; Line(5) = {30, 20}; Line(6) = {20, 10};
        Curve Loop(1) = {1, 3, 4, 2, 5, 6}; Plane Surface(1) = {1};
        Physical Surface("arch") = {1}; Mesh.ElementOrder = 3; Mesh.MeshSizeExtendFromBoundary = 0;
        Point{21} In Surface{1};
        """
        + meshing
        + "\n"
    )
    solid = fv.Solid(fv.read_mesh(folder / "arch.geo"), svk(12e6, 0.0), degree, kind="plane_stress")
    for angle in np.radians([-53.13, 53.13]):
        solid.fix((100 * np.sin(angle), 100 * np.cos(angle)))
    solid.force(TOP, (0, -100))
    return solid


UNSTRUCTURED = "Transfinite Curve{1} = 61; Transfinite Curve{2} = 66 Using Progression 1.002;"


@pytest.mark.parametrize(
    ("method", "meshing"),
    [
        ("arc-length", UNSTRUCTURED),
        pytest.param("gdcm", UNSTRUCTURED, marks=full),
        pytest.param("gdcm", "Transfinite Curve{1, 2} = 61;", marks=full),
        pytest.param("arc-length", "Mesh.MeshSizeMax = 2;", marks=full),
    ],
)
def test_the_arch_in_unstructured_triangles(tmp_path, method, meshing):
    solid = arch(tmp_path, meshing, 3)
    result = fv.path(solid, method, until=lambda: solid.displacement(TOP)[1] < -25)
    assert kinds(result) == ["bifurcation", "limit"]
    assert_allclose(loads(result), [12.989, 15.219], 0.005)


@full
def test_a_real_imperfection_turns_the_arch_aside_at_a_limit_point(tmp_path):
    solid = arch(tmp_path, UNSTRUCTURED, 3)
    solid.force(TOP, (0.1, 0))
    result = fv.path(solid, until=lambda: solid.displacement(TOP)[1] < -14)
    assert kinds(result) == ["limit"] and loads(result)[0] < 12.989 and solid.displacement(TOP)[0] > 2


@full
def test_the_branch_of_the_arch_in_unstructured_triangles(tmp_path):
    solid = arch(tmp_path, UNSTRUCTURED, 3)
    result = fv.path(solid, until=lambda: solid.displacement(TOP)[1] < -20, branch=1)
    assert abs(solid.displacement(TOP)[0]) > 2 and result.load_factor[-1] < 12.989
    assert_allclose(loads(result)[0], 12.989, 0.005)


@pytest.mark.parametrize("prisms", [False, pytest.param(True, marks=full)])
def test_the_toggle_in_one_sided_triangles(prisms):
    mesh = fv.rectangle((2 * 12.943, 0.243), (24, 1), origin=(-12.943, -0.1215))
    mesh = bent(mesh, lambda x, y: (x, y * np.hypot(1, 0.386 / 12.943) + 0.386 * (1 - np.abs(x) / 12.943)))
    options = {} if prisms else {"kind": "plane_stress", "thickness": 0.753}
    toggle = fv.Solid(fv.extrude(mesh, 0.753) if prisms else mesh, svk(10.3e6, 0.0), 3, **options)
    toggle.fix(lambda x: np.abs(x[0]) > 12.94)
    toggle.force(lambda x: np.abs(x[0]) < 1e-6, (0, -1, 0)[: 2 + prisms])
    result = fv.path(toggle, until=lambda: toggle.displacement((0, 0.386, 0)[: 2 + prisms])[1] < -0.5)
    assert kinds(result) == ["limit", "limit"]
    assert_allclose(loads(result), [33.81, 31.23], 0.005)


def test_the_plot_marks_the_critical_points_and_dashes_what_is_unstable(tmp_path):
    truss, apex = two_bars()
    truss.force("ymax", (0, -LIMIT))
    *curves, marks = snap(truss, apex).plot("height", tmp_path / "path.png").axes[0].lines
    assert [curve.get_linestyle() for curve in curves] == ["-", "--", "-"]
    assert_allclose(curves[1].get_ydata()[[0, -1]], [1, -1], 1e-3)
    assert_allclose(marks.get_ydata(), [1, -1], 1e-4)


def test_no_load_to_scale():
    truss, _ = two_bars()
    with pytest.raises(fv.InputError, match="no load to scale"):
        fv.path(truss)
    truss.force("ymax", (0, -0.5 * LIMIT))
    fv.static(truss)
    with pytest.raises(fv.InputError, match="no load to scale"):
        fv.path(truss)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "riks"}, "gdcm"),
        ({"max_steps": 0}, "max_steps"),
        ({"branch": 0}, "counted from 1"),
        ({"response": "instantaneous"}, "no instantaneous response"),
    ],
)
def test_bad_input(options, words):
    truss, _ = two_bars(material=viscous(svk(1.0, 0.0)))
    truss.force("ymax", (0, -1.0))
    with pytest.raises(fv.InputError, match=words):
        fv.path(truss, **options)
