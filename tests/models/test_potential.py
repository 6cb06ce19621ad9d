"""An energy of the user's own, through the analyses."""

import numpy as np
import pytest
import ufl
from helpers import block, everywhere, solid_on, svk, unit_mesh
from numpy.testing import assert_allclose

import fenicsvisco as fv


def test_a_beam_on_a_winkler_foundation():
    """Hetényi's long beam under a force P at its end, where it sinks by 2 P β / k."""
    k, young, length = 0.01, 12e3, 150.0
    beam = fv.Solid(fv.rectangle((length, 1), (30, 1), "quadrilateral"), svk(young, 0.0), 3, kind="plane_strain")
    beam.fix((0, 0), "x")
    beam.potential(lambda p: k / 2 * p.u[1] ** 2, "ymin")
    beam.force("xmin", (0, -1e-5))
    fv.static(beam)
    beta, x = (k / (4 * young / 12)) ** 0.25, np.linspace(0, 60, 7)
    sinks = 2e-5 * beta / k * np.exp(-beta * x) * np.cos(beta * x)
    assert_allclose(-beam.displacement(np.column_stack([x, 0 * x]))[:, 1], sinks, atol=2e-3 * sinks[0])
    assert beam.energy().stored == pytest.approx(1e-5 * sinks[0] / 2, rel=2e-3)
    shear = beam.section_force(lambda x: np.isclose(x[0], 10), (1, 0))[1]
    assert shear == pytest.approx(1e-5 * np.exp(-10 * beta) * (np.cos(10 * beta) - np.sin(10 * beta)), rel=5e-3)


def sprung(history=None, k=4.0):
    """A stiff block of mass 1, on a foundation alone."""
    solid = solid_on(unit_mesh("quadrilateral", 1), svk(1e6), 1, density=1.0)
    solid.fix(everywhere, "x")
    return solid, solid.potential(lambda p: k / 2 * p.u[1] ** 2, "ymin", history)


def test_it_vibrates_and_is_restored(tmp_path):
    solid, spring = sprung()
    assert fv.modes(solid, 1).frequencies[0] == pytest.approx(1 / np.pi, rel=1e-5)
    solid.gravity((0, -4))
    fv.dynamic(solid, 0.5, dt=0.02)
    solid.save(tmp_path / "a.checkpoint")
    again = sprung()[0]
    again.gravity((0, -4))
    again.restore(tmp_path / "a.checkpoint")
    assert again.energy() == pytest.approx(solid.energy())
    fv.dynamic(again, 1.0, dt=0.02)
    assert again.displacement((0, 0))[1] == pytest.approx(np.cos(2) - 1, rel=1e-3)
    spring.remove()
    for *held, work in (again.energy(), solid.energy()):
        assert sum(held) == pytest.approx(work, rel=1e-6)
    with pytest.raises(fv.InputError, match="free to move"):
        fv.static(solid)


def test_a_history_scales_it():
    solid, _ = sprung(fv.Table([(0, 1), (1, 3)]))
    solid.force("ymin", (0, 6))
    result = fv.quasistatic(solid, 1.0, dt=0.5, record={"u": lambda: solid.displacement((0, 0))[1]})
    assert_allclose(result["u"], [1.5, 0.75, 0.5], rtol=1e-5)


def test_a_linear_one_is_a_load():
    solid = block(svk(1e6, 0.0))
    solid.potential(lambda p: -2 * ufl.dot(p.u, p.normal), "xmax")
    fv.static(solid)
    assert solid.stress((0.5, 0.5))[0, 0] == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(("kind", "region"), [(None, None), ("axisymmetric", None), ("plane_stress", "xmax")])
def test_one_of_the_gradient(kind, region):
    """Fibres along y, in the cells or on a face. Their nominal stress is k (λ - 1)."""
    solid = block(svk(1.0, 0.0), kind, cells=2)
    solid.potential(lambda p: 3 / 2 * (ufl.sqrt(ufl.dot(p.F[:, 1], p.F[:, 1])) - 1) ** 2, region)
    solid.move("ymax", y=0.5)
    stats = fv.static(solid, steps=1).stats
    area = np.pi if kind == "axisymmetric" else 1
    assert solid.reaction("ymax")[1] == pytest.approx(area * (1.5 * 0.625 + 3 * 0.5), rel=1e-6) and not stats.cutbacks


def test_the_energy_that_it_brings_is_work():
    solid = block(svk(1.0, 0.0))
    solid.move("xmax", x=0.1)
    fv.static(solid)
    solid.potential(lambda p: 50 * p.u[0] ** 2, "xmax")
    assert_allclose([solid.energy().stored, solid.energy().work], 0.105**2 / 2 + 0.5, rtol=1e-6)


@pytest.mark.parametrize(
    ("energy", "words"),
    [
        (lambda p: p.u, r"must be a scalar, but it has the shape \(2,\)"),
        (lambda p: p.X[0], "does not depend on the motion"),
        (lambda p: p.stress[0, 0], "stress in integrate"),
        (lambda p: ufl.det(p.F), "thickness"),
        (lambda p: ufl.sqrt(ufl.dot(p.u, p.u)), "not finite"),
        (lambda p: p.u[0] ** 2 if p.u[0] < 0 else 0, "ufl.conditional"),
        (lambda p: None, "UFL expression"),
    ],
)
def test_refusals(energy, words):
    with pytest.raises(fv.InputError, match=words):
        block(svk(), "plane_stress").potential(energy)
