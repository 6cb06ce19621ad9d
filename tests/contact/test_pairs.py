"""Contact between bodies, in every analysis and with the other features."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import solid_on, svk
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from parts import grid
from pytest import approx

import fenicsvisco as fv
from fenicsvisco.base.parallel import on_root
from fenicsvisco.spaces.neighbours import Spheres

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
YOUNG = 1000.0


def block(low, high, cells):
    return grid(*(np.linspace(*ends, count + 1) for *ends, count in zip(low, high, cells, strict=True)))


def bodies(meshes, material=None, **options):
    return solid_on(fv.combine(meshes), material or svk(YOUNG, 0.0), **options)


def stack(gap=0.0, **options):
    """Two unit squares, one on the other."""
    solid = bodies(
        {"lower": block((0, 0), (1, 1), (2, 2)), "upper": block((0, 1 + gap), (1, 2 + gap), (3, 2))}, **options
    )
    solid.fix("xmin", "x")
    solid.fix("ymin", "y")
    return solid


def nominal(stretch):
    return YOUNG * stretch * (stretch**2 - 1) / 2


@given(st.integers(0, 1000))
def test_the_search_finds_all_spheres_that_meet(seed):
    random = np.random.default_rng(seed)
    (a, b), (r, s) = random.random((2, 40, 3)), 10 ** random.uniform(-3, -0.3, (2, 40))
    meet = np.linalg.norm(a[:, None] - b, axis=2) <= r[:, None] + s
    assert np.array_equal(Spheres(b, s).meeting(a, r), np.nonzero(meet))


@pytest.mark.parametrize("gap", [0.0, 5.0, -0.3])
def test_a_body_rests_falls_or_is_pushed_out(gap):
    solid = stack(gap)
    pair = solid.contact()
    solid.force("ymax", (0, nominal(0.9)))
    fv.static(solid)
    assert solid.displacement((0, 2 + gap))[1] + pair.penetration() == approx(-0.2 - gap)
    assert [pair.area(), pair.peak_pressure()] == approx([1, -nominal(0.9)])
    energy = solid.energy()
    assert energy.stored == approx(2 * YOUNG * 0.095**2 / 2 - nominal(0.9) * pair.penetration() / 2)


def test_thin_sheets_press_on_their_neighbours_alone():
    """Each is far thinner than its faces are long, and the top one is sent through the others in one step."""
    sheets = {f"s{k}": block((0, 0.02 * k), (1, 0.02 * k + 0.01), (2 + k % 3, 1)) for k in range(4)}
    solid = bodies(sheets)
    solid.fix("xmin", "x")
    solid.fix("xmax", "x")
    pair, spring = solid.contact(), solid.spring("s0", (0, 10.0))
    solid.move("ymax", y=-3.03)
    for name in ("s1", "s2"):
        solid.spring(name, (0, 1e-9))
    fv.static(solid, steps=1)
    assert [spring.force()[1], pair.peak_pressure(), pair.area()] == approx([30, 30, 3], rel=1e-3)


@pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.full)])
def test_a_block_slides_far_with_coulombs_force(dim):
    more = (0.2,) * (dim - 2), (0.8,) * (dim - 2), (1,) * (dim - 2)
    table = block((0, -0.3, 0)[:dim], (5, 0, 1)[:dim], (7, 1, 2)[:dim])
    solid = bodies({"table": table, "sledge": block((0.5, 0, *more[0]), (1.5, 0.2, *more[1]), (3, 1, *more[2]))})
    solid.fix("ymin")
    solid.fix("ymax", "xz"[: dim - 1])
    pair = solid.contact("sledge", "table", friction=0.3)
    solid.force("ymax", (0, -1.0, 0)[:dim])
    fv.static(solid)
    solid.move("ymax", x=3.0)
    fv.static(solid, steps=12)
    assert pair.force()[:2] == approx([-0.3, 1], rel=0.01)
    assert solid.maximum("slip", "sledge.ymin").value == approx(3, rel=0.01)
    assert solid.energy().dissipated == approx(0.9, rel=0.06)  # the first step has half its force


@pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.full)])
def test_a_shear_that_sticks_turns_with_the_bodies(dim):
    """In 3D they spin about the normal, which no turning of the normal itself would tell."""
    ones = (1,) * (dim - 2)
    solid = bodies(
        {"a": block((0,) * dim, (1,) * dim, (2, 1, *ones)), "b": block((0, 1, 0)[:dim], (1, 2, *ones), (3, 1, *ones))}
    )
    pair, axis = solid.contact("b.ymin", "a.ymax", friction=1.0), (0, 1, 0) if ones else (0, 0, 1)
    supports = solid.fix("ymin"), solid.move("ymax", x=0.01, y=-0.05, **({"z": 0} if ones else {}))
    fv.static(solid)
    before = pair.force()
    for support in supports:
        support.remove()
    frame = solid.rigid(lambda x: np.isclose(x[1], 0) | np.isclose(x[1], 2))
    solid.fix(frame)
    solid.rotate(frame, solid.rotation(frame) + np.pi / 2 if dim == 2 else np.pi / 2, axis)
    fv.static(solid, steps=6)
    turned = np.array([-before[1], before[0]]) if dim == 2 else np.array([before[2], before[1], -before[0]])
    assert_allclose(pair.force(), turned, atol=(0.01 if ones else 1e-3) * np.linalg.norm(before))
    assert abs(before[0]) > 0.02 * abs(before[1])


def test_modes_are_those_of_one_bar_while_the_contact_is_closed():
    solid = stack(density=1.0)
    solid.fix(lambda x: x[0] > -1, "x")
    solid.contact("lower.ymax", "upper.ymin", penalty=1e5 * YOUNG)
    solid.force("ymax", (0, -1e-3))
    fv.static(solid)
    assert fv.modes(solid, 1).frequencies[0] == approx(YOUNG**0.5 / 8, rel=1e-4)


def test_a_column_in_two_parts_buckles_as_euler_has_it():
    parts = {"foot": block((0, 0), (0.1, 1.5), (2, 8)), "head": block((0, 1.5), (0.1, 4), (3, 12))}
    solid = bodies(parts)
    solid.fix("ymin")
    solid.contact("foot.ymax", "head.ymin", friction=0.5)
    solid.force("ymax", (0, -1e-4))
    fv.static(solid)
    solid.force("ymax", (0, -1.0))
    euler = np.pi**2 * YOUNG * 0.1**3 / 12 / 64
    assert fv.buckling(solid).load_factors[0] + 1e-4 == approx(euler, rel=0.002)


def test_path_follows_a_contact_that_closes():
    solid = stack(gap=0.05)
    pair = solid.contact("upper.ymin", "lower.ymax")
    solid.move("ymax", y=-0.25)
    result = fv.path(solid, until=lambda: pair.force()[1] > 100, record={"force": lambda: pair.force()[1]})
    closed = 0.25 * result.load_factor > 0.05
    assert closed.sum() > 1 and not result["force"][~closed].any()
    stretch = 1 - (0.25 * result.load_factor[-1] - 0.05 - pair.penetration()) / 2
    assert pair.force()[1] == approx(-nominal(stretch), rel=1e-5)


def test_contact_relaxes_as_its_material_does():
    solid = stack(material=fv.Prony(svk(YOUNG, 0.0), terms=[(0.5, 1.0)]), kind="plane_stress")
    whole = solid_on(block((0, 0), (1, 2), (1, 1)), solid._materials[0], kind="plane_stress")
    whole.fix("xmin", "x")
    whole.fix("ymin", "y")
    pair = solid.contact("upper", "lower", penalty=1e5 * YOUNG)
    for each in (solid, whole):
        each.move("ymax", y=-0.2)
        fv.quasistatic(each, end=2, dt=0.5)
    assert pair.force()[1] == approx(whole.reaction("ymin")[1], rel=1e-4)
    assert pair.peak_pressure() == approx(-whole.stress((0.5, 1))[1, 1], rel=1e-4)
    assert solid.section_force(lambda x: np.isclose(x[1], 0.5), (0, 1))[1] == approx(-pair.force()[1])


def test_a_body_that_is_pulled_off_is_named():
    solid = stack()
    solid.contact()
    solid.force("ymax", (0, 1.0))
    with pytest.raises(fv.ConvergenceError, match="slipping away or lifting off.*translation along y"):
        fv.static(solid)


@pytest.mark.parametrize("tie_first", [True, False])
def test_tied_faces_do_not_touch(tie_first):
    """They overlap a little, as meshes of a curved joint do."""
    solid = stack(gap=-0.003)
    calls = [lambda: solid.tie("lower.ymax", "upper.ymin"), solid.contact]
    handles = [call() for call in calls[:: 1 if tie_first else -1]]
    solid.force("ymax", (0, nominal(0.9)))
    fv.static(solid)
    assert handles[tie_first].area() == 0
    assert solid.stress((0.5, 0.5))[1, 1] == approx(nominal(0.9))


def test_a_sharp_corner_that_digs_in_gets_a_warning():
    laws = {"pad": svk(YOUNG, 0.0), "punch": svk(1e3 * YOUNG, 0.0)}
    wedge = grid([0, 1], [0, 1], place=lambda x: [1.25 + 0.5 * (x[0] - x[1]), 1 + 0.8 * (x[0] + x[1])])
    solid = bodies({"pad": block((0, 0), (3, 1), (3, 1)), "punch": wedge}, laws)
    solid.fix("ymin")
    solid.move("punch", x=0, y=-0.25)
    solid.contact()
    with pytest.warns(UserWarning, match="A corner digs"):
        fv.static(solid)


def test_a_smooth_contact_holds_nothing_sideways():
    solid = bodies({"lower": block((0, 0), (1, 1), (2, 2)), "upper": block((0, 1), (1, 2), (3, 2))})
    solid.fix("ymin")
    solid.contact()
    with pytest.raises(fv.InputError, match="nothing holds its translation along x\\."):
        fv.static(solid)


@pytest.mark.parametrize("sides", [(), ("film.ymin", "base.ymax")])
def test_an_overlap_deeper_than_the_body_is_refused(sides):
    solid = bodies({"base": block((0, 0), (3, 1), (6, 2)), "film": block((1, 0.7), (2, 0.9), (3, 1))})
    with pytest.raises(fv.InputError, match="more than the thickness"):
        solid.contact(*sides)


def restart(folder, first, second, cut):
    """A pair with friction and an overlap, and a tool, go on from a checkpoint as if they had not stopped."""
    forces = []
    for restores in (False, True):
        solid = bodies({"lower": block((-1, 0), (2, 1), (5, 2)), "upper": block((0, 0.98), (1, 1.5), (3, 2))})
        solid.fix("ymin")
        pair = solid.contact(friction=0.2)
        plate = solid.tool(fv.Profile([(3, 1.5), (-3, 1.5)]), "upper", friction=0.9)
        solid.move(plate, x=first, y=-0.03)
        if restores:
            solid.restore(folder / "half.checkpoint")
        else:
            fv.static(solid, steps=4, until=lambda solid=solid, plate=plate: solid.displacement(plate)[1] < -0.03 * cut)
            solid.save(folder / "half.checkpoint")
        solid.move(plate, x=second, y=-0.03)
        fv.static(solid, steps=4)
        forces.append([*plate.force(), pair.peak_pressure(), solid.maximum("slip").value, *solid.energy()[1:]])
    assert_allclose(*forces, rtol=1e-5)
    return forces[0]


@settings(max_examples=2)
@given(st.floats(0.01, 0.1), st.floats(-0.1, -0.01), st.sampled_from([0.6, 2]))
def test_a_restart_changes_nothing(tmp_path_factory, first, second, cut):
    restart(tmp_path_factory.mktemp("restart"), first, second, cut)


def test_two_ranks_agree_with_one(mpirun, tmp_path):
    assert_allclose(np.array(mpirun(2, __file__).split(), float), restart(tmp_path, 0.05, -0.05, 2), rtol=1e-5)


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    with tempfile.TemporaryDirectory() as own:
        fv.say(*restart(Path(on_root(lambda: own)), 0.05, -0.05, 2))
