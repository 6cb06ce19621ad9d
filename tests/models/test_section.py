"""The constants of thin-walled sections."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fenicsvisco as fv

# Each constant is a thickness times this power of a length.
POWERS = {"area": 1, "iy": 3, "iz": 3, "iyz": 3, "jt": 1, "iw": 5, "ye": 1, "ze": 1, "qy": 4, "qz": 4, "qw": 5, "re": 5}
H, B, TW, TF = 20.0, 8.0, 0.5, 0.9
WEB, FLANGE = H * TW, B * TF


@st.composite
def trees(draw):
    """Points and walls of a branched section. Each wall leads to a greater y, so that no two lie on each other."""
    points, walls = [np.zeros(2)], []
    for k, slope in enumerate(draw(st.lists(st.integers(-12, 12), min_size=1, max_size=7, unique=True))):
        start, length = draw(st.integers(0, k)), draw(st.floats(0.3, 1))
        points.append(points[start] + length * np.array([np.cos(slope / 8), np.sin(slope / 8)]))
        walls.append((start, k + 1, draw(st.floats(0.01, 0.05))))
    return np.array(points), walls


def assert_same(one, other, names=POWERS):
    assert_allclose([getattr(one, k) for k in names], [getattr(other, k) for k in names], rtol=1e-8, atol=1e-10)


@given(trees(), st.randoms(use_true_random=False))
def test_walls_and_points_may_be_reordered_and_reversed(tree, random):
    points, walls = tree
    order = random.sample(range(len(points)), len(points))
    mixed = [(*random.sample([order.index(a), order.index(b)], 2), t) for a, b, t in random.sample(walls, len(walls))]
    assert_same(fv.Section.from_walls(points[order], mixed), fv.Section.from_walls(*tree))


@given(trees(), st.integers(0, 6), st.floats(0.01, 0.99))
def test_a_wall_may_be_split(tree, which, share):
    points, walls = tree[0], list(tree[1])
    a, b, t = walls.pop(which % len(walls))
    walls += [(a, len(points), t), (len(points), b, t)]
    split = fv.Section.from_walls([*points, points[a] + share * (points[b] - points[a])], walls)
    assert_same(split, fv.Section.from_walls(*tree))


@given(trees(), st.tuples(st.floats(-100, 100), st.floats(-100, 100)))
def test_a_shift_moves_the_centres_and_nothing_else(tree, shift):
    section, shifted = fv.Section.from_walls(*tree), fv.Section.from_walls(tree[0] + shift, tree[1])
    assert_same(shifted, section)
    assert_allclose(
        [shifted.centroid - section.centroid, shifted.shear_centre - section.shear_centre], [shift] * 2, 0, 1e-9
    )


@given(trees(), st.floats(-3, 3))
def test_a_turn_keeps_the_invariants_and_turns_the_vectors(tree, angle):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    one, other = fv.Section.from_walls(*tree), fv.Section.from_walls(tree[0] @ turn, tree[1])
    assert_same(one, other, ["area", "jt", "iw", "ie", "qw", "re"])
    assert_allclose(other.principal_moments, one.principal_moments, atol=1e-12)
    vectors = [np.array([[s.ye, s.ze], [s.qz, s.qy]]) for s in (one, other)]
    assert_allclose(vectors[1], vectors[0] @ turn, atol=1e-9)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(unit):
    points, walls = np.array([(0, 0), (0, 3), (5, 3), (5, 1)]), [(0, 1), (1, 2), (2, 3)]
    one, other = (fv.Section.from_walls(s * points, [(*wall, 0.1) for wall in walls]) for s in (1, unit))
    for name, power in POWERS.items():
        assert getattr(other, name) / unit**power == pytest.approx(getattr(one, name)), name


HANDBOOK = {
    "i_beam": {
        "area": WEB + 2 * FLANGE,
        "iz": (WEB + 6 * FLANGE) * H**2 / 12,
        "iy": FLANGE * B**2 / 6,
        "jt": (H * TW**3 + 2 * B * TF**3) / 3,
        "iw": FLANGE * B**2 * H**2 / 24,
        "re": WEB * H**4 / 80 + 2 * FLANGE * (H**4 / 16 + H**2 * B**2 / 24 + B**4 / 80),
        **dict.fromkeys(["iyz", "ye", "ze", "qy", "qz", "qw"], 0),
    },
    "channel": {
        "centroid": (0, FLANGE * B / (WEB + 2 * FLANGE)),
        "shear_centre": (0, -3 * FLANGE * B / (6 * FLANGE + WEB)),
        "iw": FLANGE * B**2 * H**2 / 12 * (3 * FLANGE + 2 * WEB) / (6 * FLANGE + WEB),
    },
    "angle": {"shear_centre": (-H / 2, 0), "iw": 0, "iyz": -WEB * FLANGE * H * B / (4 * (WEB + FLANGE))},
    "tee": {"shear_centre": (H / 2, 0), "iw": 0, "iy": FLANGE * B**2 / 12, "jt": (H * TW**3 + B * TF**3) / 3},
    "zed": {
        "shear_centre": (0, 0),
        "iyz": FLANGE * B * H / 2,
        "iw": FLANGE * B**2 * H**2 / 12 * (FLANGE + 2 * WEB) / (2 * FLANGE + WEB),
    },
}


@pytest.mark.parametrize("shape", HANDBOOK)
def test_constructors_agree_with_the_handbook(shape):
    section = getattr(fv.Section, shape)(H, B, TW, TF)
    for name, value in HANDBOOK[shape].items():
        assert_allclose(getattr(section, name), value, rtol=1e-12, atol=1e-9, err_msg=name)


def test_a_slit_tube():
    angles = np.linspace(0, 2 * np.pi, 401)  # the first and the last point coincide, and are not joined
    tube = fv.Section.from_walls(
        np.column_stack([np.cos(angles), np.sin(angles)]), [(k, k + 1, 0.01) for k in range(400)]
    )
    assert_allclose([tube.ye, tube.iw], [-2, 0.01 * (2 * np.pi**3 / 3 - 4 * np.pi)], rtol=2e-4)


def test_principal_axes_of_an_equal_angle():
    section = fv.Section.angle(6, 6, 0.1)
    assert_allclose(section.principal_moments, [21.6 / 3, 21.6 / 12])
    assert section.principal_angle == pytest.approx(np.pi / 4)  # the axis of symmetry


def test_the_sectorial_coordinate_of_an_i():
    section = fv.Section.i_beam(H, B, TW)
    assert_allclose([section.sectorial(at) for at in [(10, 3), (-10, 3), (4, 0)]], [30, -30, 0], atol=1e-10)


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


@pytest.mark.parametrize(
    ("points", "walls", "words"),
    [
        (SQUARE, [(0, 1, 0.1), (1, 2, 0.1), (2, 3, 0.1), (3, 0, 0.1)], "closed"),
        (SQUARE, [(0, 1, 0.1), (2, 3, 0.1)], "disconnected.* point 2"),
        (SQUARE, [(0, 1, 0.1), (1, 1, 0.1)], "Wall 1 has no length"),
        (SQUARE, [(0, 1, 0.0)], "thickness"),
        (SQUARE, [(0, 4, 0.1)], "from 0 to 3"),
        (SQUARE, [], "walls"),
        ([(0, 0, 0), (1, 0, 0)], [(0, 1, 0.1)], "pairs"),
    ],
)
def test_bad_walls(points, walls, words):
    with pytest.raises(fv.InputError, match=words):
        fv.Section.from_walls(points, walls)


@pytest.mark.parametrize("bad", [{"area": 0}, {"iw": -1}, {"iyz": 3}, {"qw": 1}, {"re": 1}])
def test_constants_that_no_section_has(bad):
    with pytest.raises(fv.InputError, match=next(iter(bad))):
        fv.Section(**{"area": 1, "iy": 2, "iz": 3, "jt": 0.1} | bad)
