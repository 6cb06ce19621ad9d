"""Connectors against closed forms, on one rank and on two. Each case checks itself."""

import sys
import warnings

import numpy as np
import pytest
from helpers import at_radius, disc, distorted, everywhere, move_by, named, orders, ring, sides, svk, unit_mesh
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import eigh, expm
from scipy.spatial.transform import Rotation

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
USUAL = 5e-3
RUBBER = fv.NeoHookean(shear=1.0, bulk=np.inf)


def soft(shear, bulk):
    return fv.NeoHookean(shear=shear, bulk=bulk, volumetric="quadratic")


def torsion(driven):
    """Rivlin's, of a Mooney-Rivlin cylinder."""
    bar = fv.Solid(fv.extrude(disc(4), 4.0, 20), fv.MooneyRivlin(c10=0.4, c01=0.1, bulk=np.inf))
    bar.fix("zmin")
    end = bar.rigid("zmax")
    bar.fix(end, "x y z rx ry")
    bar.moment(end, (0, 0, 1.85055)) if driven else bar.rotate(end, 1.5 * np.pi)
    record = {"angle": lambda: bar.rotation(end)[2], "force": lambda: bar.reaction(end)[2]}
    result = fv.static(bar, record=record | {"moment": lambda: -bar.reaction_moment("zmin")[2]})
    twist = result["angle"] / 4
    assert len(twist) > 4
    assert_allclose(result["angle"][-1], 1.5 * np.pi, USUAL)
    assert_allclose(result["moment"], np.pi * twist * 0.5, USUAL, 1e-9)
    assert_allclose(result["force"], -np.pi * twist**2 * 0.3, USUAL, 1e-9)
    assert_allclose(bar.reaction_moment(end)[2], 0 if driven else 1.85055, USUAL, 1e-6)


def bush():
    solid = fv.Solid(ring(10, 20, (4, 24)), RUBBER, degree=3, kind="plane_strain")
    solid.fix(at_radius(20))
    bore = solid.rigid(at_radius(10))
    push = solid.force(bore, (0.1, 0))
    fv.static(solid)
    assert_allclose(0.1 / solid.displacement(bore)[0], 134.91, USUAL)
    push.remove()
    solid.rotate(bore, np.pi / 6)
    fv.static(solid)
    assert_allclose([solid.reaction_moment(bore), -solid.reaction_moment(at_radius(20), (0, 0))], 877.30, USUAL)


def rolled_strip(how):
    mesh = fv.rectangle((10, 0.1), (20, 1), "quadrilateral", origin=(0, -0.05))
    strip = fv.Solid(mesh, svk(1.2e6, 0.0), degree=3, kind="plane_stress")
    strip.fix("xmin")
    end = getattr(strip, how)("xmax")
    for place, angle in [((0, 6.366), np.pi), ((0, 0), 2 * np.pi)]:
        strip.moment(end, 31.416)
        fv.static(strip)
        assert_allclose(strip.displacement(end) + [10, 0], place, atol=0.1)
        assert_allclose(strip.rotation(end), angle, USUAL)


def sector(how):
    tube = fv.Solid(ring(1, 2, (4, 3), 30), svk(1000, 0.3), kind="plane_strain", geometry="linear")
    for angle in (0, np.pi / 6):

        def cut(x, angle=angle):
            return np.isclose(np.arctan2(x[1], x[0]), angle)

        tube.slide(cut) if how == "slide" else tube.fix(cut, "t", axes=fv.Cylindrical((0, 0), (0, 0, 1)))
    tube.pressure(at_radius(1), 1.0)
    fv.static(tube)
    for direction in [(np.cos(angle), np.sin(angle)) for angle in np.radians([0, 15, 30])]:
        assert_allclose(tube.displacement(direction), 1.90667e-3 * np.array(direction), atol=1e-6)
    assert_allclose(tube.reaction(cut), [-0.5, 0.75**0.5], atol=1e-6)  # the hoop force is p a


def two_blocks(cell, other, degree, kind, upper, **options):
    if kind:
        below, above = fv.rectangle((1, 0.5), (5, 3), cell), fv.rectangle((1, 0.5), (7, 3), other, (0, 0.5))
    else:
        below, above = fv.box((1, 0.5, 1), (3, 2, 3), cell), fv.box((1, 0.5, 1), (4, 2, 5), other, (0, 0.5, 0))
    laws = {"lower": soft(1, 2), "upper": upper}
    solid = fv.Solid(fv.combine({"lower": below, "upper": above}), laws, degree, kind=kind, **options)
    solid.tie("lower.ymax", "upper.ymin")
    return solid


def tied_patch(cell, degree, kind=None, other=None, **options):
    solid = two_blocks(cell, other or cell, degree, kind, soft(5, 20), **options)
    for side in sorted(set(sides(solid.mesh.dim)) - {"ymax", "xmin" * (kind == "axisymmetric")}):
        solid.fix(side, side[0]) if side != "zmax" else solid.slide(side)
    solid.pressure("ymax", -0.5)
    fv.static(solid, solver=fv.Solver(tolerance=1e-9))
    assert_allclose([solid.minimum("stress_yy").value, solid.maximum("stress_yy").value], 0.5, 1e-6)
    assert_allclose(solid.displacement((0.3, 1, 0.6)[: solid.mesh.dim])[1], 0.0894411, 1e-6)


def tied_shear(cell, degree):
    solid = two_blocks(cell, cell, degree, "plane_strain", soft(1, 2))
    for side in sides(2):
        move_by(solid, side, lambda x: [0.2 * x[0] + 0.3 * x[1], 0.1 * x[0] - 0.1 * x[1]])
    fv.static(solid, solver=fv.Solver(tolerance=1e-9))
    for name, value in {"xx": 0.481053, "yy": -0.173497, "xy": 0.359542}.items():
        assert_allclose([solid.minimum(f"stress_{name}").value, solid.maximum(f"stress_{name}").value], value, 1e-5)


def cut_cantilever():
    def answers(mesh, tie=()):
        beam = fv.Solid(mesh, svk(1000, 0.3), density=1.0)
        beam.fix("xmin")
        tie and beam.tie(*tie)
        frequencies = fv.modes(beam, 3).frequencies
        beam.force("xmax", (0, 0.01, 0.01))
        fv.static(beam)
        return [*beam.displacement((10, 0.5, 0.75))[1:], *frequencies]

    root, tip = fv.box((4, 1, 1.5), (8, 2, 3), "hexahedron"), fv.box((6, 1, 1.5), (10, 3, 2), "tetrahedron", (4, 0, 0))
    whole = answers(fv.box((10, 1, 1.5), (20, 2, 3), "hexahedron"))
    assert_allclose(answers(fv.combine({"root": root, "tip": tip}), ("root.xmax", "tip.xmin")), whole, USUAL)


def spinning_disc():
    """Its displacement is cubic."""
    solid = fv.Solid(disc(8), svk(1e7, 0.3), degree=3, density=2.0, kind="plane_stress")
    solid.fix(lambda x: np.isclose(x[0], 0), "x")
    solid.fix(lambda x: np.isclose(x[1], 0), "y")
    solid.spin(3.0, (0, 0, 1))
    fv.static(solid)
    assert_allclose(np.diag(solid.stress((0, 0)))[:2], 3.3 * 2 * 9 / 8, USUAL)


def spinning_mass():
    k, m, omega = 5.0, 2.0, 1.2
    line = fv.Mesh.from_arrays([(x, 0) for x in (0, 1, 2, 3)], [(0, 1), (1, 2), (2, 3)], "interval")
    truss = fv.Truss(line, svk(1e-9, 0.0))
    truss.fix(lambda x: x[0] < 2.5)
    truss.fix((3, 0), "t", axes=fv.Cylindrical((0, 0), (0, 0, 1)))
    truss.spring((3, 0), k, to=(0, 0))
    truss.point_mass((3, 0), m)
    truss.spin(omega, (0, 0, 1))
    fv.static(truss)
    assert_allclose(3 + truss.displacement((3, 0))[0], k * 3 / (k - m * omega**2), 1e-6)
    assert_allclose((2 * np.pi * fv.modes(truss, 1).frequencies) ** 2, k / m - omega**2, 1e-6)


def stretched(mesh, embed):
    solid = fv.Solid(mesh, svk(2.0, 0.0), kind="plane_stress" if mesh.dim == 2 else None, geometry="linear")
    handle = embed(solid)
    for axis in "xyz"[: mesh.dim]:
        solid.fix(f"{axis}min", axis)
    solid.move("xmax", x=1e-3)
    fv.static(solid)
    return solid.reaction("xmax")[0] / 1e-3, handle


def cords(cell):
    """One lies on a face between cells, and one on the surface."""
    mesh = unit_mesh(cell, 2) if cell in ("hexahedron", "prism") else distorted(cell, 3)
    points = [(x, y, z)[: mesh.dim] for y, z in [(0.137, 0.71), (0.5, 0.23), (1.0, 0.4)] for x in (0, 0.31, 1)]
    lines = fv.Mesh.from_arrays(points, [(k, k + 1) for k in (0, 1, 3, 4, 6, 7)], "interval")
    areas = np.repeat([0.01, 0.02, 0.005], 2)
    stiffness, handle = stretched(mesh, lambda solid: solid.embed(lines, svk(300.0, 0.0), area=areas))
    assert_allclose(stiffness, 2 + 300 * 0.035, 1e-6)
    assert_allclose(handle.axial_force(), 300 * areas * 1e-3, 1e-5)


def slab(cell, other):
    mesh = unit_mesh(cell, 4 if cell in ("triangle", "quadrilateral") else (4, 2, 2))
    make, dim = (fv.rectangle, fv.box)[mesh.dim - 2], mesh.dim
    part = make((0.5, 1, 1)[:dim], (3, 3, 1)[:dim], other, (0.25, 0, 0)[:dim])
    stiffness, _ = stretched(mesh, lambda solid: solid.embed(part, svk(7.0, 0.0)))
    assert_allclose(1 / stiffness, 0.5 / 2 + 0.5 / 9, 1e-6)


def layer_across_cells(cell, other):
    """It runs along the pull, so that it adds E A wherever it cuts the cells."""
    mesh = unit_mesh(cell, 2)
    make, dim = (fv.rectangle, fv.box)[mesh.dim - 2], mesh.dim
    part = make((1, 0.41, 0.63)[:dim], (3, 1, 2)[:dim], other, (0, 0.22, 0.3)[:dim])
    stiffness, _ = stretched(mesh, lambda solid: solid.embed(part, svk(7.0, 0.0)))
    assert_allclose(stiffness, 2 + 7 * 0.41 * (0.63 if dim == 3 else 1), 1e-6)


def mount():
    mass, centre, inertia = 3.0, np.array([0.9, 0.45, 0.8]), np.array([[0.9, 0.1, 0], [0.1, 1.5, -0.2], [0, -0.2, 2]])
    block = fv.Solid(fv.box((2, 1, 0.5), (2, 2, 1), "hexahedron"), svk(), degree=1)
    hub = block.rigid(everywhere, centre)
    block.point_mass(hub, mass, inertia=inertia)
    M, (K, C) = np.block([[mass * np.eye(3), np.zeros((3, 3))], [np.zeros((3, 3)), inertia]]), np.zeros((2, 6, 6))
    for k, corner in enumerate([(0, 0, 0), (2, 0, 0), (0, 1, 0), (2, 1, 0)]):
        stiffness, damping = np.array([10.0, 14.0, 30.0 + 5 * k]), np.array([0.3, 0.2, 0.5])
        block.spring(corner, stiffness, damping)
        B = np.hstack([np.eye(3), np.cross(np.eye(3), corner - centre).T])
        K, C = K + B.T * stiffness @ B, C + B.T * damping @ B
    assert_allclose(fv.modes(block, 6).frequencies, eigh(K, M)[0] ** 0.5 / 2 / np.pi, 1e-6)
    load = 1e-4 * np.array([1, 2, 3, 1, -1, 2])
    pushes = [block.force(hub, load[:3]), block.moment(hub, load[3:])]
    fv.static(block)
    for push in pushes:
        push.remove()
    result = fv.dynamic(block, 2.0, dt=0.005, record={"q": lambda: [*block.displacement(hub), *block.rotation(hub)]})
    A, start = (
        np.block([[np.zeros((6, 6)), np.eye(6)], [-np.linalg.solve(M, np.hstack([K, C]))]]),
        np.linalg.solve(K, load),
    )
    exact = np.array([expm(A * t)[:6, :6] @ start for t in result.time])
    assert_allclose(result["q"], exact, atol=USUAL * np.abs(exact).max())
    energy = block.energy()
    assert_allclose(energy.kinetic + energy.stored + energy.dissipated, energy.work, 1e-3)


def tumbling():
    """It turns over once. Each error falls with the square of the step."""
    sizes, spin = np.array([1.0, 2.0, 3.0]), np.array([0.1, 2.0, 0.1])
    inertia = 6 * ((sizes**2).sum() - sizes**2) / 12

    def euler(t, y):
        return [*np.cross(inertia * y[:3], y[:3]) / inertia, *np.cross(y[3:].reshape(3, 3), y[:3]).ravel()]

    R = solve_ivp(euler, (0, 6), [*spin, *np.eye(3).ravel()], rtol=1e-10, atol=1e-12).y[3:, -1].reshape(3, 3)
    assert R[1, 1] < -0.5
    errors = []
    for dt in (0.05, 0.025):
        body = fv.Solid(fv.box(sizes, (2, 2, 1), "hexahedron", -sizes / 2), svk(), degree=1, density=1.0)
        hub = body.rigid(everywhere)
        body.set_velocity(lambda x: np.cross(spin, x.T).T + [[0.3], [0], [0]])
        fv.dynamic(body, 6.0, dt=dt)
        ours = Rotation.from_rotvec(body.rotation(hub)).as_matrix()
        rates = (body.velocity(np.diag(sizes / 2)) - body.velocity(hub)) / (sizes[:, None] / 2)
        omega = np.cross(ours.T, rates).sum(axis=0) / 2
        momentum = np.linalg.norm(ours * inertia @ ours.T @ omega - inertia * spin) / np.linalg.norm(inertia * spin)
        errors.append(
            [np.abs(ours - R).max(), momentum, abs(body.energy().kinetic / (inertia @ spin**2 / 2 + 0.27) - 1)]
        )
        assert_allclose(body.displacement(hub), [1.8, 0, 0], atol=1e-6)
    assert max(errors[1]) < USUAL and orders(errors).min() > 1.8, errors


def periodic_cell():
    mesh = fv.rectangle((1, 1), (2, 4), "quadrilateral")
    cell = fv.Solid(mesh, {everywhere: svk(2.0, 0.0), lambda x: x[1] > 0.5: svk(18.0, 0.0)}, kind="plane_strain")
    cell.fix("ymin")
    cell.move("ymax", x=1e-5, y=0)
    for y in np.linspace(0, 1, 9):
        for axis in "xy":
            cell.equation([((0, y), axis, 1.0), ((1, y), axis, -1.0)])
    fv.static(cell)
    assert_allclose(cell.reaction("ymax")[0] / 1e-5, 1.8, 1e-6)


def lean_patch(cell, integration):
    mesh, H = distorted(cell), np.array([[0.2, 0.1, 0.05], [-0.1, 0.1, 0.0], [0.0, 0.15, -0.1]])
    kind, H = "plane_strain" if mesh.dim == 2 else None, H[: mesh.dim, : mesh.dim]
    solid = fv.Solid(mesh, svk(), kind=kind, element="serendipity", integration=integration)
    for side in sides(mesh.dim):
        move_by(solid, side, lambda x: H @ x[: mesh.dim])
    fv.static(solid, solver=fv.Solver(tolerance=1e-10))
    points = np.random.default_rng(0).random((20, mesh.dim))
    assert_allclose(solid.displacement(points), points @ H.T, atol=1e-9)
    assert_allclose(solid.strain(points, "green")[:, : mesh.dim, : mesh.dim] - (H + H.T + H.T @ H) / 2, 0, atol=1e-8)


def lean_order(cell, integration=None):
    """A harmonic u = grad(exp(a·x) cos(b·x)) needs no body force. Linear cells have a pressure."""
    dim = 2 if cell == "quadrilateral" else 3
    a, b = np.array([[1.0, 0.5], [-0.5, 1.0]] if dim == 2 else [[2, 1, 2], [1, 2, -2]]) / (dim - 1)
    options = {"element": "serendipity", "integration": integration} if integration else {"degree": 1, "mixed": True}

    def exact(x):
        x = x[:dim]
        return np.exp(a @ x) * (a[:, None] * np.cos(b @ x) - b[:, None] * np.sin(b @ x))

    errors, points = [], np.random.default_rng(0).random((2000, dim))
    for cells in (3, 6):
        solid = fv.Solid(
            unit_mesh(cell, cells), svk(), kind="plane_strain" if dim == 2 else None, geometry="linear", **options
        )
        for side in sides(dim):
            move_by(solid, side, exact)
        fv.static(solid)
        errors.append(np.linalg.norm(solid.displacement(points) - exact(points.T).T))
    assert orders(errors)[0] > (2.85 if integration else 1.85), errors


def cook(cell, cells, **options):
    """Incompressible, in plane strain. The reference is the extrapolated one in the examples of Krysl's FinEALE."""
    square = fv.rectangle((1, 1), (cells, cells), "triangle" if cell == "prism" else "quadrilateral")
    s, t = (1 - np.cos(np.pi * square.points.T)) / 2  # fine at the corners, where the stress is singular
    mesh = fv.Mesh(np.column_stack([48 * s, 44 * s + t * (44 - 28 * s)]), square.cells, square.element)
    mesh, kind = (mesh, "plane_strain") if cell == "quadrilateral" else (fv.extrude(mesh, 1.0), None)
    solid = fv.Solid(mesh, fv.NeoHookean(shear=0.375, bulk=np.inf), kind=kind, geometry="linear", **options)
    solid.fix("xmin")
    kind or solid.fix(everywhere, "z")
    solid.force("xmax", (0, 1, 0)[: mesh.dim])
    fv.static(solid)
    assert_allclose(solid.displacement((48, 52, 0)[: mesh.dim])[1], 16.4326, USUAL)


PLANE, SPACE, LEAN = (
    ("triangle", "quadrilateral"),
    ("tetrahedron", "hexahedron", "prism"),
    ("quadrilateral", "hexahedron", "prism"),
)
RULES = ("full", "reduced")
QUICK = [
    (bush,),
    *((sector, how) for how in ("slide", "axes")),
    *((tied_patch, cell, degree, "plane_strain") for cell in PLANE for degree in (1, 2, 4)),
    (tied_patch, "tetrahedron", 2, None, "hexahedron"),
    (tied_patch, "prism", 2),
    *((tied_shear, cell, degree) for cell in PLANE for degree in (1, 2, 3)),
    (spinning_disc,),
    (spinning_mass,),
    *((cords, cell) for cell in PLANE + SPACE),
    (slab, "quadrilateral", "triangle"),
    (slab, "tetrahedron", "hexahedron"),
    *((layer_across_cells, *pair) for pair in (PLANE, ("hexahedron", "tetrahedron"))),
    (periodic_cell,),
    *((lean_patch, cell, rule) for cell in LEAN for rule in RULES),
    *((lean_order, "quadrilateral", rule) for rule in (*RULES, None)),
    (lambda: cook("quadrilateral", 16, element="serendipity", integration="reduced"),),
]
FULL = [
    *((torsion, driven) for driven in (False, True)),
    *((rolled_strip, how) for how in ("rigid", "coupling")),
    (mount,),
    *(
        (tied_patch, cell, degree, kind)
        for cell in PLANE
        for degree in (1, 2, 3, 4)
        for kind in ("plane_strain", "axisymmetric")
    ),
    *((tied_patch, cell, degree) for cell in SPACE for degree in (1, 2, 3)),
    (tied_patch, "prism", (3, 2)),
    *((lambda cell=cell: tied_patch(cell, 2, element="serendipity"),) for cell in LEAN[1:]),
    *((tied_shear, cell, 4) for cell in PLANE),
    (cut_cantilever,),
    (slab, "prism", "tetrahedron"),
    (layer_across_cells, "tetrahedron", "prism"),
    (tumbling,),
    *((lean_order, cell, rule) for cell in LEAN[1:] for rule in (*RULES, None)),
    *((lambda c=cell, r=rule: cook(c, 16, element="serendipity", integration=r),) for cell in LEAN for rule in RULES),
    *((lambda c=cell: cook(c, 64, degree=1, mixed=True),) for cell in LEAN[:2]),
]


@pytest.mark.parametrize("case", [*QUICK, *(pytest.param(case, marks=pytest.mark.full) for case in FULL)], ids=named)
def test_on_one_rank(case):
    case[0](*case[1:])


@pytest.mark.parametrize("which", ["some", pytest.param("all", marks=pytest.mark.full)])
def test_on_two_ranks(which, mpirun):
    assert "done" in mpirun(2, __file__, which, timeout=900)


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    some = {case[0]: case for case in QUICK}.values()
    for case in QUICK + FULL if sys.argv[1] == "all" else some:
        fv.say(named(case))
        case[0](*case[1:])
    fv.say("done")
