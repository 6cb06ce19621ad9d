"""Incompressible solids: the pressure field neither locks nor oscillates."""

import math

import numpy as np
import pytest
from helpers import CELLS, PLANE_CELLS, arrays, block, distorted, on_rollers, read_series, sides, solid_on, unit_mesh
from numpy.testing import assert_allclose
from scipy.integrate import quad

import fenicsvisco as fv

PAIRS = [(cell, degree) for cell in CELLS for degree in (2, 3)] + [("prism", (2, 1)), ("prism", (3, 1))]


def rigid(shear=1.0):
    return fv.NeoHookean(shear=shear, bulk=math.inf)


def pressure(solid, point):
    return -np.trace(solid.stress(point[: solid.mesh.dim])) / 3


def in_plane_strain(solid):
    for side in sides(solid.mesh.dim)[4:]:
        solid.fix(side, "z")
    return solid


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("kind", [None, "axisymmetric", "plane_stress", "plane_strain"])
def test_uniaxial_tension(kind):
    solid, stretch = block(rigid(), kind, degree=2), 2.0
    solid.move("ymax", y=stretch - 1)
    fv.static(solid)
    across = 1 / stretch if kind == "plane_strain" else stretch**-0.5
    stress = [0, stretch**2 - across**2, 1 - across**2 if kind == "plane_strain" else 0]
    corner = (1,) * solid.mesh.dim
    assert solid.displacement(corner)[0] == pytest.approx(across - 1)
    assert_allclose(solid.stress(corner), np.diag(stress), atol=1e-6)
    assert solid.volume() == pytest.approx(np.pi if kind == "axisymmetric" else 1, rel=1e-8)


def test_saint_venant_kirchhoff_keeps_its_volume_at_large_strain():
    solid = block(fv.SaintVenantKirchhoff(young=1.0, poisson=0.5), degree=2)
    solid.move("xmax", x=0.5)
    fv.static(solid)
    assert solid.displacement((1, 1))[1] == pytest.approx(1 / 1.5 - 1)


def test_a_thick_tube_inflates():
    """Rivlin's solution: r² - R² is the same in every ring, and dσr/dr = G (λ² - λ⁻²)/r for the hoop stretch λ."""
    growth = 1.8**2 - 1

    def radial_stress(R):
        here, outside = math.sqrt(R**2 + growth), math.sqrt(4 + growth)
        return -quad(lambda r: r / (r**2 - growth) - (r**2 - growth) / r**3, here, outside)[0]

    tube = fv.Solid(fv.rectangle((1, 0.2), (8, 1), "quadrilateral", (1, 0)), rigid(), degree=3, kind="axisymmetric")
    tube.fix("ymin", "y")
    tube.fix("ymax", "y")
    tube.pressure("xmin", -radial_stress(1))
    fv.static(tube)
    for R in (1, 1.3, 2):
        r = np.sqrt(R**2 + growth)
        assert tube.displacement((R, 0.1))[0] == pytest.approx(r - R, rel=1e-5)
        stresses = radial_stress(R) + np.array([0, 1 - (R / r) ** 2, (r / R) ** 2 - (R / r) ** 2])
        assert_allclose(np.diag(tube.stress((R, 0.1))), stresses, atol=2e-3)


def cook(cell, n, shear=0.375, length=1.0, force=1e-5):
    """The rise of the middle of the loaded edge and a pressure, both per unit force, in the units of the benchmark."""
    points, cells, _ = arrays(unit_mesh(cell, (n, n) if cell in PLANE_CELLS else (n, n, 1)))
    s, t, *z = points.T
    mesh = fv.Mesh.from_arrays(length * np.column_stack([48 * s, 44 * s + t * (44 - 28 * s), *z]), cells, cell)
    panel = in_plane_strain(solid_on(mesh, fv.NeoHookean(young=3 * shear, poisson=0.5)))
    panel.fix("xmin")
    panel.traction("xmax", (0, force / 16 * shear / 0.375, 0)[: mesh.dim])
    fv.static(panel)
    rise = panel.displacement(length * np.array([48, 52, 0.5][: mesh.dim]))[1] / length
    return rise / force, pressure(panel, length * np.array([24, 25, 0.5])) / force * 0.375 / shear


@pytest.mark.parametrize("cell", CELLS)
def test_cooks_membrane_does_not_lock(cell):
    """The reference is that of demos/solids/cook_membrane.py, which refines further."""
    coarse, fine = (abs(cook(cell, n)[0] / 16.4326 - 1) for n in (4, 8))
    assert fine < min(0.02, 0.6 * coarse)


@pytest.mark.parametrize(("shear", "length"), [(1e11, 1e-6), (1e-9, 1e4), (1e9, 1e3)])
def test_units_do_not_matter(shear, length):
    assert_allclose(cook("triangle", 4, shear, length, force=0.3), cook("triangle", 4, force=0.3), rtol=1e-6)


@pytest.mark.parametrize(("cell", "degree"), PAIRS, ids=str)
def test_no_chequerboard(cell, degree, tmp_path):
    """In a tank with sticky sides, a spurious mode would make the matrix singular or show in the pressure."""
    solid = solid_on(unit_mesh(cell, 3 if cell in PLANE_CELLS else 2), rigid(), degree)
    for side in ("xmin", "xmax", "ymin"):
        solid.fix(side)
    in_plane_strain(solid).body_force((0, -0.5, 0)[: solid.mesh.dim])
    fv.static(solid, output=tmp_path / "tank.pvd")
    frame = read_series(tmp_path / "tank.pvd")[1][-1]
    assert_allclose(frame["pressure"], 0.5 * (1 - frame.points[:, 1]), atol=1e-7)
    assert_allclose(frame["displacement"], 0, atol=1e-8)


@pytest.mark.parametrize(("cell", "degree"), PAIRS[::2] + PAIRS[-1:], ids=str)
def test_a_pressure_outside_the_space_stays_smooth(cell, degree, tmp_path):
    """A body force that is a gradient is carried by the pressure alone. An unstable pair would ripple round it."""
    solid = solid_on(unit_mesh(cell, (6, 6) if cell in PLANE_CELLS else (6, 6, 1)), rigid(1e3), degree)
    for side in ("xmin", "xmax", "ymin"):
        solid.fix(side)

    def force(x):
        return (np.cos(x[0]) * np.sin(1 - x[1]), -np.sin(x[0]) * np.cos(1 - x[1]), 0 * x[0])

    in_plane_strain(solid).body_force(force)
    fv.static(solid, output=tmp_path / "tank.pvd")
    frame = read_series(tmp_path / "tank.pvd")[1][-1]
    # Linear interpolation is wrong by up to h²/8 times the curvature, with h a diagonal and a curvature up to 1.
    assert_allclose(frame["pressure"], np.sin(frame.points[:, 0]) * np.sin(1 - frame.points[:, 1]), atol=2 / 36 / 8)


def test_kelvin_voigt_creeps_at_constant_volume():
    solid = block(fv.KelvinVoigt(rigid(), retardation_time=2.0), degree=2)
    solid.traction("xmax", (4e-5, 0))
    result = fv.quasistatic(solid, end=4.0, dt=0.04, record={"u": lambda: solid.displacement((1, 1))})
    assert_allclose(result["u"], np.outer(1 - np.exp(-result.time / 2), [1e-5, -1e-5]), atol=1e-8)
    assert_allclose(solid.stress((0.5, 0.5)), np.diag([4e-5, 0, 2e-5]), atol=1e-8)


@pytest.mark.parametrize("upper", [rigid(5.0), fv.SaintVenantKirchhoff(young=10.0, poisson=0.0)], ids=["both", "one"])
def test_the_pressure_jumps_between_materials(upper):
    """Two layers are stretched together, and each is in its own uniform state."""
    layers = {(lambda x: x[1] < 0.5): rigid(), (lambda x: x[1] > 0.5): upper}
    solid = on_rollers(solid_on(unit_mesh("triangle"), layers))
    solid.move("xmax", x=0.5)
    fv.static(solid)
    tension = 1.5**2 - 1.5**-2
    above = 5 * tension if upper.bulk == math.inf else 1.5 * 10 * (1.5**2 - 1) / 2
    for y, stress in [(0.49, tension), (0.51, above)]:
        assert_allclose(np.diag(solid.stress((0.3, y)))[:2], [stress, 0], atol=1e-6)


@pytest.mark.parametrize("cell", ["triangle", "quadrilateral", "prism"])
def test_a_fully_confined_body(cell):
    """The level of its pressure is arbitrary, but differences of pressure and the motion are not."""
    solid = solid_on(unit_mesh(cell, 3), rigid())
    dim = solid.mesh.dim
    for side in sides(dim):
        solid.move(side, x=lambda x: 0.5 * x[1], **dict.fromkeys("yz"[: dim - 1], 0.0))
    solid.body_force((0, -2, 0)[:dim])
    fv.static(solid)
    assert_allclose(solid.displacement((0.4, 0.3, 0.5)[:dim]), (0.15, 0, 0)[:dim], atol=1e-7)
    low, high = pressure(solid, (0.4, 0.1, 0.5)), pressure(solid, (0.7, 0.9, 0.5))
    assert low - high == pytest.approx(1.6, rel=1e-6)
    assert abs(low) < 100  # and not the quotient of two round-off errors


def test_confined_compression_follows_the_volumetric_law():
    """The displacement is right from the first iteration on, and the pressure K/4 (J⁻³ - J) must converge too."""
    solid = block(fv.NeoHookean(shear=1.0, bulk=100.0), degree=2, mixed=True)
    solid.fix("xmax", "x")
    solid.move("ymax", y=-0.2)
    fv.static(solid)
    assert pressure(solid, (0.5, 0.5)) == pytest.approx(25 * (0.8**-3 - 0.8), rel=1e-6)


def test_a_confined_body_cannot_be_squeezed():
    solid = block(rigid(), degree=2, cells=2)
    solid.fix("xmax", "x")
    solid.move("ymax", y=-0.1)
    with pytest.raises((fv.ConvergenceError, fv.InputError)):
        fv.static(solid)


@pytest.mark.parametrize(
    "material",
    [
        fv.NeoHookean(young=1.0, poisson=0.3, volumetric="quadratic"),
        fv.SaintVenantKirchhoff(young=1.0, poisson=0.3),
        fv.KelvinVoigt(fv.MooneyRivlin(young=1.0, poisson=0.3), 1.0),
        fv.KelvinVoigt(fv.MooneyRivlin(young=1.0, poisson=0.3), 1.0, fv.SaintVenantKirchhoff(young=1.0, poisson=0.1)),
        fv.Fluid(bulk=2.0, viscosity=1.0),
    ],
    ids=["quadratic", "green", "LCC", "LCS", "fluid"],
)
def test_a_uniform_state_is_the_same_with_and_without(material):
    states = []
    for mixed in (False, True):
        solid = on_rollers(solid_on(distorted("triangle"), material, mixed=mixed))
        solid.traction("xmax", (0.4, 0))
        fv.quasistatic(solid, end=1.0, dt=0.25)
        states.append([*solid.displacement((1, 1)), *solid.stress((0.3, 0.6)).ravel(), *solid.energy()])
    assert states[0][0] > 0.1
    assert_allclose(states[1], states[0], atol=1e-6)


@pytest.mark.parametrize(
    ("material", "options", "words"),
    [
        (rigid(), {"degree": 1}, "degree=2"),
        (rigid(), {"mixed": False}, "needs the pressure field"),
        (fv.NeoHookean(shear=1.0, bulk=0.0), {"mixed": True}, "bulk modulus"),
    ],
)
def test_bad_requests(material, options, words):
    with pytest.raises(fv.InputError, match=words):
        solid_on(unit_mesh("triangle"), material, **options)


@pytest.mark.filterwarnings("ignore:This equilibrium is unstable")
@pytest.mark.parametrize("stretch", [0.25, 2.3, 5.0])
@pytest.mark.parametrize("load", [0.0, -5.0, 50.0])
def test_one_violent_step_keeps_the_volume(stretch, load):
    """The first iterate is far from J = 1, out where the restraint gives the constraint a second root."""
    solid = on_rollers(solid_on(unit_mesh("quadrilateral", 1), rigid(), 2))
    solid.move("xmax", x=stretch - 1)
    solid.pressure("ymax", load)
    fv.static(solid)
    assert solid.volume() == pytest.approx(1.0, rel=1e-7)


@pytest.mark.parametrize("bulk", [math.inf, 1000.0])
def test_a_step_that_lands_on_the_second_root_is_cut_back(bulk):
    """Unchecked, the iterations of this one step end at over three times the volume."""
    material = fv.NeoHookean(shear=1.0, bulk=bulk)
    solid = on_rollers(fv.Solid(fv.rectangle((1, 1), (2, 2)), material, kind="axisymmetric", mixed=True))
    solid.move("ymax", y=1.07989)
    fv.static(solid)
    assert solid.volume() == pytest.approx(np.pi, rel=1e-7 + 2 / bulk)  # the mean stress is 1.3 G
