"""A term and a constraint from outside the package go through the analyses, on one rank and on two."""

import json

import numpy as np
import pytest
from helpers import everywhere, svk
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import eigh, null_space

import fenicsvisco as fv
from fenicsvisco.base import parallel
from fenicsvisco.spaces.shared import Shared
from fenicsvisco.system.constraint import Constraint
from fenicsvisco.system.term import Term

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Spring(Term):
    """It joins two unknowns, wherever they are, once they have parted by more than its slack."""

    def __init__(self, layout, numbers, stiffness, slack=-np.inf):
        super().__init__()
        self.ends, self.stiffness, self.slack = Shared(layout, numbers), stiffness, slack
        self.switches = slack > -np.inf

    def undeformed(self):
        return {"stretch": np.zeros(1)}

    def add_force(self, x, force):
        parted = np.diff(self.ends.values(x))
        self.taut = parted[0] > self.slack
        if self.taut and not self.couplings.size:
            self.couplings = self.ends.numbers[None]
        self.stretch = self.taut * (parted - max(self.slack, 0))
        self.ends.add(force, self.stiffness * self.stretch * [-1, 1])

    def add_tangent(self, matrix):
        if self.taut:
            self.ends.add_matrix(matrix, self.stiffness * np.array([[1, -1], [-1, 1]]))

    def commit(self):
        self.memory = {"stretch": self.stretch}

    def energies(self):
        return np.array([self.stiffness / 2 * self.memory["stretch"][0] ** 2, 0]) / parallel.COMM.size


class Track(Constraint):
    """One unknown is a parabola of another: slope m + bend m²/2, and an offset."""

    def __init__(self, layout, number, master, slope, bend=0.0, offset=0.0, history=None):
        own = np.flatnonzero(layout.numbers[: layout.size] == number)
        super().__init__(own, np.full(len(own), offset), history)
        self.masters, self.slope, self.bend = np.array([master]), slope, bend

    def relation(self, masters):
        each = np.ones(len(self.unknowns))
        return each * (self.slope + self.bend * masters / 2) * masters, np.outer(each, self.slope + self.bend * masters)

    def curvature(self, masters, weights):
        return np.full((1, 1), self.bend * weights.sum())


def number(model, point, axis=0):
    """The global number of an unknown."""
    nodes = np.flatnonzero(np.linalg.norm(model._space.coordinates - point, axis=1) < 1e-9)
    return parallel.first(int(model._system.layout.numbers[model._index[nodes[0], axis]]) if len(nodes) else None)


# A chain of bars, held at its first node. A spring joins nodes 1 and 8, and node 7 moves twice as far as node 2.

NODES, TIMES, STIFFNESS = 9, np.linspace(0, 10, 11), 0.7


def chain(offset=0.0, history=None, slack=-np.inf, track=True):
    line = fv.Mesh.from_arrays([(k, 0) for k in range(NODES)], [(k, k + 1) for k in range(NODES - 1)], "interval")
    truss = fv.Truss(line, svk(poisson=0.0), density=1.0, geometry="linear")
    truss.fix(everywhere, "y")
    truss.fix((0, 0))
    system, at = truss._system, [number(truss, (k, 0)) for k in range(NODES)]
    spring = system.add(Spring(system.layout, [at[1], at[8]], STIFFNESS, slack))
    handle = system.add(Track(system.layout, at[7], at[2], 2.0, 0.0, offset, history)) if track else None
    return truss, spring, handle


def nodal(truss):
    return [truss.displacement((k, 0))[0] for k in range(1, NODES)]


def matrices(spring=STIFFNESS):
    """K and M of the nodes 1 to 8, and a basis of the motions that the constraint allows."""
    K, M = np.zeros((2, NODES, NODES))
    for k in range(NODES - 1):
        K[k : k + 2, k : k + 2] += [[1, -1], [-1, 1]]
        M[k : k + 2, k : k + 2] += np.array([[2, 1], [1, 2]]) / 6
    K[np.ix_([1, 8], [1, 8])] += spring * np.array([[1, -1], [-1, 1]])
    return K[1:, 1:], M[1:, 1:], null_space([unit(7) - 2 * unit(2)])


def unit(node):
    return np.eye(NODES - 1)[node - 1]


def static():
    truss, _, track = chain(offset=0.3)
    truss.force((8, 0), (1, 0))
    fv.static(truss)
    reaction = parallel.total(truss._system.state.reactions[track.unknowns].sum())
    return [*nodal(truss), reaction, truss.energy().stored]


def exact_static():
    K, _, Z = matrices()
    u = 0.3 * unit(7) + Z @ np.linalg.solve(Z.T @ K @ Z, Z.T @ (unit(8) - 0.3 * K @ unit(7)))
    return [*u, (K @ u)[6], u @ K @ u / 2]


def modes():
    found = fv.modes(chain()[0], 4)
    first = found.shapes[0]
    return [*found.frequencies, first.displacement((7, 0))[0] / first.displacement((2, 0))[0]]


def exact_modes():
    K, M, Z = matrices()
    return [*(eigh(Z.T @ K @ Z, Z.T @ M @ Z)[0][:4] ** 0.5 / 2 / np.pi), 2.0]


def dynamic():
    """The offset sets off with a jump of its velocity, and the load with one of its own."""
    truss = chain(offset=0.3, history=np.sin)[0]
    truss.force((8, 0), (1, 0))
    u = fv.dynamic(truss, TIMES[-1], dt=0.02, record={"u": lambda: nodal(truss)})["u"][::50]
    energy = truss.energy()
    return [*u.ravel(), energy.kinetic + energy.stored - energy.work]


def exact_dynamic():
    (K, M, Z), offset = matrices(), 0.3 * unit(7)
    inverse = np.linalg.solve(Z.T @ M @ Z, Z.T)

    def rates(t, y):
        return [*y[7:], *inverse @ (unit(8) - K @ Z @ y[:7] - np.sin(t) * (K - M) @ offset)]

    q = solve_ivp(rates, (0, 10), [*np.zeros(7), *-inverse @ M @ offset], t_eval=TIMES, rtol=1e-9, atol=1e-11).y[:7]
    return [*((Z @ q).T + np.outer(np.sin(TIMES), offset)).ravel(), 0.0]


def taken_up():
    """The spring comes into the matrix in the middle of a solve."""
    truss = chain(slack=2.0, track=False)[0]
    truss.force((8, 0), (1, 0))
    fv.static(truss, steps=5)
    return nodal(truss)


def exact_taken_up():
    return np.linalg.solve(matrices()[0], unit(8) + 2 * STIFFNESS * (unit(8) - unit(1)))


def bead():
    """A mass of 2 on the parabola y = x²/2, under a gravity of 3. Its bar is too soft to count."""
    line = fv.Mesh.from_arrays([(-k, 0) for k in range(5)], [(k, k + 1) for k in range(4)], "interval")
    truss = fv.Truss(line, svk(1e-9, 0.0), geometry="linear")
    truss.fix(lambda x: x[0] < -0.5)
    truss.point_mass((0, 0), 2.0)
    truss._system.add(Track(truss._system.layout, *(number(truss, (0, 0), k) for k in (1, 0)), 0.0, bend=1.0))
    truss.gravity((0, -3))
    fv.static(truss)
    frequency, push = fv.modes(truss, 1).frequencies[0], truss.force((0, 0), (9, 0))
    iterations = fv.static(truss, solver=fv.Solver(reuse=False)).stats.iterations
    pushed = truss.displacement((0, 0))
    push.remove()
    x = fv.dynamic(truss, 4.0, dt=0.01, record={"x": lambda: truss.displacement((0, 0))[0]})["x"][::50]
    return [frequency, *pushed, iterations <= 3, *x]


def exact_bead():
    def rates(t, y):
        return y[1], -y[0] * (3 + y[1] ** 2) / (1 + y[0] ** 2)

    x = solve_ivp(rates, (0, 4), [1.5, 0], t_eval=np.linspace(0, 4, 9), rtol=1e-9, atol=1e-11).y[0]
    return [3**0.5 / 2 / np.pi, 1.5, 1.125, True, *x]


def solid(linear="direct"):
    """A strip with a slack spring and a constraint between distant points."""
    law = fv.NeoHookean(shear=1.0, bulk=5.0)
    model = fv.Solid(fv.rectangle((4, 1), (8, 2)), law, kind="plane_strain")
    model.fix("xmin")
    system = model._system
    system.add(Spring(system.layout, [number(model, (0.5, 0)), number(model, (4, 1))], 2.0, slack=0.1))
    system.add(Track(system.layout, number(model, (4, 0), 1), number(model, (1, 1), 1), -1.0))
    model.force("xmax", (0.3, 0.02))
    fv.static(model, steps=3, solver=fv.Solver(linear=linear))
    return [model.displacement((4, 0))[1] + model.displacement((1, 1))[1], *model.displacement((4, 1))]


CASES = {
    "static": (static, exact_static, 1e-7),
    "modes": (modes, exact_modes, 1e-7),
    "dynamic": (dynamic, exact_dynamic, 2e-3),
    "taken up": (taken_up, exact_taken_up, 1e-7),
    "bead": (bead, exact_bead, 1e-3),
    "multigrid": (lambda: solid("iterative"), lambda: [0.0, *solid()[1:]], 1e-6),
}


@pytest.fixture(scope="module")
def on_two_ranks(mpirun):
    return json.loads(mpirun(2, __file__))


@pytest.mark.parametrize("name", CASES)
def test_on_one_rank(name):
    ours, exact, tolerance = CASES[name]
    assert_allclose(np.array(ours(), float), exact(), atol=tolerance)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.full
def test_on_two_ranks(name, on_two_ranks):
    assert_allclose(on_two_ranks[name], CASES[name][1](), atol=CASES[name][2])


def test_the_path_follows_a_curved_constraint():
    truss, _, _ = chain(track=False)
    truss._system.add(Track(truss._system.layout, number(truss, (7, 0)), number(truss, (2, 0)), 2.0, bend=3.0))
    truss.force((8, 0), (1, 0))
    u = fv.path(truss, max_steps=20, record={"u": lambda: nodal(truss)})
    u, load, K = u["u"], u.load_factor, matrices()[0]
    assert u[-1, 1] > 0.1
    assert_allclose(u[:, 6], 2 * u[:, 1] + 1.5 * u[:, 1] ** 2, atol=1e-9)
    forces = u @ K - np.outer(load, unit(8))
    assert_allclose(forces[:, 1] + (2 + 3 * u[:, 1]) * forces[:, 6], 0, atol=1e-6)


def test_they_are_saved_and_can_be_removed(tmp_path):
    (first, _, _), (second, spring, track) = chain(offset=0.3), chain(offset=0.3)
    for truss in (first, second):
        truss.force((8, 0), (1, 0))
    fv.static(first, checkpoint=tmp_path / "run")
    second.restore(tmp_path / "run")
    assert second.energy().stored == pytest.approx(exact_static()[-1])
    spring.remove()
    track.remove()
    fv.static(second)
    assert_allclose(nodal(second), np.arange(1, NODES), rtol=1e-7)


def test_a_master_may_follow_another():
    truss = chain()[0]
    truss._system.add(Track(truss._system.layout, number(truss, (4, 0)), number(truss, (7, 0)), 0.5))
    K, M, _ = matrices()
    basis = null_space([unit(7) - 2 * unit(2), unit(4) - 0.5 * unit(7)])
    exact = eigh(basis.T @ K @ basis, basis.T @ M @ basis)[0] ** 0.5 / 2 / np.pi
    assert_allclose(fv.modes(truss, 4).frequencies, exact[:4])


if __name__ == "__main__":
    fv.say(json.dumps({name: np.array(case[0](), float).tolist() for name, case in CASES.items()}))
