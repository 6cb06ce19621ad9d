"""Rods against the closed forms of Euler, Vlasov and Timoshenko. Loads are small where the form is linear."""

import numpy as np
import pytest
from helpers import read_series
from numpy.testing import assert_allclose
from scipy.linalg import eigh

import fenicsvisco as fv

L, E, G, DENSITY = 400.0, 21000.0, 8000.0, 2e-3
BEAM, CHANNEL = fv.Section.i_beam(20, 10, 0.5, 0.8), fv.Section.channel(12, 8, 0.4)
ANGLE, ZED = fv.Section.angle(8, 8, 0.5), fv.Section.zed(16, 6, 0.4)
EI, GJ = E * BEAM.iz, G * BEAM.jt
DECAY = np.sqrt(GJ / (E * BEAM.iw))


def cantilever(section=BEAM, **options):
    rod = fv.Rod(L, section, E, G, **options)
    rod.fix(0)
    return rod


def on_forks(section=BEAM, **options):
    rod = fv.Rod(L, section, E, G, **options)
    rod.fix(0, "u v w twist")
    rod.fix(L, "v w twist")
    return rod


def sag(x, place, force=1.0):
    """That of the cantilever at x, under a force at a place."""
    near, far = sorted((x, place))
    return force * near**2 * (3 * far - near) / (6 * EI)


@pytest.mark.parametrize("theory", ["attard", "polillo"])
def test_a_cantilever_under_a_force_anywhere(theory):
    rod = cantilever(theory=theory, elements=3)
    rod.force(123.4, (0, 2, 0))
    fv.static(rod)
    assert_allclose([rod.displacement(x)[1] for x in (50, 123.4, L)], [sag(x, 123.4, 2) for x in (50, 123.4, L)], 1e-6)
    assert_allclose(rod.reaction(0), [0, -2, 0, 0, 0, -246.8, 0], atol=1e-4)
    assert_allclose([rod.resultants(x).Vy for x in (0, 123.4, 123.5)], [2, 2, 0], atol=1e-5)
    assert rod.resultants(23.4).Mz == pytest.approx(-200)
    assert rod.strain(23.4, (10, 3)) == pytest.approx(-200 * 10 / EI)


def test_moments_are_right_handed():
    rod = cantilever(ANGLE)
    rod.moment(L, (1e-4, 0, 0))
    fv.static(rod)
    assert rod.twist(L) == pytest.approx(1e-4 * L / (G * ANGLE.jt))
    rod = cantilever()
    rod.moment(L, (0, 0.002, 0.03))
    fv.static(rod)
    assert_allclose(rod.displacement(L)[1:], np.array([0.03 / BEAM.iz, -0.002 / BEAM.iy]) * L**2 / (2 * E), rtol=1e-5)
    assert_allclose(rod.reaction(0)[4:6], [-0.002, -0.03], rtol=1e-5)
    assert_allclose(rod.resultants(L / 2)[1:3], [-0.002, -0.03], rtol=1e-5)


def test_two_spans_under_a_line_load():
    rod = on_forks(elements=8)
    rod.fix(L / 2, "v")
    rod.line_load((0.01, 0))
    fv.static(rod)
    assert_allclose([rod.reaction(x)[1] for x in (0, 100, L / 2, L)], [-0.75, 0, -2.5, -0.75], rtol=1e-6)
    for x in (0, 37, 150, L / 2):
        found = rod.resultants(x)
        assert_allclose([found.Vy, found.Mz], [0.75 - 0.01 * x, 0.75 * x - 0.005 * x**2], atol=1e-5)


@pytest.mark.parametrize(("start", "end"), [(70, 310), (200, 200.01), (399.97, L)])
def test_a_line_load_on_a_part(start, end):
    rod = cantilever()
    rod.line_load((1 / (end - start), 0), between=np.array([start, end]))
    fv.static(rod)
    assert_allclose(rod.reaction(0)[[1, 5]], [-1, -(start + end) / 2], rtol=1e-6)
    exact = (4 * L * (end**3 - start**3) - end**4 + start**4) / (24 * EI * (end - start))
    assert rod.displacement(L)[1] == pytest.approx(exact)


def test_a_zed_bends_sideways_too():
    rod = cantilever(ZED)
    rod.force(L, (0, 1e-5, 0))
    fv.static(rod)
    exact = np.linalg.solve([[ZED.iz, ZED.iyz], [ZED.iyz, ZED.iy]], [1e-5 * L**3 / (3 * E), 0])
    assert_allclose(rod.displacement(L)[1:], exact, rtol=1e-5)


@pytest.mark.parametrize("theory", ["attard", "polillo"])
def test_a_large_motion_is_the_same_in_any_axes(theory):
    points, walls = np.array([(0, 3), (0, 0), (12, 0), (12, 7)]), [(0, 1, 0.5), (1, 2, 0.4), (2, 3, 0.6)]
    turn, found = np.array([[0.8, 0.6], [-0.6, 0.8]]), []
    for axes, shift in ((np.eye(2), 0), (turn, 50)):
        rod = cantilever(fv.Section.from_walls(points @ axes + shift, walls), theory=theory, elements=6)
        at = points @ axes + shift
        rod.force(L, (2, *([0.5, 0.1] @ axes)), at=at[3])
        rod.line_load([0.002, -0.001] @ axes, at=at[0])
        fv.static(rod)
        found.append([*(axes @ rod.displacement(L)[1:]), rod.twist(L), rod.strain(100, at[2])])
    assert abs(found[0][2]) > 0.1
    assert_allclose(found[1], found[0], rtol=1e-6)


def test_non_uniform_torsion():
    rod, torque, x = cantilever(), 0.01, np.array([0, 30, 200, L])
    rod.moment(L, (torque, 0, 0))
    fv.static(rod)
    warping = torque * np.cosh(DECAY * (L - x)) / np.cosh(DECAY * L)
    bimoment = -warping * np.tanh(DECAY * (L - x)) / DECAY
    found = [rod.resultants(place) for place in x]
    assert rod.twist(L) == pytest.approx(torque / GJ * (L - np.tanh(DECAY * L) / DECAY), rel=1e-5)
    assert_allclose([r.B for r in found], bimoment, atol=1e-3 * abs(bimoment[0]))
    assert_allclose([r.warping_torque for r in found], warping, atol=5e-3 * torque)
    assert_allclose([r.saint_venant_torque for r in found], torque - warping, atol=1e-3 * torque)
    assert_allclose([r.torque for r in found], torque, rtol=5e-3)
    assert_allclose(rod.reaction(0)[[3, 6]], [-torque, bimoment[0]], rtol=1e-5)
    assert rod.strain(0, (10, 5)) == pytest.approx(bimoment[0] * 50 / (E * BEAM.iw), rel=1e-3)


def test_a_bimoment_and_four_axial_forces_that_make_one():
    one, other = cantilever(), cantilever()
    one.bimoment(L, -4 * 50 * 1e-3)
    for y, z in [(10, 5), (10, -5), (-10, 5), (-10, -5)]:
        other.force(L, (1e-3 * np.sign(y * z), 0, 0), at=(y, z))
    for rod in (one, other):
        fv.static(rod)
        assert rod.twist(L) == pytest.approx(-0.2 / GJ * (1 - 1 / np.cosh(DECAY * L)), rel=1e-5)
        assert_allclose(rod.resultants(L).B, 0.2, rtol=1e-3)


def test_without_warping_the_rate_of_twist_jumps_under_a_torque():
    rod = on_forks(ANGLE, elements=3)
    rod.moment(100, (1e-4, 0, 0))
    rod.line_load((0, 0), torque=1e-6)
    fv.static(rod)
    assert rod.twist(100) == pytest.approx((75e-4 + 1e-6 * 100 * 300 / 2) / (G * ANGLE.jt), rel=1e-5)
    assert_allclose([rod.resultants(x).torque for x in (100, 101)], [1.75e-4, 0.74e-4], rtol=1e-5)


@pytest.mark.parametrize("at", [None, tuple(CHANNEL.shear_centre), (0, 0), (6, 8)])
def test_a_force_twists_a_channel_unless_it_is_at_the_shear_centre(at):
    rod, decay = cantilever(CHANNEL), np.sqrt(G * CHANNEL.jt / (E * CHANNEL.iw))
    rod.force(L, (0, 1e-5, 0), at=at)
    fv.static(rod)
    arm = 0 if at is None else at[1] + 3 * 8**2 / (6 * 8 + 12)
    exact = -1e-5 * arm / (G * CHANNEL.jt) * (L - np.tanh(decay * L) / decay)
    assert rod.twist(L) == pytest.approx(exact, rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("gap", [1e-7, 0.9e-4, 1.1e-4, 3e-4, 1e-3, 1e-2])
@pytest.mark.parametrize("staged", [False, True])
def test_loads_very_near_each_other(gap, staged):
    rod, places = cantilever(), (300, 300 + gap * L, L - gap * L)
    for place in places:
        rod.force(place, (0, 1, 0))
        if staged:
            fv.static(rod)
    if not staged:
        fv.static(rod)
    assert rod.displacement(L)[1] == pytest.approx(sum(sag(L, place) for place in places))
    assert_allclose(rod.reaction(0)[[1, 5]], [-3, -sum(places)], rtol=1e-6)
    assert_allclose([rod.resultants(x).Vy for x in (150, 350)], [3, 1], rtol=1e-3)


@pytest.mark.parametrize("gap", [2e-4, 1e-2])
def test_two_supports_very_near_each_other_make_a_clamp(gap):
    rod, near, far = fv.Rod(L, BEAM, E, G), gap * L, (1 - gap) * L
    rod.fix(0, "u v w twist")
    rod.fix(near, "v w")
    rod.force(L, (0, 1, 0))
    fv.static(rod)
    assert rod.displacement(L)[1] == pytest.approx(far**2 * L / (3 * EI))
    assert_allclose([rod.reaction(x)[1] for x in (0, near)], [far / near, -L / near], rtol=1e-5)


def test_supports_within_a_ten_thousandth_of_the_length_are_one():
    rod = on_forks()
    rod.fix(1e-5 * L, "v")
    rod.force(L / 2, (0, 1, 0))
    fv.static(rod)
    assert rod.displacement(L / 2)[1] == pytest.approx(L**3 / (48 * EI))
    assert rod.reaction(1e-5 * L)[1] == pytest.approx(-0.5)


def test_a_prop_that_comes_after_a_load_holds_the_bent_rod_and_can_go_again():
    rod = cantilever(elements=4)
    first = rod.force(L, (0, 1, 0))
    fv.static(rod)
    prop = rod.fix(170, "v")
    assert rod.displacement(L)[1] == pytest.approx(sag(L, L))
    assert rod.reaction(0)[1] == pytest.approx(-1)
    rod.force(333, (0, 2, 0))
    fv.static(rod)
    assert rod.displacement(170)[1] == pytest.approx(sag(170, L))
    assert rod.reaction(170)[1] == pytest.approx(-sag(170, 333, 2) / sag(170, 170))
    prop.remove()
    first.remove()
    fv.static(rod)
    assert rod.displacement(L)[1] == pytest.approx(sag(L, 333, 2))


def test_quasistatic_follows_a_history_through_a_change_of_mesh():
    rod = cantilever()
    rod.force(L, (0, 1, 0), history=fv.Table([(0, 0), (2, 4), (4, 0)]))
    fv.quasistatic(rod, end=1, dt=0.5)
    rod.force(111, (0, 1, 0), history=lambda t: t - 1)
    result = fv.quasistatic(rod, end=4, dt=1, record={"v": lambda: rod.displacement(L)[1]})
    assert_allclose(result["v"], sag(L, L) * np.array([2, 4, 2, 0]) + sag(L, 111) * np.arange(4), rtol=1e-6)


def test_a_sudden_line_load_sets_off_the_odd_modes():
    rod, n = on_forks(density=DENSITY, elements=8), np.arange(1, 30, 2)
    rod.line_load((1e-3, 0))
    omega = (n * np.pi / L) ** 2 * np.sqrt(EI / (DENSITY * BEAM.area))
    period = 2 * np.pi / omega[0]
    result = fv.dynamic(rod, end=period, dt=period / 200, record={"v": lambda: rod.displacement(L / 2)[1]})
    shares = 4e-3 * L**4 / (EI * (n * np.pi) ** 5) * np.sin(n * np.pi / 2)
    assert_allclose(result["v"], (1 - np.cos(np.outer(result.time, omega))) @ shares, atol=3e-3 * shares[0])
    energy = rod.energy()
    assert energy.kinetic + energy.stored == pytest.approx(energy.work, abs=1e-6 * shares[0])


def sine_matrices(section, waves):
    """The stiffness of (v, w, twist) in so many half waves, and the matrix of both the mass and an axial force."""
    s, k = section, waves * np.pi / L
    stiffness = k**4 * E * np.array([[s.iz, s.iyz, 0], [s.iyz, s.iy, 0], [0, 0, s.iw + G * s.jt / (E * k**2)]])
    return stiffness, np.array([[1, 0, s.ze], [0, 1, -s.ye], [s.ze, -s.ye, s.ie / s.area]])


@pytest.mark.parametrize("section", [BEAM, CHANNEL, fv.Section.angle(10, 6, 0.8)], ids=["I", "channel", "angle"])
def test_coupled_modes_and_buckling_loads(section):
    rod, waves = on_forks(section, density=DENSITY), np.arange(1, 5)
    roots = np.array([eigh(*sine_matrices(section, n), eigvals_only=True) for n in waves])
    omega = np.sort(np.sqrt(roots / (DENSITY * section.area)), axis=None)
    assert_allclose(2 * np.pi * fv.modes(rod, 3).frequencies, omega[:3], rtol=2e-4)
    rod.force(L, (-1, 0, 0))
    loads = np.sort(roots / (waves[:, None] * np.pi / L) ** 2, axis=None)
    assert_allclose(fv.buckling(rod, 2).load_factors, loads[:2], rtol=2e-4)


def test_a_free_rod_has_six_rigid_modes():
    frequencies = fv.modes(fv.Rod(L, BEAM, E, G, density=DENSITY), 9).frequencies
    bending = (4.730041 / L) ** 2 * np.sqrt(E * BEAM.iy / (DENSITY * BEAM.area)) / (2 * np.pi)
    assert_allclose(frequencies[:6], 0, atol=1e-4 * bending)
    assert np.abs(frequencies / bending - 1).min() < 1e-4


def test_lateral_buckling_under_a_uniform_moment():
    rod = on_forks()
    rod.moment(0, (0, 0, 1))
    rod.moment(L, (0, 0, -1))
    exact = np.pi / L * np.sqrt(E * BEAM.iy * (GJ + (np.pi / L) ** 2 * E * BEAM.iw))
    assert fv.buckling(rod).load_factors[0] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("height", [-1, 0, 1])
def test_a_load_above_the_axis_tips_a_cantilever_sooner(height):
    """Timoshenko's formula for a narrow beam, which is of first order in the height."""
    rod = cantilever(fv.Section(area=10, iy=1, iz=1e3, jt=4))
    rod.force(L, (0, -1, 0), at=(height, 0))
    exact = 4.0126 * np.sqrt(E * 4 * G) / L**2 * (1 - height / L * np.sqrt(E / (4 * G)))
    assert fv.buckling(rod).load_factors[0] == pytest.approx(exact, rel=2e-4)


def test_the_path_of_a_twisted_strip_is_a_cubic():
    rod = cantilever(fv.Section.from_walls([(0, 0), (20, 0)], [(0, 1, 0.2)]), elements=2)
    rod.fix((0, L), "w")
    rod.moment(L, (1, 0, 0))
    result = fv.path(rod, until=lambda: rod.twist(L) > 2, record={"rate": lambda: rod.twist(L) / L})
    rate = result["rate"]
    assert rate[-1] > 2 / L
    assert_allclose(result.load_factor, G * 20 * 0.2**3 / 3 * rate + E * 0.2 * 20**5 / 360 * rate**3, rtol=1e-6)


def test_a_path_finds_eulers_load():
    rod, euler = cantilever(elements=8), np.pi**2 * E * BEAM.iy / (4 * L**2)
    rod.force(L, (-1, 0, 0))
    (point,) = fv.path(rod, until=lambda: rod.reaction(0)[0] > 1.2 * euler).critical_points
    assert (point.kind, point.load_factor) == ("bifurcation", pytest.approx(euler, rel=1e-4))


def test_an_eccentric_column_follows_the_secant_formula():
    rod, force = cantilever(), 0.5 * np.pi**2 * E * BEAM.iy / (4 * L**2)
    rod.force(L, (-force, 0, 0), at=(0, 0.2))
    fv.static(rod)
    assert rod.displacement(L)[2] == pytest.approx(0.2 * (1 / np.cos(np.pi / 8**0.5) - 1), rel=1e-5)
    assert_allclose(rod.resultants(77).N, -force, rtol=1e-6)


def test_warping_that_the_elements_cannot_resolve_gets_a_warning():
    with pytest.warns(UserWarning, match="more elements"):
        cantilever(fv.Section(area=10, iy=1, iz=1e3, jt=4, iw=1))


def loaded(rod):
    rod.force(L, (0, 1, 0))
    return rod


def strip(held):
    rod = cantilever(fv.Section.from_walls([(0, 0), (9, 0)], [(0, 1, 1)]))
    rod.fix((0, L), held)
    return rod


def pinned(words):
    rod = fv.Rod(L, BEAM, E, G)
    rod.fix(0, words)
    return rod


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cantilever().force(401, (0, 1, 0)), "off the rod"),
        (lambda: cantilever().moment(-1, (0, 1, 0)), "off the rod"),
        (lambda: cantilever().line_load((0, 1), between=(0, 500)), "off the rod"),
        (lambda: cantilever().fix(500), "off the rod"),
        (lambda: cantilever().twist(500), "off the rod"),
        (lambda: cantilever().line_load((0, 1), between=(300, 100)), "empty"),
        (lambda: cantilever().fix(0, "x"), "'warping'"),
        (lambda: cantilever().force(L, (0, 1)), "3 components"),
        (lambda: cantilever().strain(0, (3, 3)), "in no wall"),
        (lambda: cantilever(ANGLE).bimoment(L, 1), "does not warp"),
        (lambda: cantilever(theory="vlasov"), "attard"),
        (lambda: cantilever(elements=0), "elements"),
        (lambda: cantilever("I"), "Section"),
        (lambda: fv.modes(cantilever()), "mass"),
        (lambda: fv.static(loaded(pinned("u v w dv dw"))), "its twist"),
        (lambda: fv.static(loaded(pinned("u v w twist dw"))), "rotation about z"),
        (lambda: fv.static(loaded(strip("u"))), "flat strip"),
        (lambda: fv.static(loaded(strip("v"))), "flat strip"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(fv.InputError, match=words):
        call()


def test_the_written_walls_and_the_diagrams(tmp_path):
    rod = loaded(cantilever())
    fv.static(rod, output=tmp_path / "rod.pvd")
    frame = read_series(tmp_path / "rod.pvd")[1][-1]
    x, y, _ = frame.points.T
    assert_allclose(frame["stress"], -(L - x) * y / BEAM.iz, atol=1e-5)
    figure = rod.plot_resultants(tmp_path / "diagrams.png")
    curves = {line.get_label(): line.get_data() for axes in figure.axes for line in axes.lines}
    assert_allclose(curves["Mz"][1], curves["Mz"][0] - L, atol=1e-4)
    assert not curves["N"][1].any()
