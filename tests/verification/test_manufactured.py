"""Manufactured solutions at finite strain: the error in L2 falls as h^(degree + 1)."""

import numpy as np
import pytest
from helpers import CELLS, ELEMENTS, PLANE_CELLS, curved, moduli, move_by, orders, sides, solid_on, svk, unit_mesh

import fenicsvisco as fv
from fenicsvisco.mesh.element import gauss
from fenicsvisco.mesh.regions import whole_cells

WAVES = np.array([[1.3, 0.9, -1.1], [-0.8, 1.4, 1.0], [1.1, -1.2, 1.5]])
PHASES = np.array([0.3, 1.1, 2.0])


class Wave:
    """u_i = 0.04 sin(k_i·x + φ_i) in a Saint Venant-Kirchhoff body, and the loads that it needs."""

    def __init__(self, kind, along=(1, 1, 1)):
        self.kind, self.dim = kind, 2 if kind else 3
        self.waves = WAVES * along * (np.arange(3) < self.dim)
        self.amplitude = 0.04 * (np.arange(3) < self.dim)

    def displacement(self, x):
        return (self.amplitude * np.sin(x.T @ self.waves.T + PHASES)).T

    def piola(self, x):
        F = np.eye(3) + (self.amplitude * np.cos(x.T @ self.waves.T + PHASES))[..., None] * self.waves
        if self.kind == "axisymmetric":
            F[:, 2, 2] += self.displacement(x)[0] / x[0]
        bulk, shear = moduli(1.0, 0.3)
        lame = bulk - 2 * shear / 3
        if self.kind == "plane_stress":
            lame *= 2 * shear / (lame + 2 * shear)
        E = (F.swapaxes(1, 2) @ F - np.eye(3)) / 2
        return F @ (2 * shear * E + lame * np.trace(E, axis1=1, axis2=2)[:, None, None] * np.eye(3))

    def body_force(self, x):
        divergence = sum(self.piola(x + 1e-30j * np.eye(3)[:, [k]])[:, :, k].imag / 1e-30 for k in range(self.dim))
        if self.kind == "axisymmetric":
            P = self.piola(x)
            divergence += (P[:, :, 0] - P[:, 2, 2, None] * [1, 0, 0]) / x[0, :, None]
        return -divergence.T[: self.dim]

    def error(self, mesh, degree):
        solid = solid_on(mesh, svk(), degree, self.kind)
        for k, (lower, upper) in enumerate(np.reshape(sides(self.dim), (-1, 2)).tolist()):
            move_by(solid, lower, self.displacement)
            if np.min(degree) == 1 and k < self.dim - 1:  # free sides put off the order of linear cells to fine meshes
                move_by(solid, upper, self.displacement)
            else:
                solid.traction(upper, lambda x, k=k: self.piola(x)[:, : self.dim, k].T)
        solid.body_force(self.body_force)
        fv.static(solid, solver=fv.Solver(tolerance=1e-11))
        cells = whole_cells(mesh, np.arange(mesh.num_cells))
        (patch,) = solid._space.patches(cells, lambda shape: gauss(shape, 2 * int(np.max(degree)) + 3))
        computed = (patch.values @ solid._system.state.x[solid._index[patch.nodes]]).reshape(-1, self.dim)
        x = np.pad(patch.positions.reshape(-1, self.dim), [(0, 0), (0, 3 - self.dim)]).T
        return np.sqrt(patch.weights.ravel() @ ((computed - self.displacement(x).T[:, : self.dim]) ** 2).sum(axis=1))


def check_order(wave, meshes, degree, expected, ratio=2):
    (order,) = orders([wave.error(mesh, degree) for mesh in meshes], ratio)
    print(f"order {order:.2f}, expected {expected}")
    assert expected - 0.25 < order < expected + 0.5


def refinements(cell, degree):
    if cell in PLANE_CELLS:
        return 8, 12
    if cell == "prism" and degree[0] == 1:
        return 6, 8
    return {1: (8, 12), 2: (3, 4), 3: (2, 3), 4: (2, 3)}[int(np.max(degree))]


@pytest.mark.parametrize(("cell", "degree"), ELEMENTS, ids=str)
def test_straight_cells(cell, degree):
    coarse, fine = refinements(cell, degree)
    wave = Wave("plane_strain" if cell in PLANE_CELLS else None)
    check_order(wave, [unit_mesh(cell, coarse), unit_mesh(cell, fine)], degree, np.min(degree) + 1, fine / coarse)


@pytest.mark.parametrize("degree", [(p, q) for p in (1, 2, 3) for q in (1, 2, 3)], ids=str)
def test_each_degree_of_a_prism_has_its_own_order(degree):
    in_plane = [unit_mesh("prism", (n, n, 1)) for n in (8, 12)]
    check_order(Wave(None, along=(1, 1, 0)), in_plane, degree, degree[0] + 1, 1.5)
    across = [unit_mesh("prism", (1, 1, n)) for n in (4, 8)]
    check_order(Wave(None, along=(0, 0, 1)), across, degree, degree[1] + 1)


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("cell", [*PLANE_CELLS, *(pytest.param(cell, marks=pytest.mark.full) for cell in CELLS[2:])])
def test_curved_cells(cell, degree):
    wave, counts = (Wave("plane_strain"), (8, 12)) if cell in PLANE_CELLS else (Wave(None), (4, 6))
    check_order(wave, [curved(cell, n, order=degree) for n in counts], degree, degree + 1, 1.5)


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("kind", ["plane_stress", "axisymmetric"])
def test_other_kinds(kind, degree):
    meshes = [fv.rectangle((1, 1), (n, n), origin=(0.5, 0)) for n in (8, 16)]
    check_order(Wave(kind), meshes, degree, degree + 1)
