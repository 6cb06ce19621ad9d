"""The time to creep buckling, and the verdicts."""

import numpy as np
import pytest
from helpers import block, svk, viscous
from numpy.testing import assert_allclose
from structures import EULER, LIMIT, TOP, carried, chain, column, kinds, time_to_snap, two_bars

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def pressed(share, material=None, **options):
    truss, _ = two_bars(material=material or chain())
    truss.force("ymax", (0, -share * LIMIT), **options)
    return truss


@pytest.mark.parametrize(
    ("share", "dt"),
    [
        (0.8, None),
        (0.8, 1.0),
        (0.99, 1.0),
        *(pytest.param(*case, marks=pytest.mark.full) for case in [(0.8, 20.0), (0.8, 0.5), (0.51, None)]),
    ],
)
def test_the_critical_time_whatever_dt(share, dt, capsys):
    result = fv.creep_buckling(pressed(share), 1000.0, dt)
    assert_allclose(result.critical_time, time_to_snap(share), 0.005)
    assert_allclose([result.instantaneous_load_factor, result.long_term_load_factor], [1 / share, 0.5 / share], 1e-4)
    assert kinds(result) == ["limit"] and result.time[-1] <= result.critical_time
    assert f"buckles at time {result.critical_time:.5g}" in result.verdict
    assert capsys.readouterr().out.strip() == result.verdict


@pytest.mark.parametrize(
    ("units", "share", "end"),
    [
        ([(1.0, 1e-3)], 0.8, 1e9),
        pytest.param([(1.0, 1e8)], 0.8, 1e9, marks=pytest.mark.full),
        ([(5.0, 10.0**k) for k in range(-3, 9, 2)], 0.48, 1e10),
    ],
)
def test_many_decades_of_time(units, share, end):
    result = fv.creep_buckling(pressed(share, chain(units=units)), end)
    assert_allclose(result.critical_time, time_to_snap(share, units), 0.005)
    assert result.stats.steps < 1000


def test_other_units():
    truss, _ = two_bars(material=chain(2e9), span=1e-2)
    truss.force("ymax", (0, -0.8 * LIMIT * 2e9 * 1e-4))
    assert_allclose(fv.creep_buckling(truss, 100.0).critical_time, time_to_snap(0.8), 0.005)


def test_a_bifurcation():
    """The sideways stiffness of a steep truss vanishes when its bars' stress is -E / (1 + rise²)."""
    truss, apex = two_bars(3.0, chain())
    load = 0.9 * carried(np.sqrt(7), 3.0)
    truss.force("ymax", (0, -load))
    result = fv.creep_buckling(truss, 100.0, record={"apex": apex})
    assert kinds(result) == ["bifurcation"] and "at a bifurcation" in result.verdict
    assert_allclose(result.critical_points[0].values["apex"], (0, 0.9 * np.sqrt(7)), atol=1e-3)
    assert_allclose(result.critical_points[0].mode.displacement((0, 3)), (1, 0), atol=1e-6)


def test_safe_for_ever():
    truss = pressed(0.49)
    result = fv.creep_buckling(truss, 1e9)
    assert result.critical_time is None and "safe for ever" in result.verdict and result.time[-1] == 1e9
    assert_allclose(carried(0.2 + truss.displacement((0, 0.2))[1]) / 2, 0.49 * LIMIT, 1e-4)


def test_tension_is_safe():
    result = fv.creep_buckling(pressed(-1.0), 100.0)
    assert result.long_term_load_factor is None and "safe for ever" in result.verdict


def test_a_run_that_ends_too_early_is_not_called_safe_and_can_go_on():
    truss, exact = pressed(0.8), time_to_snap(0.8)
    result = fv.creep_buckling(truss, exact / 2)
    assert result.critical_time is None and "creeps to collapse" in result.verdict
    assert_allclose(fv.creep_buckling(truss, 100.0).critical_time, exact, 0.005)


@pytest.mark.full
@pytest.mark.parametrize(("share", "words"), [(0.45, "safe for ever"), (0.6, "creeps to collapse")])
def test_a_bowed_column_has_no_critical_instant(share, words):
    def loaded(mesh=None):
        solid = column(chain(12000.0), mesh, support="pinned")
        solid.force(TOP, (0, -share * 4 * EULER))
        return solid

    solid = loaded(fv.buckling(loaded()).shapes[0].imperfect_mesh(0.02))
    result = fv.creep_buckling(solid, 20.0, 5.0, record={"bow": lambda: 0.02 + solid.displacement((0, 50))[0]})
    first, last = 0.02 / (1 - share), 0.01 / (0.5 - share)
    assert_allclose(result["bow"], last + (first - last) * np.exp((share - 0.5) / (1 - share) * result.time / 5), 0.01)
    assert result.critical_time is None and words in result.verdict
    assert_allclose(result.long_term_load_factor, 0.5 / share, 0.005)


@pytest.mark.parametrize(("share", "words"), [(0.9, "safe for ever"), (1.2, "creeps to collapse")])
def test_kelvin_voigt(share, words):
    result = fv.creep_buckling(pressed(share, viscous(svk(1.0, 0.0))), 1.0)
    assert result.critical_time is None and result.instantaneous_load_factor is None
    assert words in result.verdict and "no instantaneous response" in result.verdict
    assert_allclose(result.long_term_load_factor, 1 / share, 1e-4)


def test_a_load_that_static_applied_earlier():
    truss = pressed(0.8)
    fv.static(truss, response="instantaneous")
    result = fv.creep_buckling(truss, 100.0)
    assert_allclose(result.critical_time, time_to_snap(0.8), 0.005)
    assert_allclose(result.instantaneous_load_factor, 1 / 0.8, 1e-4)


def test_a_load_that_comes_late():
    truss = pressed(0.8, history=fv.Table([(1000, 0), (1000, 1)]))
    assert_allclose(fv.creep_buckling(truss, 2000.0).critical_time - 1000, time_to_snap(0.8), 0.005)


def test_a_load_that_jumps_above_the_instantaneous_critical_one():
    truss = pressed(1.2, history=fv.Table([(5, 0.1), (5, 1)]))
    assert_allclose(fv.creep_buckling(truss, 100.0).critical_time, 5, 1e-3)


def test_a_new_load_that_is_too_much_for_the_crept_shape():
    truss = pressed(0.7)
    fv.quasistatic(truss, 0.9 * time_to_snap(0.7))
    truss.force("ymax", (0, -0.25 * LIMIT))
    result = fv.creep_buckling(truss, 100.0)
    assert result.critical_time == result.time[0] and kinds(result) == ["limit"]


def test_an_elastic_truss_under_a_rising_load():
    truss = pressed(2.0, svk(1.0, 0.0), history=fv.Table([(0, 0), (10, 1)]))
    assert_allclose(fv.creep_buckling(truss, 10.0).critical_time, 5, 1e-3)


def test_a_load_that_is_taken_off_in_time_is_not_called_safe_once_it_has_snapped():
    truss = pressed(0.8, history=fv.Table([(50, 1), (50, 0.1)]))
    result = fv.creep_buckling(truss, 100.0)
    assert "safe" not in result.verdict
    assert_allclose(result.critical_time, time_to_snap(0.8), 0.005)


def test_a_load_above_the_instantaneous_critical_one():
    truss = pressed(1.25)
    with pytest.raises(fv.InputError, match=r"already above the instantaneous critical load, which is 0\.8 times"):
        fv.creep_buckling(truss, 10.0)
    assert not truss.displacement((0, 0.2)).any()


def test_no_load():
    with pytest.raises(fv.InputError, match="no load to hold"):
        fv.creep_buckling(block(chain()), 10.0)
