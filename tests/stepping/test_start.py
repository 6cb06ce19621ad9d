"""`dynamic` across the jumps and kinks of loads, supports and temperatures, against closed forms."""

import math

import numpy as np
import pytest
from helpers import block, everywhere, svk, viscous
from numpy.testing import assert_allclose
from scipy.linalg import expm

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SMALL = 1e-6
RAMP = fv.Table([(0, 0), (0.4, 1)])


def bar(tau, density=0.0):
    """A mass of 1 on a bar of stiffness 1, whose base is free to be moved."""
    line = fv.Mesh.from_arrays([(0, 0), (1, 0)], [(0, 1)], "interval")
    truss = fv.Truss(line, viscous(svk(poisson=0.0), tau), density=density, geometry="linear")
    truss.fix(everywhere, "y")
    truss.point_mass((1, 0), 1.0)
    return truss


def after_step(t, tau, density=0.0):
    """Of the base: m u'' + c b'' + τ (u' - b') + u - b = 0, with the consistent masses m and c."""
    m, c = 1 + density / 3, density / 6
    start = np.array([-c / m - 1, tau * (1 + c / m) / m])
    return np.array([(1 + (expm(np.array([[0, 1], [-1 / m, -tau / m]]) * s) @ start)[0]) * (s > 0) for s in t])


def end_of(truss):
    return {"u": lambda: truss.displacement((1, 0))[0] / SMALL}


@pytest.mark.parametrize("dt", [0.02, None])
@pytest.mark.parametrize("tau", [0.0, 0.2, 5.0, 1e4])
@pytest.mark.parametrize(
    "history",
    [fv.Table([(0.51, 0), (0.51, 1)]), fv.Table([(0.51, 0), (0.5101, 1)]), lambda t: float(t > 0.51)],
    ids=["step", "short ramp", "function"],
)
def test_a_base_that_moves_by_a_step(history, tau, dt):
    truss = bar(tau, density=1.5)
    truss.move((0, 0), x=SMALL, history=history)
    result = fv.dynamic(truss, 3.0, dt=dt, record=end_of(truss))
    late = result.time > 0.515
    assert_allclose(result["u"][late], after_step(result.time[late] - 0.51, tau, 1.5), atol=0.01)


@pytest.mark.parametrize("tau", [0.2, 300.0])
def test_a_sudden_temperature_acts_as_a_step_of_the_base(tau):
    truss = bar(tau)
    truss.fix((0, 0))
    truss.temperature(1.0, SMALL)
    result = fv.dynamic(truss, 3.0, dt=0.02, record=end_of(truss))
    assert_allclose(result["u"][1:], after_step(result.time[1:], tau), atol=2e-3)


@pytest.mark.parametrize("dt", [0.1, 0.02, 0.004, None])
@pytest.mark.parametrize("delay", [0.0, 0.3, 0.99])
def test_all_modes_of_a_viscous_bar_keep_their_impulse(dt, delay):
    """However its mass holds it back, a heated bar ends at its free length, long before its spring has a say."""
    line = fv.Mesh.from_arrays([(k / 10, 0) for k in range(11)], [(k, k + 1) for k in range(10)], "interval")
    truss = fv.Truss(line, viscous(svk(1e-3, 0.0), 1e5), density=1.0, geometry="linear")
    truss.fix(everywhere, "y")
    truss.fix((0, 0))
    jump = delay * (dt or 0.1)
    truss.temperature(1.0, SMALL, history=fv.Table([(jump, 0), (jump, 1)]))
    fv.dynamic(truss, 3 * (dt or 0.1), dt=dt)
    fv.dynamic(truss, 1.0, dt=dt)
    assert truss.displacement((1, 0))[0] / SMALL == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("dt", [0.05, None])
def test_a_stiff_dashpot_does_not_ring(dt):
    """Inertia is next to nothing, so the block creeps as it would with none."""
    solid = block(viscous(svk(poisson=0.0)), degree=2, cells=2, density=1e-4)
    solid.traction("xmax", (SMALL, 0), history=fv.Table([(1, 1), (1, 0)]))
    record = {"v": lambda: solid.velocity((1, 1))[0] / SMALL, "R": lambda: solid.reaction("xmin")[0] / SMALL}
    result = fv.dynamic(solid, 2.0, dt=dt, record=record)
    t = result.time
    late = (t > 0.01) & ((t <= 1) | (t > 1.01))
    assert_allclose(result["v"][late], (np.exp(-t) - (t > 1) * np.exp(1 - t))[late], atol=5e-3)
    assert_allclose(result["R"][late], -1.0 * (t <= 1)[late], atol=1e-3)
    assert len(t) < 300


def test_the_first_row_has_the_force_of_the_dashpot():
    solid = block(viscous(svk(poisson=0.0), 2.0), density=1.0)
    solid.move("xmax", x=SMALL, history=fv.Table([(0, 0), (1, 1)]))
    solid.fix(everywhere, "y")
    record = {"R": lambda: solid.reaction("xmax")[0], "stress": lambda: solid.stress((0.5, 0.5))[0, 0]}
    result = fv.dynamic(solid, 0.5, dt=0.25, record=record)
    assert_allclose([result["R"], result["stress"]], 2 * [SMALL * (2 + result.time)], rtol=1e-4)


@pytest.mark.parametrize("dt", [0.01, 0.002, None])
@pytest.mark.parametrize("bulk", [math.inf, 1e12])
@pytest.mark.parametrize("history", [RAMP, lambda t: min(t / 0.4, 1.0)], ids=["table", "function"])
def test_a_ramp_on_an_incompressible_block(history, bulk, dt):
    solid = block(fv.NeoHookean(shear=100.0, bulk=bulk), "axisymmetric", degree=2, density=1.0)
    solid.move("ymax", y=-0.004, history=history)
    result = fv.dynamic(solid, 0.8, dt=dt, record={"R": lambda: solid.reaction("ymax")[1]})
    t = result.time
    late = (t > 0.011) & ((t <= 0.4) | (t > 0.411))
    # The waves of shear have a force of about ρ c v A, which is 0.5 for each kink.
    assert_allclose(result["R"][late], -300 * np.pi * 0.004 * np.minimum(t / 0.4, 1)[late], atol=1.2)
    assert result.stats.steps < 3000


@pytest.mark.parametrize("bulk", [math.inf, 1e10])
def test_the_pressure_does_not_ring_in_a_long_vibration(bulk):
    """In a column between smooth walls, the base carries all the inertia: R = m a."""
    solid = fv.Solid(
        fv.rectangle((1, 1), (1, 2), "quadrilateral"),
        fv.NeoHookean(shear=1.0, bulk=bulk),
        density=1.0,
        kind="plane_strain",
    )
    solid.fix(everywhere, "x")
    solid.move("ymin", y=0.01, history=np.sin)
    record = {"R": lambda: solid.reaction("ymin")[1] / 0.01, "v": lambda: solid.velocity((0.5, 1))[1] / 0.01}
    result = fv.dynamic(solid, 30.0, dt=0.1, record=record)
    assert_allclose(result["R"][5:], -np.sin(result.time[5:]), atol=0.02)
    assert_allclose(result["v"][1:], np.cos(result.time[1:]), atol=0.005)


def test_a_velocity_against_a_support_keeps_the_volume():
    """The impact stops an incompressible column at once, and all its energy is lost."""
    solid = block(fv.NeoHookean(shear=1.0, bulk=math.inf), degree=2, density=1.0)
    solid.fix(everywhere, "x")
    solid.set_velocity((0, -0.1))
    result = fv.dynamic(solid, 0.1, dt=0.01, record={"v": lambda: solid.velocity((0.5, 1))[1]})
    assert_allclose(result["v"], 0, atol=1e-6)
    assert_allclose(solid.energy(), [0, 0, 0.005, 0], atol=1e-8)


@pytest.mark.parametrize("history", [RAMP, fv.Table([(0.2, 0), (0.2, 1)])], ids=["kink", "jump"])
def test_a_heated_incompressible_column(history):
    solid = block(fv.NeoHookean(shear=1.0, bulk=math.inf), degree=2, density=1.0)
    solid.fix(everywhere, "x")
    solid.temperature(1.0, SMALL, history=history)
    record = {"u": lambda: solid.displacement((0.5, 1))[1], "R": lambda: solid.reaction("ymin")[1]}
    result = fv.dynamic(solid, 0.8, dt=0.02, record=record)
    assert_allclose(result["u"] / SMALL, [3 * history(t) for t in result.time], atol=1e-3)
    assert_allclose(result["R"] / SMALL, 0, atol=0.05)


@pytest.mark.parametrize("dt", [0.01, 0.004, None])
@pytest.mark.parametrize("interpolated", [False, True], ids=["table", "interp"])
def test_a_sampled_motion_has_the_inertia_of_its_curve(interpolated, dt):
    times = np.linspace(0, 2, 201)
    points = times, 1 - np.cos(times)
    truss = bar(0.0)
    truss.move(
        everywhere, x=SMALL, history=(lambda t: np.interp(t, *points)) if interpolated else fv.Table(np.c_[points])
    )
    result = fv.dynamic(truss, 1.5, dt=dt, record={"R": lambda: truss.reaction(everywhere)[0] / SMALL})
    inside = (result.time > 0.025) & (result.time < 1.475)
    assert_allclose(result["R"][inside], np.cos(result.time[inside]), atol=1e-3)


def test_a_change_of_mass_damping_is_a_jump():
    truss = bar(0.0)
    truss.gravity((1, 0))
    truss.point_mass((0, 0), 1.0)
    fv.dynamic(truss, 1.0, dt=0.25, mass_damping=2.0)
    before = truss.velocity((1, 0))[0]
    fv.dynamic(truss, 2.0, dt=0.25)
    assert truss.velocity((1, 0))[0] - before == pytest.approx(1.0, rel=1e-7)


@pytest.mark.parametrize("between", [fv.static, lambda model: fv.quasistatic(model, 1.0)], ids=["static", "creep"])
def test_a_velocity_waits_for_dynamic(between):
    truss = bar(0.0)
    truss.fix((0, 0))
    truss.gravity((SMALL, 0))
    truss.set_velocity((SMALL, 0))
    between(truss)
    result = fv.dynamic(truss, truss.time + 3.0, dt=0.02, record=end_of(truss))
    assert_allclose(result["u"], 1 + np.sin(result.time - result.time[0]), atol=2e-4)


def test_a_viscous_body_that_is_let_go_falls_freely():
    solid = fv.Solid(fv.rectangle((1, 1), (1, 1)), viscous(svk(1000.0)), density=1.0, kind="plane_strain")
    support = solid.fix("ymax")
    solid.gravity((0, -10))
    fv.static(solid)
    support.remove()
    fall = fv.dynamic(solid, 0.3, dt=0.1, record={"height": lambda: solid.centre_of_mass()[1]})
    assert fall["height"] - fall["height"][0] == pytest.approx(-5 * fall.time**2, rel=1e-6)
