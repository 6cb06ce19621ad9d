"""Abaqus input files, and what their sets and surfaces mean to a model."""

import numpy as np
import pytest
from helpers import solid_on, svk
from numpy.testing import assert_allclose

import fenicsvisco as fv
from fenicsvisco.mesh import regions

SMALL = 1e-7
BRICK = """*Node, nset=All
10, 0, 0, 0
20, 2., 0, 0
30, 2.0D0, 3, 0
40, , 3
50, 0, 0, 5
60, 2, 0, 5
70, 2, 3, 5
80, 0, 3, 5
99, 7, 7, 7
*Element, type=C3D8R,
  elset=Body
7, 10, 20, 30, 40,
   50, 60, 70, 80
"""
# Two squares side by side, each with a mid-node on every side.
STRIP = """*HEADING
Träger, 2 × 1
*NODE
1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n7,.5,0\n8,1.5,0\n9,.5,1\n10,1.5,1\n11,0,.5\n12,1,.5\n13,2,.5
*ELEMENT, TYPE=CPS8R, ELSET="Träger, whole"
1, 1, 2, 5, 4, 7, 12, 9, 11
2, 2, 3, 6, 5, 8, 13, 10, 12
** the ends
*NSET, NSET=left
1, 4, 11,
*NSET, NSET=right
3, 6, 13
*ELSET, ELSET=right
2
*NSET, NSET=middle
13
*NSET, NSET=ends
left, right
*NSET, NSET=first, ELSET=right
"""


@pytest.fixture
def inp(tmp_path):
    def read(text, encoding="utf-8", newline="\n"):
        (tmp_path / "job.inp").write_text(text, encoding=encoding, newline=newline)
        return fv.read_mesh(tmp_path / "job.inp")

    return read


def corners_of(mesh, region):
    keys = regions.vertices_of(mesh, regions.select(mesh, region))
    return mesh.points[np.unique(keys[keys >= 0])]


def test_the_faces_of_a_brick(inp):
    surfaces = "".join(f"*Surface, name=F{k}\nbody, S{k}\n" for k in range(1, 7))
    mesh = inp(BRICK + surfaces + "*Surface, name=Skin\nBody,\n*Step\n*Node Output\nU\n*End Step\n")
    assert mesh.measure == pytest.approx(30) and len(mesh.points) == 8
    centres = [corners_of(mesh, f"f{k}").mean(axis=0) for k in range(1, 7)]
    assert_allclose(centres, [(1, 1.5, 0), (1, 1.5, 5), (1, 0, 2.5), (2, 1.5, 2.5), (1, 3, 2.5), (0, 1.5, 2.5)])
    assert len(regions.select(mesh, "skin")) == 6


def test_instances_are_moved_and_then_turned(inp, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "brick.inp").write_text(BRICK)
    with pytest.warns(UserWarning, match="2 pieces that share no node"):
        mesh = inp("""*Part, name=Brick
*Include, input=parts\\brick.inp
*Nset, nset=Base, generate
10, 40, 10
*End Part
*Assembly, name=A
*Instance, name=One, part=BRICK
*End Instance
*Instance, name=Two, part=Brick
10., 0., 0.
1., 0., 0., 1., 0., 1., 90.
*End Instance
*Nset, nset=Tip, instance=Two
70,
*Nset, nset=Pair
One.10, two.10
*Elset, elset=_Lid_S2, internal, instance=Two, generate
1, 1000000000000, 1
*Surface, type=ELEMENT, name=Lid
_Lid_S2, S2
*End Assembly
""")
    assert mesh.measure == pytest.approx(60) and "_Lid_S2" not in mesh.regions
    assert_allclose(corners_of(mesh, "Tip"), [(-2, 11, 5)])
    assert_allclose(corners_of(mesh, "Pair"), [(0, 0, 0), (1, 9, 0)])
    assert_allclose(corners_of(mesh, "Lid").mean(axis=0), (-0.5, 10, 5))
    assert [len(regions.select(mesh, name)) for name in ("Base", "One.Base")] == [2, 1]
    assert regions.select_cells(mesh, "two.body").tolist() == [1]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_node_sets_hold_and_load_whole_edges(inp, encoding, newline):
    mesh = inp(STRIP, encoding, newline)
    solid = solid_on(mesh, {"träger, whole": svk(1.0, 0.0), "right": svk(4.0, 0.0)})
    solid.fix("left")
    solid.force("right", (SMALL, 0))
    fv.static(solid)
    assert_allclose([solid.displacement((2, y))[0] / SMALL for y in (0, 0.3, 1)], 1 + 1 / 4, rtol=1e-5)


def test_a_node_set_of_one_mid_node(inp):
    def bent(region):
        solid = solid_on(inp(STRIP), svk())
        solid.fix("left")
        solid.force(region, (0, SMALL))
        fv.static(solid)
        return solid.displacement((2, 0.5))

    assert_allclose(bent("middle"), bent((2, 0.5)), atol=1e-9 * SMALL)


def test_a_node_set_holds_the_inside_but_not_an_edge_across_a_corner(inp):
    grid = fv.rectangle((4, 4), (4, 4))
    text = "*node\n" + "".join(f"{k + 1},{x},{y}\n" for k, (x, y) in enumerate(grid.points))
    text += "*element,type=CPE3\n" + "".join(f"{k},{a},{b},{c}\n" for k, (a, b, c) in enumerate(grid.cells + 1, 1))
    sets = {"rim": (grid.points % 4 == 0).any(axis=1), "half": grid.points[:, 0] <= 2}
    for name, inside in sets.items():
        text += f"*nset,nset={name}\n" + ",".join(map(str, np.flatnonzero(inside) + 1)) + "\n"
    mesh = inp(text)
    space = solid_on(mesh, svk())._space
    assert [len(space.nodes_in(name)) for name in sets] == [32, 5 * 9]
    assert len(regions.select(fv.extrude(mesh, 1.0), "rim")) == 16


def test_a_truss(inp):
    mesh = inp("*Node\n1,0,0\n2,8,0\n5,4,3\n*Element,type=T2D2\n9,1,5\n3,2,5\n*Nset,nset=feet\n1,2\n*Nset,nset=top\n5")
    truss = fv.Truss(mesh, svk(), geometry="linear")
    truss.fix("feet")
    truss.force("top", (8 * SMALL, 0))
    fv.static(truss)
    assert_allclose(truss.stress() / SMALL, [5, -5], rtol=1e-6)


def test_a_brick_that_stands_for_a_wedge(inp):
    with pytest.warns(UserWarning, match="split into 3 tetrahedron"):
        assert inp(BRICK.replace("30, 40,", "30, 30,").replace("70, 80", "70, 70")).measure == pytest.approx(15)


def test_elements_that_are_left_out_are_reported(inp):
    with pytest.warns(UserWarning, match="1 SPRINGA"):
        inp(BRICK + "*Element, type=SpringA\n8, 10, 99\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BRICK[:-8], "line 14: element 7 does not have the 8 nodes"),
        (BRICK.partition("*Element")[0], r"no \*ELEMENT"),
        (BRICK.replace("70, 80", "70, 81"), "Element 7 has the node 81"),
        (BRICK.replace("70, 80", "80, 70"), "Cell 7 .*near.*tangled"),
        (BRICK.replace("2.0D0", "two"), "line 4: 'two'"),
        ("*Part, name=P\n" + BRICK, "line 1: .*cut short"),
        (BRICK + "*Include, input=job.inp", "includes itself"),
        (BRICK + "*Include, input=lost.inp", "line 15: .*lost.inp"),
        (BRICK + "*Ngen\n10, 20", "line 15: .*not supported"),
        (BRICK + "*Nset, nset=A\nB", "line 16: .*'B'"),
        (BRICK + "*Surface, name=A\nBody, S7", "S7"),
        (BRICK + "*Elset, elset=A, generate\n1, 9, 0", "line 16: GENERATE"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_files(inp, text, words):
    with pytest.raises(fv.InputError, match=f"job.inp.*{words}"):
        inp(text)
