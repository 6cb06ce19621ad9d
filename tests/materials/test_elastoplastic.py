"""Plasticity of bars: hardening, cycles and collapse."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fenicsvisco as fv

E, YIELD, TOP = 1000.0, 4.0, (0, 100)


def bar(geometry="linear", **hardening):
    mesh = fv.Mesh.from_arrays([(0, 0), (1, 0)], [(0, 1)], "interval")
    truss = fv.Truss(mesh, fv.Elastoplastic(E, YIELD, **hardening), geometry=geometry)
    truss.fix("xmin")
    truss.fix("xmax", "y")
    return truss


def three_bars(geometry="linear"):
    """The middle bar yields at P = 5 and δ = 0.4, and the others at P = 8 and δ = 1.6, which is collapse."""
    points = [(-100 * 3**0.5, 0), (0, 0), (100 * 3**0.5, 0), TOP]
    mesh = fv.Mesh.from_arrays(points, [(0, 3), (1, 3), (2, 3)], "interval")
    truss = fv.Truss(mesh, fv.Elastoplastic(E, YIELD), geometry=geometry)
    truss.fix("ymin")
    return truss, {"δ": lambda: truss.displacement(TOP)[1], "P": lambda: -truss.reaction("ymin")[1]}


def load_at(deflection):
    return np.interp(deflection, [0, 0.4, 1.6], [0, 5, 8])


def test_mixed_hardening_in_a_cycle_of_force():
    """With K = 100 and H = 150, σ = 6 moves the elastic range to 1.2 ± 4.8. Then σ = -6 is 2.4 beyond it."""
    truss = bar(isotropic=100.0, kinematic=150.0)
    truss.force("xmax", (1, 0), history=fv.Table([(0, 0), (1, 6), (2, -3.6), (3, -6), (4, 0)]))
    record = {"εp": lambda: truss.plastic_strain()[0], "α": lambda: truss.plastic_strain(accumulated=True)[0]}
    result = fv.quasistatic(truss, end=4, dt=1, record=record)
    assert_allclose(result["εp"], [0, 0.008, 0.008, -0.0016, -0.0016], atol=1e-8)
    assert_allclose(result["α"], [0, 0.008, 0.008, 0.0176, 0.0176], atol=1e-8)
    assert_allclose(truss.displacement((1, 0)), [-0.0016, 0], atol=1e-8)


@settings(max_examples=10)
@given(st.lists(st.integers(-30, 30), min_size=2, max_size=6), st.sampled_from([0, 90]), st.sampled_from([0, 200]))
def test_any_history_of_strain_follows_the_return_map(permille, K, H):
    strains, plastic, accumulated, expected = np.array([0, *permille]) / 1000, 0.0, 0.0, []
    for strain in strains:
        relative = E * (strain - plastic) - H * plastic
        flow = max(abs(relative) - YIELD - K * accumulated, 0) / (E + K + H)
        plastic, accumulated = plastic + flow * np.sign(relative), accumulated + flow
        expected.append(E * (strain - plastic))
    truss = bar(isotropic=K, kinematic=H)
    truss.move("xmax", x=1.0, history=fv.Table(enumerate(strains)))
    result = fv.quasistatic(truss, end=len(permille), dt=0.5, record={"σ": lambda: truss.stress()[0]})
    assert_allclose(result["σ"][::2], expected, atol=1e-6)


def test_plastic_work_is_dissipated():
    truss = bar()
    truss.move("xmax", x=0.02)
    fv.static(truss, steps=5)  # the first step ends at the yield point
    energy = truss.energy()
    assert_allclose([energy.stored, energy.dissipated, energy.work], [0.008, 0.064, 0.072], rtol=1e-6)


def test_yield_at_large_strain_is_in_greens_strain():
    truss = bar("nonlinear", isotropic=250.0)
    truss.move("xmax", x=0.1)
    fv.static(truss)
    stress = YIELD + 200 * (0.105 - 0.004)
    assert_allclose([truss.stress()[0], truss.axial_force()[0]], [stress, 1.1 * stress], rtol=1e-6)


def test_a_held_bar_yields_when_heated_and_is_left_in_tension():
    truss = bar()
    truss.fix("xmax")
    truss.temperature(1.0, 0.001, history=fv.Table([(0, 0), (1, 7), (2, 0)]))
    result = fv.quasistatic(truss, end=2, dt=1, record={"σ": lambda: truss.stress()[0]})
    assert_allclose(result["σ"], [0, -4, 3], atol=1e-6)


@pytest.mark.parametrize("steps", [None, 10])
def test_a_force_above_collapse_is_an_error_that_keeps_the_history(steps):
    truss, record = three_bars()
    truss.force(TOP, (0, 9.5))
    with pytest.raises(fv.ConvergenceError, match="collapse") as caught:
        fv.static(truss, steps, record=record)
    result = caught.value.result
    assert_allclose(9.5 * result.load_factor, load_at(result["δ"]), atol=1e-6)
    assert result["P"][-1] == pytest.approx(8, rel=1e-3)
    assert record["δ"]() == result["δ"][-1] <= 1.6


def test_collapse_in_time_stops_at_the_time_of_collapse():
    truss, record = three_bars()
    truss.force(TOP, (0, 1), history=lambda t: 3 * t)
    with pytest.raises(fv.ConvergenceError, match="collapse"):
        fv.quasistatic(truss, end=4, dt=0.5, record=record)
    assert truss.time == pytest.approx(8 / 3, rel=1e-3)


def test_a_movement_passes_collapse_and_unloading_leaves_residual_stress():
    truss, record = three_bars()
    jack = truss.move(TOP, y=4.0)
    result = fv.static(truss, steps=20, record=record)
    assert_allclose(result["P"], load_at(result["δ"]), atol=1e-6)
    jack.remove()
    fv.static(truss)
    assert_allclose(truss.stress(), [4 - 1.6, 4 - 6.4, 4 - 1.6], atol=1e-6)
    assert_allclose(truss.displacement(TOP), [0, 4 - 8 / 12.5], atol=1e-6)


@pytest.mark.parametrize("method", ["arc-length", "gdcm"])
def test_a_path_runs_along_the_plateau(method):
    truss, record = three_bars()
    truss.force(TOP, (0, 1))
    result = fv.path(truss, method, until=lambda: record["δ"]() > 4, max_steps=100, record=record)
    assert 4 < result["δ"][-1] < 6
    assert_allclose(result.load_factor, load_at(result["δ"]), atol=1e-6)


def test_a_roof_in_which_many_bars_yield_at_once_needs_no_shorter_steps(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["space_truss.py", "40"])
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "space_truss.py"))
    assert script["roof"].reaction("zmax")[2] == pytest.approx(1.5 * script["load"])
    assert script["result"]["yielded"][-1] > 0
    assert script["result"].stats.cutbacks == 0


def test_a_mass_that_strikes_a_plastic_bar_leaves_its_energy_there():
    truss = bar()
    truss.point_mass("xmax", 1.0)
    truss.set_velocity(lambda x: [0.4 * x[0], 0 * x[0]])
    fv.dynamic(truss, end=0.2, dt=0.002)
    assert truss.plastic_strain()[0] == pytest.approx((0.4**2 / 2 - YIELD**2 / (2 * E)) / YIELD, rel=2e-3)


@pytest.mark.parametrize("bad", [{"young": 0}, {"yield_stress": -1}, {"isotropic": -1}, {"kinematic": np.nan}])
def test_bad_constants_are_named(bad):
    with pytest.raises(fv.InputError, match=next(iter(bad))):
        fv.Elastoplastic(**{"young": E, "yield_stress": YIELD} | bad)


def test_a_solid_refuses_a_law_for_bars():
    with pytest.raises(fv.InputError, match="bars|Truss"):
        fv.Solid(fv.box((1, 1, 1), (1, 1, 1)), fv.Elastoplastic(E, YIELD))
