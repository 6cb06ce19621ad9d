"""Laws added in parallel."""

import math

import numpy as np
import pytest
from helpers import block, cauchy, everywhere, move_by, unit_mesh
from numpy.testing import assert_allclose

import fenicsvisco as fv

BULK, SHEAR = 7.0, 2.0
F = np.array([[1.3, 0.4, 0], [-0.1, 0.9, 0], [0, 0, 1]])


def volumetric(C):
    return BULK / 8 * (np.linalg.det(C) + 1 / np.linalg.det(C) - 2)


def deviatoric_green(C):
    E = (C - np.eye(3)) / 2
    return SHEAR * (np.sum(E * E) - np.trace(E) ** 2 / 3)


def first_invariant(C):
    return SHEAR / 2 * (np.linalg.det(C) ** (-1 / 3) * np.trace(C) - 3)


INTERMEDIATE = [  # Carvalho (2019), eq. 3.71
    (fv.SaintVenantKirchhoff(shear=SHEAR, bulk=0.0), deviatoric_green),
    (fv.NeoHookean(shear=SHEAR, bulk=0.0), first_invariant),
]


def deformed(material, **options):
    solid = fv.Solid(unit_mesh("quadrilateral", 1), material, kind="plane_strain", **options)
    move_by(solid, everywhere, lambda x: (F - np.eye(3)) @ x)
    return solid


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(("distortion", "formula"), INTERMEDIATE)
def test_the_intermediate_laws(distortion, formula, mixed):
    solid = deformed(fv.Volumetric(BULK) + distortion, mixed=mixed)
    fv.static(solid)
    assert_allclose(solid.stress((0.5, 0.5)), cauchy(lambda C: volumetric(C) + formula(C), F), atol=1e-7)
    assert solid.energy().stored == pytest.approx(volumetric(F.T @ F) + formula(F.T @ F))


def test_both_bulk_moduli_count_with_a_pressure_field():
    solid = deformed(fv.NeoHookean(shear=SHEAR, bulk=BULK / 4) + fv.Volumetric(3 * BULK / 4), mixed=True)
    fv.static(solid)
    assert_allclose(solid.stress((0.5, 0.5)), cauchy(lambda C: volumetric(C) + first_invariant(C), F), atol=1e-7)


@pytest.mark.parametrize("first", [False, True])
def test_an_intermediate_law_creeps_as_kelvin_voigt(first):
    """In a confined bar at small strain, the modulus is K + 4G/3."""
    parts = fv.SaintVenantKirchhoff(shear=SHEAR, bulk=0.0), fv.Volumetric(BULK)
    bar = block(fv.KelvinVoigt(parts[first] + parts[not first], retardation_time=2.0))
    bar.fix("ymax", "y")
    bar.traction("xmax", (1e-5, 0))
    fv.quasistatic(bar, end=2.0, dt=0.04)
    assert bar.displacement((1, 1))[0] == pytest.approx(1e-5 / (BULK + 4 * SHEAR / 3) * (1 - 1 / math.e), rel=1e-3)


def test_a_spring_beside_a_fluid_is_a_solid():
    """One incompressible term makes the sum so. It creeps with the time η/G, to the modulus 4G of plane strain."""
    gel = fv.NeoHookean(shear=SHEAR, bulk=0.0) + fv.Fluid(math.inf, viscosity=3 * SHEAR)
    crept, relaxed = block(gel, degree=2), block(gel, degree=2)
    for solid in (crept, relaxed):
        solid.traction("xmax", (4e-5 * SHEAR, 0))
    fv.quasistatic(crept, end=3.0, dt=0.06)
    fv.static(relaxed)
    assert_allclose(relaxed.displacement((1, 1)), [1e-5, -1e-5], rtol=1e-3)
    assert_allclose(crept.displacement((1, 1)), np.array([1e-5, -1e-5]) * (1 - 1 / math.e), rtol=1e-3)


def test_two_fluids_are_a_fluid():
    with pytest.raises(fv.InputError, match="fluid"):
        fv.static(block(fv.Fluid(1.0, 1.0) + fv.Fluid(1.0, 2.0), degree=2))


def test_a_fluid_with_a_stiffer_volume_is_a_fluid():
    with pytest.raises(fv.InputError, match="fluid"):
        fv.static(block(fv.Fluid(1.0, 1.0) + fv.Volumetric(5.0), degree=2))


def test_a_sum_with_memory_is_not_an_elastic_law():
    with pytest.raises(fv.InputError, match="elastic law"):
        fv.KelvinVoigt(fv.Volumetric(BULK) + fv.Fluid(1.0, 1.0), retardation_time=1.0)


def test_only_laws_add():
    with pytest.raises(TypeError):
        fv.Volumetric(BULK) + 1.0
