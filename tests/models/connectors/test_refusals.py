"""Connectors that make no sense are refused, with the place and the remedy."""

import numpy as np
import pytest
from helpers import everywhere, svk, unit_mesh

import fenicsvisco as fv


def square(cells=2, **options):
    return fv.Solid(unit_mesh("quadrilateral", cells), svk(), kind="plane_strain", **options)


def pair(gap=0.0):
    meshes = {"a": fv.rectangle((1, 1), (2, 2)), "b": fv.rectangle((1, 1), (3, 3), origin=(1 + gap, 0))}
    return fv.Solid(fv.combine(meshes), svk(), kind="plane_strain")


def cord(*ends):
    return fv.Mesh.from_arrays(ends, [(0, 1)], "interval")


def equal(a, b):
    return [(a, "x", 1.0), (b, "x", -1.0)]


A, B, C = (1, 0), (1, 0.5), (1, 1)
FAULTS = {
    r"\(1, 1\) is in a rigid region already": lambda s: [s.rigid("xmax"), s.rigid("ymax")],
    r"\(1, 0\) acts on a rigid region.*by its hub": lambda s: [s.rigid("xmax"), s.move("xmax", x=0.1)],
    r"acts on a rigid region, which it would contradict or repeat": lambda s: [s.fix("xmax"), s.rigid("xmax")],
    r"contradicts a support": lambda s: [s.fix("ymin", "y"), s.move(s.rigid("xmax"), y=0.1)],
    r"x at \(1, 1\) and x at \(1, 0\) contradicts or repeats": lambda s: [
        s.equation(equal(*ends)) for ends in [(A, B), (B, C), (C, A)]
    ],
    r"contradicts or repeats.*Remove it": lambda s: [s.equation(equal(A, B), value) for value in (0.0, 0.1)],
    r"contradicts or repeats.*supports": lambda s: s.equation(equal((0, 0), (0, 1)), 0.1),
    r"contradicts or repeats.*rigid region": lambda s: [s.fix(s.rigid("xmax"), "rz"), s.equation(equal(A, C), 0.1)],
    r"needs one node": lambda s: s.equation([("xmax", "x", 1.0)]),
    r"list of terms": lambda s: s.equation([(A, "x")]),
    r"component of a term": lambda s: s.equation([(A, "rz", 1.0)]),
    r"Every coefficient": lambda s: s.equation([(A, "x", 0.0)]),
    r"reaches \(1.5, 0.5\), which is outside its host": lambda s: s.embed(cord((0, 0), (1.5, 0.5)), svk(), 0.1),
    r"Cords need the area": lambda s: s.embed(cord((0, 0), C), svk()),
    r"area": lambda s: s.embed(cord((0, 0), C), svk(), -1.0),
    r"2 coordinates": lambda s: s.embed(cord((0, 0, 0), (1, 1, 1)), svk(), 0.1),
    r"compressible law": lambda s: s.embed(unit_mesh("triangle"), fv.NeoHookean(shear=1.0, bulk=np.inf)),
    r"moment is for a hub": lambda s: s.moment("xmax", 1.0),
    r"inertia is for a hub": lambda s: s.point_mass("xmax", 1.0, inertia=1.0),
    r"Rotations are for a rigid region": lambda s: s.fix("xmax", "x rz"),
    r"the words rz": lambda s: s.fix(s.rigid("xmax"), "rx"),
    r"turns only about z": lambda s: s.rotate("xmax", 1.0, (1, 0, 0)),
    r"about its own centre": lambda s: s.rotate(s.rigid("xmax"), 1.0, centre=A),
    r"tells no rotation": lambda s: s.coupling(A),
    r"was removed, or is another model's": lambda s: s.fix(square().rigid("xmax")),
    r"r and t go with axes": lambda s: s.move("xmax", r=1.0),
    r"reaches the axis": lambda s: s.move("xmax", r=1.0, axes=fv.Cylindrical(A)),
    r"neither stiffness nor damping": lambda s: s.spring("xmax", 0.0),
    r"stiffness": lambda s: s.spring("xmax", -1.0),
    r"spin has no mass": lambda s: s.spin(1.0),
    r"slide": lambda s: s.slide(A),
    r"inside the body": lambda s: s.tie(lambda x: np.isclose(x[0], 0.5), "xmax"),
    r"do not meet": lambda s: s.tie("xmax", "xmax"),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(words):
    solid = square()
    solid.fix("xmin")
    with pytest.raises(fv.InputError, match=words):
        FAULTS[words](solid)
        fv.static(solid)


def test_faces_that_do_not_meet():
    with pytest.raises(fv.InputError, match=r"do not meet.*\(1, 0.5\).*\(1.2, 0.5\).*move one mesh"):
        pair(0.2).tie("a.xmax", "b.xmin")


@pytest.mark.parametrize("again", [lambda s: s.tie("b.xmin", "a.xmax"), lambda s: [s.rigid("a.xmax"), s.fix("b.xmin")]])
def test_a_tie_that_repeats(again):
    solid = pair()
    solid.fix("xmin")
    solid.tie("a.xmax", "b.xmin")
    with pytest.raises(fv.InputError, match=r"tie near \(1, 0.5\) repeats or contradicts"):
        again(solid)
        fv.static(solid)


def test_a_tie_of_faces_that_have_parted():
    solid = pair()
    solid.fix("xmin")
    solid.move("xmax", x=0.3, y=0.0)
    fv.static(solid)
    solid.tie("a.xmax", "b.xmin")
    with pytest.raises(fv.InputError, match=r"\(1, 0.5\) have moved 0.3 apart.*before the analysis"):
        fv.static(solid)


def test_a_cord_across_a_gap():
    with pytest.raises(fv.InputError, match="outside its host"):
        pair(0.2).embed(cord((0.5, 0.5), (1.7, 0.5)), svk(), 0.1)


def test_a_rigid_region_that_nothing_holds():
    solid = square()
    solid.force(hub := solid.rigid(everywhere), (1, 0))
    with pytest.raises(fv.InputError, match=r"rigid region or coupling at \(0.5, 0.5\).*free"):
        fv.static(solid)
    solid.point_mass(hub, 1.0)
    with pytest.raises(fv.InputError, match=r"\(0.5, 0.5\).*neither support nor inertia in its rotation about z"):
        fv.dynamic(solid, 1.0, dt=0.1)


@pytest.mark.parametrize(
    ("join", "free"),
    [
        (lambda s: None, "translation along x"),
        (lambda s: s.tie("a.xmax", "b.xmin"), None),
        (lambda s: s.rigid(lambda x: np.isclose(x[0], 1)), None),
        (lambda s: s.spring("b.xmin", 1.0, to=s.rigid("a.xmax")), None),
        (lambda s: s.spring("b.xmin", 1.0, direction=(1, 0), to=s.rigid("a.xmax")), "translation along y"),
        (lambda s: s.spring(("b", (1, 0)), 1.0, to=("a", (1, 0))), "rotation about z"),
        (
            lambda s: [s.equation([(("a", p), k, 1), (("b", p), k, -1)]) for p, k in [(A, "x"), (A, "y"), (C, "x")]],
            None,
        ),
        (lambda s: s.slide("b.ymin"), "translation along x"),
    ],
)
def test_pieces_hold_each_other(join, free):
    solid = pair()
    solid.fix("xmin")
    solid.force("xmax", (1e-5, 0))
    join(solid)
    if free:
        with pytest.raises(fv.InputError, match=free):
            fv.static(solid)
    else:
        fv.static(solid)
        assert solid.reaction("xmin") == pytest.approx([-1e-5, 0], abs=1e-11)


@pytest.mark.parametrize("mesh", [unit_mesh("quadrilateral", 1), fv.box((5, 1, 1), (5, 1, 1), "hexahedron")])
def test_hourglass_motion_is_named(mesh):
    solid = fv.Solid(
        mesh, svk(), kind="plane_strain" * (mesh.dim == 2) or None, element="serendipity", integration="reduced"
    )
    solid.fix((0,) * mesh.dim)
    solid.fix((0, 1, 0)[: mesh.dim], "xz"[: mesh.dim - 1])
    mesh.dim == 2 or solid.fix((0, 0, 1), "xy")
    solid.force("xmax", (1e-3, 0, 0)[: mesh.dim])
    with pytest.raises(fv.InputError, match=r"hourglass.*integration='full'"):
        fv.static(solid)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"integration": "reduced", "degree": 1}, "hourglass"),
        ({"element": "serendipity", "degree": 3}, "degree"),
        ({"element": "serendipty"}, "serendipity"),
        ({"geometry": "small"}, "linear"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(fv.InputError, match=words):
        square(**options)
