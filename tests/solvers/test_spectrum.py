"""No eigenvalue is left out or falsely zero: clusters, copies, slender bodies and unstable states."""

import numpy as np
import pytest
from helpers import everywhere, rubber, svk
from numpy.testing import assert_allclose
from scipy import linalg
from structures import EULER, TOP, column, free_strip, loads, side_by_side, strip, strut_and_tie

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CLAMPED, FREE = np.array([1.875104, 4.694091]) ** 2, np.array([4.730041, 7.853205]) ** 2
RUBBER = {"material": rubber(9000.0, 0.5), "kind": "plane_strain", "mixed": True}  # as stiff in bending as `column`
TANGENTIAL = (np.arccos(-1 / 3) / (np.pi / 2)) ** 2  # the load over Euler's, if a quarter of it follows the end


def unit(length=100):
    """A `column`'s frequency is (kL)² times this."""
    return np.sqrt(1000) / length**2 / (2 * np.pi)


def squares(model, count):
    frequencies = fv.modes(model, count).frequencies
    return np.sign(frequencies) * (2 * np.pi * frequencies) ** 2


def columns(copies, tangential=0.0, **options):
    solid = column(mesh=side_by_side([1] * copies), **options)
    solid.traction("ymax", (0, (tangential - 1) * EULER))
    if tangential:
        solid.pressure("ymax", tangential * EULER)
    return solid


def bedded_chain(masses=400, coupling=1e-3):
    """Unit masses on unit springs, in a row, and tied to their neighbours by weak ones."""
    x = np.arange(masses + 2.0)
    inner = np.arange(1, masses + 1)
    points = np.r_[np.c_[x, 0 * x], np.c_[x[inner] + 0.5, 0 * inner]]
    bars = np.r_[np.c_[np.r_[0, inner], np.r_[inner, masses + 1]], np.c_[inner, inner + masses + 1]]
    areas = [coupling] * (masses + 1) + [0.5] * masses
    truss = fv.Truss(fv.Mesh.from_arrays(points, bars, "interval"), svk(1.0, 0.0), area=areas)
    truss.fix(everywhere, "y")
    truss.fix(lambda x: (x[0] % 1 > 0.1) | (x[0] < 0.1) | (x[0] > masses + 0.9))
    truss.point_mass(lambda x: (x[0] % 1 < 0.1) & (x[0] > 0.1) & (x[0] < masses + 0.9), masses)
    return truss


# Clusters and copies


def test_a_dense_cluster():
    waves = 4e-3 * np.sin(np.arange(1, 6) * np.pi / (2 * 1501)) ** 2
    assert_allclose(squares(bedded_chain(1500), 5) - 1, waves, 1e-3)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_long_bonded_layer(mixed):
    mesh = fv.rectangle((800, 1), (400, 1), "quadrilateral")
    layer = fv.Solid(mesh, rubber(1000.0, 0.3), density=1.0, kind="plane_strain", mixed=mixed)
    for side in ("ymin", "xmin", "xmax"):
        layer.fix(side)
    assert_allclose(fv.modes(layer, 1).frequencies, [np.sqrt(1000 / 2.6) / 4], 0.005)


def test_a_search_that_is_given_up_is_reported(monkeypatch):
    monkeypatch.setattr("fenicsvisco.solvers.eigen.slicing.STALLS", 0)
    with pytest.warns(UserWarning, match="some may be missing"):
        fv.modes(bedded_chain(1500), 5)


def test_eight_equal_spans_have_eight_equal_frequencies():
    solid = fv.Solid(fv.rectangle((80, 1), (48, 1), "quadrilateral"), svk(1e3), kind="plane_strain", density=1.0)
    solid.fix(lambda x: np.abs(x[0] - 10 * np.round(x[0] / 10)) < 1e-6)
    frequencies = fv.modes(solid, 10).frequencies
    assert_allclose(frequencies, np.repeat(frequencies[[0, 9]], [8, 2]), 1e-6)
    assert frequencies[9] > 2 * frequencies[0]


@pytest.mark.parametrize("options", [{}, RUBBER], ids=["plain", "pressure field"])
def test_many_equal_columns(options):
    assert_allclose(fv.buckling(columns(14, **options), 15).load_factors, [1] * 14 + [9], 0.02)
    assert_allclose(fv.modes(columns(14, **options), 15).frequencies, np.repeat(CLAMPED, [14, 1]) * unit(), 0.02)


def test_equal_columns_under_follower_loads():
    solid = columns(8, 0.25)
    assert_allclose(fv.buckling(solid, 8).load_factors, [TANGENTIAL] * 8, 0.005)
    result = fv.path(solid, until=lambda: solid.reaction("ymin")[1] > 8 * 1.6 * EULER)
    assert_allclose(loads(result), [TANGENTIAL] * 8, 0.005)
    sways = [[point.mode.displacement((3 * k, 100))[0] for k in range(8)] for point in result.critical_points]
    assert np.linalg.matrix_rank(sways, 1e-3) == 8


@pytest.mark.parametrize("seed", range(8))
def test_copies_of_a_random_truss_against_a_dense_solve(seed):
    """Its bars have no mass, and nor have two of its nodes."""
    random = np.random.default_rng(seed)
    points, copies = random.random((7, 2)), 2 + seed
    bars = np.array([(i, j) for i in range(2, 7) for j in (i - 2, i - 1)])
    areas, masses, force = 10 ** random.uniform(-1, 1, len(bars)), [0, 0, 0, 1, 0, 2, 3], random.normal(size=2)

    axes = points[bars[:, 1]] - points[bars[:, 0]]
    lengths, ends = np.linalg.norm(axes, axis=1), np.eye(7)[bars[:, 1], 2:] - np.eye(7)[bars[:, 0], 2:]
    B = (ends[:, :, None] * axes[:, None] / lengths[:, None, None]).reshape(len(bars), -1)
    K, M = B.T * areas / lengths @ B, np.diag(np.repeat(masses[2:], 2))
    tensions = areas / lengths * (B @ np.linalg.solve(K, np.r_[np.zeros(8), force]))
    G = np.kron(ends.T * tensions / lengths @ ends, np.eye(2))

    shifted = [points + (2 * k, 0) for k in range(copies)]
    mesh = fv.Mesh.from_arrays(np.vstack(shifted), np.vstack([bars + 7 * k for k in range(copies)]), "interval")
    truss = fv.Truss(mesh, svk(1.0, 0.0), area=list(np.tile(areas, copies)))
    for nodes in shifted:
        truss.fix(nodes[0]), truss.fix(nodes[1]), truss.force(nodes[6], force)
        for k in np.flatnonzero(masses):
            truss.point_mass(nodes[k], masses[k])
    lowest = [1 / linalg.eigvalsh(A, K)[::-1][:2].repeat(copies) for A in (M, -G)]
    assert_allclose(squares(truss, copies + 1), lowest[0][: copies + 1], 1e-6)
    assert_allclose(fv.buckling(truss, copies).load_factors, lowest[1][:copies], 1e-5)


# Unstable states, and constraints


def test_the_fastest_growing_mode_comes_first():
    solid, share, n = column(support="pinned", mesh=strip(cells=12)), 8.5, np.arange(1, 4)
    solid.force(TOP, (0, -share * 4 * EULER))
    with pytest.warns(UserWarning, match="unstable"):
        fv.static(solid)
    expected = np.sort((2 * np.pi**3 * unit()) ** 2 * n**2 * (n**2 - share))
    for count in (1, 3):
        with pytest.warns(UserWarning, match="negative frequency"):
            assert_allclose(squares(solid, count), expected[:count], atol=0.02 * abs(expected[0]))


def test_constraints_leave_fewer_modes():
    """Nine inner nodes have 18 unknowns. Nine pressures bind them, but for the one that is uniform."""
    solid = fv.Solid(fv.rectangle((1, 1), (2, 2), "quadrilateral"), degree=2, density=1.0, **RUBBER)
    for side in ("xmin", "xmax", "ymin", "ymax"):
        solid.fix(side)
    with pytest.warns(UserWarning, match="only 10 modes"):
        assert len(fv.modes(solid, 18).frequencies) == 10


# Slender bodies


@pytest.mark.parametrize(("length", "options"), [(700, {}), (8000, {}), (5000, RUBBER)])
def test_a_slender_free_strip(length, options):
    assert_allclose(fv.modes(free_strip(length, **options), 5).frequencies, [0, 0, 0, *FREE * unit(length)], 1e-4)


def test_a_slender_free_bar_in_space():
    bar = fv.Solid(fv.box((1, 1, 5000), (1, 1, 12), "hexahedron"), svk(12000.0, 0.0), 3, density=1.0)
    assert_allclose(fv.modes(bar, 8).frequencies, [0] * 6 + [FREE[0] * unit(5000)] * 2, 1e-4)


def test_a_slender_free_rod():
    section = fv.Section.i_beam(2, 1, 0.05)
    rod = fv.Rod(1e5, section, section.area / min(section.iy, section.iz) * 1000, 400.0, density=1.0)
    assert_allclose(fv.modes(rod, 7).frequencies, [0] * 6 + [FREE[0] * unit(1e5)], 1e-4)


def test_fewer_modes_than_rigid_motions():
    """The count is then taken so near to zero that, in some units, the matrix is singular."""
    for size, young in 10 ** np.random.default_rng(0).uniform((-2, -3), (3, 9), (30, 2)):
        rod = fv.Rod(60 * size, fv.Section.i_beam(2 * size, size, size / 20), young, 0.4 * young, 4, density=1.0)
        assert list(fv.modes(rod, 1).frequencies) == [0]


def test_a_slender_free_girder():
    """Its chords are 1 apart, so EI = 1/2. A bay of length 2 has two chords, a post and a diagonal."""
    bays, length = 1500, 3000
    x, k = np.linspace(0, length, bays + 1), np.arange(bays + 1)
    top = k + bays + 1
    bars = np.r_[np.c_[k[:-1], k[1:]], np.c_[top[:-1], top[1:]], np.c_[k, top], np.c_[k[:-1], top[1:]]]
    mesh = fv.Mesh.from_arrays(np.r_[np.c_[x, 0 * x], np.c_[x, 0 * x + 1]], bars, "interval")
    expected = FREE**2 / length**4 / (5 + np.sqrt(5))
    assert_allclose(squares(fv.Truss(mesh, svk(1.0, 0.0), density=1.0), 5), [0, 0, 0, *expected], 0.002)


def test_a_slender_cantilever():
    solid = free_strip(8000)
    solid.fix("ymin")
    assert_allclose(fv.modes(solid, 2).frequencies, CLAMPED * unit(8000), 1e-4)


def test_too_slender_for_double_precision():
    with pytest.warns(UserWarning, match="Round-off spoils"):
        fv.modes(free_strip(3e5), 5)


def test_a_free_body_under_pressure_turns_freely():
    solid = column(mesh=fv.rectangle((1, 10), (2, 10), "quadrilateral"), degree=2, support="free")
    supports = solid.fix((0, 0)), solid.fix((0, 10), "x")
    for side in ("xmin", "xmax", "ymin", "ymax"):
        solid.pressure(side, 60.0)
    fv.static(solid)
    for support in supports:
        support.remove()
    assert np.count_nonzero(fv.modes(solid, 4).frequencies) == 1


@pytest.mark.parametrize(
    ("width", "options", "factors"),
    [
        (0.01, {}, [1, 9, 25]),
        (0.003, {}, [1, 9, 25]),
        (0.003, RUBBER, [1]),
        (0.003, {"tangential": 0.25}, [TANGENTIAL]),
    ],
)
def test_a_strut_beside_a_slender_tie(width, options, factors):
    assert_allclose(fv.buckling(strut_and_tie(width, **options), len(factors)).load_factors, factors, 0.005)


def test_a_propped_bar_beside_a_wire_that_stretches_far():
    """It tips over at the prop's stiffness times its own length."""
    points = [(0, 0), (0, 1), (1, 1), (3, 0), (3, 1), (4, 1)]
    mesh = fv.Mesh.from_arrays(points, [(0, 1), (1, 2), (3, 4), (4, 5)], "interval")
    truss = fv.Truss(mesh, svk(1.0, 0.0), area=[1, 1e-3, 1e-6, 1e-6])
    for k in (0, 2, 3, 5):
        truss.fix(points[k])
    truss.force((0, 1), (0, -1))
    truss.force((3, 1), (0, 1))
    assert_allclose(fv.buckling(truss).load_factors, [1e-3], 1e-6)
