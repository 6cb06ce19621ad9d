"""Prony series: their fits, and the materials made from them."""

import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from structures import LIMIT, time_to_snap, two_bars

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

TIMES, HERTZ = np.geomspace(1e-2, 1e4, 70), np.geomspace(1e-5, 1e2, 50)
MODULI, TAUS = np.array([4.0, 2.0, 1.0]), np.array([0.1, 7.0, 500.0])


def relaxation(times, long_term=3.0, moduli=MODULI, taus=TAUS):
    return long_term + np.exp(-np.asarray(times)[:, None] / taus) @ moduli


def oscillation(hertz, long_term=3.0, moduli=MODULI, taus=TAUS):
    x = 2 * np.pi * hertz[:, None] * taus
    return long_term + (x**2 / (1 + x**2)) @ moduli, (x / (1 + x**2)) @ moduli


def misfit(fitted, data):
    return np.sqrt(np.mean((np.array(fitted) / data - 1) ** 2))


def constants(series):
    return series.long_term, series.moduli, series.relaxation_times


def assert_recovered(series, unit=1.0, second=1.0, rtol=1e-4):
    found = [series.long_term / unit, *series.moduli / unit, *series.relaxation_times / second]
    assert_allclose(found, [3, *MODULI, *TAUS], rtol)


@pytest.mark.parametrize(("terms", "most"), [(31, 0.002), (15, 0.015), (None, 0.002)])
def test_a_master_curve_in_time(measured, terms, most):
    (times, modulus), start = measured("pyvisco_time_user_master.csv"), time.process_time()
    fit = fv.fit_prony(time=times, modulus=modulus, terms=terms)
    assert time.process_time() - start < 30
    assert fit.error <= most and fit.moduli.min() >= 0 and len(fit.moduli) <= (terms or 31)
    assert_allclose(fit.error, misfit(relaxation(times, *constants(fit)), modulus))


def test_a_master_curve_that_contradicts_itself(measured):
    hertz, storage, loss = measured("pyvisco_freq_user_master.csv")
    with pytest.warns(UserWarning, match="contradict.*weights"):
        fit = fv.fit_prony(frequency=hertz, storage=storage, loss=loss, terms=27)
    assert fit.error <= 0.18 and fit.moduli.min() >= 0
    assert_allclose(fit.error, misfit(oscillation(hertz, *constants(fit)), [storage, loss]))
    trusting = fv.fit_prony(frequency=hertz, storage=storage, loss=loss, terms=27, weights=(1, 0.1))
    assert trusting.errors["storage"] < 0.074 and trusting.errors["loss"] < 0.688  # those of pyvisco 2.1.3


def test_a_rheometer_export(measured):
    columns = measured("pyrheo_HC1_stressrelaxation_20C_2.csv")
    with pytest.warns(UserWarning) as caught:
        fit = fv.fit_prony(time=columns[1], modulus=columns[4])
    said = " ".join(str(warning.message) for warning in caught)
    assert fit.dropped == 21 and "21 of the 264 rows" in said and "No relaxation fits" in said
    assert_allclose(fit.relaxation(columns[1][-1]), 75, 0.15)


@pytest.mark.parametrize(("unit", "second"), [(1, 1), (1e9, 1e-6), (1e-9, 1e8)])
def test_a_known_series_is_recovered_in_any_units(unit, second):
    assert_recovered(fv.fit_prony(time=second * TIMES, modulus=unit * relaxation(TIMES)), unit, second)
    storage, loss = unit * np.array(oscillation(HERTZ))
    assert_recovered(fv.fit_prony(frequency=HERTZ / second, storage=storage, loss=loss), unit, second)


def test_rows_in_any_order_and_from_time_zero():
    times = np.random.default_rng(0).permutation([0, *TIMES, *TIMES[:5]])
    assert_recovered(fv.fit_prony(time=list(times), modulus=list(relaxation(times))))


def test_noise_gets_no_terms():
    noise = 1 + 0.01 * np.random.default_rng(0).standard_normal(len(TIMES))
    assert_recovered(fv.fit_prony(time=TIMES, modulus=noise * relaxation(TIMES)), rtol=0.15)


def test_the_long_term_modulus_is_not_lost_to_a_term_beyond_the_data():
    times = np.geomspace(0.01, 1e5, 50)
    noise = 1 + 0.01 * np.random.default_rng(0).standard_normal(50)
    assert_allclose(fv.fit_prony(time=times, modulus=(3 + 20 / (1 + times) ** 0.4) * noise).long_term, 3, 0.1)


def test_a_term_beyond_the_data_is_found_if_they_show_it():
    assert_recovered(fv.fit_prony(time=TIMES[:50], modulus=relaxation(TIMES[:50]), terms=3), rtol=1e-3)


def test_rows_that_are_left_out_or_have_no_weight():
    modulus, weights = relaxation(TIMES), np.ones(len(TIMES))
    modulus[[3, 10, 20, 30]], weights[30] = (np.nan, -1, 0, 50), 0
    with pytest.warns(UserWarning, match="3 of the 70 rows.*1 with NaN.*2 with a zero or negative modulus"):
        fit = fv.fit_prony(time=TIMES, modulus=modulus, weights=weights)
    assert_recovered(fit)
    assert fit.dropped == 3 and "Rows left out: 3" in str(fit) and "500" in str(fit)


def test_one_row_near_zero_does_not_rule_the_fit():
    modulus = relaxation(TIMES)
    modulus[40] = 1e-3
    with pytest.warns(UserWarning) as caught:
        fit = fv.fit_prony(time=TIMES, modulus=modulus)
    assert "less weight" in str(caught[0].message)
    assert_allclose(fit.relaxation(TIMES), relaxation(TIMES), 0.1)


def test_a_column_with_no_weight():
    storage, loss = oscillation(HERTZ)
    assert_recovered(fv.fit_prony(frequency=HERTZ, storage=storage, loss=3 * loss, weights=(1, 0)))


def test_a_melt():
    fit = fv.fit_prony(time=TIMES[:60], modulus=relaxation(TIMES[:60], 0.0))
    assert fit.long_term == 0 and fit.material().fluid
    assert_allclose(fit.moduli, MODULI, 1e-4)
    with pytest.raises(fv.InputError, match="melt"):
        fit.kelvin_chain(poisson=0.3)


def test_data_that_do_not_relax():
    fit = fv.fit_prony(time=TIMES, modulus=np.full(len(TIMES), 5.0))
    for material in (fit.material(poisson=0.3), fit.kelvin_chain(poisson=0.3)):
        assert_allclose(fv.material_test(material, "uniaxial", time=[0, 1], stretch=1 + 1e-6), 5e-6, 1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": TIMES}, "Give time and modulus"),
        ({"time": TIMES, "modulus": TIMES[1:]}, "one length"),
        ({"time": ["a", "b"], "modulus": [1, 2]}, "numbers"),
        ({"time": TIMES, "modulus": -TIMES}, "Only 0 of the 70"),
        ({"time": [1, 1, 1], "modulus": [3, 2, 1]}, "range"),
        ({"time": TIMES, "modulus": 1 / TIMES, "terms": 40}, "at most 34"),
        ({"time": TIMES, "modulus": 1 / TIMES, "terms": 0}, "terms"),
        ({"time": TIMES, "modulus": 1 / TIMES, "weights": [1, 2]}, "weights"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(fv.InputError, match=message):
        fv.fit_prony(**arguments)


def test_a_rising_modulus_is_no_relaxation():
    with pytest.warns(UserWarning, match="compliance"):
        fv.fit_prony(time=TIMES, modulus=1 / relaxation(TIMES))


@pytest.mark.parametrize("options", [{}, {"poisson": 0.3}, {"bulk": 50.0}, {"poisson": 0.3, "modulus": "shear"}])
def test_its_material_relaxes_by_the_series(options):
    series, times = fv.PronySeries(3.0, MODULI, TAUS), [0, *TIMES[::7]]
    test, stretch = ("simple_shear", 1e-6) if "modulus" in options else ("uniaxial", 1 + 1e-6)
    chain = series.kelvin_chain(poisson=0.3, modulus=options.get("modulus", "young"))
    for material in (series.material(**options), chain):
        assert_allclose(fv.material_test(material, test, time=times, stretch=stretch) / 1e-6, relaxation(times), 1e-3)


@given(st.dictionaries(st.integers(-20, 30), st.floats(1e-3, 1e3), min_size=1, max_size=31), st.floats(1e-2, 1e2))
def test_to_a_kelvin_chain_and_back(terms, long_term):
    taus, moduli = 10.0 ** (np.array(list(terms)) / 2), np.array(list(terms.values()))
    chain = fv.PronySeries(long_term, moduli, taus).kelvin_chain(poisson=0.3)
    s, (stiffness, times) = 1 / taus[:, None], np.transpose(chain.units)
    compliance = 1 / chain.young + (1 / (1 + s * times)) @ (1 / stiffness)
    assert_allclose(compliance * (long_term + (s * taus / (1 + s * taus)) @ moduli), 1, 1e-7)
    back = fv.PronySeries.from_kelvin_chain(chain)
    assert_allclose(back.relaxation(taus), relaxation(taus, long_term, moduli, taus), 1e-6)


def test_relaxation_data_give_the_time_to_buckle():
    """A spring of 1 and a Kelvin unit of (1, 10) relax as (1 + exp(-t/5)) / 2."""
    fit = fv.fit_prony(time=TIMES, modulus=(1 + np.exp(-TIMES / 5)) / 2)
    truss, _ = two_bars(material=fit.kelvin_chain(poisson=0.0))
    truss.force("ymax", (0, -0.8 * LIMIT))
    assert_allclose(fv.creep_buckling(truss, 1000.0).critical_time, time_to_snap(0.8), 0.005)


def test_the_plot_shows_the_data_and_the_fit(tmp_path):
    storage, loss = oscillation(HERTZ)
    lines = fv.fit_prony(frequency=HERTZ, storage=storage, loss=loss).plot(tmp_path / "fit.png").axes[0].lines
    assert_allclose([lines[0].get_ydata(), lines[2].get_ydata()], [storage, loss])
    assert_allclose([lines[1].get_ydata(), lines[3].get_ydata()], oscillation(lines[1].get_xdata()), 1e-3)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
