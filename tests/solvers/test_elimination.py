"""Balancing the worst cells by themselves must save iterations, and change no answer."""

import json

import pytest
from numpy.testing import assert_allclose

import fenicsvisco as fv

ITERATIVE, DIRECT = fv.Solver(linear="iterative"), fv.Solver(linear="direct", tolerance=1e-11)
RUBBER = fv.NeoHookean(shear=1.0, bulk=10.0)


def block(law=RUBBER, kind="plane_strain"):
    return fv.Solid(fv.rectangle((1, 1), (40, 40)), law, kind=kind)


def punched(solver, law=RUBBER, kind="plane_strain"):
    """The strain is singular at the edge of a flat punch."""
    solid = block(law, kind)
    solid.fix("ymin")
    solid.move(lambda x: (x[1] > 0.999) & (x[0] < 0.201), x=0.0, y=-0.06, history=lambda t: t)
    stats = fv.quasistatic(solid, 1.0, dt=0.2, solver=solver).stats
    return stats.iterations, solid.displacement((0.22, 0.98)).tolist()


def on_its_corner(solver):
    solid = block()
    solid.move("ymax", x=0.0, y=-0.03)
    solid.wall((0, 0), (0.3, 1), penalty=1e3)
    stats = fv.static(solid, steps=3, solver=solver).stats
    return stats.iterations, solid.displacement((0.02, 0.02)).tolist()


CASES = {
    "elastic": punched,
    "viscous": lambda solver: punched(solver, fv.KelvinVoigt(RUBBER, 0.3)),
    "plane stress": lambda solver: punched(solver, kind="plane_stress"),
    "contact": on_its_corner,
}


def without_patches(case):
    with pytest.MonkeyPatch.context() as change:
        change.setattr("fenicsvisco.solvers.newton.newton.relieved", lambda *arguments: None)
        return case(ITERATIVE)


@pytest.mark.parametrize("name", CASES)
def test_the_answer_is_that_of_the_direct_solver(name):
    assert_allclose(CASES[name](ITERATIVE)[1], CASES[name](DIRECT)[1], rtol=1e-6)


@pytest.mark.parametrize("name", ["elastic", "contact"])
def test_it_saves_iterations(name):
    assert CASES[name](ITERATIVE)[0] < without_patches(CASES[name])[0]


def test_a_patch_that_inverts_a_cell_leaves_no_trace(monkeypatch):
    forces = []

    def far_too_long(factor, force):
        forces.append(force)
        return 1e6 * force

    monkeypatch.setattr("fenicsvisco.solvers.newton.elimination.Direct.solve", far_too_long)
    assert punched(ITERATIVE) == without_patches(punched)
    assert forces


def test_on_two_ranks(mpirun):
    (iterations, found), (unaided, _) = json.loads(mpirun(2, __file__))
    assert iterations < unaided
    assert_allclose(found, punched(DIRECT)[1], rtol=1e-6)


if __name__ == "__main__":
    fv.say(json.dumps([punched(ITERATIVE), without_patches(punched)]))
