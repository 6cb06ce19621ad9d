"""Self-chosen steps must see a small motion beside a large one, and all of a history."""

import numpy as np
import pytest
from helpers import block, oscillator, svk, tip, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv

SMALL = 1e-7


def test_a_vibration_after_a_preload():
    solid = oscillator()
    solid.force("xmax", (1000 * SMALL, 0))
    fv.static(solid)
    solid.force("xmax", (SMALL, 0))
    result = fv.dynamic(solid, 10.0, record=tip(solid))
    assert_allclose((result["u"] - result["u"][0]) / SMALL, 1 - np.cos(result.time), atol=0.025)


def test_creep_after_a_preload():
    solid = block(viscous(svk(poisson=0.0)))
    solid.traction("xmax", (1000 * SMALL, 0))
    fv.static(solid)
    solid.traction("xmax", (SMALL, 0), history=np.sin)
    result = fv.quasistatic(solid, 40.0, record=tip(solid))
    t = result.time
    assert_allclose((result["u"] - result["u"][0]) / SMALL, (np.sin(t) - np.cos(t) + np.exp(-t)) / 2, atol=5e-3)


@pytest.mark.parametrize("analysis", [fv.quasistatic, fv.dynamic])
def test_a_soft_part_relaxes_beside_a_stiff_one(analysis):
    """Both are held at one stretch, so only the soft one's stress changes."""
    soft = fv.Maxwell(fv.NeoHookean(shear=1.0, bulk=np.inf), [(2.0, 1.0)])
    mesh = fv.Mesh.from_arrays([(0, 0), (1, 0), (0, 1), (1, 1)], [(0, 1), (2, 3)], "interval")
    truss = fv.Truss(mesh, [soft, svk(1e6, 0.0)], density=1.0)
    truss.fix("xmin")
    truss.move("xmax", x=1e-4, y=0.0)
    result = analysis(truss, 100.0, record={"N": lambda: truss.axial_force()[0] / 3e-4})
    t = np.linspace(0, 10, 101)
    assert_allclose(np.interp(t, result.time, result["N"]), 1 + 2 * np.exp(-t), atol=0.03)


@pytest.mark.parametrize(("centre", "width", "end"), [(50.0, 0.2, 100.0), (3.0, 0.05, 3000.0)])
def test_a_pulse_is_not_missed(centre, width, end):
    solid = block(viscous(svk(poisson=0.0), 100.0))
    solid.traction("xmax", (SMALL, 0), history=lambda t: np.exp(-(((t - centre) / width) ** 2)))
    result = fv.quasistatic(solid, end, record=tip(solid))
    assert result["u"].max() / SMALL == pytest.approx(width * np.pi**0.5 / 100, rel=0.01)


def test_a_period_that_divides_the_steps_is_not_missed():
    """After a long rest the steps are 4 long, and would see the load at its zeros alone."""
    solid = block(svk(poisson=0.0))
    solid.traction("xmax", (SMALL, 0), history=lambda t: np.sin(np.pi * t) ** 4 * (60 < t < 70))
    result = fv.quasistatic(solid, 100.0, record=tip(solid))
    assert np.trapezoid(result["u"] / SMALL, result.time) == pytest.approx(10 * 3 / 8, rel=0.01)


@pytest.mark.parametrize(("history", "at_jump"), [(lambda t: t > 0.3, 0), (lambda t: t >= 0.3, 1)])
def test_a_function_says_which_value_holds_at_its_jump(history, at_jump):
    solid = block(svk(poisson=0.0))
    solid.traction("xmax", (SMALL, 0), history=lambda t: float(history(t)))
    result = fv.quasistatic(solid, 0.5, dt=0.1, record=tip(solid))
    assert_allclose(result["u"] / SMALL, [0, 0, 0, at_jump, 1, 1], atol=1e-5)
