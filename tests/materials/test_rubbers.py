"""The laws for rubber, with and without memory, against their formulas and against FElupe."""

import math

import numpy as np
import pytest
import ufl
from helpers import block, everywhere, move_by, rubber, svk, unit_mesh, viscous
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import fenicsvisco as fv
from fenicsvisco.assembly.compiler import seconds_compiling
from fenicsvisco.assembly.law import Law
from fenicsvisco.assembly.point import Point
from fenicsvisco.assembly.response import Response
from fenicsvisco.base.step import RELAXED

MU, ALPHA, TERMS, BRANCH = (0.8, 0.2), (3.5, -1.5), [(0.3, 0.2), (0.4, 2.0)], (2.0, 0.5)
NEW = ("Yeoh", "Ogden", "ArrudaBoyce", "Gent", "Prony", "Maxwell")
ELASTIC = ("NeoHookean", "MooneyRivlin", *NEW[:4])
TESTS = ("uniaxial", "equibiaxial", "pure_shear", "simple_shear")


def law(name, bulk=20.0, scale=1.0):
    common = {"bulk": bulk, "volumetric": "quadratic"}
    return {
        "NeoHookean": lambda: fv.NeoHookean(shear=scale, **common),
        "MooneyRivlin": lambda: fv.MooneyRivlin(c10=0.4 * scale, c01=0.1, **common),
        "Yeoh": lambda: fv.Yeoh(c10=0.5 * scale, c20=-0.02 * scale, c30=0.01 * scale, **common),
        "Ogden": lambda: fv.Ogden(mu=np.multiply(MU, scale), alpha=np.multiply(ALPHA, scale), **common),
        "ArrudaBoyce": lambda: fv.ArrudaBoyce(mu=0.9 * scale, locking_stretch=2.0 * scale, **common),
        "Gent": lambda: fv.Gent(shear=scale, jm=20.0 * scale, **common),
        "Prony": lambda: fv.Prony(law("Yeoh", bulk, scale), np.divide(TERMS, scale)),
        "Maxwell": lambda: fv.Maxwell(law("NeoHookean", bulk, scale), [np.multiply(BRANCH, scale)]),
    }[name]()


def shape_stress(name, C, response="relaxed"):
    """The isochoric second Piola-Kirchhoff stress, from the principal stretches."""
    if name == "Prony":
        return shape_stress("Yeoh", C) * (0.3 if response == "relaxed" else 1)
    if name == "Maxwell":
        return shape_stress("NeoHookean", C) * (1 if response == "relaxed" else 3)
    values, axes = np.linalg.eigh(C)
    c = values / values.prod() ** (1 / 3)
    I1, x = c.sum(), c.sum() / 4
    kirchhoff = {
        "NeoHookean": c,
        "MooneyRivlin": 0.8 * c - 0.2 / c,
        "Yeoh": 2 * c * (0.5 - 0.04 * (I1 - 3) + 0.03 * (I1 - 3) ** 2),
        "Ogden": sum(2 * mu / alpha * c ** (alpha / 2) for mu, alpha in zip(MU, ALPHA, strict=True)),
        "ArrudaBoyce": 0.9 * c * (1 + x / 5 + 11 * x**2 / 175 + 19 * x**3 / 875 + 519 * x**4 / 67375),
        "Gent": c * 20 / (23 - I1),
    }[name]
    return axes * ((kirchhoff - kirchhoff.mean()) / values) @ axes.T


def whole_stress(name, C, bulk=20.0, response="relaxed"):
    J = np.sqrt(np.linalg.det(C))
    return shape_stress(name, C, response) + bulk * J * (J - 1) * np.linalg.inv(C)


def gradient(test, value):
    if test == "simple_shear":
        return np.array([[1, value, 0], [0, 1, 0], [0, 0, 1.0]])
    second = value ** {"uniaxial": -0.5, "equibiaxial": 1, "pure_shear": 0}[test]
    return np.diag([value, second, 1 / (value * second)])


def nominal(test, F, S):
    """In an incompressible specimen, whose pressure frees the third face."""
    sigma = F @ S @ F.T
    return sigma[0, 1] if test == "simple_shear" else (sigma[0, 0] - sigma[2, 2]) / F[0, 0]


def pulled(name, stretch, test="uniaxial", bulk=20.0, response="relaxed"):
    if math.isinf(bulk):
        F = gradient(test, stretch)
        return nominal(test, F, shape_stress(name, F.T @ F, response))

    def stress(free):
        second = {"uniaxial": free, "equibiaxial": stretch, "pure_shear": 1}[test]
        return whole_stress(name, np.diag([stretch, second, free]) ** 2, bulk, response)

    start = gradient(test, stretch)[2, 2]
    return stretch * stress(brentq(lambda free: stress(free)[2, 2], 0.8 * start, 1.5 * start, xtol=1e-14))[0, 0]


def sample(cases, quick):
    return [pytest.param(*case, marks=() if case in quick else pytest.mark.full) for case in cases]


@pytest.mark.parametrize("name", (*ELASTIC, "Prony", "Maxwell"))
def test_incompressible_closed_forms(name):
    stretches = [0.6, 1.0, 1.001, 1.4, 2.5]
    for test in TESTS:
        expected = [pulled(name, stretch, test, math.inf) for stretch in stretches]
        assert_allclose(fv.material_test(law(name, math.inf), test, stretch=stretches), expected, 1e-9, 1e-12)


@pytest.mark.parametrize(("name",), sample([(name,) for name in NEW], [("Yeoh",), ("Gent",)]))
def test_compressible_closed_forms(name):
    for test in TESTS[:3]:
        expected = [pulled(name, stretch, test) for stretch in (0.7, 1.2, 1.8)]
        assert_allclose(fv.material_test(law(name), test, stretch=(0.7, 1.2, 1.8)), expected, 1e-8)


@pytest.mark.parametrize("name", ELASTIC)
def test_the_shear_modulus_is_that_of_small_strain(name):
    assert_allclose(law(name).shear, pulled(name, 1e-5, "simple_shear", math.inf) / 1e-5, 1e-8)


def test_gent_has_no_stress_beyond_its_limit():
    with pytest.raises(fv.InputError, match="no stress at 5"):
        fv.material_test(law("Gent", math.inf), "uniaxial", stretch=[2, 5])


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("name", ["Prony", "Maxwell"])
def test_a_coarse_history_against_the_differential_equation(name, test):
    times, values = [0, 0.5, 1, 4, 4.5, 10], np.array([1, 1.5, 2, 2, 1.2, 1.2]) - (test == "simple_shear")

    def deviator(S, C):
        return S - np.sum(S * C) / 3 * np.linalg.inv(C)

    def rate_and_stress(time, state):
        F = gradient(test, np.interp(time, times, values))
        C, state = F.T @ F, state.reshape(-1, 3, 3)
        if name == "Prony":
            S, (g, tau) = shape_stress("Yeoh", C), np.transpose(TERMS)[..., None, None]
            return ((S - state) / tau).ravel(), nominal(test, F, S - deviator((g * state).sum(axis=0), C))
        inverse = np.linalg.inv(state[0])
        S = shape_stress("NeoHookean", C) + BRANCH[0] * deviator(inverse, C)
        return ((C - np.sum(C * inverse) / 3 * state[0]) / BRANCH[1]).ravel(), nominal(test, F, S)

    start = np.zeros(18) if name == "Prony" else np.eye(3).ravel()
    states = solve_ivp(lambda *x: rate_and_stress(*x)[0], (0, 10), start, t_eval=times, rtol=1e-7, atol=1e-9).y.T
    expected = [rate_and_stress(*pair)[1] for pair in zip(times, states, strict=True)]
    found = fv.material_test(law(name, math.inf), test, time=times, stretch=values)
    assert_allclose(found, expected, atol=1e-3 * np.max(expected))


def test_ogden_where_stretches_coincide():
    gaps = [0, 1e-12, 1e-8, 1e-5, 1e-3, *np.geomspace(3e-3, 3e-2, 12), 0.3]  # across the limits of its series
    squares = [(a, a * (1 + gap), b) for gap in gaps for a, b in [(1, 1), (1, 1 - gap), (2, 0.3), (0.4, 6), (1, 1.02)]]
    turn = Rotation.from_rotvec((0.3, -0.5, 0.8)).as_matrix()
    tensors = [Q @ np.diag(c) @ Q.T for c in squares for Q in (np.eye(3), turn)]
    places, upper = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]]), np.triu_indices(3)

    point = Point(6)
    E = ufl.as_matrix([[point.strain[k] for k in row] for row in places.tolist()])
    S = Response(point, law("Ogden"), E).stress.total
    stress = ufl.as_vector([S[i, j] for i in range(3) for j in range(i, 3)])
    ogden = Law(point, stress, len(tensors), {"eigenstrain": np.zeros((len(tensors), 1))})
    ogden.begin(RELAXED)
    found = ogden.stress(np.array([(C - np.eye(3))[upper] / 2 for C in tensors]))[0]
    assert_allclose(found, [whole_stress("Ogden", C)[upper] for C in tensors], 1e-10, 1e-11)
    for C, tangent in zip(tensors, ogden.tangent(ogden.rows), strict=True):
        nudges = [2e-6 * (places == k) for k in range(6)]
        slopes = [(whole_stress("Ogden", C + d) - whole_stress("Ogden", C - d))[upper] / 2e-6 for d in nudges]
        assert_allclose(tangent, np.transpose(slopes), atol=1e-8 * np.abs(slopes).max())


FORMS = [
    (kind, bulk, None) for kind in (None, "plane_strain", "plane_stress", "axisymmetric") for bulk in (20, math.inf)
]
QUICK = [
    ("Yeoh", "plane_stress", 20, None),
    ("Gent", "axisymmetric", 20, None),
    ("Prony", "axisymmetric", math.inf, None),
    ("Prony", "plane_strain", 20, None),
    ("Maxwell", "plane_strain", 20, True),
]


@pytest.mark.parametrize(
    ("name", "kind", "bulk", "mixed"),
    sample([(name, *form) for name in NEW for form in (*FORMS, ("plane_strain", 20, True))], QUICK),
)
def test_every_kind(name, kind, bulk, mixed):
    test, area = "pure_shear" if kind == "plane_strain" else "uniaxial", np.pi if kind == "axisymmetric" else 1
    solid = block(law(name, bulk), kind, degree=2, mixed=mixed)
    solid.move("ymax", y=0.6)
    for response in ("instantaneous", "relaxed"):
        fv.static(solid, response=response)
        assert_allclose(solid.reaction("ymax")[1] / area, pulled(name, 1.6, test, bulk, response), 1e-6)


@pytest.mark.parametrize(("name",), sample([(name,) for name in NEW], [("ArrudaBoyce",), ("Prony",)]))
def test_every_analysis(name):
    def moduli(response):
        F = gradient("simple_shear", 1e-6)
        shear = nominal("simple_shear", F, shape_stress(name, F.T @ F, response)) / 1e-6
        return 20 + 4 * shear / 3, 4 * shear * (60 + shear) / (60 + 4 * shear)  # confined, and in plane strain

    solid = block(law(name))
    solid.force("xmax", (0.1, 0))
    result = fv.path(solid, until=lambda: solid.displacement((1, 1))[0] > 0.4)
    assert_allclose(0.1 * result.load_factor[-1], pulled(name, 1 + solid.displacement((1, 1))[0], "pure_shear"), 1e-6)

    solid = block(law(name))
    solid.move("xmax", x=0.4)
    result = fv.quasistatic(solid, end=50.0, record={"force": lambda: solid.reaction("xmax")[0]})
    limits = [pulled(name, 1.4, "pure_shear", response=response) for response in ("instantaneous", "relaxed")]
    assert_allclose(result["force"][[0, -1]], limits, 1e-3)

    solid = block(law(name))
    solid.fix(everywhere, "y")
    solid.point_mass("xmax", 1e-8)  # too fast to relax
    omega = np.sqrt(moduli("instantaneous")[0] / 1e-8)
    assert_allclose(fv.modes(solid, count=1).frequencies, omega / (2 * np.pi), 1e-6)
    solid.set_velocity((1e-5 * omega, 0))
    result = fv.dynamic(solid, end=2 / omega, dt=0.05 / omega, record={"u": lambda: solid.displacement((1, 1))[0]})
    assert_allclose(result["u"] / 1e-5, np.sin(omega * result.time), atol=1e-3)

    column = fv.Solid(fv.rectangle((100, 1), (20, 1), "quadrilateral"), law(name), degree=3, kind="plane_strain")
    column.fix("xmin", "x")
    column.fix((0, 0), "y")
    column.force("xmax", (-1e-5, 0))
    assert_allclose(1e-5 * fv.buckling(column).load_factors, np.pi**2 * moduli("relaxed")[1] / 12 / 200**2, 2e-3)


@pytest.mark.parametrize(("name",), sample([(name,) for name in NEW], [("Prony",)]))
def test_bars(name):
    bar = fv.Truss(fv.Mesh.from_arrays([(0, 0), (1, 0)], [(0, 1)], "interval"), law(name))
    bar.fix("xmin")
    bar.move("xmax", x=0.6, y=0)
    fv.static(bar)
    assert_allclose(bar.reaction("xmax")[0], pulled(name, 1.6), 1e-6)


# Printed by benchmarks/calibration/felupe_block.py, with FElupe 11.3.0.
FELUPE = {
    "NeoHookean": (0.44723003, -0.58335542),
    "MooneyRivlin": (0.45237653, -0.61490472),
    "Yeoh": (0.44040344, -0.57744658),
    "Ogden": (0.47086468, -0.58836077),
    "ArrudaBoyce": (0.48772367, -0.61420003),
    "Maxwell": (0.78879601, -0.81797452),
}


def sheared(material):
    solid = fv.Solid(unit_mesh("hexahedron", 3), material, degree=1)
    solid.fix("zmin")
    solid.move("zmax", x=0.5, y=0, z=-0.1, history=lambda t: t)
    fv.quasistatic(solid, end=1.0, dt=0.2, order=1)
    return solid.reaction("zmax")[::2]


@pytest.mark.parametrize("name", FELUPE)
def test_a_sheared_block_against_felupe(name):
    assert_allclose(sheared(law(name)), FELUPE[name], 1e-6)


@pytest.mark.parametrize("name", NEW)
def test_new_constants_do_not_compile(name):
    first, before = sheared(law(name)), seconds_compiling()
    assert not np.allclose(sheared(law(name, bulk=31.0, scale=np.random.default_rng().uniform(1.1, 1.2))), first)
    assert seconds_compiling() == before


def test_more_prony_terms_do_not_compile():
    first, before = sheared(law("Prony")), seconds_compiling()
    parts = int(np.random.default_rng().integers(10, 100))  # new to the cache on disk, too
    assert_allclose(sheared(fv.Prony(law("Yeoh"), [(g / parts, tau) for g, tau in TERMS] * parts)), first, 1e-6)
    assert seconds_compiling() == before


def deformed(material, F):
    solid = fv.Solid(unit_mesh("hexahedron", 1), material, degree=1)
    move_by(solid, everywhere, lambda x: (F - np.eye(3)) @ x, history=lambda t: t)
    fv.quasistatic(solid, end=1.0, dt=1.0, order=1)
    return solid.stress((0.5, 0.5, 0.5))


ALL = {name: law(name) for name in (*ELASTIC, "Prony", "Maxwell")} | {
    "SaintVenantKirchhoff": svk(),
    "KelvinVoigt": viscous(rubber()),
    "KelvinChain": fv.KelvinChain(young=1.0, poisson=0.3, units=[(2.0, 1.0)]),
    "Fluid": fv.Fluid(bulk=10.0, viscosity=1.0, law="carvalho"),
}
ROTATIONS = arrays(float, 3, elements=st.floats(-1, 1)).map(lambda v: Rotation.from_rotvec(v).as_matrix())


@pytest.mark.parametrize("name", ALL)
@settings(max_examples=6)
@given(arrays(float, (3, 3), elements=st.floats(-0.25, 0.25)), ROTATIONS)
def test_objectivity_and_isotropy(name, H, Q):
    F = gradient("simple_shear", 0.4) @ expm(H)
    stress = deformed(ALL[name], F)
    assert np.abs(stress).max() > 1e-3
    assert_allclose(deformed(ALL[name], Q @ F), Q @ stress @ Q.T, atol=1e-9)
    assert_allclose(deformed(ALL[name], Q @ F @ Q.T), Q @ stress @ Q.T, atol=1e-9)


@settings(max_examples=15)
@given(arrays(float, (3, 3, 3), elements=st.floats(-0.2, 0.2)), st.floats(-2, 2), st.sampled_from([1, 2]))
def test_the_flow_of_maxwell_only_dissipates(H, decades, order):
    """While the strain is held no work is done, so the dissipation is the fall of the stored energy."""
    solid = fv.Solid(unit_mesh("hexahedron", 1), law("Maxwell"), degree=1)
    dt = BRANCH[1] * 10.0 ** (decades if order == 1 else min(decades, -0.5))  # a longer one of order 2 overshoots
    for k, (test, value) in enumerate([("uniaxial", 2.0), ("simple_shear", -1.0), ("equibiaxial", 1.5)]):
        change = gradient(test, value) @ expm(H[k]) - np.eye(3)
        held = move_by(solid, everywhere, lambda x, change=change: change @ x)
        record = {"stored": lambda: solid.energy().stored}
        falls = -np.diff(fv.quasistatic(solid, end=4 * (k + 1) * dt, dt=dt, order=order, record=record)["stored"])
        assert falls[0] > 1e-6 and falls.min() >= -1e-12
        held.remove()


@pytest.mark.parametrize("name", ["Prony", "Maxwell"])
def test_relaxation_dissipates_the_energy_that_was_held(name):
    solid, F = fv.Solid(unit_mesh("hexahedron", 1), law(name), degree=1), gradient("simple_shear", 1.0)
    move_by(solid, everywhere, lambda x: (F - np.eye(3)) @ x)
    result = fv.quasistatic(solid, end=60.0, dt=1.0, record={"stored": lambda: solid.energy().stored})
    sudden, relaxed = (0.49, 0.3 * 0.49) if name == "Prony" else (1.5, 0.5)
    assert_allclose(result["stored"][[0, -1]], (sudden, relaxed), 1e-6)
    assert_allclose(solid.energy().dissipated, sudden - relaxed, 1e-6)
