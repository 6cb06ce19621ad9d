"""The Kelvin chain against its creep compliance."""

import numpy as np
import pytest
from helpers import KINDS, block
from numpy.testing import assert_allclose
from structures import chain

import fenicsvisco as fv

UNITS = [(2.0, 0.1), (1.0, 1.0), (0.5, 10.0)]
STRESS = 1e-6


def compliance(time):
    return 1 + sum(-np.expm1(-np.maximum(time, 0) / tau) / modulus for modulus, tau in UNITS)


def pulled(kind, poisson, units=UNITS, **options):
    """A block under a stress along y, and its strains along x and y per unit of stress and of compliance."""
    solid = block(chain(1.0, units, poisson), kind, degree=2)
    solid.traction("ymax", (0, STRESS, 0)[: solid.mesh.dim], **options)
    strains = (-poisson * (1 + poisson), 1 - poisson**2) if kind == "plane_strain" else (-poisson, 1)
    return solid, lambda: solid.displacement((1,) * solid.mesh.dim)[:2] / STRESS, np.array(strains)


@pytest.mark.parametrize("poisson", [0.3, 0.5])
@pytest.mark.parametrize("kind", KINDS)
def test_creep_and_both_responses(kind, poisson):
    for response, time in [("instantaneous", 0.0), ("relaxed", np.inf)]:
        solid, strain, unit = pulled(kind, poisson)
        fv.static(solid, response=response)
        assert_allclose(strain(), unit * compliance(time), 1e-4)
    solid, strain, unit = pulled(kind, poisson)
    result = fv.quasistatic(solid, end=5.0, record={"strain": strain})
    assert_allclose(result["strain"], np.outer(compliance(result.time), unit), 0.002)


def test_recovery():
    solid, strain, _ = pulled("plane_stress", 0.3, history=fv.Table([(2, 1), (2, 0)]))
    result = fv.quasistatic(solid, end=4.0, record={"strain": strain})
    exact = compliance(result.time) - (result.time > 2) * compliance(result.time - 2)
    assert_allclose(result["strain"][:, 1], exact, atol=0.003)


def test_no_units_is_elastic():
    solid, strain, unit = pulled("plane_stress", 0.3, units=[])
    fv.quasistatic(solid, end=1.0, dt=0.5)
    assert_allclose(strain(), unit, 1e-4)


def test_a_relaxed_state_stays():
    solid, strain, unit = pulled("plane_stress", 0.3)
    fv.static(solid)
    fv.quasistatic(solid, end=5.0, dt=1.0)
    assert_allclose(strain(), unit * compliance(np.inf), 1e-4)


def test_relaxation_at_a_large_stretch():
    solid = block(chain(), "plane_stress")
    solid.move("xmax", x=0.5)
    result = fv.quasistatic(solid, end=10.0, dt=0.1, record={"force": lambda: solid.reaction("xmax")[0]})
    assert_allclose(result["force"], 1.5 * (1.5**2 - 1) / 2 * (1 + np.exp(-result.time / 5)) / 2, 1e-3)


@pytest.mark.parametrize(("kind", "poisson"), [("plane_stress", 0.3), (None, 0.3), (None, 0.5)])
def test_the_energy_is_that_of_the_springs_and_the_dashpots(kind, poisson):
    solid, _, _ = pulled(kind, poisson)
    fv.quasistatic(solid, end=2.0, tolerance=1e-5)
    energy = solid.energy()
    stored = (1 + sum(np.expm1(-2 / tau) ** 2 / modulus for modulus, tau in UNITS)) / 2
    lost = sum(-np.expm1(-4 / tau) / modulus for modulus, tau in UNITS) / 2
    assert_allclose(np.array(energy[1:]) / STRESS**2, [stored, lost, compliance(2.0) - 0.5], 0.002)


@pytest.mark.parametrize("units", [[(1.0, 0.0)], [(-1.0, 1.0)], [(1.0, 2.0, 3.0)], (1.0, 2.0), 3.0])
def test_bad_units(units):
    with pytest.raises(fv.InputError, match="units"):
        fv.KelvinChain(young=1.0, poisson=0.3, units=units)
