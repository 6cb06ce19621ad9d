"""An old factor that is carried along with the body must save work, and change no answer."""

import json
import math
from functools import partial

from mpi4py import MPI  # noqa: F401  (must load before PETSc)

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import fenicsvisco as fv
from fenicsvisco.base.step import RELAXED
from fenicsvisco.solvers.equilibrium import Equilibrium
from fenicsvisco.solvers.newton.push_forward import PushForward

NEWTON = fv.Solver(reuse=False, tolerance=1e-11)
CASES = {
    "3D": {"kind": None},
    "plane strain": {},
    "axisymmetric": {"kind": "axisymmetric"},
    "pressure field": {"bulk": math.inf},
    "two materials": {"inner": fv.NeoHookean(shear=2.0, bulk=80.0)},
}


def sheared(solver=None, kind="plane_strain", bulk=50.0, inner=None):
    mesh = fv.rectangle((1, 1), (8, 8)) if kind else fv.box((1, 1, 1), (3, 3, 3), "tetrahedron")
    rubber = fv.NeoHookean(shear=1.0, bulk=bulk)
    laws = {(lambda x: x[1] < 0.501): inner, (lambda x: x[1] > 0.499): rubber} if inner else rubber
    solid = fv.Solid(mesh, laws, kind=kind)
    solid.fix("ymin")
    solid.move("ymax", x=0.0 if kind == "axisymmetric" else 0.3, y=-0.15)
    stats = fv.static(solid, steps=10, solver=solver).stats
    return stats.factorisations, solid.reaction("ymax").tolist()


def without(**case):
    with pytest.MonkeyPatch.context() as change:
        change.setattr("fenicsvisco.solvers.newton.push_forward.PushForward.follow", lambda self: None)
        return sheared(**case)


@pytest.mark.parametrize("name", CASES)
def test_it_saves_factorisations_and_gives_the_answer_of_newtons_method(name):
    count, reaction = sheared(**CASES[name])
    assert count < without(**CASES[name])[0]
    assert_allclose(reaction, sheared(NEWTON, **CASES[name])[1], atol=1e-6)


def test_it_is_exact_for_a_rigid_rotation():
    solid = fv.Solid(fv.box((1, 1, 1), (1, 1, 1), "prism"), fv.NeoHookean(shear=1.0, bulk=50.0))
    system, points = solid._system, solid._space.coordinates
    equations = Equilibrium(system, RELAXED, system.held())

    def stiffness(gradient):
        equations.residual((points @ gradient.T - points).ravel())
        return system.tangent()[:, :] + np.eye(points.size)  # springs that hold it, and that no rotation changes

    stretch = np.array([[1.2, 0.3, 0.0], [0.0, 0.9, 0.1], [0.0, 0.0, 0.95]])
    pushed = PushForward(system, partial(np.linalg.solve, stiffness(stretch)))
    pushed.anchor(True)
    turned = stiffness(Rotation.from_rotvec([0.4, -1.0, 0.7]).as_matrix() @ stretch)
    pushed.follow()
    force = np.random.default_rng(0).standard_normal(points.size)
    assert_allclose(turned @ pushed.solve(force), force, atol=1e-9)


def test_on_two_ranks(mpirun):
    (count, reaction), (unaided, _) = json.loads(mpirun(2, __file__))
    assert count < unaided
    assert_allclose(reaction, sheared(NEWTON, **CASES["two materials"])[1], atol=1e-6)


if __name__ == "__main__":
    fv.say(json.dumps([sheared(**CASES["two materials"]), without(**CASES["two materials"])]))
