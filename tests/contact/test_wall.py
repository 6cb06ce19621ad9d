"""Contact with rigid planes. Run as a script, this prints the numbers that the test on two ranks compares."""

import json
import math

import numpy as np
import pytest
from helpers import CELLS, distorted, solid_on, svk, unit_mesh, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv

YOUNG = 100.0
SPRING = svk(YOUNG, 0.0)
IMPACT = fv.Newmark(0.4, 0.7)


def square(material=SPRING, cells=2, **options):
    return solid_on(unit_mesh("quadrilateral", cells), material, **options)


def shortening(load):
    """That of a unit bar of SPRING under a dead pressure: E λ (λ² - 1)/2 = -load."""
    return 1 - np.roots([YOUNG / 2, 0, -YOUNG / 2, load]).real.max()


FACES = [(cell, degree, 1) for cell in CELLS for degree in (1, 2, 3)] + [("prism", d, 2) for d in (2, 3, (3, 1))]


@pytest.mark.parametrize(("cell", "degree", "axis"), FACES, ids=str)
def test_flat_contact_has_a_uniform_pressure(cell, degree, axis):
    """A soft wall makes the penetration a gauge of the pressure at each point."""
    solid = solid_on(distorted(cell), SPRING, degree)
    dim = solid.mesh.dim
    up = np.eye(dim)[axis]
    for other in "xyz"[:dim].replace("xyz"[axis], ""):
        solid.fix(f"{other}min", other)
    floor = solid.wall(0 * up, up, penalty=1e3)
    solid.traction("xyz"[axis] + "max", -2 * up)
    fv.static(solid)
    for point in np.vstack([np.zeros(dim), np.ones(dim), np.random.default_rng(0).random((4, dim))]) * (1 - up):
        assert_allclose(solid.displacement(point), -2e-3 * up, atol=1e-8)
        assert_allclose(solid.stress(point)[:dim, :dim], -2 * np.outer(up, up), atol=1e-5)
    assert_allclose(floor.force(), 2 * up, atol=1e-6)
    assert floor.penetration() == pytest.approx(2e-3)


def test_a_body_of_revolution_presses_with_its_whole_base():
    cylinder = square(kind="axisymmetric")
    floor = cylinder.wall((0, 0), (0, 1), penalty=1e3)
    cylinder.traction("ymax", (0, -2))
    fv.static(cylinder)
    assert_allclose(floor.force(), [0, 2 * np.pi], atol=1e-6)
    assert_allclose([cylinder.displacement((r, 0))[1] for r in (0, 0.3, 1)], -2e-3, rtol=1e-5)


def test_a_wall_round_a_body_of_revolution_is_a_sleeve():
    cylinder = square(svk(YOUNG, 0.25), kind="axisymmetric")
    cylinder.fix("ymin", "y")
    cylinder.wall((1, 0), (-1, 0), penalty=1e7)
    cylinder.traction("ymax", (0, -3e-3))
    fv.static(cylinder)
    assert_allclose(np.diag(cylinder.stress((0.5, 0.5))), [-1e-3, -3e-3, -1e-3], rtol=1e-3)


def test_a_wall_does_not_pull():
    solid = square()
    solid.fix("ymax")
    floor = solid.wall((0, 0), (0, 1), friction=0.5)
    solid.traction("ymin", (0, 2))
    fv.static(solid)
    assert solid.displacement((0.5, 0))[1] == pytest.approx(shortening(2))
    assert not floor.force().any() and floor.penetration() == 0


def test_two_slanted_walls_share_the_weight():
    """The square lies in a right-angled groove. Normals need not be of unit length."""
    c, s = math.cos(0.5), math.sin(0.5)
    grid = unit_mesh("triangle")
    solid = solid_on(fv.Mesh.from_arrays(grid.points @ [[c, s], [-s, c]], grid.cells, "triangle"), SPRING)
    walls = [solid.wall((0, 0), normal) for normal in [(3 * c, 3 * s), (-s, c)]]
    solid.body_force((0, -1))
    fv.static(solid)
    assert_allclose([wall.force() for wall in walls], [[s * c, s * s], [-c * s, c * c]], rtol=1e-6)


def test_a_removed_wall_lets_go():
    solid = square()
    solid.fix("xmin")
    stop = solid.wall((1.01, 0), (-1, 0), penalty=1e8)
    solid.traction("xmax", (YOUNG * 1.1 * (1.1**2 - 1) / 2, 0))
    fv.static(solid)
    assert solid.displacement((1, 0.5))[0] == pytest.approx(0.01, rel=1e-4)
    assert stop.force()[0] == pytest.approx(-YOUNG * (1.1 * (1.1**2 - 1) - 1.01 * (1.01**2 - 1)) / 2, rel=1e-4)
    stop.remove()
    fv.static(solid)
    assert solid.displacement((1, 0.5))[0] == pytest.approx(0.1)
    assert not stop.force().any() and stop.penetration() == 0


def test_a_wall_can_be_added_to_a_deformed_body():
    solid = square()
    solid.fix("xmin")
    load = solid.traction("xmax", (-10, 0))
    fv.static(solid)
    stop = solid.wall((0.95, 0), (-1, 0), penalty=1e8)  # through the undeformed body
    assert stop.penetration() == 0 and not stop.force().any()
    load.remove()
    fv.static(solid)
    assert stop.force()[0] == pytest.approx(YOUNG * 0.95 * (0.95**2 - 1) / 2, rel=1e-4)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
@pytest.mark.parametrize("poisson", [0.3, 0.5])
def test_the_chosen_penalty_keeps_a_crushed_block_out(poisson, scale):
    solid = square(fv.NeoHookean(young=scale, poisson=poisson), cells=4)
    solid.fix("xmin", "x")
    floor = solid.wall((0, 0), (0, 1))
    solid.move("ymax", y=-0.35)
    result = fv.static(solid, steps=5, record={"y": lambda: [solid.displacement((x, 0))[1] for x in (0, 0.4, 1)]})
    assert -0.01 / 4 < result["y"].min() < 0
    assert floor.force()[1] == pytest.approx(-solid.reaction("ymax")[1])


@pytest.mark.parametrize("gap", [0.0, 1e-3, 0.3, 5.0])
@pytest.mark.parametrize("tau", [0.0, 0.05])
def test_a_body_that_only_a_wall_holds_up(gap, tau):
    solid = square(viscous(SPRING, tau) if tau else SPRING)
    solid.fix("xmin", "x")
    floor = solid.wall((0, -gap), (0, 1))
    solid.traction("ymax", (0, -2))
    fv.quasistatic(solid, end=1.0, dt=0.05)
    base, top = (solid.displacement((0.5, y))[1] for y in (0, 1))
    assert -0.01 / 2 < base + gap < 0
    assert base - top == pytest.approx(shortening(2), rel=1e-5)
    assert_allclose(floor.force(), [0, 2], atol=1e-6)


def test_a_smooth_wall_does_not_hold_a_body_sideways():
    solid = square()
    solid.wall((0, 0), (0, 1))
    solid.traction("ymax", (0, -2))
    with pytest.raises(fv.InputError, match="translation along x"):
        fv.static(solid)


def slab(cell, friction):
    """A flat block, pressed on a rough floor by a force of 2."""
    plane = cell == "quadrilateral"
    mesh = fv.rectangle((1, 0.2), (4, 1), cell) if plane else fv.box((1, 0.2, 1), (2, 1, 2), cell)
    solid = solid_on(mesh, SPRING)
    origin, _, up = np.eye(3, mesh.dim, -1)
    floor = solid.wall(origin, up, friction=friction)
    solid.force("ymax", -2 * up)
    return solid, floor


def test_friction_holds_a_force_inside_its_cone():
    solid, floor = slab("quadrilateral", 0.5)
    fv.static(solid)
    solid.force("ymax", (0.5, 0))
    fv.static(solid)
    assert_allclose(floor.force(), [-0.5, 2], rtol=1e-6)
    assert abs(solid.displacement((0.5, 0))[0]) < 0.01 * 0.2


def test_no_equilibrium_outside_the_cone():
    solid, _ = slab("quadrilateral", 0.5)
    fv.static(solid)
    solid.force("ymax", (1.25, 0))
    with pytest.raises(fv.ConvergenceError) as caught:
        fv.static(solid)
    assert caught.value.result.load_factor[-1] == pytest.approx(0.8, rel=0.005)


def test_sliding_meets_coulombs_force_both_ways_and_dissipates():
    solid, floor = slab("quadrilateral", 0.3)
    solid.fix("ymax", "x")
    fv.static(solid)
    for target, force in [(0.5, -0.6), (0.0, 0.6)]:
        solid.move("ymax", x=target)
        fv.static(solid, steps=50)
        assert_allclose(floor.force(), [force, 2], rtol=1e-5)
    energy = solid.energy()
    assert energy.dissipated == pytest.approx(0.6 * 1.0, rel=0.05)  # less the elastic part of each stroke
    assert energy.stored + energy.dissipated == pytest.approx(energy.work, rel=0.01)


def test_friction_opposes_a_slanted_slide():
    solid, floor = slab("hexahedron", 0.3)
    solid.fix("ymax", "xz")
    fv.static(solid)
    solid.move("ymax", x=0.3, z=-0.4)
    fv.static(solid, steps=10)
    assert_allclose(floor.force(), [-0.6 * 0.6, 2, 0.6 * 0.8], rtol=1e-3)


def thrown(friction=0.0, normal=(0.2, 1), dt=0.005):
    solid = solid_on(unit_mesh("triangle", 3), SPRING, density=1.0)
    solid.set_velocity((0.3, -0.5))
    floor = solid.wall((0, -0.02), normal, friction=friction)
    record = {"momentum": solid.momentum, "energy": solid.energy, "force": floor.force, "depth": floor.penetration}
    return fv.dynamic(solid, end=0.5, dt=dt, scheme=IMPACT, record=record)


@pytest.mark.parametrize("dt", [0.02, 0.005])
def test_impact_keeps_momentum_along_the_wall_and_gains_no_energy(dt):
    result = thrown(dt=dt)
    assert_allclose(result["momentum"] @ [1, -0.2], 0.3 + 0.1, rtol=1e-10)
    energy = result["energy"][:, :2].sum(axis=1)
    assert energy.max() < 1.001 * (0.3**2 + 0.5**2) / 2
    assert 0 < result["depth"].max() < 0.01 / 3
    impulse = dt * (0.7 * result["force"][1:] + 0.3 * result["force"][:-1]).sum(axis=0)  # Newmark's own rule
    assert_allclose(result["momentum"][-1] - [0.3, -0.5], impulse, rtol=1e-5)


def test_a_bar_rebounds_after_its_wave_has_gone_there_and_back():
    """It presses with ρ c v for the time 2 L/c, and leaves at the speed with which it came."""
    bar = solid_on(fv.rectangle((1, 0.05), (40, 1), "quadrilateral"), SPRING, density=1.0)
    bar.set_velocity((-0.01, 0))
    wall = bar.wall((0, 0), (1, 0))
    result = fv.dynamic(bar, end=0.25, dt=0.0005, scheme=IMPACT, record={"force": lambda: wall.force()[0]})
    assert result["force"][100:300].mean() == pytest.approx(10 * 0.01 * 0.05, rel=0.01)
    assert result.time[result["force"] > 0][-1] == pytest.approx(0.2, rel=0.05)
    assert bar.momentum()[0] / 0.05 == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"point": (0, 0.5)}, "starts behind its wall.*0.5 beyond"),
        ({"normal": (0, -1)}, "turn its normal round"),
        ({"normal": (0, 0)}, "normal is zero"),
        ({"normal": (0, 1, 1)}, "normal"),
        ({"penalty": 0.0}, "penalty"),
        ({"friction": -0.1}, "friction"),
    ],
)
def test_bad_walls(arguments, words):
    with pytest.raises(fv.InputError, match=words):
        square().wall(**{"point": (0, 0), "normal": (0, 1)} | arguments)


def numbers():
    """A rough impact, and a fluid that slumps in a corner. The fluid's floor touches the cells of one rank only."""
    result = thrown(friction=0.3, dt=0.02)
    paste = solid_on(fv.rectangle((1, 3), (2, 6)), fv.Fluid(math.inf, 10.0), density=1.0)
    walls = paste.wall((0, 0), (0, 1)), paste.wall((0, 0), (1, 0))
    paste.gravity((-0.2, -1))
    fv.quasistatic(paste, end=2.0, dt=0.25)
    readings = {name: result[name] for name in result.names}
    readings |= {"top": paste.displacement((0, 3)), "stress": paste.stress((0.3, 0.4))}
    readings |= {"walls": [wall.force() for wall in walls], "penalties": [wall.penalty for wall in walls]}
    return {name: np.ravel(values).tolist() for name, values in readings.items()}


def test_the_same_numbers_on_two_ranks(mpirun):
    serial, shared = numbers(), json.loads(mpirun(2, __file__, timeout=100).splitlines()[-1])
    assert_allclose(serial["walls"], [0, 3, 0.6, 0], atol=1e-6)
    for name, values in serial.items():
        assert_allclose(shared[name], values, 0, 1e-6 * np.abs(values).max(), err_msg=name)


def test_a_body_falls_on_to_its_wall_while_a_support_moves():
    """In plane strain with ν = 0, the height falls by the weight alone."""
    solid = fv.Solid(fv.rectangle((1, 1), (1, 1), "quadrilateral"), svk(1000.0, 0.0), kind="plane_strain")
    solid.fix("xmin", "x")
    solid.move("xmax", x=0.2)
    solid.wall((0, -0.1), (0, 1))
    solid.force("ymax", (0, -1))
    fv.static(solid)
    assert solid.displacement((1, 1))[1] == pytest.approx(-0.101, abs=1e-4)


if __name__ == "__main__":
    fv.say(json.dumps(numbers()))
