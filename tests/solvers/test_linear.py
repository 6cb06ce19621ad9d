"""Every linear solver must give what the direct one does in full precision."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fenicsvisco as fv

ITERATIVE, DIRECT = fv.Solver(linear="iterative"), fv.Solver(linear="direct")


def sheared(solver, cell="tetrahedron", degree=2, bulk=10.0, cells=3, follower=False):
    cube = fv.Solid(fv.box((1, 1, 1), (cells,) * 3, cell), fv.NeoHookean(shear=1.0, bulk=bulk), degree)
    cube.fix("zmin")
    cube.move("zmax", x=0.2, y=0.0, z=-0.05)
    if follower:
        cube.pressure("xmin", 0.1)
    fv.static(cube, steps=2, solver=solver)
    return [*cube.reaction("zmax"), *cube.displacement((1, 0.3, 0.5))]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("cell", "degree"), [("tetrahedron", 1), ("tetrahedron", 2), ("hexahedron", 3), ("prism", (3, 2))]
)
def test_multigrid(cell, degree):
    assert_allclose(sheared(ITERATIVE, cell, degree), sheared(DIRECT, cell, degree), atol=1e-7)


@pytest.mark.filterwarnings("error:.*stalls")
@pytest.mark.parametrize("change", [{"bulk": math.inf}, {"follower": True}])
def test_a_pressure_field_and_an_unsymmetric_tangent(change):
    with pytest.warns(UserWarning, match="stability of this equilibrium was not checked") as said:
        found = sheared(ITERATIVE, **change)
    assert len(said) == 1
    assert_allclose(found, sheared(DIRECT, **change), atol=1e-7)


@pytest.mark.filterwarnings("error")
def test_multigrid_on_a_thin_plate():
    """Its many iterations show that a small preconditioned residual can hide a large error."""
    tips = []
    for solver in (ITERATIVE, DIRECT):
        plate = fv.Solid(fv.box((10, 10, 0.2), (6, 6, 1)), fv.NeoHookean(young=1e3, poisson=0.3))
        plate.fix("xmin")
        plate.force("xmax", (0, 0, 5e-3))
        fv.static(plate, steps=3, solver=solver)
        tips.append(plate.displacement((10, 0, 0))[2])
    assert tips[0] == pytest.approx(tips[1], rel=1e-7)


@pytest.mark.parametrize(
    ("cells", "degree", "bulk", "analysis", "iterates"),
    [
        ((17, 17, 17), 2, 10.0, "static", True),
        ((13, 13, 13), 2, 10.0, "static", False),
        ((17, 17, 17), 2, 10.0, "quasistatic", False),
        ((17, 17, 17), 2, 1e3, "static", False),
        ((60, 60, 1), 2, 10.0, "static", False),
        ((12, 12, 12), 3, 10.0, "static", False),
        ((16, 16, 16), 3, 10.0, "static", True),
    ],
)
def test_the_choice_of_solver(cells, degree, bulk, analysis, iterates, monkeypatch):
    class Chosen(Exception):
        pass

    def stop(linear, *arguments):
        raise Chosen(type(linear.method).__name__ == "Iterative")

    monkeypatch.setattr("fenicsvisco.solvers.linear.choice.Linear.update", stop)
    monkeypatch.setattr("fenicsvisco.solvers.equilibrium.Equilibrium.tangent", lambda _: None)
    body = fv.Solid(fv.box(cells, cells, "tetrahedron"), fv.NeoHookean(shear=1.0, bulk=bulk), degree)
    body.fix("zmin")
    body.pressure("zmax", 0.1, follower=False)
    with pytest.raises(Chosen, match=str(iterates)):
        fv.static(body) if analysis == "static" else fv.quasistatic(body, 1.0)


def test_single_precision_leaves_no_error():
    assert_allclose(sheared(fv.Solver(), cells=6), sheared(DIRECT, cells=6), atol=1e-7)


def test_single_precision_gives_way_on_a_slender_body():
    """Timoshenko's shear term is a millionth here, so the tip follows F L³ / (3 E I)."""
    beam = fv.Solid(fv.box((1000, 1, 1), (120, 1, 1), "hexahedron"), fv.NeoHookean(young=12e6, poisson=0.0), degree=3)
    beam.fix("xmin")
    beam.force("xmax", (0, 3e-3, 0))
    fv.static(beam)
    assert beam.displacement((1000, 0.5, 0.5))[1] == pytest.approx(1.0, rel=1e-4)


def test_a_stall_falls_back_on_the_direct_solver():
    hopeless = fv.Solver(linear="iterative", options={"ksp_max_it": 1})
    with pytest.warns(UserWarning, match="stalls"):
        assert_allclose(sheared(hopeless), sheared(DIRECT), atol=1e-7)


@pytest.mark.filterwarnings("error")
def test_too_long_a_step_is_cut_back_and_is_no_stall():
    found = []
    for solver in (fv.Solver(linear="iterative", options={"ksp_max_it": 60}), DIRECT):
        cube = fv.Solid(fv.box((1, 1, 1), (4, 4, 4), "tetrahedron"), fv.NeoHookean(shear=1.0, bulk=50.0))
        cube.fix("zmin")
        cube.move("zmax", x=0.5, y=0.0, z=-0.2)
        fv.static(cube, solver=solver)
        found.append(cube.reaction("zmax"))
    assert_allclose(*found, atol=1e-7)


@pytest.mark.parametrize(("share", "stable"), [(0.8, True), (1.3, False)])
def test_multigrid_tells_a_buckled_column(share, stable, recwarn):
    law = fv.SaintVenantKirchhoff(young=12.0, poisson=0.0)
    column = fv.Solid(fv.box((1, 1, 12), (1, 1, 6), "hexahedron"), law)
    column.fix("zmin")
    column.move("zmax", z=-share * 12 * np.pi**2 / (12 * 12**2))  # the top cannot turn
    fv.static(column, solver=ITERATIVE)
    assert any("unstable" in str(warning.message) for warning in recwarn) != stable


def test_multigrid_on_two_ranks(mpirun):
    serial = [sheared(DIRECT, "prism", 3), sheared(DIRECT, bulk=math.inf)]
    assert_allclose(json.loads(mpirun(2, __file__)), serial, atol=1e-7)


if __name__ == "__main__":
    fv.say(json.dumps([sheared(ITERATIVE, "prism", 3), sheared(ITERATIVE, bulk=math.inf)]))
