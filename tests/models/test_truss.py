"""Trusses against closed forms."""

import numpy as np
import pytest
from helpers import everywhere, first_piola, read_series, rubber, rubber_energy, svk, viscous
from matplotlib.image import imread
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

import fenicsvisco as fv

APEX = (4, 3)
TRIANGLE = [(0, 0), (8, 0), APEX], [(0, 2), (1, 0), (2, 1)]
GEO = """
Point(1) = {0, 0, 0}; Point(2) = {8, 0, 0}; Point(3) = {4, 3, 0};
Line(1) = {1, 3}; Line(2) = {2, 1}; Line(3) = {3, 2};
Transfinite Curve{1:3} = 2;
Physical Curve("rafters") = {1, 3}; Physical Curve("tie") = {2};
Physical Point("pin") = {1}; Physical Point("roller") = {2}; Physical Point("apex") = {3};
"""


def lines(points, bars):
    return fv.Mesh.from_arrays(points, bars, "interval")


def chain(material, bars=1, length=1.0, **options):
    """Bars in a row along x, which are held at x = 0 and move along x alone."""
    points = [(x, 0) for x in np.linspace(0, length, bars + 1)]
    truss = fv.Truss(lines(points, [(k, k + 1) for k in range(bars)]), material, **options)
    truss.fix("xmin")
    truss.fix(everywhere, "y")
    return truss


def tip(truss):
    return {"u": lambda: truss.displacement((1, 0))[0]}


def roof(material, **options):
    truss = fv.Truss(lines(*TRIANGLE), material, geometry="linear", **options)
    truss.fix((0, 0))
    truss.fix((8, 0), "y")
    return truss


def two_bars(material):
    """The crown is 1 above supports that are 20 apart. For EA = 1, P = z (1 - z²)/L³ at the height z."""
    truss = fv.Truss(lines([(-10, 0), (0, 1), (10, 0)], [(0, 1), (1, 2)]), material)
    truss.fix("ymin")
    return truss, {"z": lambda: 1 + truss.displacement((0, 1))[1]}, 2 / (3 * 3**0.5 * 101**1.5)


def test_a_determinate_truss_with_a_material_and_an_area_for_each_bar():
    young, area = np.array([100.0, 200.0, 300.0]), np.array([3.0, 1.0, 2.0])
    truss = roof([svk(e) for e in young], area=area)
    truss.force(APEX, (0, -6))
    fv.static(truss)
    forces = np.array([-5, 4, -5])
    assert_allclose(truss.axial_force(), forces, rtol=1e-7)
    assert_allclose(truss.stress(), forces / area, rtol=1e-7)
    assert_allclose(truss.strain(), forces / area / young, rtol=1e-7)
    assert_allclose([truss.reaction((0, 0)), truss.reaction((8, 0))], [(0, 3), (0, 3)], atol=1e-7)
    stored = (forces**2 * [5, 8, 5] / (2 * young * area)).sum()
    assert_allclose([truss.energy().stored, -3 * truss.displacement(APEX)[1]], stored, rtol=1e-7)


def test_a_gmsh_mesh_with_named_groups(tmp_path):
    (tmp_path / "roof.geo").write_text(GEO)
    materials = {"rafters": svk(100.0), "tie": fv.Elastoplastic(1000.0, 6.0, isotropic=50.0)}
    truss = fv.Truss(fv.read_mesh(tmp_path / "roof.geo"), materials, {"rafters": 2, "tie": 0.5}, geometry="linear")
    truss.fix("pin")
    truss.fix("roller", "y")
    truss.force("apex", (0, -6))
    fv.static(truss)
    assert_allclose(truss.stress(), [-2.5, 8, -2.5], rtol=1e-7)
    assert_allclose(truss.plastic_strain(), [0, 2 / 50, 0], atol=1e-8)
    assert_allclose(truss.reaction("roller"), [0, 3], atol=1e-7)


@pytest.mark.parametrize("count", [3, 200])
def test_any_number_of_bars_meet_at_a_node_in_space(count):
    angles = 2 * np.pi * np.arange(count) / count
    feet = np.column_stack([3 * np.cos(angles), 3 * np.sin(angles), 0 * angles])
    truss = fv.Truss(lines([*feet, (0, 0, 4)], [(k, count) for k in range(count)]), svk(70.0), 2.0, geometry="linear")
    truss.fix("zmin")
    truss.force((0, 0, 4), (1, 2, -3))
    fv.static(truss)
    moved = np.array([1, 2, -3]) / (count * 140 / 125 * np.array([4.5, 4.5, 16]))
    assert_allclose(truss.displacement((0, 0, 4)), moved, rtol=1e-7)
    assert_allclose(truss.strain(), ((0, 0, 4) - feet) @ moved / 25, atol=1e-9)


def compressible_rubber(stretch):
    def nominal(across):
        return first_piola(rubber_energy, np.diag([stretch, across, across]))

    return nominal(brentq(lambda across: nominal(across)[1, 1], 0.3, 2))[0, 0]


@pytest.mark.parametrize(
    ("material", "nominal"),
    [
        (svk(), lambda s: s * (s**2 - 1) / 2),
        (rubber(), compressible_rubber),
        (fv.NeoHookean(shear=2.0, bulk=np.inf), lambda s: 2 * (s - s**-2)),
    ],
    ids=["svk", "rubber", "incompressible"],
)
@pytest.mark.parametrize("stretch", [0.7, 2.0])
def test_a_hyperelastic_bar_is_in_uniaxial_stress(material, nominal, stretch):
    truss = chain(material, bars=2, area=3.0)
    truss.force("xmax", (3 * nominal(stretch), 0))
    fv.static(truss)
    assert_allclose(truss.displacement((1, 0)), [stretch - 1, 0], atol=1e-6)
    assert_allclose(truss.axial_force(), 3 * nominal(stretch), rtol=1e-6)


def test_a_bar_that_is_stretched_until_it_has_no_section_is_named():
    truss = chain(svk(poisson=0.25))
    truss.move("xmax", x=2.0)
    with pytest.raises(fv.ConvergenceError, match="bar 0") as caught:
        fv.static(truss)
    assert "plastic" not in str(caught.value)
    assert truss.strain()[0] == pytest.approx(1 / (2 * 0.25), rel=0.01)


def test_linear_geometry_is_linear_at_any_strain_and_cannot_buckle():
    truss = chain(svk(), geometry="linear")
    truss.force("xmax", (10, 0))
    fv.static(truss)
    assert truss.displacement((1, 0))[0] == pytest.approx(10)
    truss.force("xmax", (-20, 0))
    with pytest.raises(fv.InputError, match="geometry='nonlinear'"):
        fv.buckling(truss)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_rigid_turn_stresses_nothing():
    truss = fv.Truss(lines(*TRIANGLE), svk())
    truss.fix((0, 0))
    truss.move((8, 0), y=8 * np.sin(1.2))
    fv.static(truss, steps=6)
    turned = (4 + 3j) * (np.exp(1.2j) - 1)
    assert_allclose(truss.displacement(APEX), [turned.real, turned.imag], atol=1e-6)
    assert_allclose(truss.stress(), 0, atol=1e-7)


@pytest.mark.parametrize(
    ("material", "compliance"),
    [
        (viscous(svk(50.0), 2.0), lambda t: -np.expm1(-t / 2) / 50),
        (
            fv.KelvinChain(young=50.0, poisson=0.3, units=[(20.0, 1.0), (80.0, 3.0)]),
            lambda t: 1 / 50 - np.expm1(-t) / 20 - np.expm1(-t / 3) / 80,
        ),
    ],
    ids=["Kelvin-Voigt", "Kelvin chain"],
)
def test_creep(material, compliance):
    truss = chain(material, area=2.0, geometry="linear")
    truss.force("xmax", (0.2, 0))
    result = fv.quasistatic(truss, end=4, dt=0.04, record=tip(truss))
    assert_allclose(result["u"], 0.1 * compliance(result.time), atol=1e-4 * compliance(4))


def test_a_bar_under_its_own_weight_and_a_mass():
    truss = chain(svk(100.0), bars=4, length=2.0, area=0.5, density=3.0, geometry="linear")
    truss.point_mass("xmax", 1.0)
    truss.gravity((0.1, 0))
    fv.static(truss)
    assert_allclose(truss.axial_force(), 0.1 * (1 + 1.5 * np.array([1.75, 1.25, 0.75, 0.25])), rtol=1e-7)
    assert_allclose(truss.reaction("xmin"), [-0.4, 0], atol=1e-8)
    assert truss.displacement((2, 0))[0] == pytest.approx((0.1 + 0.3 / 2) * 2 / 50)


def test_heat_moves_a_determinate_truss_and_stresses_a_held_one():
    truss = roof(svk(100.0))
    truss.temperature(20.0, 1e-4)
    fv.static(truss)
    assert_allclose(truss.displacement(APEX), 2e-3 * np.array(APEX), rtol=1e-7)
    assert_allclose(truss.stress(), 0, atol=1e-8)
    truss.move((8, 0), x=0.0)
    fv.static(truss)
    assert_allclose(truss.stress(), [0, -0.2, 0], atol=1e-8)


def test_a_sudden_force_on_a_heavy_bar_with_a_mass():
    truss = chain(svk(8.0), density=3.0, geometry="linear")
    truss.point_mass("xmax", 1.0)  # with a third of the bar's, that makes 2
    truss.force("xmax", (0.08, 0))
    result = fv.dynamic(truss, end=3, dt=0.02, record=tip(truss))
    assert_allclose(result["u"], 0.01 * (1 - np.cos(2 * result.time)), atol=1e-5)


def test_a_pendulum_is_a_mechanism_that_dynamic_accepts():
    truss = fv.Truss(lines([(0, 0), (1, 0)], [(0, 1)]), svk(1e5))
    truss.fix((0, 0))
    truss.point_mass((1, 0), 1.0)
    truss.gravity((0, -1))
    quarter = 1.8540746773  # the elliptic integral K(1/2)
    fv.dynamic(truss, end=quarter, dt=quarter / 100)
    assert_allclose(truss.displacement((1, 0)), [-1, -1], atol=1e-3)


def test_modes_of_a_chain_with_consistent_mass():
    truss = chain(svk(7.0), bars=10, area=0.3, density=2.0)
    c = np.cos((np.arange(3) + 0.5) * np.pi / 10)
    assert_allclose(2 * np.pi * fv.modes(truss, 3).frequencies, np.sqrt(600 * 3.5 * (1 - c) / (2 + c)), rtol=1e-6)


def test_a_taut_string_is_no_mechanism():
    truss = fv.Truss(lines([(0, 0), (1, 0), (2, 0)], [(0, 1), (1, 2)]), svk(100.0))
    truss.fix("xmin")
    truss.move("xmax", x=0.2, y=0.0)
    prop = truss.fix((1, 0), "y")
    fv.static(truss)
    prop.remove()
    truss.point_mass((1, 0), 3.0)
    assert 2 * np.pi * fv.modes(truss, 1).frequencies[0] == pytest.approx(np.sqrt(2 * 10.5 / 3))
    truss.force((1, 0), (0, 2 * (10.5 + 50 * 0.3**2) * 0.3))
    fv.static(truss)
    assert_allclose(truss.displacement((1, 0)), [0.1, 0.3], rtol=1e-6)


def test_a_propped_post_buckles_at_the_stiffness_of_the_prop_times_its_height():
    truss = fv.Truss(lines([(0, 0), (0, 3), (2, 3)], [(0, 1), (1, 2)]), svk(10.0), area=[1e3, 1.0])
    truss.fix((0, 0))
    truss.fix((2, 3))
    truss.force((0, 3), (0, -1))
    result = fv.buckling(truss)
    assert result.load_factors[0] == pytest.approx(10 / 2 * 3)
    assert_allclose(result.shapes[0].displacement((0, 3)), [1, 0], atol=1e-6)


@pytest.mark.parametrize("method", ["arc-length", "gdcm"])
def test_two_bars_snap_through(method):
    truss, record, limit = two_bars(svk())
    truss.force((0, 1), (0, -1))
    result = fv.path(truss, method, until=lambda: record["z"]() < -1.2, record=record)
    assert_allclose(result.load_factor, result["z"] * (1 - result["z"] ** 2) / 101**1.5, atol=1e-6 * limit)
    assert [point.kind for point in result.critical_points] == ["limit", "limit"]
    assert_allclose([point.load_factor for point in result.critical_points], [limit, -limit], rtol=5e-4)


@pytest.mark.parametrize("share", [0.45, 0.7])
def test_two_creeping_bars_snap_only_above_the_long_term_limit(share):
    truss, _, limit = two_bars(fv.KelvinChain(young=1.0, poisson=0.3, units=[(1.0, 10.0)]))
    truss.force((0, 1), (0, -share * limit))
    time, p = fv.creep_buckling(truss, end=100.0).critical_time, 2 * share / 27**0.5
    if share < 0.5:
        assert time is None
    else:
        start = brentq(lambda z: z * (1 - z * z) - p, 3**-0.5, 1)
        exact = quad(lambda z: 10 * (2 * z**3 - p) / (z * (2 * p - z * (1 - z * z))), (p / 2) ** (1 / 3), start)[0]
        assert time == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("analysis", [fv.static, fv.path, fv.buckling, lambda truss: fv.quasistatic(truss, 1, 1)])
@pytest.mark.parametrize(
    ("points", "bars", "words"),
    [
        ([(0, 0), (2, 0), (1, 0)], [(0, 2), (2, 1)], r"Node 2, at \(1, 0\).* along y"),
        ([(0, 0), (2, 0), (1, 1), (4, 5)], [(0, 2), (2, 1), (2, 3)], r"Node 3, at \(4, 5\).* along \(1, -0.75\)"),
        ([(0, 0), (2, 0), (0, 1), (2, 1)], [(0, 2), (2, 3), (3, 1)], r"Node [23], .* along x"),
        ([(0, 0, 0), (2, 0, 0), (1, 0, 1)], [(0, 2), (2, 1)], r"Node 2, at \(1, 0, 1\).* along y"),
    ],
)
def test_a_mechanism_names_its_node_and_direction(points, bars, words, analysis):
    truss = fv.Truss(lines(points, bars), svk())
    truss.fix(points[0])
    truss.fix(points[1])
    truss.force(points[2], np.ones(len(points[2])))
    with pytest.raises(fv.InputError, match=f"mechanism.*{words}"):
        analysis(truss)


def test_a_long_girder_is_no_mechanism():
    bays = 1000
    points = [(i, j) for i in range(bays + 1) for j in (0, 1)]
    bars = [(2 * i + a, 2 * i + b) for i in range(bays) for a, b in ((0, 2), (1, 3), (0, 3), (2, 3))]
    truss = fv.Truss(lines(points, bars), svk(1e9), geometry="linear")
    truss.fix("xmin")
    truss.force((bays, 1), (0, 1))
    fv.static(truss)
    k = np.arange(bays)
    assert truss.displacement((bays, 1))[1] == pytest.approx((k**2 + (k + 1) ** 2 + 8**0.5 + 1).sum() / 1e9, rel=1e-5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fv.Truss(lines([(0, 0), (1, 0), (1, 0)], [(0, 1), (1, 2)]), svk()), "1.* no length"),
        (lambda: fv.Truss(lines([(0, 0), (1, 0)], [(0, 1), (1, 1)]), svk()), "1.* no length"),
        (lambda: fv.Truss(fv.rectangle((1, 1), (1, 1)), svk()), "mesh of lines"),
        (lambda: fv.Truss(lines(*TRIANGLE), svk(), geometry="small"), "geometry"),
        (lambda: roof(svk(), area=[1, 2]), "area"),
        (lambda: roof(svk(), area=[1, 0, 1]), "area"),
        (lambda: roof(svk(), density=-1), "density"),
        (lambda: roof("steel"), "material"),
        (lambda: roof(svk()).force((4, 0), (0, 1)), "nearest"),
        (lambda: roof(svk()).force(APEX, (0, 1, 0)), "2 components"),
        (lambda: roof(svk()).displacement((4, 1)), r"\(4, 1\)"),
        (lambda: fv.modes(roof(svk())), "mass"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(fv.InputError, match=words):
        call()


def test_bars_are_written_and_drawn_in_their_own_colours(tmp_path):
    truss = roof(svk(1e3), area=2.0)
    truss.force(APEX, (0, -6))
    fv.static(truss, output=tmp_path / "roof.pvd")
    frame = read_series(tmp_path / "roof.pvd")[1][-1].point_data_to_cell_data()
    assert_allclose(frame["axial_force"], np.where(frame.cell_centers().points[:, 1] > 0, -5, 4), rtol=1e-6)
    truss.plot("axial_force", tmp_path / "roof.png")
    _, green, blue = imread(tmp_path / "roof.png")[:, :750, :3].transpose(2, 0, 1)
    assert (green - blue > 0.4).sum() > 2000 and (blue - green > 0.15).sum() > 2000  # a yellow tie, violet rafters
