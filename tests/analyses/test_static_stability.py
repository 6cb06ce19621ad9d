"""What `static` says of stability, and when it says nothing."""

import re

import numpy as np
import pytest
from helpers import block, rubber
from numpy.testing import assert_allclose
from structures import EULER, LIMIT, TOP, carried, column, strip, two_bars

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("kind", ["plain", "pressure field", "follower"])
def test_it_warns_just_past_a_bifurcation_and_not_before(kind):
    solid = column(rubber(9000.0, 0.5), kind="plane_strain") if kind == "pressure field" else column()
    tangential = 0.25 * (kind == "follower")
    critical = EULER * (np.arccos(-tangential / (1 - tangential)) / (np.pi / 2)) ** 2

    def add(share):
        solid.force("ymax", (0, -share * (1 - tangential) * critical))
        if tangential:
            solid.pressure("ymax", share * tangential * critical)
        fv.static(solid)

    add(0.98)
    with pytest.warns(UserWarning, match="unstable.*`path`"):
        add(0.04)


@pytest.mark.parametrize(
    ("load", "steps"), [(1.05, None), (3.0, 10), (5.0, 30), (10.0, None), (30.0, None), (1000.0, 2)]
)
def test_a_limit_point_is_never_passed_in_silence(load, steps):
    """Whether the iterations find the far side is chance, so it is a warning or an error."""
    truss, _ = two_bars()
    truss.force("ymax", (0, -load * LIMIT))
    with pytest.raises((UserWarning, fv.ConvergenceError), match="limit point.*`path`") as caught:
        fv.static(truss, steps)
    assert_allclose(float(re.search(r"load factor ([^,]+),", str(caught.value))[1]), 1 / load, atol=2e-4)


def test_a_load_just_below_the_limit_is_carried_in_silence():
    truss, apex = two_bars()
    truss.force("ymax", (0, -0.999 * LIMIT))
    fv.static(truss)
    assert apex()[1] > 0.2 / np.sqrt(3)
    assert_allclose(carried(apex()[1]), 0.999 * LIMIT, 1e-6)


@pytest.mark.parametrize(("load", "tip"), [(1, (0.30172, -0.05643)), (10, (0.81061, -0.55500))])
def test_large_bending_neither_warns_nor_crawls(load, tip):
    solid = column(mesh=strip(cells=16))
    solid.force("ymax", (load * 1000 / 100**2, 0))
    stats = fv.static(solid).stats
    assert_allclose(solid.displacement(TOP) / 100, tip, 0.01)  # the elastica
    assert stats.steps <= 20 and stats.factorisations <= 150


def test_a_column_with_a_side_load_bends_the_way_it_is_pushed():
    solid = column()
    solid.force("ymax", (1e-2 * EULER, -1.8848 * EULER))
    fv.static(solid, steps=20)
    assert_allclose(solid.displacement(TOP)[0] / 100, 0.80317, 0.01)  # the elastica


def test_rubber_that_softens_as_it_stretches_neither_warns_nor_crawls():
    solid = block(rubber(3.0, 0.5), kind="plane_stress")
    solid.force("xmax", ((4 - 4**-2) * (1 + 1 / 4) / 2, 0))
    assert fv.static(solid).stats.steps <= 20
    assert_allclose(solid.displacement((1, 1))[0], 3, 1e-6)


def test_it_says_when_stability_was_not_checked():
    solid = block(rubber())
    solid.force("xmax", (0.1, 0))
    with pytest.warns(UserWarning, match="not checked"):
        fv.static(solid, solver=fv.Solver(options={"ksp_type": "gmres", "pc_type": "jacobi"}))
