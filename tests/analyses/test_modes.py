"""Natural frequencies."""

import numpy as np
import pytest
from helpers import block, everywhere, oscillator, rubber, svk, viscous
from numpy.testing import assert_allclose
from structures import EULER, TOP, chain, column, square_column, strip

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
UNIT = np.sqrt(1000 / 100**4) / (2 * np.pi)  # a beam's frequency is (kL)² times this
CLAMPED, FREE = np.array([1.875104, 4.694091, 7.854757]) ** 2, np.array([4.730041, 7.853205]) ** 2


@pytest.mark.parametrize("young", [12000.0, 12e-6, 12e12])
def test_a_cantilever(young):
    result = fv.modes(column(svk(young, 0.0), strip(cells=16)), count=3)
    assert_allclose(result.frequencies, CLAMPED * UNIT * np.sqrt(young / 12000), 0.005)
    assert_allclose(result.shapes[0].displacement((0, 50))[0], 0.33952, 0.005)


@pytest.mark.parametrize(
    ("material", "kind"),
    [
        (chain(12000.0), "plane_stress"),
        (viscous(svk(12000.0, 0.0)), "plane_stress"),
        (rubber(9000.0, 0.5), "plane_strain"),
    ],
    ids=["instantaneous", "relaxed", "pressure field"],
)
def test_which_stiffness_vibrates(material, kind):
    assert_allclose(fv.modes(column(material, strip(cells=24), kind=kind), 2).frequencies, CLAMPED[:2] * UNIT, 0.005)


def test_each_material_has_its_own_limit():
    """A chain of instantaneous stiffness 1, in series with a Kelvin-Voigt bar of relaxed stiffness 3."""
    mesh = fv.Mesh.from_arrays([(0, 0), (1, 0), (2, 0)], [(0, 1), (1, 2)], "interval")
    truss = fv.Truss(mesh, [chain(), viscous(svk(3.0, 0.0))])
    truss.fix("xmin")
    truss.fix(everywhere, "y")
    truss.point_mass((2, 0), 1.0)
    assert_allclose(2 * np.pi * fv.modes(truss, 1).frequencies, np.sqrt(3 / 4), 1e-6)


def test_a_stress_counts_while_a_dashpot_bears_it():
    solid = column(viscous(svk(12000.0, 0.0)), strip(cells=12), support="pinned")
    solid.force(TOP, (0, -0.75 * 4 * EULER))
    fv.quasistatic(solid, end=0.1)
    assert_allclose(fv.modes(solid, 1).frequencies, np.pi**2 * UNIT * np.sqrt(1 - 0.75), 0.005)


@pytest.mark.parametrize("share", [0.75, -3.0])
def test_about_a_stressed_state(share):
    solid = column(support="pinned", mesh=strip(cells=12))
    solid.force(TOP, (0, -share * 4 * EULER))
    assert_allclose(fv.modes(solid, 1).frequencies, np.pi**2 * UNIT, 0.005)  # the load is not applied yet
    fv.static(solid)
    n = np.array([1, 2])
    assert_allclose(fv.modes(solid, 2).frequencies, (n * np.pi) ** 2 * UNIT * np.sqrt(1 - share / n**2), 0.005)


def test_a_mode_that_grows_has_a_negative_frequency():
    solid = column(support="pinned")
    solid.force(TOP, (0, -8 * EULER))
    with pytest.warns(UserWarning, match="unstable"):
        fv.static(solid)
    with pytest.warns(UserWarning, match="negative frequency"):
        assert_allclose(fv.modes(solid, 1).frequencies, -(np.pi**2) * UNIT, 0.005)


def test_becks_column_flutters_at_20_05():
    solid = column(mesh=strip(cells=12))
    solid.pressure("ymax", 19.5 * 1000 / 100**2)
    fv.static(solid)
    low, high = fv.modes(solid, 2).frequencies
    assert CLAMPED[0] * UNIT < low < 11.016 * UNIT < high < CLAMPED[1] * UNIT  # they meet at 11.016
    solid.pressure("ymax", 1.0 * 1000 / 100**2)
    fv.static(solid)
    with pytest.warns(UserWarning, match="flutter"):
        fv.modes(solid, 2)


@pytest.mark.parametrize("cell", ["quadrilateral", "triangle"])
def test_a_free_body_in_a_plane(cell):
    result = fv.modes(column(mesh=strip(cell, 16), support="free"), count=5)
    assert_allclose(result.frequencies, [0, 0, 0, *FREE * UNIT], 0.005)


@pytest.mark.parametrize("cell", ["hexahedron", "prism"])
def test_a_free_body_in_space(cell):
    result = fv.modes(square_column(cell, clamped=False), count=8)
    assert_allclose(result.frequencies, [0] * 6 + [FREE[0] * UNIT] * 2, 0.005)
    ends = [np.ravel([s.displacement(p) for p in [(0, 0, 0), (0, 0, 100), (0.5, 0, 0)]]) for s in result.shapes[:6]]
    assert np.linalg.matrix_rank(ends, 1e-3) == 6


def test_repeated_frequencies_have_distinct_shapes():
    result = fv.modes(square_column(), count=4)
    assert_allclose(result.frequencies, np.repeat(CLAMPED[:2], 2) * UNIT, 0.005)
    assert abs(np.linalg.det([shape.displacement((0, 0, 100))[:2] for shape in result.shapes[:2]])) > 0.9


def test_a_mass_on_a_massless_spring():
    with pytest.warns(UserWarning, match="only 2 modes"):
        assert_allclose(fv.modes(oscillator()).frequencies[0], 1 / (2 * np.pi), 1e-6)


def test_no_mass():
    with pytest.raises(fv.InputError, match="density"):
        fv.modes(block(svk()))
