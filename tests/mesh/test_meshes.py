"""Making meshes, and finding regions on them."""

from mpi4py import MPI

import gmsh
import numpy as np
import pytest
from dolfinx import mesh as dolfinx_mesh
from helpers import CELLS, PLANE_CELLS, arrays, curved, distorted, on_rollers, sides, solid_on, svk, unit_mesh
from numpy.testing import assert_allclose

import fenicsvisco as fv

SMALL = 1e-7  # a load under which the response is linear
RING = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{:} = 6; Transfinite Surface{1};
Mesh.ElementOrder = 3;
"""
PLANE_GROUPS = """
Physical Surface("ring", 10) = {1}; Physical Surface("all", 11) = {1};
Physical Curve("bore", 20) = {4}; Physical Curve(21) = {2}; Physical Point("corner", 30) = {3};
"""
SOLID_GROUPS = """
Physical Volume("ring") = {swept[1]}; Physical Surface("bore") = {swept[5]}; Physical Surface("lid") = {swept[0]};
Physical Surface("both") = {swept[0], swept[2]};
"""
AREA = 3 * np.pi / 4


@pytest.fixture
def geo(tmp_path):
    def written(*parts):
        (path := tmp_path / "part.geo").write_text("".join(parts))
        return path

    return written


@pytest.fixture
def live_gmsh():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


def check_lame(mesh, bore="bore"):
    """A quarter of a thick ring under an inner pressure of 3: u = (1 - ν) r + 4 (1 + ν)/r."""
    solid = on_rollers(solid_on(mesh, svk(), degree=3, kind="plane_stress"))
    solid.pressure(bore, 3 * SMALL)
    fv.static(solid)
    for r in (1.0, 1.5, 2.0):
        u = solid.displacement((0.6 * r, 0.8 * r, 0.1)[: mesh.dim])[:2]
        assert_allclose(u / SMALL, (0.7 * r + 5.2 / r) * np.array([0.6, 0.8]), rtol=1e-3)
    return solid


@pytest.mark.parametrize(("cell", "per_brick"), list(zip(CELLS, (2, 1, 6, 1, 2), strict=True)))
def test_generators(cell, per_brick):
    dim = 2 if cell in PLANE_CELLS else 3
    size, cells, origin = np.array([[2, 3, 0.5], [3, 2, 4], [-1, 5, 2]])[:, :dim]
    mesh = (fv.rectangle if dim == 2 else fv.box)(size, cells.astype(int), cell, origin=origin)
    assert (mesh.dim, mesh.num_cells, mesh.regions) == (dim, per_brick * cells.prod(), sides(dim))
    assert mesh.measure == pytest.approx(size.prod())
    assert_allclose([mesh.points.min(axis=0), mesh.points.max(axis=0)], [origin, origin + size])


def test_the_default_cells():
    assert (fv.rectangle((1, 1), (1, 1)).cell, fv.box((1, 1, 1), (1, 1, 1)).cell) == ("triangle", "prism")


def test_tetrahedra_are_cut_as_in_dolfinx():
    def shapes(corners):
        return {frozenset(map(tuple, cell)) for cell in np.rint(corners).tolist()}

    theirs = dolfinx_mesh.create_box(MPI.COMM_SELF, [[0, 0, 0], [2, 3, 2]], [2, 3, 2]).geometry
    ours = fv.box((2, 3, 2), (2, 3, 2), "tetrahedron")
    assert shapes(ours.points[ours.cells]) == shapes(theirs.x[theirs.dofmaps[0]])


@pytest.mark.parametrize("cell", CELLS)
def test_arrays_of_any_order_and_orientation(cell):
    for mesh in (distorted(cell), curved(cell, order=2), curved(cell, order=3)):
        assert mesh.measure == pytest.approx(1, rel=1e-12)


def test_a_curved_side_from_arrays():
    """A parabola adds two thirds of its base times its height."""
    points = [(0, 0), (1, 0), (0, 1), (0.5, -0.15), (0.5, 0.5), (0, 0.5)]
    assert fv.Mesh.from_arrays(points, [range(6)], "triangle").measure == pytest.approx(0.6)


def test_intervals():
    mesh = fv.Mesh.from_arrays([(0, 0), (3, 4), (3, 0)], [(0, 1), (1, 2)], "interval")
    assert (mesh.dim, mesh.num_cells, mesh.measure) == (2, 2, pytest.approx(9))


@pytest.mark.parametrize("recombine", ["", "Recombine Surface{1};"], ids=PLANE_CELLS)
def test_a_script_and_its_extrusion(geo, recombine):
    plane = fv.read_mesh(geo(RING, recombine, PLANE_GROUPS))
    assert set(plane.regions) == {"ring", "all", "bore", 21, "corner", *sides(2)}
    assert plane.measure == pytest.approx(AREA, rel=1e-5)
    check_lame(plane)
    check_lame(plane, bore=20)
    body = fv.extrude(plane, 0.4, layers=2)
    assert set(body.regions) == {*plane.regions, "zmin", "zmax"}
    assert (body.dim, body.num_cells) == (3, 2 * plane.num_cells)
    assert body.measure == pytest.approx(0.4 * AREA, rel=1e-5)
    check_lame(body)


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("cell", CELLS[2:])
def test_curved_solids_from_gmsh_with_named_faces(geo, cell, order):
    recombine = "Recombine Surface{1};" if cell == "hexahedron" else ""
    layers = "Layers{1};" if cell == "tetrahedron" else "Layers{1}; Recombine;"
    sweep = f"swept[] = Extrude {{0, 0, 0.4}} {{ Surface{{1}}; {layers} }}; Mesh.ElementOrder = {order};"
    mesh = fv.read_mesh(geo(RING, recombine, sweep, SOLID_GROUPS))
    assert mesh.cell == cell and mesh.measure == pytest.approx(0.4 * AREA, rel=1e-4)
    check_lame(mesh)
    solid = fv.Solid(mesh, {"ring": svk()})
    solid.fix("zmin")
    solid.pressure("both", SMALL, follower=False)
    fv.static(solid)
    assert_allclose(solid.reaction("zmin") / SMALL, [0, -0.4, AREA], atol=1e-3)


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_msh_files(geo, live_gmsh, tmp_path, version, binary):
    gmsh.open(str(geo(RING, PLANE_GROUPS)))
    gmsh.model.mesh.generate(2)
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", binary)
    gmsh.write(str(tmp_path / "ring.msh"))
    mesh = fv.read_mesh(tmp_path / "ring.msh")
    assert mesh.num_cells == 50 and set(mesh.regions) == {"ring", "all", "bore", 21, "corner", *sides(2)}
    solid_on(mesh, {"all": svk()}, density={10: 1.0})
    check_lame(mesh)
    assert fv.from_gmsh(gmsh.model).measure == pytest.approx(AREA, rel=1e-5)  # the user's model is still there


def test_a_named_point(geo):
    solid = solid_on(fv.read_mesh(geo(RING, PLANE_GROUPS)), svk())
    solid.fix("bore")
    solid.move("corner", x=0.01)
    fv.static(solid)
    assert solid.displacement((2, 0))[0] == pytest.approx(0.01)
    assert abs(solid.displacement((0, 2))[0]) < 0.001


def test_a_script_leaves_no_options_in_the_users_gmsh(geo, live_gmsh):
    fv.read_mesh(geo(RING))
    assert gmsh.option.getNumber("Mesh.ElementOrder") == 1


def test_the_users_gmsh_and_a_script_do_not_meet(geo, live_gmsh):
    gmsh.option.setNumber("Mesh.RecombineAll", 1)
    gmsh.parser.setNumber("side", [5.0])
    script = "If (!Exists(side)) side = 2; EndIf\nDilate {{0, 0, 0}, side} { Surface{1}; }\nMesh.Algorithm = 5;\n"
    script += 'Transfinite Curve{:} = 6; Transfinite Surface{1}; side = 7; General.DefaultFileName = "theirs";\n'
    name = gmsh.option.getString("General.DefaultFileName")
    mesh = fv.read_mesh(geo(RING, script))
    assert (mesh.cell, mesh.num_cells, mesh.measure) == ("triangle", 50, pytest.approx(4 * AREA, rel=1e-5))
    assert gmsh.parser.getNumber("side") == [5] and gmsh.option.getString("General.DefaultFileName") == name
    with pytest.raises(fv.InputError, match="cannot make a mesh of .*part.geo"):
        fv.read_mesh(geo("Line(1) = {"))


def test_a_point_in_the_bulge_of_a_curved_cell():
    points = [(0, 0), (1, 0), (0, 1), (0.5, -0.15), (0.5, 0.5), (0, 0.5)]
    solid = solid_on(fv.Mesh.from_arrays(points, [range(6)], "triangle"), svk())
    assert_allclose(solid.displacement((0.5, -0.14)), 0)
    with pytest.raises(fv.InputError, match="outside"):
        solid.displacement((0.5, -0.2))


def test_a_face_is_selected_when_all_its_corners_are():
    solid = fv.Solid(unit_mesh("prism", 2), svk())
    solid.fix("zmin")
    solid.traction(lambda x: (x[0] < 0.8) & (x[2] > 0.999), (0, 0, SMALL))
    fv.static(solid)
    assert solid.reaction("zmin")[2] == pytest.approx(-SMALL / 2, rel=1e-5)


@pytest.mark.parametrize("cell", CELLS)
def test_a_tangled_cell_is_named(cell):
    points, cells, _ = arrays(unit_mesh(cell, 2))
    points[(points == 0.5).all(axis=1), 0] = 1.2
    with pytest.raises(fv.InputError, match=r"Cell \d+ .*near.*tangled"):
        fv.Mesh.from_arrays(points, cells, cell)


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 3, 2]], "quadrilateral"), "Cell 0.*tangled"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 2], [0, 1, 1]], "triangle"), "Cell 1.*collapsed"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 2], [0, 1, 2]], "triangle"), "Cell"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 2], [0, 1, 3]], "triangle"), "Cell.*folds"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[1, 2, 4]], "triangle"), "from 0"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 2, 3]], "triangle"), "4 nodes"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 2, 3]], "tetrahedron"), "coordinates"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [[0, 1, 2]], "tri"), "'triangle'"),
        (lambda: fv.Mesh.from_arrays(SQUARE, [], "triangle"), "at least one"),
        (lambda: fv.Mesh.from_arrays([(0, 0), (1, 0), (0, np.nan)], [[0, 1, 2]], "triangle"), "NaN"),
        (lambda: fv.Mesh.from_arrays(np.eye(3), [[0, 1, 2]], "triangle"), "plane"),
        (lambda: fv.rectangle((1, -1), (1, 1)), "size"),
        (lambda: fv.rectangle((1, 1), (0, 1)), "cells"),
        (lambda: fv.rectangle((1, 1), (1, 1), "prism"), "quadrilateral"),
        (lambda: fv.box((1, 1), (1, 1, 1)), "3 components"),
        (lambda: fv.extrude(unit_mesh("prism"), 1.0), "plane mesh"),
        (lambda: fv.extrude(unit_mesh("triangle"), 0.0), "thickness"),
        (lambda: fv.extrude(unit_mesh("triangle"), 1.0, layers=0), "layers"),
        (lambda: fv.read_mesh("missing.msh"), "missing.msh"),
        (lambda: fv.read_mesh(None), "file"),
        (lambda: fv.from_gmsh("part.msh"), "gmsh.model"),
    ],
)
def test_bad_meshes(call, words):
    with pytest.raises(fv.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("name", "text"), [("a.geo", "Line(1) = {1, 2;"), ("a.geo", ""), ("a.msh", "$MeshFormat\n4.1 0 8\n$Nodes\nx")]
)
def test_broken_files(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(fv.InputError, match="gmsh"):
        fv.read_mesh(tmp_path / name)
