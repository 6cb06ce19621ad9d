"""Strains, principal values, extremes, means and arrays of points, against closed forms."""

import numpy as np
import pytest
import ufl
from helpers import CELLS, block, curved, distorted, move_by, sides, solid_on, svk, unit_mesh
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import logm

import fenicsvisco as fv


def deformed(mesh, F, degree=2):
    solid = solid_on(mesh, svk(), degree)
    for side in sides(mesh.dim):
        move_by(solid, side, lambda x: (F - np.eye(3)) @ x)
    fv.static(solid)
    return solid


def test_the_strains_of_a_finite_shear():
    shear, at = 0.6, (0.3, 0.8)
    F = np.array([[1, shear, 0], [0, 1, 0], [0, 0, 1]])
    solid = deformed(distorted("quadrilateral"), F)
    assert_allclose(solid.strain(at), logm(F @ F.T) / 2, atol=1e-7)
    assert_allclose(solid.strain(at, "green"), (F.T @ F - np.eye(3)) / 2, atol=1e-7)
    principal = [solid.probe(f"principal_strain_{k}", at) for k in (1, 2, 3)]
    assert_allclose(principal, np.arcsinh(shear / 2) * np.array([1, 0, -1]), atol=1e-7)
    E, lame, mu = (F.T @ F - np.eye(3)) / 2, 0.3 / 1.3 / 0.4, 1 / 2.6
    stress = F @ (lame * np.trace(E) * np.eye(3) + 2 * mu * E) @ F.T
    assert_allclose([solid.mean(f"principal_stress_{k}") for k in (3, 2, 1)], np.linalg.eigvalsh(stress), rtol=1e-6)
    energy = lame / 2 * np.trace(E) ** 2 + mu * (E**2).sum()
    assert solid.minimum("energy_density").value == pytest.approx(energy, rel=1e-6)
    assert solid.mean("displacement_x", "ymax") == pytest.approx(shear)
    assert solid.mean("stress_xy", lambda x: x[0] < 0.5) == pytest.approx(stress[0, 1], rel=1e-6)
    top = solid.maximum("displacement")
    assert float(top) == pytest.approx(shear) and top.point.tolist() == [0, 1]  # the first of its equals


@pytest.mark.parametrize("shape", [distorted, curved])
@pytest.mark.parametrize("cell", CELLS)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000))
def test_any_points_are_found(cell, shape, seed):
    solid, random = solid_on(shape(cell), svk()), np.random.default_rng(seed)
    dim = solid.mesh.dim
    points = np.vstack([random.random((300, dim)), random.integers(0, 3, (30, dim)) / 2])
    slopes = random.normal(size=(dim, dim))
    solid.set_velocity(lambda x: slopes @ x[:dim])
    assert_allclose(solid.velocity(points), points @ slopes.T, atol=1e-9)
    assert_allclose(solid.velocity(points[7]), slopes @ points[7], atol=1e-9)


def test_the_shapes_of_readings():
    solid, points = block(svk()), np.full((5, 2), 0.5)
    assert solid.displacement(points).shape == (5, 2) and solid.displacement(points[:0]).shape == (0, 2)
    assert solid.stress(points).shape == solid.strain(points).shape == (5, 3, 3)
    assert solid.probe("J", points).tolist() == pytest.approx([1] * 5) and isinstance(solid.probe("J", (0, 0)), float)


HOLE = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 60, 60}; Disk(2) = {0, 0, 0, 1};
BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}
Field[1] = MathEval; Field[1].F = "0.2 * Sqrt(x^2 + y^2) - 0.1"; Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0; Mesh.ElementOrder = 2;
"""


def test_the_stress_concentration_of_a_hole(tmp_path):
    """Kirsch's: 3 across the pull, and -1 along it."""
    (tmp_path / "hole.geo").write_text(HOLE)
    plate = fv.Solid(fv.read_mesh(tmp_path / "hole.geo"), svk(1e6), degree=3, kind="plane_stress")
    plate.fix("xmin", "x")
    plate.fix("ymin", "y")
    plate.traction("xmax", (1, 0))
    result = fv.static(plate, steps=1, record={"peak": lambda: plate.maximum("principal_stress_1")})
    peak, least = plate.maximum("principal_stress_1"), plate.minimum("stress_yy")
    assert peak.value == pytest.approx(3, rel=0.005) and result["peak"][-1] == peak.value
    assert least.value == pytest.approx(-1, rel=0.01)
    assert_allclose([peak.point, least.point], [(0, 1), (1, 0)], atol=1e-9)
    assert plate.probe("stress_error", peak.point) < 0.02
    away = plate.maximum("stress_xx", lambda x: x[1] > 2)
    r, angle = np.hypot(*away.point), np.arctan2(*away.point[::-1])
    kirsch = 1 - (1.5 * np.cos(2 * angle) + np.cos(4 * angle)) / r**2 + 1.5 * np.cos(4 * angle) / r**4
    assert away.value == pytest.approx(kirsch, rel=0.005) and 2 < away.point[1] < 2.1


def left(x):
    return x[0] < 0.501


def right(x):
    return x[0] > 0.499


def test_each_material_has_its_own_side_of_an_interface():
    solid = solid_on(unit_mesh("triangle"), {left: svk(1e4, 0.0), right: svk(3e4, 0.0)})
    solid.fix("ymin")
    solid.move("ymax", y=1e-6)
    fv.static(solid)
    for region, stress in ((left, 0.01), (right, 0.03)):
        found = [solid.maximum("stress_yy", region).value, solid.minimum("stress_yy", region).value]
        found += [solid.mean("stress_yy", region), solid.stress((0.5, 0.4), region=region)[1, 1]]
        assert_allclose(found, stress, rtol=1e-4)
    assert solid.error_estimate() < 1e-6
    grid = solid.to_pyvista()
    assert_allclose(grid.threshold(0.5, scalars="material")["stress"][:, 4], 0.03, rtol=1e-4)
    assert {"strain", "principal_strain_3", "energy_density", "stress_error"} < set(grid.point_data)
    assert grid.compute_cell_sizes()["Area"].sum() == pytest.approx(1)


def test_two_bodies_that_meet_at_a_point():
    points = np.array([(0, 0), (0.5, 0), (0.5, 1), (0, 1)])
    mesh = fv.Mesh.from_arrays(np.vstack([points, points + [0.5, 0]]), np.arange(8).reshape(2, 4), "quadrilateral")
    solid, corner = solid_on(mesh, svk()), (0.5, 1)
    for call in (solid.displacement, solid.stress, solid.fix, lambda point: solid.force(point, (1, 0))):
        with pytest.raises(fv.InputError, match=r"Two bodies.*\(0.5, 1\)"):
            call(corner)
    solid.fix("ymin")
    solid.move((right, corner), x=0.01)
    fv.static(solid)
    assert solid.displacement(corner, region=right)[0] == solid.displacement((right, corner))[0] == pytest.approx(0.01)
    assert_allclose(solid.displacement([corner], region=left), 0, atol=1e-12)
    with pytest.raises(fv.InputError, match="outside that region"):
        solid.displacement((0.9, 0.5), region=left)


def test_the_extremes_of_a_truss():
    truss = fv.Truss(fv.Mesh.from_arrays([(0, 0), (4, 0), (0, 3)], [(0, 1), (2, 1)], "interval"), svk(1e9))
    truss.fix("xmin")
    truss.force((4, 0), (0, -3))
    fv.static(truss)
    assert_allclose([truss.maximum("axial_force").value, truss.minimum("axial_force").value], [5, -4], rtol=1e-6)
    assert truss.maximum("axial_force", lambda x: x[1] < 0.1).value == pytest.approx(-4, rel=1e-6)
    assert truss.reaction_moment("xmin", about=(0, 0)) == pytest.approx(12, rel=1e-6)
    assert_allclose(truss.displacement([(2, 0), (2, 1.5)]), [truss.displacement((4, 0)) / 2] * 2)


@pytest.mark.parametrize(
    ("cell", "degree", "cells"),
    [*((cell, degree, 4) for cell in CELLS[:2] for degree in (1, 2, 3)), *((cell, 2, 2) for cell in CELLS[2:])],
)
def test_the_estimate_of_the_error(cell, degree, cells):
    """With ν = 0 and E = 1, the stress is the strain of the waves that the body force is made for."""
    solid = solid_on(distorted(cell, cells), svk(1.0, 0.0), degree)
    dim, size = solid.mesh.dim, 1e-7
    K, phases = np.array([[2.6, 1.7, 0.9], [-1.4, 2.9, 1.2], [1, -2, 2.5]])[:dim, :dim], np.arange(dim)[:, None] + 0.3

    def waves(x):
        return size * np.sin(K @ x[:dim] + phases)

    solid.body_force(lambda x: ((K**2).sum(axis=1)[:, None] * waves(x) + (K.T * np.diag(K)) @ waves(x)) / 2)
    for side in sides(dim):
        move_by(solid, side, waves)
    fv.static(solid, steps=1)
    points = np.random.default_rng(0).random((4000, dim))
    slopes = size * np.cos(K @ points.T + phases).T[:, :, None] * K
    exact = (slopes + slopes.transpose(0, 2, 1)) / 2
    error = np.linalg.norm(solid.stress(points)[:, :dim, :dim] - exact) / np.linalg.norm(exact)
    assert 0.5 < solid.error_estimate() / error < 2


def test_the_estimate_points_at_a_singular_corner():
    found = []
    for cells in (4, 16):
        solid = solid_on(unit_mesh("quadrilateral", cells), svk(1e6, 0.4))
        solid.fix("ymin")
        solid.traction("ymax", (0, 1))
        fv.static(solid, steps=1)
        found.append(solid.maximum("stress_error"))
    assert [peak.point.tolist() for peak in found] == [[0, 0]] * 2 and found[1].value > found[0].value


@pytest.mark.parametrize("kind", ["plane_stress", "axisymmetric", None])
def test_integrals_of_a_stretched_block(kind):
    thickness = {"thickness": 0.5} if kind == "plane_stress" else {}
    solid = block(svk(), kind, degree=2, **thickness)
    solid.move("ymax", y=0.2)
    fv.static(solid)
    volume, strain = {"plane_stress": 0.5, "axisymmetric": np.pi, None: 1}[kind], (1.2**2 - 1) / 2
    ratio = 1.2 * (1 - 2 * 0.3 * strain)
    assert solid.integrate(lambda p: ufl.det(p.F)) == pytest.approx(volume * ratio, rel=1e-7)
    assert solid.integrate(lambda p: p.y[1] * p.X[1] ** 2) == pytest.approx(volume * 1.2 / 4, rel=1e-7)

    def traction(p):
        return p.stress[1, 1] * ufl.cofac(p.F)[1, 1] * p.normal

    force = solid.integrate(traction, "ymax")
    assert_allclose(force, volume * 1.2 * strain * np.eye(solid.mesh.dim)[1], atol=1e-7)


def test_integrals_over_both_kinds_of_face_of_a_prism():
    solid = solid_on(unit_mesh("prism"), svk(), degree=(3, 1))
    fluxes = [solid.integrate(lambda p: ufl.dot(p.F * p.X, p.normal), side) for side in sides(3)]
    assert sum(fluxes) == pytest.approx(3) and solid.integrate(lambda p: 1, left) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.displacement([(0.5, 0.5), (2, 0), (3, 0)]), r"\(2, 0\) is outside the body, as are 1 more"),
        (lambda s: s.strain((1.01, 0.5)), "outside the body"),
        (lambda s: s.stress(np.zeros((2, 5))), r"shape \(2, 5\)"),
        (lambda s: s.strain((0, 0), "true"), "'log', 'green'"),
        (lambda s: s.maximum("mises"), "Did you mean 'von_mises'"),
        (lambda s: s.mean("von_mises_x"), "no field"),
        (lambda s: s.function(None), "no field"),
        (lambda s: s.maximum("J", "top"), "no region 'top'"),
        (lambda s: s.mean("J", (0, 0)), "no extent"),
        (lambda s: s.integrate(lambda p: p.normal[0]), "normal on faces"),
        (lambda s: s.integrate(lambda p: ufl.div(p.u)), "p.F"),
        (lambda s: s.integrate(lambda p: p.F * p.u), "2 components"),
        (lambda s: s.integrate(lambda p: np.sqrt(p.u[0])), "ufl.sqrt"),
        (lambda s: s.integrate(lambda p: 1 / p.u[0]), "infinite"),
        (lambda s: s.integrate(1.0), "must be a function"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(fv.InputError, match=words):
        call(block(svk()))
