"""Movements that will not do what was meant, and a pressure on a sheet that thins."""

import numpy as np
import pytest
from helpers import block, move_by, rubber, solid_on, svk, unit_mesh

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def turn(solid, degrees, axes=(0, 1)):
    c, s, rotation = np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), np.eye(3)
    rotation[np.ix_(axes, axes)] = [[c, -s], [s, c]]
    return move_by(solid, "xmax", lambda x: rotation @ x - x)


@pytest.mark.parametrize(("cell", "axes"), [("triangle", (0, 1)), ("hexahedron", (0, 1)), ("hexahedron", (1, 2))])
@pytest.mark.parametrize("degrees", [180, 270])
def test_a_large_turn_in_one_move_warns(degrees, cell, axes):
    with pytest.warns(UserWarning, match="straight line.*rotate"):
        turn(solid_on(unit_mesh(cell), svk()), degrees, axes)


def test_the_same_turn_in_parts_does_not():
    solid = solid_on(unit_mesh("triangle"), svk())
    for degrees in range(30, 271, 30):
        turn(solid, degrees)
        fv.static(solid)
    assert solid.displacement((0, 1)) == pytest.approx([1, -1])


@pytest.mark.parametrize("second", [lambda s: s.move("xmax", x=0.2), lambda s: s.fix("xmax", "x")])
def test_a_move_that_is_replaced_before_it_acts(second):
    solid = block(svk())
    solid.move("xmax", x=0.1, y=0.0)
    with pytest.warns(UserWarning, match="replaces an earlier move of x in"):
        second(solid)


def test_moves_that_only_meet_or_that_follow_an_analysis():
    solid = block(svk(), degree=2)
    solid.move("ymax", x=0.05)
    solid.move("xmax", x=0.1)
    fv.static(solid)
    solid.move("xmax", x=0.15)
    fv.static(solid)
    assert solid.displacement((1, 1))[0] == pytest.approx(0.15)


@pytest.mark.parametrize(
    "material", [fv.NeoHookean(young=3.0, poisson=0.5), rubber(3.0)], ids=["rigid", "compressible"]
)
def test_a_follower_pressure_acts_on_the_present_thickness(material):
    solid = block(material, "plane_stress", degree=2, cells=2, thickness=0.2)
    solid.pressure("xmax", -1.0)
    result = fv.static(solid, solver=fv.Solver(reuse=False))
    assert solid.stress((0.5, 0.5))[0, 0] == pytest.approx(1.0, rel=1e-7)
    assert result.stats.iterations <= 7 * result.stats.steps  # so the tangent has the thickness in it too
