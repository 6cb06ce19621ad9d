"""Thermal strain."""

import numpy as np
import pytest
from helpers import KINDS, block, rubber, svk, tip, viscous
from numpy.testing import assert_allclose
from structures import chain

import fenicsvisco as fv

LAWS = {
    "Saint Venant-Kirchhoff": svk(),
    "neo-Hookean": fv.NeoHookean(young=1.0, poisson=0.3),
    "Mooney-Rivlin": rubber(),
    "incompressible": rubber(poisson=0.5),
    "own energy": fv.Hyperelastic(lambda C: sum((C[i, j] - (i == j)) ** 2 for i, j in np.ndindex(3, 3))),
    "sum": fv.Volumetric(1.0) + fv.SaintVenantKirchhoff(shear=1.0, bulk=0.0),
    "Kelvin-Voigt": viscous(svk()),
    "Kelvin chain": chain(poisson=0.3),
    "fluid": fv.Fluid(bulk=1.0, viscosity=1.0),
}


@pytest.mark.parametrize("law", LAWS)
def test_every_law_expands_freely(law):
    solid = block(LAWS[law], None, degree=2)
    solid.temperature(50.0, expansion=1e-3, history=fv.Table([(0, 0), (1, 1)]))
    result = fv.quasistatic(solid, end=1.0, dt=0.25, record=tip(solid))
    assert_allclose(result["u"], np.sqrt(1 + 0.1 * result.time) - 1, atol=1e-7)
    assert_allclose(solid.stress((0.5, 0.5, 0.5)), 0, atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_a_held_block_in_every_kind(kind):
    solid = block(svk(), kind)
    solid.fix("ymax", "y")
    solid.temperature(10.0, expansion=1e-7)
    fv.static(solid)
    stress = solid.stress((0.5,) * solid.mesh.dim)
    assert_allclose(stress[1, 1], -1e-6 / (0.7 if kind == "plane_strain" else 1), 1e-4)


def test_a_held_chain_relaxes():
    solid = block(chain(), "plane_stress")
    solid.fix("xmax", "x")
    solid.temperature(10.0, expansion=1e-6)
    result = fv.quasistatic(solid, end=20.0, record={"stress": lambda: solid.stress((0.5, 0.5))[0, 0]})
    assert_allclose(result["stress"], -1e-5 * (1 + np.exp(-result.time / 5)) / 2, 0.002)


@pytest.mark.parametrize("by_region", [True, False])
def test_a_strip_curls(by_region):
    """Two equal layers curl by 3 Δα ΔT / 2h, and a linear temperature by α dT/dy."""
    solid = fv.Solid(fv.rectangle((20, 1), (20, 2), "quadrilateral"), svk(poisson=0.0), kind="plane_stress")
    solid.fix("xmin", "x")
    solid.fix((0, 0), "y")
    if by_region:
        solid.temperature(10.0, expansion={(lambda x: x[1] < 0.5): 3e-7, (lambda x: x[1] > 0.5): 1e-7})
    else:
        solid.temperature(lambda x: -10 * x[1], expansion=3e-7)
    fv.static(solid)
    rise = solid.displacement((10, 0.5))[1] - solid.displacement((0, 0.5))[1]
    assert_allclose(rise, 3e-6 * 10**2 / 2, 1e-3)


def test_changes_add_and_can_be_removed():
    solid = block(svk(), "plane_stress")
    first = solid.temperature(30.0, expansion=1e-3)
    solid.temperature(-10.0, expansion=1e-3)
    fv.static(solid)
    assert_allclose(solid.displacement((1, 1)), np.sqrt(1.04) - 1, 1e-6)
    first.remove()
    fv.static(solid)
    assert_allclose(solid.displacement((1, 1)), np.sqrt(0.98) - 1, 1e-6)


@pytest.mark.parametrize(("change", "expansion", "words"), [("hot", 1.0, "change"), (1.0, np.nan, "expansion")])
def test_bad_input(change, expansion, words):
    with pytest.raises(fv.InputError, match=words):
        block(svk()).temperature(change, expansion)
