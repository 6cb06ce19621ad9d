"""Checkpoints that earlier releases wrote. The files beside this one must never be written again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import block, on_rollers, unit_mesh
from numpy.testing import assert_allclose
from restartable import RUNS, assert_same, go

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HERE, PULL = Path(__file__).parent, 1e-4
RUBBER = fv.NeoHookean(shear=1.0, bulk=5000.0)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", RUNS)
def test_a_stored_run_goes_on(name, version, tmp_path):
    """Each was saved at t = 0.75."""
    shutil.copy(HERE / f"version_{version}" / f"{name}.checkpoint", tmp_path / "old")
    assert_same(go(name, 2.0, tmp_path / "old"), go(name, 2.0))


def test_a_wall_that_has_moved_since_version_1_keeps_its_place():
    model = RUNS["kelvin_voigt"]()[0]
    model._system.actions[1].remove()
    wall = model.wall((0, -0.5), (0, 1), friction=0.3)
    with pytest.warns(UserWarning, match="stands elsewhere"):
        restored(model, "kelvin_voigt")
    fv.dynamic(model, 0.8, dt=0.05)
    assert not wall.force().any()


def restored(model, name):
    model.restore(HERE / "version_1" / f"{name}.checkpoint")
    return model


# In version 1 the rubber of these three has no pressure field. The first two were saved at t = 0.5.


def creeping_tetrahedra():
    solid = on_rollers(fv.Solid(unit_mesh("tetrahedron", 1), fv.KelvinVoigt(RUBBER, 1.0)))
    solid.traction("xmax", (PULL, 0, 0))
    return solid


def relaxing_quadrilaterals():
    solid = block(fv.Prony(RUBBER, [(0.5, 1.0)]), cells=2)
    solid.move("xmax", x=0.3)
    return solid


def locked_tube():
    solid = fv.Solid(fv.rectangle((1, 0.25), (4, 1), "quadrilateral", origin=(1, 0)), RUBBER, kind="axisymmetric")
    solid.fix("ymin", "y")
    solid.fix("ymax", "y")
    solid.pressure("xmin", PULL)
    return solid


def creep():
    """The stress as it was saved, and the stretch and stress at t = 1.5; over the load."""
    solid = restored(creeping_tetrahedra(), "creeping_tetrahedra")
    saved = solid.stress((0.3, 0.4, 0.5)).diagonal()
    fv.quasistatic(solid, 1.5, dt=0.02)
    return np.array([*saved, solid.displacement((1, 1, 1))[0], *solid.stress((0.3, 0.4, 0.5)).diagonal()]) / PULL


CREEP = [1, 0, 0, (1 - np.exp(-1.5)) / 3, 1, 0, 0]


def test_rubber_creeps_on_with_the_pressure_that_it_had():
    assert_allclose(creep(), CREEP, atol=5e-4)


def test_the_pressure_is_recovered_on_two_ranks(mpirun):
    assert_allclose(json.loads(mpirun(2, __file__)), CREEP, atol=5e-4)


def test_rubber_relaxes_on():
    solid = restored(relaxing_quadrilaterals(), "relaxing_quadrilaterals")
    saved = solid.stress((0.3, 0.4))[0, 0]
    result = fv.quasistatic(solid, 1.5, dt=0.02, record={"stress": lambda: solid.stress((0.3, 0.4))[0, 0]})
    exact = (1.3**2 - 1.3**-2) * (1 + np.exp(-result.time)) / 2
    assert_allclose([saved, *result["stress"]], [exact[0], *exact], rtol=1e-3)


def test_a_locked_state_is_released():
    solid = restored(locked_tube(), "locked_tube")
    fv.static(solid)
    assert solid.stress((1, 0.125))[0, 0] == pytest.approx(-PULL, rel=0.05)
    assert solid.displacement((1, 0))[0] == pytest.approx(2 / 3 * PULL, rel=2e-3)


def cantilever():
    """Its second load came after a first analysis, and so got no node of its own."""
    rod = fv.Rod(2000.0, fv.Section.i_beam(200, 100, 5), young=210e3, shear=81e3, elements=4)
    rod.fix(0)
    rod.force(2000, (0, 10, 0))
    return rod


def test_a_rod_with_a_later_load():
    rod, unbroken = cantilever(), cantilever()
    fv.static(unbroken)
    for model in (rod, unbroken):
        model.force(700, (0, 10, 0))
    fv.static(unbroken)
    assert_same(restored(rod, "cantilever").displacement(2000), unbroken.displacement(2000))


if __name__ == "__main__":
    fv.say(json.dumps(creep().tolist()))
