"""Rubber does not lock with the default settings, and a solve that does lock says so."""

import math

import numpy as np
import pytest
import ufl
from helpers import block, solid_on, unit_mesh

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LOAD = 1e-5


def tube(material, cell="quadrilateral", cells=4, **options):
    """Lamé's, of radii 1 and 2 in plane strain."""
    solid = fv.Solid(fv.rectangle((1, 0.25), (cells, 1), cell, origin=(1, 0)), material, kind="axisymmetric", **options)
    solid.fix("ymin", "y")
    solid.fix("ymax", "y")
    solid.pressure("xmin", LOAD)
    return solid


def rubber(bulk=5000.0):
    return fv.NeoHookean(shear=1.0, bulk=bulk)


def own_energy(C):
    return (ufl.det(C) ** (-1 / 3) * ufl.tr(C) - 3) / 2


@pytest.mark.parametrize(
    "material",
    [
        rubber(),
        fv.Hyperelastic(own_energy, bulk=5000.0),
        fv.Prony(fv.NeoHookean(shear=100.0, bulk=5000.0), [(0.99, 1.0)]),
    ],
    ids=["neo-Hookean", "own energy", "soft in the long term"],
)
def test_the_bore_of_a_tube_has_its_pressure(material):
    solid = tube(material)
    fv.static(solid)
    assert solid.stress((1, 0.125))[0, 0] == pytest.approx(-LOAD, rel=0.05)


@pytest.mark.parametrize("bulk", [5000.0, math.inf])
def test_linear_quadrilaterals_do_not_lock(bulk):
    solid = tube(rubber(bulk), cells=8, degree=1)
    fv.static(solid)
    assert solid.displacement((1, 0))[0] == pytest.approx(2 / 3 * LOAD, rel=0.01)


@pytest.mark.parametrize(("cell", "degree"), [("hexahedron", 1), ("prism", 1), ("prism", (1, 2))], ids=str)
def test_linear_cells_keep_their_volume_in_3d(cell, degree):
    solid = solid_on(unit_mesh(cell), rubber(math.inf), degree)
    for axis in "xyz":
        solid.fix(f"{axis}min", axis)
    solid.move("zmax", z=1.0)
    fv.static(solid)
    assert solid.reaction("zmax")[2] == pytest.approx(2 - 1 / 4, rel=1e-7)


@pytest.mark.parametrize(
    ("material", "options", "remedy"),
    [
        (rubber(), {"mixed": False}, "leave out mixed=False"),
        (rubber(), {"cell": "triangle", "degree": 1}, "degree=2"),
        (rubber(90.0), {"degree": 1}, "mixed=True"),
    ],
)
def test_a_locked_solve_warns(material, options, remedy):
    with pytest.warns(UserWarning, match=f"lock.*{remedy}"):
        fv.static(tube(material, **options))


def test_it_warns_though_the_load_is_gone_at_the_end():
    solid = tube(rubber(), mixed=False)
    solid.pressure("xmin", LOAD, history=fv.Table([(0, 0), (1, 0), (2, -1)]))
    with pytest.warns(UserWarning, match="lock"):
        fv.quasistatic(solid, 2.0, dt=1.0)


def strip(mixed=None):
    """A cantilever in plane strain, where E/(1 - ν²) is 4 G."""
    mesh = fv.rectangle((20, 1), (80, 8), "quadrilateral")
    solid = fv.Solid(mesh, rubber(), degree=1, density=1.0, kind="plane_strain", mixed=mixed)
    solid.fix("xmin")
    return solid


def test_linear_cells_vibrate_and_buckle_as_a_beam():
    solid, bending = strip(), 4 / 12
    assert fv.modes(solid, 1).frequencies[0] == pytest.approx(1.8751**2 / 400 * bending**0.5 / 2 / np.pi, rel=0.04)
    solid.force("xmax", (-1e-3, 0))
    assert fv.buckling(solid, 1).load_factors[0] * 1e-3 == pytest.approx(np.pi**2 * bending / 40**2, rel=0.08)


@pytest.mark.parametrize("analysis", [fv.modes, fv.buckling])
def test_a_locked_mode_warns(analysis):
    solid = strip(mixed=False)
    solid.force("xmax", (-1e-3, 0))
    with pytest.warns(UserWarning, match="lock.*leave out mixed=False"):
        analysis(solid, 1)


def test_a_uniform_state_cannot_lock():
    solid = block(rubber(), "axisymmetric", cells=2, mixed=False)
    solid.move("ymax", y=0.3)
    fv.static(solid)
    assert solid.reaction("ymax")[1] == pytest.approx(np.pi * (1.3 - 1.3**-2), rel=1e-3)


def test_a_failure_that_comes_of_locking_says_so():
    solid = solid_on(unit_mesh("triangle", 4), rubber(), degree=1)
    solid.fix("ymin")
    solid.move("ymax", x=0.0, y=-1.2)
    with pytest.raises(fv.ConvergenceError, match="lock.*degree=2"):
        fv.static(solid, steps=10)


@pytest.mark.full
def test_a_bonded_bush(tmp_path):
    """Finer meshes with the pressure field give a radial stiffness of about 1900."""
    (tmp_path / "bush.geo").write_text(
        """SetFactory("OpenCASCADE");
        Cylinder(1) = {0, 0, -20, 0, 0, 40, 20}; Cylinder(2) = {0, 0, -20, 0, 0, 40, 10};
        BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
        Mesh.MeshSizeMax = 6; Mesh.ElementOrder = 2;
        """
    )
    bush = fv.Solid(fv.read_mesh(tmp_path / "bush.geo"), fv.NeoHookean(shear=0.8, bulk=4000.0))

    def bore(x):
        return x[0] ** 2 + x[1] ** 2 < 10.1**2

    bush.fix(lambda x: x[0] ** 2 + x[1] ** 2 > 19.9**2)
    bush.move(bore, x=0.05, y=0.0, z=0.0)
    fv.static(bush)
    assert bush.reaction(bore)[0] / 0.05 == pytest.approx(1900, rel=0.06)
