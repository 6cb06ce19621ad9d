"""The energies balance over any sequence of analyses, and each has its closed form."""

import numpy as np
import pytest
from helpers import block, oscillator, svk, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SMALL = 1e-5
LINE = fv.Mesh.from_arrays([(0, 0), (1, 0)], [(0, 1)], "interval")


def tie(material, **options):
    truss = fv.Truss(LINE, material, geometry="linear", **options)
    truss.fix((0, 0))
    truss.fix((1, 0), "y")
    return truss


@pytest.mark.parametrize("in_time", [False, True])
def test_the_work_of_one_long_step_is_what_is_stored(in_time):
    solid = block(fv.NeoHookean(young=3.0, poisson=0.5), "plane_stress")
    solid.move("xmax", x=1.0, history=fv.Table([(0, 0), (1, 1)]) if in_time else None)
    fv.quasistatic(solid, 1.0, dt=1.0) if in_time else fv.static(solid)
    assert_allclose(solid.energy(), [0, 1, 0, 1], atol=1e-7)  # G/2 (λ² + 2/λ - 3)


def test_the_loss_of_one_plastic_step():
    truss = tie(fv.Elastoplastic(1000.0, 2.0))
    truss.move((1, 0), x=0.01)
    fv.static(truss)
    assert_allclose(truss.energy(), [0, 0.002, 0.016, 0.018], atol=1e-9)


def test_the_loss_to_friction_outlives_its_wall():
    solid = fv.Solid(fv.rectangle((1, 0.2), (5, 1)), svk(1e3), kind="plane_strain")
    ground = solid.wall((0, 0), (0, 1), friction=0.3)
    solid.fix("ymax", "x")
    solid.force("ymax", (0, -10))
    fv.static(solid)
    solid.move("ymax", x=0.1)
    fv.static(solid, steps=50)
    ground.remove()
    _, stored, lost, work = solid.energy()
    assert lost == pytest.approx(0.3 * 10 * 0.1, rel=0.03)  # less the 1.6 % of the way that shears the block
    assert stored + lost == pytest.approx(work, rel=1e-9)


def test_a_temperature_does_work_against_the_stress():
    truss = tie(viscous(svk(poisson=0.0), 0.5))
    truss.fix((1, 0))
    truss.temperature(1.0, SMALL, history=fv.Table([(0, 0), (1, 1)]))
    fv.quasistatic(truss, 1.0, dt=0.005)
    assert_allclose(np.array(truss.energy()) / SMALL**2, [0, 0.5, 0.5, 1], atol=3e-3)


def test_what_static_brings_to_rest_is_lost():
    solid = oscillator()
    solid.force("xmax", (SMALL, 0))
    fv.dynamic(solid, np.pi / 2, dt=0.01)
    fv.static(solid)
    assert_allclose(np.array(solid.energy()) / SMALL**2, [0, 0.5, 0.5, 1], atol=1e-3)


def test_a_mass_takes_its_energy_with_it():
    solid = oscillator()
    more = solid.point_mass("xmax", 3.0)
    solid.force("xmax", (SMALL, 0))
    fv.dynamic(solid, np.pi, dt=0.02)
    more.remove()
    assert_allclose(np.array(solid.energy()) / SMALL**2, [0.125, 0.5, 0, 0.625], atol=1e-3)


def test_a_support_that_sets_off_does_work():
    truss = fv.Truss(LINE, svk(), density=2.0)
    truss.move(lambda x: x[0] > -1, x=3.0, y=0.0, history=fv.Table([(0, 0), (1, 1)]))
    fv.dynamic(truss, 0.5, dt=0.25)
    assert_allclose(truss.energy(), [9, 0, 0, 9], atol=1e-8)


@pytest.mark.parametrize("analysis", [lambda t: fv.static(t, steps=5), lambda t: fv.quasistatic(t, t.time + 1)])
def test_a_temperature_that_is_removed_falls_with_the_strain(analysis):
    truss = tie(fv.Elastoplastic(200e9, 250e6, isotropic=20e9), area=1e-4)
    heat = truss.temperature(300.0, 1.2e-5)
    fv.static(truss, steps=50)
    heat.remove()
    analysis(truss)
    assert_allclose([truss.plastic_strain()[0], truss.displacement((1, 0))[0]], 0, atol=1e-12)
