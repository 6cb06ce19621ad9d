"""Meshes from DOLFINx, and functions for it."""

from mpi4py import MPI

import numpy as np
import open_door
import pytest
from dolfinx import mesh
from helpers import solid_on, svk

import fenicsvisco as fv


def square():
    return mesh.create_unit_square(MPI.COMM_WORLD, 2, 2)


def test_tags_come_in_and_functions_go_out(tmp_path):
    open_door.two_halves(square(), tmp_path)
    assert any((tmp_path / "displacement.bp").iterdir())


@pytest.mark.full
@pytest.mark.parametrize("cell", ["tetrahedron", "hexahedron"])
def test_the_same_in_3d(cell, tmp_path):
    open_door.two_halves(mesh.create_unit_cube(MPI.COMM_WORLD, 2, 2, 2, mesh.CellType[cell]), tmp_path)


def test_curved_cells_come_in():
    open_door.curved_cells()


@pytest.mark.parametrize(
    ("cell", "degree", "broken"), [("triangle", 2, False), ("prism", 2, False), ("prism", 3, True)]
)
def test_functions_on_a_mesh_of_our_own(cell, degree, broken):
    assert open_door.own_mesh(cell, degree) == broken


def test_meshes_that_are_made_from_others():
    domain = square()
    domain.topology.create_entities(1)
    half = mesh.create_submesh(domain, 2, mesh.locate_entities(domain, 2, lambda x: x[0] < 0.6))[0]
    assert fv.from_dolfinx(half).measure == pytest.approx(0.5)
    assert fv.from_dolfinx(mesh.refine(domain)[0]).num_cells == 32
    assert fv.from_dolfinx(
        mesh.create_unit_cube(MPI.COMM_WORLD, 1, 1, 2, mesh.CellType.prism)
    ).measure == pytest.approx(1)
    assert fv.from_dolfinx(mesh.create_unit_interval(MPI.COMM_WORLD, 3)).measure == pytest.approx(1)


def test_refusals():
    domain = square()
    cells, facets = open_door.tagged(domain)
    for arguments, words in [
        (("a.msh",), "use read_mesh"),
        ((domain, facets), "come first"),
        ((domain, np.ones(8)), "MeshTags"),
        ((square(), cells), "another mesh"),
        ((domain, cells, None, {"steel": 7}), r"tag 7.*\[1, 2\]"),
        ((domain, cells, None, {1: "steel"}), "a name and its tag"),
    ]:
        with pytest.raises(fv.InputError, match=words):
            fv.from_dolfinx(*arguments)
    with pytest.raises(fv.InputError, match="both cells and faces"):
        solid_on(fv.from_dolfinx(domain, cells, facets), svk()).mean("J", 1)
