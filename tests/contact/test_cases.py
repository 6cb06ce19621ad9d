"""The ten acceptance cases of contact. Each checks itself, and gives some forces that every way of running must repeat.

The targets are closed forms, or else those of CalculiX 2.20 with 8-node cells and face-to-face contact.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import at_radius, named, solid_on, svk
from numpy.testing import assert_allclose
from parts import graded, grid, icosphere, mirrored, neo, polar, round_section, write_stl
from pytest import approx

import fenicsvisco as fv
from fenicsvisco.base.parallel import on_root

PLANE, SPACE = ("triangle", "quadrilateral"), ("tetrahedron", "hexahedron", "prism")


class Way:
    """How a case is run. One that `restarts` takes all its analyses but the last from the checkpoints of another."""

    def __init__(self, folder, swapped=False, reuse=True, restarts=0):
        self.folder, self.swapped, self.reuse, self.restarts, self.count = Path(folder), swapped, reuse, restarts, 0

    def contact(self, solid, a, b, **options):
        """The pair, and what gives the force on `a`."""
        pair = solid.contact(*((b, a) if self.swapped else (a, b)), **options)
        return pair, lambda: pair.force() * (-1 if self.swapped else 1)

    def solve(self, analysis, solid, **options):
        self.count += 1
        if self.count <= self.restarts:
            return solid.restore(self.folder / f"{self.count}.checkpoint")
        result = analysis(solid, solver=fv.Solver(reuse=self.reuse), **options)
        solid.save(self.folder / f"{self.count}.checkpoint")
        return result


def near(value, tolerance=1e-9):
    return lambda x: np.abs(value(x)) < tolerance


def patch(way, cell, degree, kind="plane_strain", **options):
    """C1: a uniform pressure passes between meshes that do not match."""
    plane = cell in PLANE
    make, up = (fv.rectangle, 1) if plane else (fv.box, 2)
    size, axis = (*[1] * up, 0.5), "xyz"[up]
    lower, upper = ((5, 3), (7, 3)) if plane else ((3, 3, 2), (4, 5, 2))
    mesh = fv.combine({"lower": make(size, lower, cell), "upper": make(size, upper, cell, origin=(*[0] * up, 0.5))})
    solid = solid_on(mesh, {"lower": neo(1, 2), "upper": neo(5, 20)}, degree, kind, **options)
    solid.fix(f"{axis}min", axis)
    for side in "xy"[:up]:
        solid.fix(f"{side}min", side)
        solid.fix(f"{side}max", side)
    pair, force = way.contact(solid, f"upper.{axis}min", f"lower.{axis}max")
    solid.pressure(f"{axis}max", 0.5)
    way.solve(fv.static, solid)
    points = np.random.default_rng(0).random((20, up + 1))
    stress = solid.stress(points)
    assert_allclose(stress[:, up, up], -0.5, atol=1e-6)
    assert_allclose(stress[:, 0, 0], np.where(points[:, up] < 0.5, -0.1675317, -0.3093887), atol=1e-6)
    points[:, up], points[0, :up], points[1, :up] = 0.5, 0, 1
    assert_allclose(pair.pressure(points), 0.5, atol=1e-6)
    for side in (f"upper.{axis}min", f"lower.{axis}max"):
        extremes = [each("contact_pressure", side).value for each in (solid.minimum, solid.maximum)]
        assert_allclose(extremes, 0.5, atol=1e-6)
    assert solid.displacement((*[0.3] * up, 1))[up] + pair.penetration() == approx(-0.0789118, abs=1e-6)
    assert pair.area() == approx(np.pi if kind == "axisymmetric" else 1)
    return [force()[up]]


def lean_patch(way, cell):
    return patch(way, cell, 2, element="serendipity")


def _round_ended(across, radius, sign, rows):
    """A body with its flat end at y = ±5, and a round one that touches the origin."""

    def place(x):
        bottom = radius - np.sqrt(radius**2 - x[0] ** 2)
        return [x[0], sign * (bottom + x[1] * (1 - bottom / 5))]

    return grid(across, rows, place=place), near(lambda x: np.hypot(x[0], x[1] - sign * radius) - radius)


def _two_round_ends(widths, fine, radii, whole):
    bodies, ends = {}, []
    for name, width, radius, sign in zip(("upper", "lower"), widths, radii, (1, -1), strict=True):
        across = graded(width, fine, 5, 8)
        bodies[name], end = _round_ended(
            mirrored(across) if whole else across, radius, sign, graded(width, 2 * width, 5, 10)
        )
        ends.append(end)
    return fv.combine(bodies), ends


def hertz(way):
    """C2: two elastic spheres, of which only the contact holds the upper."""
    mesh, ends = _two_round_ends((0.019, 0.025), 0.3, (10, 15), whole=False)
    solid = fv.Solid(mesh, {"upper": svk(1000, 0.3), "lower": svk(3000, 0.4)}, kind="axisymmetric")
    solid.fix("ymin", "y")
    pair, force = way.contact(solid, *ends)
    solid.force("ymax", (0, -2))
    way.solve(fv.static, solid)
    assert np.sqrt(pair.area() / np.pi) == approx(0.22043, rel=0.04)
    assert pair.pressure((0, 0)) == approx(19.654, rel=0.03)
    assert pair.pressure((0.1102, 0.1102**2 / 20)) == approx(17.021, rel=0.03)
    assert solid.reaction("ymin")[1] == approx(2, rel=1e-6)
    return [force()[1], pair.peak_pressure()]


def half_space(way):
    """C3: Lee and Radok's sphere, which leaves as Ting has it."""
    mesh = grid(graded(0.02, 0.24, 40, 12), -graded(0.02, 0.04, 40, 12)[::-1])
    rubber = fv.Prony(fv.NeoHookean(shear=1, bulk=np.inf), terms=[(0.6, 1.0)])
    solid = fv.Solid(mesh, rubber, kind="axisymmetric")
    solid.fix("ymin")
    ball = solid.tool(fv.Sphere((0, 10), 10))
    solid.move(ball, y=-0.004, history=fv.Table([(0, 0), (1, 1), (4, 1), (5, 0)]))
    stages = [(0.5, 0.05, 1.3507e-3), (1, 0.05, 3.4804e-3), (2, 0.1, 2.3592e-3), (4, 0.1, 1.7950e-3)]
    for end, dt, force in stages:
        way.solve(fv.quasistatic, solid, end=end, dt=dt)
        assert -ball.force()[1] == approx(force, rel=0.015)
        assert end < 1 or np.sqrt(ball.area() / np.pi) == approx(0.2, abs=0.01)
    result = way.solve(fv.quasistatic, solid, end=5, dt=0.02, record={"force": lambda: -ball.force()[1]})
    assert result["force"][10] == approx(7.186e-4, rel=0.03)
    assert result.time[np.argmax(result["force"] == 0)] == approx(4.468, abs=0.03)
    return result["force"][[5, 10]]


def shrink_fit(way, kind):
    """C4: two incompressible tubes that overlap by several cells."""
    if kind == "axisymmetric":
        parts = [fv.rectangle((4, 1), cells, "quadrilateral", (r, 0)) for r, cells in ((6, (6, 2)), (8, (7, 3)))]
        faces, along = ("inner.xmax", "outer.xmin"), np.column_stack([np.full(9, 10), np.linspace(0, 1, 9)])
    else:
        parts = [polar(np.linspace(r, r + 4, 5), np.linspace(0, np.pi / 2, n + 1)) for r, n in ((6, 12), (8, 17))]
        angles = np.linspace(0, np.pi / 2, 41)
        faces, along = ("inner", "outer"), 10 * np.column_stack([np.cos(angles), np.sin(angles)])
    laws = {"inner": fv.NeoHookean(shear=2, bulk=np.inf), "outer": fv.NeoHookean(shear=1, bulk=np.inf)}
    solid = fv.Solid(fv.combine(dict(zip(laws, parts, strict=True))), laws, kind=kind)
    solid.fix("ymin", "y")
    solid.fix(*(("ymax", "y") if kind == "axisymmetric" else ("xmin", "x")))
    pair, force = way.contact(solid, *faces)
    way.solve(fv.static, solid)
    assert_allclose(pair.pressure(along), 0.176873, rtol=0.01 if kind == "axisymmetric" else 0.02)
    for body, radius, present in (
        ("inner", 10, 9.77941),
        ("outer", 8, 9.77941),
        ("inner", 6, 5.62467),
        ("outer", 12, 13.25281),
    ):
        assert radius + solid.displacement((radius, 0), region=body)[0] == approx(present, abs=0.01)
    return [force()[0]]


def partial_slip(way):
    """C5: Cattaneo and Mindlin's two cylinders."""
    mesh, ends = _two_round_ends((0.01, 0.012), 0.24, (10, 10), whole=True)
    solid = fv.Solid(mesh, fv.NeoHookean(shear=1000, bulk=np.inf), kind="plane_strain")
    solid.fix("ymin", "y")
    solid.fix((0, -5), "x")
    pair, force = way.contact(solid, *ends, friction=0.3)
    solid.move("ymax", y=-0.013)
    way.solve(fv.static, solid, steps=3)
    load = force()[1]
    half = np.sqrt(4 * load * 5 / (np.pi * 2000))
    peak = 2 * load / (np.pi * half)
    assert load == approx(9.644, rel=0.02)
    assert pair.area() / 2 == approx(half, abs=0.007)
    assert pair.pressure((0, 0)) == approx(peak, rel=0.02)
    x = np.linspace(-0.17, 0.17, 341)
    points = np.column_stack([x, 10 - np.sqrt(100 - x**2)])

    def pull(by):
        solid.force("ymax", (by, 0))
        solid.force("ymin", (-by, 0))

    for tangential in (1, 2):
        pull(1)
        way.solve(fv.static, solid, steps=3)
        shear, pressure = (solid.probe(field, points, "upper") for field in ("contact_shear", "contact_pressure"))
        stuck = half * np.sqrt(1 - tangential / (0.3 * load))
        assert np.ptp(x[shear < 0.99 * 0.3 * pressure]) / 2 == approx(stuck, abs=0.007)
        assert shear[170] == approx(0.3 * peak * (1 - stuck / half), rel=0.04)
        assert solid.probe("slip", (0, 0), "upper") < 1e-12 < solid.probe("slip", points[-10], "upper")
    forces = [*force(), shear[170]]
    if not way.restarts and way.reuse and not way.swapped:
        pull(1.2)
        with pytest.raises(fv.ConvergenceError, match="slipping away"):
            fv.static(solid)
    return forces


def o_ring(way, kind):
    """C6: squeezed, and then under a fluid. The `kind` is "walls", "half", "groove" or "lid"."""
    mesh, laws = round_section((12, 0), 2, 96, half=kind == "half"), neo(2, 100)
    if kind == "lid":
        mesh = fv.combine({"ring": mesh, "lid": fv.rectangle((6.5, 1), (13, 2), "quadrilateral", (8.4, 2))})
        laws = {"ring": laws, "lid": neo(2e5, 1e7)}
    solid = fv.Solid(mesh, laws, kind="axisymmetric", mixed=True)
    if kind == "lid":
        plate, pushing = way.contact(solid, "ring", "lid.ymin")
        solid.move("lid.ymax", x=0, y=-0.5)
    else:
        plate = solid.wall((0, 2), (0, -1))
        pushing = plate.force
        solid.move(plate, y=-0.5)
    if kind == "groove":
        side = solid.tool(fv.Profile([(8, -2), (15, -2), (15, 3)]))
        solid.move(side, y=0.5)
    else:
        side = solid.wall((15, 0), (-1, 0))
        solid.fix("ymin", "y") if kind == "half" else solid.move(solid.wall((0, -2), (0, 1)), y=0.5)
    whole = 2 if kind == "half" else 1
    way.solve(fv.static, solid)
    assert -pushing()[1] == approx(326.8, rel=0.01)
    middle = 12 + solid.displacement((12, 2), region="ring")[0]
    assert plate.area() / (2 * np.pi * middle) == approx(2.21, rel=0.04)
    assert plate.peak_pressure() == approx(2.32, rel=0.02)
    assert -whole * side.force()[0] == approx(17.4, rel=0.03)

    fluid = solid.fluid_pressure((10, 0), 1.5)
    way.solve(fv.static, solid)
    angles = np.radians(np.linspace(180, 90, 361))
    rim = np.array([12, 0]) + 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    moved = rim + solid.displacement(rim, region="ring")
    assert moved[np.argmax(plate.pressure(rim) > 1.5), 0] == approx(12.02, abs=0.07)
    assert -pushing()[1] == approx(624.6, rel=0.02)
    assert plate.peak_pressure() == approx(3.68, rel=0.02)
    assert -whole * side.force()[0] == approx(420.5, rel=0.01)
    assert side.pressure((14, 0)) == approx(2.84, rel=0.02)
    assert moved[0, 0] == approx(10.890, abs=0.01)
    assert not fluid.leaks()
    return [pushing()[1], side.force()[0]]


def _tube():
    angles = [np.linspace(*ends, count + 1)[1:] for *ends, count in ((-90, -60, 12), (-60, 60, 20), (60, 90, 16))]
    solid = fv.Solid(
        polar(np.linspace(4, 5, 5), np.radians([-90, *np.hstack(angles)])), neo(1, 20), kind="plane_strain"
    )
    solid.fix("xmin", "x")
    bore, rollers = solid.contact(at_radius(4)), [solid.tool(fv.Sphere((0, y), 3)) for y in (8, -8)]

    def close(gap):
        for roller, sign in zip(rollers, (-1, 1), strict=True):
            solid.move(roller, y=sign * (5 - gap / 2))

    return solid, bore, lambda: -2 * rollers[0].force()[1], close


def pinched_tube(way):
    """C7: shut by two rollers, and opened again."""
    solid, bore, force, close = _tube()

    def rim(radius, degrees):
        points = radius * np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
        return points + solid.displacement(points)

    close(4)
    way.solve(fv.static, solid)
    assert force() == approx(0.08095, rel=0.01)
    assert np.ptp(rim(4, [90, -90])[:, 1]) == approx(2.053, abs=0.01)
    close(1.7)
    way.solve(fv.static, solid)
    forces = [force(), bore.pressure((0, 4))]
    assert forces == [approx(0.761, rel=0.03), approx(0.57, rel=0.05)]
    assert 2 * bore.area() == approx(1.46, rel=0.08)
    assert rim(5, [0])[0, 0] == approx(6.693, abs=0.01)
    assert np.ptp(rim(4, np.linspace(-90, 90, 721))[:, 1]) == approx(2.119, abs=0.02)
    close(10)
    fv.static(solid)
    shape = solid.displacement(solid.mesh.points)
    assert np.abs(shape - shape.mean(axis=0)).max() < 1e-6
    assert bore.peak_pressure() < 1e-9
    return forces


def tube_at_once(way):
    solid, _, force, close = _tube()
    close(1.7)
    way.solve(fv.static, solid, steps=1)
    assert force() == approx(0.761, rel=0.03)
    return [force()]


def two_bars(way):
    """C8: d'Alembert's waves."""
    left = fv.rectangle((1, 0.1), (20, 1), "quadrilateral", (-1, 0))
    mesh = fv.combine({"left": left, "right": fv.rectangle((2, 0.1), (30, 2), "quadrilateral", (1e-4, 0))})
    solid = fv.Solid(
        mesh, {"left": svk(1, 0), "right": svk(2, 0)}, density={"left": 1, "right": 2}, kind="plane_strain"
    )
    solid.fix("ymin", "y")
    _, force = way.contact(solid, "right.xmin", "left.xmax")
    solid.set_velocity(lambda x: [0.001 * (x[0] < 5e-5), 0 * x[0]])
    record = {
        "force": lambda: force()[0],
        "momentum": lambda: solid.momentum()[0],
        "energy": lambda: sum(solid.energy()[:2]),
    }
    results = [
        way.solve(fv.dynamic, solid, end=end, dt=0.01, scheme=fv.Newmark(0.4, 0.7), record=record) for end in (0.5, 3)
    ]
    last, pressed = results[1], [result.time[result["force"] > 6.667e-5 / 2] for result in results if result]
    mean = last["force"][(last.time > 0.5) & (last.time < 1.7)].mean()
    assert mean == approx(6.667e-5, rel=0.01)
    assert way.restarts or pressed[0][0] == approx(0.1, abs=0.04)
    assert pressed[-1][-1] == approx(2.1, abs=0.04)
    assert solid.mean("velocity_x", "left") == approx(-3.333e-4, rel=0.07)
    assert solid.mean("velocity_x", "right") == approx(3.333e-4, rel=0.02)
    for result in filter(None, results):
        assert_allclose(result["momentum"], 1e-4, rtol=1e-8)
        assert result["energy"].max() < 1.001 * 5e-8
    return [mean]


def ironing(way, iron):
    """C9: a "rigid" or a "rubber" iron slides with friction."""
    strip, laws = grid(mirrored(graded(1 / 6, 2, 5, 3)), -graded(1 / 6, 1 / 6, 2, 5)[::-1]), neo(1, 10)
    if iron == "rubber":
        sleeve = polar(np.linspace(1, 2, 4), mirrored(graded(0.12, 0.6, np.pi / 2, 4)) - np.pi / 2, (-0.75, 2))
        strip, laws = fv.combine({"strip": strip, "iron": sleeve}), {"strip": laws, "iron": neo(2, 20)}
    solid = fv.Solid(strip, laws, kind="plane_strain")
    solid.fix("ymin")
    if iron == "rubber":
        (contact, force), handle = (
            way.contact(solid, "strip.ymax", "iron", friction=0.3),
            near(lambda x: np.hypot(x[0] + 0.75, x[1] - 2) - 1),
        )
        targets = [(0.005, 1.065), (0.343, 1.076), (0.339, 1.066)]
    else:
        contact = handle = solid.tool(fv.Cylinder((-0.75, 2), (0, 0, 1), 2), friction=0.3)
        force, targets = contact.force, [(0.011, 1.497), (0.492, 1.478), (0.484, 1.459)]
    for (slide, steps), (along, down) in zip(((0, 6), (0.3, 6), (1.5, 24)), targets, strict=True):
        solid.move(handle, x=slide, y=-0.3)
        way.solve(fv.static, solid, steps=steps)
        assert [force()[0], -force()[1]] == [approx(along, rel=0.025, abs=0.003), approx(down, rel=0.025)]
    if iron == "rigid":
        top = np.column_stack([np.linspace(-1, 2, 301), np.zeros(301)])
        touching = (top + solid.displacement(top))[contact.pressure(top) > 0.1 * contact.peak_pressure(), 0] - 0.75
        assert [touching.min(), touching.max()] == approx([-0.82, 0.90], abs=0.08)
    return force()


def ball_in_pad(way, shape, cell=None):
    """C10: by a "sphere", a "profile" or "triangles"."""
    if cell is None:
        mesh, up, whole = grid(graded(0.25, 3, 10, 6), -graded(0.25, 0.25, 5, 5)[::-1]), 1, 1
    else:
        # Tetrahedra are 2.4 % too stiff on the divisions of the others, and so get finer ones.
        width, more = (0.4, 4) if cell == "tetrahedron" else (0.6, 3)
        across, up, whole = graded(width, 2.4, 10, more), 2, 4

        def place(x):  # a square, of which all beyond the fine cells is rounded off
            ring = np.maximum(x[0], x[1])
            scale = 1 + (ring - 2.4).clip(0) / 7.6 * (ring / np.hypot(x[0], x[1]).clip(1e-9) - 1)
            return [x[0] * scale, x[1] * scale, x[2]]

        mesh = grid(across, across, -graded(width, width, 5, more)[::-1], cell=cell, place=place)
    solid = solid_on(mesh, neo(1, 20), kind="axisymmetric")
    solid.fix(f"{'xyz'[up]}min")
    for axis in "xy" if cell else "":
        solid.fix(f"{axis}min", axis)
    centre, angles = 4 * np.eye(up + 1)[up], np.linspace(0, -np.pi / 2, 65)
    shapes = {
        "sphere": lambda: fv.Sphere(centre, 4),
        "profile": lambda: fv.Profile(centre + 4 * np.column_stack([np.cos(angles), np.sin(angles)])),
        "triangles": lambda: fv.Surface(write_stl(way.folder / "ball.stl", icosphere(centre, 4, 4))),
    }
    ball = solid.tool(shapes[shape]())
    for depth, force, tolerance in ((0.5, 4.963, 0.03 if cell else 0.02), (1, 16.27, 0.02 if cell else 0.015)):
        solid.move(ball, **{"xyz"[up]: -depth})
        way.solve(fv.static, solid, steps=None if cell else 4)  # so that every way takes the same steps
        assert -whole * ball.force()[up] == approx(force, rel=tolerance)
    # The area of a cap is 2π R h, and its rim has the radius √(h (2 R - h)).
    height = ball.area() / (8 * np.pi)
    assert cell or np.sqrt(height * (8 - height)) == approx(2.22, abs=0.12)
    return [ball.force()[up]]


QUICK = [
    (patch, "triangle", 2, "axisymmetric"),
    (patch, "quadrilateral", 4),
    (patch, "prism", 1),
    (shrink_fit, "plane_strain"),
    (tube_at_once,),
    (ball_in_pad, "profile"),
]
FULL = [
    *(
        (patch, cell, degree, kind)
        for cell in PLANE
        for degree in (1, 2, 3, 4)
        for kind in ("plane_strain", "axisymmetric")
    ),
    *((patch, cell, degree) for cell in SPACE for degree in (1, 2, 3)),
    (patch, "prism", (3, 2)),
    *((lean_patch, cell) for cell in ("quadrilateral", "hexahedron", "prism")),
    *((o_ring, kind) for kind in ("walls", "groove", "lid")),
    *((ball_in_pad, "sphere", cell) for cell in ("prism", "tetrahedron")),
    (ball_in_pad, "triangles", "hexahedron"),
]
# Each of these is also run with its sides swapped, with full Newton, from a checkpoint and on two ranks.
REPEATED = [
    (patch, "triangle", 3),
    (hertz,),
    (half_space,),
    *((shrink_fit, kind) for kind in ("axisymmetric", "plane_strain")),
    (partial_slip,),
    (o_ring, "half"),
    (pinched_tube,),
    (two_bars,),
    *((ironing, iron) for iron in ("rigid", "rubber")),
    (ball_in_pad, "sphere"),
    (ball_in_pad, "sphere", "hexahedron"),
]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("case", [*QUICK, *(pytest.param(case, marks=pytest.mark.full) for case in FULL)], ids=named)
def test_on_one_rank(case, tmp_path):
    case[0](Way(tmp_path), *case[1:])


@pytest.mark.full
@pytest.mark.parametrize("case", REPEATED, ids=named)
def test_every_way_gives_the_same_forces(case, tmp_path, mpirun):
    forces = case[0](first := Way(tmp_path), *case[1:])
    ways = [Way(tmp_path, restarts=max(first.count - 1, 1)), Way(tmp_path, reuse=False)]
    for way in ways + [Way(tmp_path, swapped=True)] * (case[0] not in (half_space, ball_in_pad, pinched_tube, o_ring)):
        assert_allclose(case[0](way, *case[1:]), forces, rtol=1e-5)
    assert_allclose(json.loads(mpirun(2, __file__, REPEATED.index(case)).splitlines()[-1]), forces, rtol=1e-5)


@pytest.mark.full
def test_on_two_ranks(mpirun):
    assert mpirun(2, __file__, "all", timeout=900)


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    with tempfile.TemporaryDirectory() as own:
        for case in QUICK + FULL if sys.argv[1] == "all" else [REPEATED[int(sys.argv[1])]]:
            fv.say(named(case))
            fv.say(json.dumps(list(case[0](Way(on_root(lambda: own)), *case[1:]))))
