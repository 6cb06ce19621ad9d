"""Creep against the closed forms of a linear Kelvin-Voigt bar, with E = τ = 1."""

import numpy as np
import pytest
from helpers import beam, block, orders, rubber, svk, tip, viscous
from numpy.testing import assert_allclose
from scipy.integrate import quad

import fenicsvisco as fv

SMALL = 1e-7  # a load under which the response is linear


def bar(history=None):
    solid = block(viscous(svk(poisson=0.0)))
    solid.traction("xmax", (SMALL, 0), history=history)
    return solid


def creep(solid, end, **options):
    result = fv.quasistatic(solid, end, record=tip(solid), **options)
    return result.time, result["u"] / SMALL


def after_jump(t):
    return 1 - np.exp(-np.maximum(t, 0))


def after_ramp(t):
    return np.maximum(t, 0) - after_jump(t)


HISTORIES = {
    "sudden": (None, after_jump),
    "jumps": (fv.Table([(1, 0), (1, 1), (2, 1), (2, 0)]), lambda t: after_jump(t - 1) - after_jump(t - 2)),
    "ramps": (fv.Table([(0, 0), (1, 1), (2, 0)]), lambda t: after_ramp(t) - 2 * after_ramp(t - 1) + after_ramp(t - 2)),
    "sine": (np.sin, lambda t: (np.sin(t) - np.cos(t) + np.exp(-t)) / 2),
}


def test_order_one_is_the_backward_difference():
    _, u = creep(bar(), 2.0, dt=0.25, order=1)
    assert_allclose(u, 1 - 1.25 ** -np.arange(9), atol=1e-6)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name", HISTORIES)
def test_order_of_the_viscous_rate(name, order):
    history, exact = HISTORIES[name]
    runs = [creep(bar(history), 3.0, dt=dt, order=order) for dt in (0.05, 0.025)]
    (measured,) = orders([np.abs(u - exact(t)).max() for t, u in runs])
    print(f"order {measured:.2f}")
    assert measured == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize("name", HISTORIES)
def test_controlled_steps_follow_the_tolerance(name):
    """With an error of `tolerance` in each step of a second-order scheme, the whole error goes as its power 2/3."""
    history, exact = HISTORIES[name]
    for tolerance in (1e-3, 1e-5):
        t, u = creep(bar(history), 10.0, tolerance=tolerance)
        print(f"tolerance {tolerance}: {len(t)} rows, error {np.abs(u - exact(t)).max():.2e}")
        assert np.abs(u - exact(t)).max() < 2 * tolerance ** (2 / 3)
        assert len(t) < 20 * tolerance ** (-1 / 3)


@pytest.mark.parametrize("share", [3, 1, 0.5, 0.03, 0.01])
def test_round_off_neither_stalls_the_steps_nor_lets_them_run_away(share):
    """At strains of 1e-12, the viscous force of a short step is mostly round-off."""
    ramps, exact = HISTORIES["ramps"]
    solid = block(viscous(svk(poisson=0.0)))
    solid.traction("xmax", (share * SMALL, 0), history=ramps)
    t, u = creep(solid, 4.0, tolerance=1e-5)
    assert np.abs(u / share - exact(t)).max() < 2 * 1e-5 ** (2 / 3)
    assert len(t) < 20 * 1e-5 ** (-1 / 3)


def test_controlled_steps_land_on_every_corner_and_grow_over_decades():
    corners = [0.0, 0.37, 1.234, 1.234, 700.1, 700.2]
    t, u = creep(bar(fv.Table(zip(corners, [0, 1, 1.01, 0.5, 0.5, 2], strict=True))), 1e6)
    assert set(corners) <= set(t)
    assert t[-1] == 1e6 and (np.diff(t) > 0).all() and len(t) < 400
    assert u[-1] == pytest.approx(2, rel=1e-5)


def test_results_stand_every_dt_and_at_the_end():
    solid = bar(fv.Table([(0.45, 0), (0.45, 1)]))
    t, u = creep(solid, 1.0, dt=0.3, order=1)
    assert_allclose(t, [0, 0.3, 0.6, 0.9, 1.0])
    assert u[2] == pytest.approx(1 - 1 / 1.15, rel=1e-5)  # the step is divided at the jump
    assert_allclose(creep(solid, 1.5, dt=0.25)[0], [1.0, 1.25, 1.5])


def test_the_earlier_value_holds_at_a_jump():
    solid = block(svk(poisson=0.0))
    solid.traction("xmax", (SMALL, 0), history=fv.Table([(0, 0), (0, 1), (0.3, 1), (0.3, 2)]))
    assert_allclose(creep(solid, 0.5, dt=0.1)[1], [0, 1, 1, 1, 2, 2], atol=1e-5)


def test_an_elastic_body_takes_a_sudden_load_at_the_start():
    solid = block(svk(poisson=0.0))
    solid.traction("xmax", (SMALL, 0))
    assert_allclose(creep(solid, 1.0, dt=0.5)[1], 1, rtol=1e-5)


@pytest.mark.parametrize("order", [1, 2])
def test_two_analyses_are_one(order):
    whole, parts = bar(np.sin), bar(np.sin)
    creep(parts, 1.0, dt=0.1, order=order)
    assert_allclose(creep(parts, 2.0, dt=0.1, order=order)[1], creep(whole, 2.0, dt=0.1, order=order)[1][10:], 1e-6)


def test_recovery_after_a_load_is_removed():
    solid = block(viscous(svk(poisson=0.0)))
    load = solid.traction("xmax", (SMALL, 0))
    fv.static(solid)
    load.remove()
    t, u = creep(solid, 3.0, tolerance=1e-6)
    assert_allclose(u, np.exp(-t), atol=2e-4)


def test_a_given_motion_meets_the_dashpot():
    solid = block(viscous(svk(poisson=0.0), tau=2.0))
    solid.move("xmax", x=SMALL, history=fv.Table([(0, 0), (1, 1)]))
    record = {"force": lambda: solid.reaction("xmax")[0], "speed": lambda: solid.velocity((0.5, 1))[0]}
    result = fv.quasistatic(solid, 2.0, dt=0.25, record=record)
    assert_allclose(result["force"][1:] / SMALL, [2.25, 2.5, 2.75, 3, 1, 1, 1, 1], rtol=1e-5)
    assert_allclose(result["speed"][1:] / SMALL, [0.5] * 4 + [0] * 4, atol=1e-6)


def test_a_spring_in_series_takes_a_sudden_load_at_once():
    materials = {(lambda x: x[0] < 0.5): svk(poisson=0.0), (lambda x: x[0] > 0.5): viscous(svk(poisson=0.0))}
    solid = block(materials, cells=(2, 1))
    solid.traction("xmax", (SMALL, 0))
    t, u = creep(solid, 2.0, dt=0.02)
    assert_allclose(u, 0.5 + 0.5 * after_jump(t), atol=2e-4)


@pytest.mark.parametrize("dt", [None, 0.5])
def test_a_load_that_returns_to_zero(dt):
    solid = beam(viscous(rubber(poisson=0.49)))
    solid.pressure("ymax", 5e-3, history=fv.Table([(0, 0), (2, 1), (4, 0)]))
    result = fv.quasistatic(solid, 60.0, dt=dt, record={"v": lambda: solid.displacement((1, 0))[1]})
    assert result["v"].min() < -0.05 and abs(result["v"][-1]) < 1e-6
    assert result.stats.cutbacks == 0


@pytest.mark.parametrize("order", [1, 2])
def test_work_is_stored_or_dissipated(order):
    """Under σ = sin t, a dashpot takes ∫ ε'² dt, and the error falls with the order of the scheme."""
    lost = quad(lambda t: (np.cos(t) + np.sin(t) - np.exp(-t)) ** 2 / 4, 0, 2)[0]
    stored, errors = HISTORIES["sine"][1](2.0) ** 2 / 2, []
    for dt in (0.05, 0.025):
        fv.quasistatic(solid := bar(np.sin), 2.0, dt=dt, order=order)
        errors.append(np.abs(np.array(solid.energy()) / SMALL**2 - [0, stored, lost, stored + lost]).max())
    assert orders(errors)[0] == pytest.approx(order, abs=0.2)


def test_the_energy_balances_at_large_strain():
    gaps = []
    for dt in (0.025, 0.0125):  # the gap changes its sign near dt = 0.1
        solid = beam(viscous(rubber()))
        solid.pressure("ymax", 0.02, history=np.sin)
        solid.move("xmax", x=0.2, history=fv.Table([(0, 0), (2, 1)]))
        fv.quasistatic(solid, 2.0, dt=dt)
        energy = solid.energy()
        gaps.append(abs(1 - (energy.stored + energy.dissipated) / energy.work))
    assert gaps[1] < 1e-3 and orders(gaps)[0] > 1.8


@pytest.mark.parametrize(("dt", "bound"), [(0.1, 0.1), (None, 0.005)])
def test_until(dt, bound):
    solid = bar()
    t, _ = creep(solid, 100.0, dt=dt, until=lambda: solid.displacement((1, 1))[0] > SMALL / 2)
    assert t[-1] == solid.time == pytest.approx(np.log(2) + bound / 2, abs=bound)


@pytest.mark.parametrize(
    "options", [{"end": 0}, {"end": np.nan}, {"dt": 0}, {"dt": -1}, {"order": 3}, {"tolerance": 0}], ids=str
)
def test_bad_options(options):
    with pytest.raises(fv.InputError, match=next(iter(options))):
        fv.quasistatic(bar(), **{"end": 1.0} | options)


def test_a_history_that_gives_nan():
    with pytest.raises(fv.InputError, match="history.*0.5"):
        fv.quasistatic(bar(lambda t: np.nan if t > 0.4 else t), 1.0, dt=0.25)
