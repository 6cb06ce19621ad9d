"""Connectors in every analysis, with each solver and with checkpoints, on one rank and on two."""

import os
import sys
import warnings

import numpy as np
import pytest
from helpers import at_radius, block, everywhere, named, ring, svk, viscous
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from scipy.special import ellipk

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RUBBER = fv.NeoHookean(shear=1.0, bulk=np.inf)


def column(material, **options):
    """Its E I is a twelfth of Young's modulus."""
    mesh = fv.rectangle((1, 100), (1, 12), "quadrilateral", origin=(-0.5, 0))
    return fv.Solid(mesh, material, degree=3, kind="plane_stress", **options)


def plank(**options):
    """A rigid one of 2 x 0.2, which hangs from the middle of its upper end."""
    solid = fv.Solid(fv.rectangle((0.2, 2), (1, 4), origin=(-0.1, -2)), svk(), kind="plane_stress", **options)
    return solid, solid.rigid(everywhere, (0, 0))


def pinned_column(how):
    solid = column(svk(12000.0, 0.0), density=1.0)
    foot, head = (getattr(solid, how)(end) for end in ("ymin", "ymax"))
    solid.fix(foot, "x y")
    solid.fix(head, "x")
    euler, first = np.pi**2 * 1000 / 100**2, np.pi / 2 * 1000**0.5 / 100**2
    solid.force(head, (0, -euler / 2))
    assert_allclose(fv.buckling(solid, 2).load_factors, [2, 8], 2e-3)
    fv.static(solid)
    assert_allclose(fv.modes(solid, 1).frequencies, first * 0.5**0.5, 2e-3)


def column_with_an_arm(how):
    """The load acts 50 above the free end, so that k L tan k L = L / 50."""
    solid = column(svk(12000.0, 0.0))
    solid.fix("ymin")
    solid.force(getattr(solid, how)("ymax", (0, 150)), (0, -1))
    critical = 1000 * (brentq(lambda kL: kL * np.tan(kL) - 2, 0.1, 1.5) / 100) ** 2
    assert_allclose(fv.buckling(solid).load_factors, critical, 1e-3)
    point = fv.path(solid, until=lambda: -solid.reaction("ymin")[1] < -1.2 * critical).critical_points[0]
    assert point.kind == "bifurcation"
    assert_allclose(point.load_factor, critical, 1e-3)


def leaning_bar(damping=0.0):
    """It is rigid, and a level spring holds its top: P = k L (1 - sin θ₀ / sin θ) cos θ."""
    k, lean = 3.0, 0.05
    top = (2 * np.sin(lean), 2 * np.cos(lean))
    bar = fv.Truss(fv.Mesh.from_arrays([(0, 0), (top[0] / 2, top[1] / 2), top], [(0, 1), (1, 2)], "interval"), svk())
    hub = bar.rigid(everywhere, (0, 0))
    bar.fix(hub, "x y")
    bar.spring(top, k, direction=(1, 0))
    bar.force(top, (0, -1))
    result = fv.path(bar, until=lambda: bar.rotation(hub) < -1, record={"angle": lambda: lean - bar.rotation(hub)})
    angle = result["angle"]
    assert_allclose(result.load_factor, 2 * k * (1 - np.sin(lean) / np.sin(angle)) * np.cos(angle), atol=1e-5)
    assert_allclose(result.critical_points[0].load_factor, 2 * k * (1 - np.sin(lean) ** (2 / 3)) ** 1.5, 1e-4)


def creeping_column():
    """Euler's loads of the two moduli, between pins."""
    solid = column(fv.KelvinChain(young=12000.0, poisson=0.0, units=[(12000.0, 1.0)]))
    foot, head = solid.rigid("ymin"), solid.coupling("ymax")
    solid.fix(foot, "x y")
    solid.fix(head, "x")
    solid.force(head, (0, -0.04 * np.pi**2))
    result = fv.creep_buckling(solid, 2.0)
    assert_allclose([result.instantaneous_load_factor, result.long_term_load_factor], [2.5, 1.25], 3e-3)


def creeping_bush():
    """A torque turns it as 1 - exp(-t/τ). It is sealed, so that nothing sets its pressure, which must not drift."""
    solid = fv.Solid(ring(1, 2, (3, 16)), fv.KelvinVoigt(RUBBER, viscosity=0.7), kind="plane_strain")
    solid.fix(at_radius(2))
    solid.moment(bore := solid.rigid(at_radius(1)), 0.01)
    result = fv.quasistatic(solid, 2.0, record={"angle": lambda: solid.rotation(bore)})
    final = 0.01 * 3 / (16 * np.pi)
    assert_allclose(result["angle"], final * (1 - np.exp(-result.time / 0.7)), atol=5e-3 * final)
    assert abs(solid.mean("pressure")) < 1e-8


def dashpot_between_hubs():
    mesh = fv.combine({"a": fv.rectangle((1, 1), (2, 2)), "b": fv.rectangle((1, 1), (2, 2), origin=(3, 0))})
    solid = fv.Solid(mesh, svk(), kind="plane_stress")
    a, b = solid.rigid("a"), solid.rigid("b")
    solid.fix(a)
    solid.fix(b, "y rz")
    spring = solid.spring(b, 4.0, 6.0, direction=(1, 0), to=a)
    solid.force(b, (2, 0))
    result = fv.quasistatic(solid, 3.0, record={"u": lambda: solid.displacement(b)[0], "force": spring.force})
    assert_allclose(result["u"], 0.5 * (1 - np.exp(-result.time / 1.5)), atol=1e-3)
    assert_allclose([*result["force"][1:], solid.reaction(a)], np.tile([-2, 0], (len(result.time), 1)), atol=1e-6)
    a.remove()
    assert not spring.force().any()


def pendulum():
    """From 120°, where it has been held."""
    solid, hub = plank(density=5.0)
    solid.fix(hub, "x y")
    solid.gravity((0, -9.81))
    hand = solid.rotate(hub, 2 * np.pi / 3)
    fv.static(solid)
    assert_allclose(solid.reaction_moment(hub), 2 * 9.81 * 0.75**0.5, 1e-6)
    hand.remove()
    period = 4 * ellipk(0.75) * ((4 / 3 + 0.04 / 12) / 9.81) ** 0.5
    result = fv.dynamic(solid, period / 2, dt=period / 200, record={"angle": lambda: solid.rotation(hub)})
    assert_allclose(result["angle"][[50, 100]], [0, -2 * np.pi / 3], atol=5e-3)


def mass_on_a_coupling():
    solid = block(svk(poisson=0.0), degree=2, cells=2)
    solid.point_mass(hub := solid.coupling("xmax"), 4.0, inertia=1.0)
    solid.fix(hub, "rz")
    solid.force(hub, (1e-4, 0))
    result = fv.dynamic(solid, 8.0, dt=0.1, record={"u": lambda: solid.displacement(hub)[0]})
    assert_allclose(result["u"], 1e-4 * (1 - np.cos(result.time / 2)), atol=5e-7)


def axial_bush():
    """A slice of a long one, in axisymmetry: 2 π G L / ln(b/a), at any strain."""
    solid = fv.Solid(fv.rectangle((1, 0.5), (6, 2), origin=(1, 0)), RUBBER, degree=3, kind="axisymmetric")
    solid.fix("xmax")
    solid.fix("ymin", "x")
    solid.fix("ymax", "x")
    solid.force(bore := solid.rigid("xmin"), (0, 1e-3))
    fv.static(solid)
    assert_allclose(1e-3 / solid.displacement(bore)[1], np.pi / np.log(2), 1e-3)


def twisted_blocks(linear):
    """A bar of two tied meshes is stretched by one hub, and twisted by the other."""
    meshes = {"a": fv.box((1, 1, 1), (3, 3, 3)), "b": fv.box((1, 1, 1), (2, 2, 2), origin=(0, 0, 1))}
    answers = []
    warnings.filterwarnings("ignore", "The stability of this equilibrium was not checked")
    for material in (svk(poisson=0.0), fv.NeoHookean(shear=1 / 3, bulk=np.inf)):
        solid = fv.Solid(fv.combine(meshes), material)
        solid.tie("a.zmax", "b.zmin")
        solid.fix(solid.coupling("zmin"))
        solid.force(head := (solid.coupling if answers else solid.rigid)("zmax"), (0, 0, 1e-4))
        fv.static(solid, solver=fv.Solver(linear=linear))
        answers.append(solid.displacement(head))
        solid.rotate(head, 0.3)
        fv.static(solid, solver=fv.Solver(linear=linear))
        assert_allclose(
            solid.reaction_moment(head),
            -solid.reaction_moment("zmin", solid.displacement(head) + [0.5, 0.5, 2]),
            atol=1e-6,
        )
    assert_allclose(answers, [[0, 0, 2e-4]] * 2, atol=2e-7)


def half_a_bush():
    """Its plane of symmetry runs through the rigid bore."""
    solid = fv.Solid(ring(10, 20, (4, 12), 180), RUBBER, degree=3, kind="plane_strain")
    solid.fix(at_radius(20))
    solid.fix("ymin", "y")
    solid.force(bore := solid.rigid(at_radius(10), (0, 0)), (0.05, 0))
    fv.static(solid)
    assert_allclose(0.1 / solid.displacement(bore)[0], 134.91, 5e-3)


def turned_twice():
    """A plain region, and then a hub that is made in the turned state, and removed."""
    solid, stiffness = fv.Solid(ring(1, 2, (4, 24)), RUBBER, degree=3, kind="plane_strain"), 16 * np.pi / 3
    solid.fix(at_radius(2))
    turns = []
    for angle in (0.2, -0.1):
        turns.append(solid.rotate(at_radius(1), angle, centre=(0, 0)))
        fv.static(solid)
        assert_allclose(solid.reaction_moment(at_radius(1)), stiffness * angle, 2e-3)
    for turn in turns:
        turn.remove()
    solid.moment(hub := solid.rigid(at_radius(1)), 0.15 * stiffness)
    fv.static(solid)
    assert_allclose(solid.rotation(hub), 0.15, 2e-3)
    hub.remove()
    fv.static(solid)
    assert_allclose(solid.displacement((1, 0)), 0, atol=1e-7)


def spinning_top():
    solid = fv.Solid(fv.box((1, 2, 3), (2, 2, 2), "hexahedron"), svk(), degree=1)
    solid.fix(hub := solid.rigid("zmax"), "x y z")
    return solid, hub


def turned_about_two_axes():
    solid, hub = spinning_top()
    arm, axis = np.array([0.5, 1, -3]), np.array([1, 2, 2]) / 3
    for angle, about in [(7.0, axis), (-2.0, np.eye(3)[0])]:
        solid.rotate(hub, angle, about)
        fv.static(solid)
        assert_allclose(solid.rotation(hub), angle * about, atol=1e-9)
        assert_allclose(solid.displacement((1, 2, 0)), Rotation.from_rotvec(angle * about).apply(arm) - arm, atol=1e-6)


def weight_of_one_body():
    mesh = fv.combine({"foot": fv.rectangle((1, 1), (3, 2)), "head": fv.rectangle((1, 2), (2, 2), origin=(0, 1))})
    solid = fv.Solid(mesh, svk(1e7), density={"foot": 2.0, "head": 3.0}, kind="plane_strain")
    solid.tie("foot.ymax", "head.ymin")
    solid.fix("ymin")
    solid.point_mass(solid.rigid("ymax"), 0.5)
    solid.gravity((0, -10), region="head")
    fv.static(solid)
    assert_allclose(solid.reaction("ymin"), [0, 65], atol=1e-6)
    for section in ("foot.ymax", "head.ymin", lambda x: np.isclose(x[1], 1)):
        assert_allclose(solid.section_force(section, (0, 1)), [0, -65], atol=1e-4)


def screw():
    """It advances by a tenth of its angle, against a force of 1."""
    solid = fv.Solid(fv.box((2, 1, 1), (2, 1, 1), "hexahedron"), svk(), degree=1)
    solid.fix(hub := solid.rigid("xmin"), "y z")
    solid.equation([(hub, "x", 1.0), (hub, "rx", -0.1)])
    solid.force(hub, (1, 0, 0))
    for angle in (0.5, 2 * np.pi):
        solid.rotate(hub, angle, (1, 0, 0))
        fv.static(solid)
        assert_allclose(
            [solid.displacement(hub), solid.reaction_moment(hub)], [[angle / 10, 0, 0], [-0.1, 0, 0]], atol=1e-6
        )


def driven_mass():
    solid, hub = plank(density=5.0)
    solid.point_mass(hub, 3.0)
    solid.fix(hub)
    solid.move(hub, y=1.0, history=lambda t: t**2)
    fv.dynamic(solid, 1.0, dt=0.1)
    assert_allclose([solid.reaction(hub), solid.momentum()], [[0, 10], [0, 10]], atol=1e-5)


def half_a_pad():
    """Its plane of symmetry has one node of the rigid plate."""
    solid = block(svk(poisson=0.0), degree=2, cells=2)
    solid.force(plate := solid.rigid("ymax", (0, 1)), (0, -1e-4))
    with pytest.warns(UserWarning, match=r"\(0, 1\) can tilt.*symmetry.*'rz'"):
        fv.static(solid)
    solid.rotate(plate, 0.0)
    fv.static(solid)
    assert_allclose(solid.displacement(plate), [0, -1e-4], atol=1e-7)


def small_strain(name, kind):
    """Hooke's law at a strain of a half, and each law's creep."""
    elastic, creep = fv.MooneyRivlin(young=3.0, poisson=0.3), 1 - np.exp(-1.0)
    law, compliance = {
        "elastic": lambda: (elastic, 1 / 3),
        "Ogden": lambda: (fv.Ogden(mu=[1.0], alpha=[3.0], bulk=np.inf), None),
        "Kelvin-Voigt": lambda: (viscous(elastic), creep / 3),
        "chain": lambda: (fv.KelvinChain(young=3.0, poisson=0.3, units=[(2.0, 1.0)]), 1 / 3 + creep / 2),
        "Prony": lambda: (fv.Prony(RUBBER, terms=[(0.5, 0.5)]), (1 + creep) / 3),
        "Maxwell": lambda: (fv.Maxwell(RUBBER, branches=[(1.0, 0.5)]), (1 + creep) / 6),
    }[name]()
    solid = block(law, kind, degree=2, geometry="linear")
    solid.traction("xmax", (1.5, 0, 0)[: solid.mesh.dim])
    solid.temperature(10.0, 0.02)
    fv.static(solid) if name in ("elastic", "Ogden") else fv.quasistatic(solid, 1.0)
    assert_allclose(solid.displacement((1,) * solid.mesh.dim)[0], 0.2 + 1.5 * (compliance or 1 / 3), 1e-3)
    assert_allclose(solid.stress((0.5,) * solid.mesh.dim), np.diag([1.5, 0, 0]), atol=1e-5)


def everything():
    meshes = {"a": fv.box((1, 1, 1), (2, 2, 2)), "b": fv.box((1, 1, 1), (1, 1, 2), origin=(0, 0, 1))}
    solid = fv.Solid(fv.combine(meshes), viscous(svk(100.0), 0.05), degree=1, density=1.0)
    solid.tie("a.zmax", "b.zmin")
    solid.fix(foot := solid.coupling("zmin"), "x y z")
    solid.spring("a.xmin", 5.0, 1.0)
    solid.point_mass(head := solid.rigid("zmax"), 1.0, inertia=(0.1, 0.2, 0.3))
    solid.embed(fv.Mesh.from_arrays([(0.1, 0.2, 0.1), (0.8, 0.7, 0.9)], [(0, 1)], "interval"), viscous(svk(50.0)), 0.1)
    solid.equation([(head, "x", 1.0), (head, "y", -2.0)])
    solid.moment(head, (0.3, 0.5, 2.0), history=fv.Table([(0, 0), (0.5, 1)]))
    return solid, lambda: [*solid.rotation(head), *solid.rotation(foot), *solid.displacement(head), *solid.energy()]


def saved(path="hubs.checkpoint"):
    solid, read = everything()
    fv.dynamic(solid, 1.0, dt=0.1, checkpoint=path)
    fv.dynamic(solid, 2.0, dt=0.1)
    return read()


def resumed(path="hubs.checkpoint"):
    solid, read = everything()
    solid.restore(path)
    fv.dynamic(solid, 2.0, dt=0.1)
    return read()


HUBS = ("rigid", "coupling")
CASES = [
    *((case, how) for case in (pinned_column, column_with_an_arm) for how in HUBS),
    *((case,) for case in (leaning_bar, creeping_column, creeping_bush, dashpot_between_hubs, pendulum)),
    *((case,) for case in (mass_on_a_coupling, axial_bush, half_a_bush, turned_twice, turned_about_two_axes)),
    *((case,) for case in (weight_of_one_body, screw, driven_mass, half_a_pad)),
    *((twisted_blocks, linear) for linear in ("direct", "iterative")),
    *((small_strain, name, None) for name in ("elastic", "Ogden", "Kelvin-Voigt", "chain", "Prony", "Maxwell")),
    *((small_strain, name, "plane_stress") for name in ("elastic", "Prony")),
]


SLOW = {leaning_bar, creeping_column, pendulum, "iterative", "Ogden", "chain", "Prony", "Maxwell", "plane_stress"}


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.full] * bool(SLOW & set(case))) for case in CASES], ids=named
)
def test_on_one_rank(case):
    case[0](*case[1:])


@pytest.mark.full
def test_on_two_ranks(mpirun):
    assert "done" in mpirun(2, __file__, timeout=900)


@pytest.mark.full
def test_a_checkpoint_goes_between_one_rank_and_two(mpirun, tmp_path):
    unbroken = saved(tmp_path / "one.checkpoint")
    assert np.abs(unbroken[:3]).max() > 0.5
    assert_allclose(resumed(tmp_path / "one.checkpoint"), unbroken, 1e-6, 1e-7)
    printed = mpirun(2, __file__, tmp_path).splitlines()[-1].split()
    assert_allclose(np.array(printed, dtype=float), unbroken, 1e-6, 1e-7)
    assert_allclose(resumed(tmp_path / "two.checkpoint"), unbroken, 1e-6, 1e-7)


def test_a_hub_and_a_spring_that_a_checkpoint_lacks_are_new(tmp_path):
    def finished(restored):
        solid = block(svk(poisson=0.0), degree=2, cells=2)
        solid.force("xmax", (1e-4, 0))
        if not restored:
            fv.static(solid)
            solid.save(tmp_path / "pulled")
        solid.fix(hub := solid.rigid("xmax"), "rz")
        solid.spring(hub, 3.0, direction=(1, 0))
        restored and solid.restore(tmp_path / "pulled")
        fv.static(solid)
        energy = solid.energy()
        return solid.displacement((1, 0.5))[0], energy.stored / (energy.work - energy.dissipated)

    assert_allclose([finished(False), finished(True)], [[2.5e-5, 1]] * 2, 1e-3)


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    if sys.argv[1:]:
        os.chdir(sys.argv[1])
        saved("two.checkpoint")
        fv.say(*resumed("one.checkpoint"))
    else:
        for case in CASES:
            fv.say(named(case))
            case[0](*case[1:])
        fv.say("done")
