"""The laws against their formulas, in uniform states of one cell."""

from functools import cache, partial

import numpy as np
import pytest
import ufl
from helpers import (
    block,
    cauchy,
    everywhere,
    first_piola,
    moduli,
    move_by,
    rubber,
    rubber_energy,
    svk,
    svk_energy,
    tip,
    unit_mesh,
)
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

import fenicsvisco as fv

CENTRE = (0.5, 0.5, 0.5)


def neo_hookean_energy(C, volumetric):
    J = np.sqrt(np.linalg.det(C))
    return 0.7 / 2 * (J ** (-2 / 3) * np.trace(C) - 3) + 5 * volumetric(J)


def two_constant_energy(C):
    J2 = np.linalg.det(C)
    first, second = J2 ** (-1 / 3) * np.trace(C), J2 ** (-2 / 3) * (np.trace(C) ** 2 - np.trace(C @ C)) / 2
    return 0.4 * (first - 3) + 0.1 * (second - 3) + 3 / 8 * (J2 + 1 / J2 - 2)


LAWS = {
    "svk": (svk, svk_energy),
    "mooney-rivlin": (rubber, rubber_energy),
    "two constants": (lambda: fv.MooneyRivlin(c10=0.4, c01=0.1, bulk=3), two_constant_energy),
    "neo-hookean": (
        lambda: fv.NeoHookean(shear=0.7, bulk=5),
        partial(neo_hookean_energy, volumetric=lambda J: (J**2 + J**-2 - 2) / 8),
    ),
    "quadratic": (
        lambda: fv.NeoHookean(shear=0.7, bulk=5, volumetric="quadratic"),
        partial(neo_hookean_energy, volumetric=lambda J: (J - 1) ** 2 / 2),
    ),
    "own energy": (
        lambda: fv.Hyperelastic(lambda C: ufl.tr(C) - 3 - ufl.ln(ufl.det(C)) + C[0, 1] ** 2),
        lambda C: np.trace(C) - 3 - np.log(np.linalg.det(C)) + C[0, 1] ** 2,
    ),
}


@cache
def cube(law):
    return fv.Solid(unit_mesh("hexahedron", 1), LAWS[law][0](), degree=1)


@pytest.mark.parametrize("law", LAWS)
@given(arrays(float, (3, 3), elements=st.floats(-0.25, 0.25)), arrays(float, 3, elements=st.floats(-0.3, 0.3)))
def test_stress_and_energy_follow_the_formula(law, gradient, turn):
    solid, energy = cube(law), LAWS[law][1]
    F = Rotation.from_rotvec(turn).as_matrix() @ (np.eye(3) + gradient)
    handle = move_by(solid, everywhere, lambda x: (F - np.eye(3)) @ x)
    fv.static(solid)
    handle.remove()
    assert_allclose(solid.stress(CENTRE), cauchy(energy, F), rtol=1e-9, atol=1e-11)
    assert solid.energy().stored == pytest.approx(energy(F.T @ F), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("law", [fv.SaintVenantKirchhoff, fv.NeoHookean, fv.MooneyRivlin])
@given(st.floats(1e-6, 1e12), st.floats(-0.95, 0.4999))
def test_the_two_pairs_of_constants_agree(law, young, poisson):
    bulk, shear = moduli(young, poisson)
    first, second = law(young=young, poisson=poisson), law(bulk=bulk, shear=shear)
    assert (first.bulk, first.shear) == pytest.approx((bulk, shear))
    assert (second.young, second.poisson) == pytest.approx((young, poisson))


@pytest.mark.parametrize("strain", [1e-6, 1e-10])
@pytest.mark.parametrize("law", [svk, rubber])
def test_small_strain_is_hookes_law(law, strain):
    solid = block(law(young=200.0, poisson=0.25), kind=None)
    solid.traction("xmax", (200 * strain, 0, 0))
    fv.static(solid)
    assert_allclose(solid.displacement((1, 1, 1)) / strain, [1, -0.25, -0.25], rtol=1e-4)


@pytest.mark.parametrize("elastic", ["svk", "mooney-rivlin"])
@pytest.mark.parametrize("dashpot", ["svk", "mooney-rivlin"])
def test_kelvin_voigt_pairs_in_plane_stress(elastic, dashpot):
    """S = Sa + τ ΔSb/Δt, solved here for the three stretches of a bar under a large dead load."""
    tau, dt, load = 2.0, 0.5, 0.4
    law = fv.KelvinVoigt(LAWS[elastic][0](), retardation_time=tau, viscous=LAWS[dashpot][0](young=1.5, poisson=0.1))
    solid = block(law, "plane_stress")
    solid.traction("xmax", (load, 0))
    fv.quasistatic(solid, end=4 * dt, dt=dt, order=1)

    def spring(stretch):
        return first_piola(LAWS[elastic][1], np.diag(stretch)).diagonal() / stretch

    def rate(stretch, old):
        energy = partial(LAWS[dashpot][1], young=1.5, poisson=0.1)
        new, before = (first_piola(energy, np.diag(s)).diagonal() / s for s in (stretch, old))
        return tau * (new - before) / dt

    stretch = np.ones(3)
    for _ in range(4):
        old = stretch
        stretch = fsolve(lambda s, old: s * (spring(s) + rate(s, old)) - [load, 0, 0], old, (old,), xtol=1e-12)
    assert_allclose(solid.displacement((1, 1)), stretch[:2] - 1, atol=1e-7)
    assert solid.volume() == pytest.approx(stretch.prod(), rel=1e-7)
    for part, S in {"elastic": spring(stretch), "viscous": rate(stretch, old)}.items():
        assert_allclose(solid.stress((0.5, 0.5), part), np.diag(stretch**2 * S) / stretch.prod(), atol=1e-7)


def test_laws_add():
    solid = block(svk(1.0, 0.0) + svk(3.0, 0.0))
    solid.move("xmax", x=0.2)
    fv.static(solid)
    assert solid.reaction("xmax")[0] == pytest.approx(4 * 1.2 * (1.2**2 - 1) / 2)


class Zener(fv.Material):
    """A user's law: a spring beside a Maxwell branch, both linear in the Green strain."""

    constants = ("spring", "branch", "tau")

    def __init__(self, spring, branch, tau):
        self.spring, self.branch, self.tau = spring, branch, tau

    def stress(self, C, point):
        E, creep = (C - ufl.Identity(3)) / 2, point.variable(np.zeros((3, 3)))
        creep.new = (self.tau * creep.old + point.dt * E) / (self.tau + point.dt)
        rest = E - creep.new
        stored, held = self.spring * ufl.inner(E, E) / 2, self.branch * ufl.inner(rest, rest) / 2
        return fv.Stress(self.spring * E, stored, self.branch * rest, held)


@pytest.mark.parametrize(("response", "modulus"), [("relaxed", 1), ("instantaneous", 3)])
def test_a_users_law_has_both_limits(response, modulus):
    solid = block(Zener(1.0, 2.0, 0.5))
    solid.move("xmax", x=0.2)
    fv.static(solid, response=response)
    assert solid.reaction("xmax")[0] == pytest.approx(modulus * 1.2 * 0.22)


def test_a_users_law_relaxes_with_controlled_steps():
    solid = block(Zener(1.0, 2.0, 0.5))
    solid.move("xmax", x=0.2)
    result = fv.quasistatic(solid, end=6.0, tolerance=1e-6, record={"force": lambda: solid.reaction("xmax")[0]})
    assert_allclose(result["force"], (1 + 2 * np.exp(-result.time / 0.5)) * 1.2 * 0.22, rtol=2e-4)
    assert solid.energy().dissipated == pytest.approx(0.22**2, rel=1e-3)  # all that the branch held


def test_a_users_law_takes_sudden_loads_elastically():
    solid = block(Zener(1.0, 2.0, 0.5))
    solid.traction("xmax", (1e-6, 0), history=fv.Table([(2, 1), (2, 0)]))
    result = fv.quasistatic(solid, end=4.0, dt=0.02, record=tip(solid))

    def creep(t):
        return 1 - 2 / 3 * np.exp(-t / 1.5)

    assert result["u"][0] == pytest.approx(1e-6 / 3, rel=1e-5)
    t = result.time
    assert_allclose(result["u"] / 1e-6, creep(t) - (t > 2 + 1e-9) * creep(t - 2), atol=2e-4)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: svk(poisson=0.51), "poisson.*0.5"),
        (lambda: rubber(poisson=-1), "poisson"),
        (lambda: svk(young=-1), "young.*positive"),
        (lambda: svk(young=float("nan")), "young.*finite"),
        (lambda: svk(young="steel"), "young.*number"),
        (lambda: fv.NeoHookean(shear=-1, bulk=1), "shear.*negative"),
        (lambda: fv.NeoHookean(shear=1, bulk=-1), "bulk.*negative"),
        (lambda: fv.NeoHookean(shear=1, young=1), "young and poisson, or bulk and shear"),
        (lambda: fv.NeoHookean(shear=1, bulk=1, volumetric="cubic"), "hartmann-neff"),
        (lambda: fv.MooneyRivlin(c10=1, bulk=1), "c01"),
        (lambda: fv.MooneyRivlin(c10=-2, c01=1, bulk=1), "shear modulus"),
        (lambda: fv.KelvinVoigt(svk(), retardation_time=-1), "retardation_time"),
        (lambda: fv.KelvinVoigt(3.0, retardation_time=1), "elastic law"),
        (lambda: fv.Hyperelastic(lambda C: C), "scalar"),
        (lambda: fv.Hyperelastic(1.0), "function"),
    ],
)
def test_bad_constants(make, words):
    with pytest.raises(fv.InputError, match=words) as caught:
        make()
    assert isinstance(caught.value, ValueError)
