"""One body in many formats, with mixed cells, other encodings and damage."""

from mpi4py import MPI

import gmsh
import meshio
import numpy as np
import pytest
from helpers import arrays, distorted
from hypothesis import given
from hypothesis import strategies as st

import fenicsvisco as fv
from fenicsvisco.mesh import regions
from fenicsvisco.mesh.build import build
from fenicsvisco.mesh.element import gauss, stretch
from fenicsvisco.mesh.gmsh_api import session
from fenicsvisco.mesh.raw_mesh import RawMesh, Subset

# A quarter of a ring with radii 1 and 2, as two rings that may have cells of different types.
RINGS = """
Point(1) = {0, 0, 0};
For k In {0:2}
  Point(2 + k) = {1 + k/2, 0, 0}; Point(5 + k) = {0, 1 + k/2, 0}; Circle(1 + k) = {2 + k, 1, 5 + k};
EndFor
Line(4) = {2, 3}; Line(5) = {3, 4}; Line(6) = {5, 6}; Line(7) = {6, 7};
Curve Loop(1) = {4, 2, -6, -1}; Plane Surface(1) = {1}; Curve Loop(2) = {5, 3, -7, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:3} = 6; Transfinite Curve{4:7} = 2; Transfinite Surface{1, 2};
Mesh.ElementOrder = 2;
"""
GROUPS = 'Physical Surface("Kern ä", 1) = {1}; Physical Surface("all", 2) = {1, 2}; Physical Curve("bore", 1) = {1};\n'
AREA, CORE = 3 * np.pi / 4, 1.25 * np.pi / 4
MESHIO_CELLS = {"triangle": "triangle", "quadrilateral": "quad", "tetrahedron": "tetra", "prism": "wedge"}


def saved(folder, script, name, partitions=0, **options):
    (folder / "source.geo").write_text(script, encoding="utf-8")
    with session():
        gmsh.merge(str(folder / "source.geo"))
        for option, value in options.items():
            gmsh.option.setNumber(f"Mesh.{option}", value)
        gmsh.model.mesh.generate(3)
        if partitions:
            gmsh.model.mesh.partition(partitions)
        gmsh.write(str(folder / name))
    return folder / name


def measure_of(mesh, region):
    points, weights = gauss(mesh.cell, 6)
    return (stretch(mesh.tangents(points, regions.select_cells(mesh, region))) @ weights).sum()


def check_rings(mesh):
    assert (mesh.dim, mesh.num_cells, len(regions.select(mesh, "bore"))) == (2, 20, 5)
    assert [measure_of(mesh, name) for name in ("all", "Kern ä", 1)] == pytest.approx([AREA, CORE, CORE], rel=1e-4)


@pytest.mark.parametrize(
    "options",
    [{"MshFileVersion": version, "Binary": binary} for version in (2.2, 4.1) for binary in (0, 1)]
    + [{"MshFileVersion": 4.0}, {"SaveParametric": 1}, {"SaveAll": 1}, {"partitions": 3}],
    ids=str,
)
def test_forms_of_msh(tmp_path, options):
    check_rings(fv.read_mesh(saved(tmp_path, RINGS + GROUPS, "a.msh", **options)))


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_other_encodings(tmp_path, encoding, newline):
    texts = {"a.msh": saved(tmp_path, RINGS + GROUPS, "a.msh").read_text(encoding="utf-8"), "rings.geo": RINGS}
    texts["a.geo"] = '// Größe\nInclude "rings.geo";\n' + GROUPS + "Mesh 2;\nExit;\n"
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding=encoding, newline=newline)
    check_rings(fv.read_mesh(tmp_path / "a.msh"))
    check_rings(fv.read_mesh(tmp_path / "a.geo"))


def test_the_last_line_of_a_script_needs_no_line_end(tmp_path):
    (tmp_path / "a.geo").write_text(RINGS + GROUPS.rstrip(), encoding="utf-8")
    check_rings(fv.read_mesh(tmp_path / "a.geo"))


def test_a_no_break_space_in_a_script_is_named(tmp_path):
    (tmp_path / "a.geo").write_text("// ä\nPoint(1) =\xa0{0, 0, 0};\n", encoding="utf-8")
    with pytest.raises(fv.InputError, match="line 2: .*xa0"):
        fv.read_mesh(tmp_path / "a.geo")


def test_a_mesh_file_is_never_run(tmp_path):
    script = f'Printf("ran") > "{tmp_path / "trace"}";\n'
    good = saved(tmp_path, RINGS + GROUPS, "a.msh")
    (tmp_path / "a.msh.opt").write_text(script)
    check_rings(fv.read_mesh(good))
    (tmp_path / "b.msh").write_text(script + RINGS)
    with pytest.raises(fv.InputError, match="not a gmsh mesh"):
        fv.read_mesh(tmp_path / "b.msh")
    assert not (tmp_path / "trace").exists()
    (tmp_path / "b.geo").write_text(script + RINGS)
    fv.read_mesh(tmp_path / "b.geo")
    assert (tmp_path / "trace").exists()  # so a run would have been seen


@pytest.mark.parametrize("suffix", [".inp", ".vtk", ".vtu", ".xdmf"])
@pytest.mark.parametrize("complete", [True, False])
@pytest.mark.parametrize("cell", ["tetrahedron", "hexahedron", "prism"])
def test_the_node_order_of_curved_cells(tmp_path, cell, complete, suffix):
    script = RINGS + ("Recombine Surface{1, 2};" if cell == "hexahedron" else "")
    script += f"Extrude {{0, 0, 0.4}} {{ Surface{{1, 2}}; Layers{{1}}; {'Recombine;' * (cell != 'tetrahedron')} }}"
    script += "Physical Volume(1) = {1, 2};\n"
    incomplete = not complete or suffix == ".inp"
    path = saved(tmp_path, script, "a.inp" if suffix == ".inp" else "a.vtk", SecondOrderIncomplete=incomplete)
    if path.suffix != suffix:
        fv.read_mesh(path)  # which teaches meshio the 15-node prism
        meshio.read(path).write(path := path.with_suffix(suffix))
    mesh = fv.read_mesh(path)
    assert mesh.cell == cell and mesh.measure == pytest.approx(0.4 * AREA, rel=1e-4)


@pytest.mark.parametrize("beside", ["prisms", "tetrahedra and pyramids"])
def test_curved_mixed_solids_keep_their_shape_and_groups(tmp_path, beside):
    script = RINGS + "Recombine Surface{1}; a[] = Extrude {0, 0, 0.4} { Surface{1}; Layers{1}; Recombine; };"
    script += "b[] = Extrude {0, 0, 0.4} { Surface{2}; " + ("Layers{1}; Recombine; };" if beside == "prisms" else "};")
    script += 'Physical Volume("core") = {a[1]}; Physical Volume(9) = {b[1]}; Physical Surface("bore") = {a[5]};\n'
    with pytest.warns(UserWarning, match="5 hexahedron.* split into .* tetrahedron") as notices:
        mesh = fv.read_mesh(saved(tmp_path, script, "a.msh"))
    assert len(notices) == 1 and ("pyramid" in str(notices[0].message)) == ("pyramid" in beside)
    assert [mesh.measure, measure_of(mesh, "core")] == pytest.approx([0.4 * AREA, 0.4 * CORE], rel=1e-3)
    bore = regions.select(mesh, "bore")
    assert len(bore) == 10 and (bore.sharing == 1).all()
    x = mesh.points[regions.vertices_of(mesh, regions.boundary(mesh))[:, 1:]]
    between = np.isclose(np.hypot(x[..., 0], x[..., 1]), 1.5).all(axis=1)
    assert not between.any()  # no face between the two kinds of cell is left open


@given(st.integers(0, 10**6), st.lists(st.booleans(), min_size=4, max_size=4).filter(lambda v: 0 < sum(v) < 4))
def test_split_cells_fit_each_other_in_any_numbering(seed, as_prisms):
    points, bricks, _ = arrays(fv.box((2, 2, 2), (2, 2, 2), "hexahedron"))
    random = np.random.default_rng(seed)
    points += random.uniform(-0.1, 0.1, points.shape) * (points == 1)
    order = random.permutation(len(points))
    bricks, chosen = np.argsort(order)[bricks], np.repeat(as_prisms, 2)
    raw = RawMesh(points[order], order)
    raw.add("hexahedron", bricks[~chosen])
    prisms = raw.add("prism", bricks[chosen][:, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]].reshape(-1, 6))
    raw.element_sets.append(Subset("prisms", None, prisms))
    mesh = build(raw, fv.Mesh)
    assert mesh.measure == pytest.approx(8) and len(regions.boundary(mesh)) == 48
    assert len(regions.select_cells(mesh, "prisms")) == 3 * len(prisms)


def written(path, cell="tetrahedron", **options):
    """The unit square or cube, with the tag 7 on its first cell and 3 on the others."""
    points, cells, _ = arrays(distorted(cell))
    tags = np.where(np.arange(len(cells)), 3, 7)
    name = {".med": "cell_tags", ".mesh": "medit:ref", ".vol": "netgen:index"}.get(path.suffix, "material")
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    mesh = meshio.Mesh(points, [(MESHIO_CELLS.get(cell, cell), cells)], cell_data={name: [tags]})
    mesh.cell_tags = {7: ["first", "all"], 3: ["all"]}
    mesh.write(path, **options)
    return path


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".xdmf", ".mesh", ".med", ".vol", ".avs"])
@pytest.mark.parametrize("cell", [*MESHIO_CELLS, "hexahedron"])
def test_tags_in_other_formats(tmp_path, capfd, cell, suffix):
    path = written(tmp_path / f"a{suffix}", cell)
    capfd.readouterr()
    mesh = fv.read_mesh(path)
    assert (mesh.cell, mesh.measure) == (cell, pytest.approx(1))
    assert regions.select_cells(mesh, "first" if suffix == ".med" else 7).tolist() == [0]
    assert capfd.readouterr() == ("", "")


def test_a_dolfinx_file_with_tags(tmp_path):
    from dolfinx import io
    from dolfinx import mesh as theirs

    square = theirs.create_unit_square(MPI.COMM_SELF, 4, 3, theirs.CellType.quadrilateral)
    square.topology.create_connectivity(1, 2)
    with io.XDMFFile(MPI.COMM_SELF, tmp_path / "a.xdmf", "w") as file:
        file.write_mesh(square)
        for dim, tag, where in [(1, 5, lambda x: x[0] < 0.01), (2, 6, lambda x: x[0] < 0.26)]:
            tags = theirs.meshtags(square, dim, theirs.locate_entities(square, dim, where), tag)
            tags.name = f"tags{dim}"
            file.write_meshtags(tags, square.geometry)
    mesh = fv.read_mesh(tmp_path / "a.xdmf")
    assert (mesh.num_cells, len(regions.select(mesh, 5)), measure_of(mesh, 6)) == (12, 3, pytest.approx(0.25))


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".xdmf", ".mesh", ".med", ".vol", ".dat", ".mdpa", ".bdf", ".off"])
def test_truncated_files_of_other_formats(tmp_path, capfd, suffix):
    path = written(tmp_path / f"a{suffix}", "triangle")
    data = path.read_bytes()
    capfd.readouterr()
    for share in (0, 0.01, 0.1, 0.3, 0.5):
        path.write_bytes(data[: int(share * len(data))])
        with pytest.raises(fv.InputError, match=path.name):
            fv.read_mesh(path)
    assert capfd.readouterr() == ("", "")


@pytest.fixture(scope="module", params=[(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)], ids=str)
def msh(request, tmp_path_factory):
    version, binary = request.param
    path = saved(tmp_path_factory.mktemp("msh"), RINGS + GROUPS, "a.msh", MshFileVersion=version, Binary=binary)
    return path, path.read_bytes()


@given(share=st.floats(0, 0.999))
def test_a_truncated_msh_is_refused(msh, share):
    path, data = msh
    path.write_bytes(data[: int(share * (len(data) - 2))])
    with pytest.raises(fv.InputError, match="a.msh"):
        fv.read_mesh(path)


@pytest.mark.filterwarnings("ignore:.*pieces")
@given(share=st.floats(0, 1), noise=st.sampled_from([b"", b"-1", b"9" * 12, b" 0 ", b"\xff\x7f", b"nan", b"$", b"\n"]))
def test_a_damaged_msh_is_refused_or_is_a_mesh(msh, share, noise):
    (path, data), at = msh, int(share * len(msh[1]))
    path.write_bytes(data[:at] + noise + data[at + 2 :])
    try:
        assert 0 < fv.read_mesh(path).measure < np.inf
    except fv.InputError as error:
        assert "a.msh" in str(error)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2 1 0 0", "2 1,0 0 0", r"line 7, in \$Nodes: '1,0'"),
        ("$Nodes\n3", "$Nodes\n99999999999", "fewer entries"),
        ("$Nodes\n3", "$Nodes\n2", r"line 8, in \$Nodes: .*more entries"),
        ("$EndElements\n", "", r"line 12, in \$Elements: .*cut short"),
        ("1 2 3\n", "1 2 4\n", "Element 17 has the node 4"),
        ("3 0 1 0", "3 2 0 0", r"Cell 17 .*near \(1, 0\).*collapsed"),
        ("3 0 1 0", "3 0 nan 0", "Node 3"),
        ("3 0 1 0", "2 0 1 0", "Node 2 is defined twice"),
    ],
)
def test_the_place_of_a_fault_is_named(tmp_path, old, new, words):
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
    text += "$Elements\n1\n17 2 0 1 2 3\n$EndElements\n"
    (tmp_path / "a.msh").write_text(text.replace(old, new))
    with pytest.raises(fv.InputError, match=f"a.msh.*{words}"):
        fv.read_mesh(tmp_path / "a.msh")


@pytest.mark.parametrize(
    "make",
    [
        lambda: fv.rectangle((1, 1), (10**7, 10**7)),
        lambda: fv.box((1, 1, 1), (10**7,) * 3),
        lambda: fv.extrude(fv.rectangle((1, 1), (1, 1)), 1.0, layers=10**14),
    ],
)
def test_a_mesh_beyond_the_memory_is_refused(make):
    with pytest.raises(fv.InputError, match="cells needs about .* GB"):
        make()
