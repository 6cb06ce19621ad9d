"""Static analyses, alone and in sequence."""

import re

import pytest
from helpers import beam, block, rubber, solid_on, svk, tip, unit_mesh, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv


def force_at(u):
    """The nominal stress of a Saint Venant-Kirchhoff bar with E = 1 and no contraction."""
    return (1 + u) * (u + u**2 / 2)


def bar():
    return block(svk(poisson=0.0))


def test_equal_steps():
    solid = bar()
    solid.force("xmax", (0.8, 0))
    result = fv.static(solid, steps=4, record=tip(solid))
    assert_allclose(result.load_factor, [0, 0.25, 0.5, 0.75, 1])
    assert_allclose(force_at(result["u"]), 0.8 * result.load_factor, atol=1e-8)
    assert not result.time.any()
    assert (result.stats.steps, result.stats.cutbacks) == (4, 0)


def test_earlier_loads_are_held_and_new_ones_scaled():
    solid = bar()
    solid.force("xmax", (0.3, 0))
    fv.static(solid)
    solid.force("xmax", (0.2, 0))
    result = fv.static(solid, steps=2, record=tip(solid))
    assert_allclose(force_at(result["u"]), [0.3, 0.4, 0.5], rtol=1e-7)


def test_move_is_total_and_fix_holds_the_present_position():
    solid = bar()
    load = solid.force("xmax", (force_at(0.2), 0))
    fv.static(solid)
    clamp = solid.fix("xmax", "x")
    load.remove()
    fv.static(solid)
    assert solid.displacement((1, 1))[0] == pytest.approx(0.2)
    assert solid.reaction("xmax")[0] == pytest.approx(force_at(0.2))
    clamp.remove()
    grip = solid.move("xmax", x=0.4)
    assert_allclose(fv.static(solid, steps=2, record=tip(solid))["u"], [0.2, 0.3, 0.4])
    grip.remove()
    fv.static(solid)
    assert_allclose([solid.displacement((1, 1))[0], solid.reaction("xmin")[0]], 0, atol=1e-8)


def test_a_removed_follower_pressure_leaves_nothing():
    solid = beam(rubber())
    load = solid.pressure("ymax", 2e-3)
    fv.static(solid)
    assert solid.displacement((1, 0))[1] < -0.05
    load.remove()
    load.remove()
    fv.static(solid)
    assert_allclose(solid.displacement((1, 0)), 0, atol=1e-8)


def test_a_load_factor_leaves_the_time_and_holds_a_history():
    solid = bar()
    solid.force("xmax", (1.0, 0), history=fv.Table([(0, 0), (10, 1)]))
    fv.quasistatic(solid, end=3.0, dt=1.0)
    solid.force("xmax", (0.1, 0))
    result = fv.static(solid, steps=1, record=tip(solid))
    assert_allclose(result.time, 3.0)
    assert_allclose(force_at(result["u"]), [0.3, 0.4], rtol=1e-7)
    assert force_at(fv.quasistatic(solid, end=5.0, dt=1.0, record=tip(solid))["u"][-1]) == pytest.approx(0.6)


def test_the_relaxed_state_does_not_creep():
    solid = block(viscous(svk(poisson=0.0)))
    solid.force("xmax", (force_at(0.3), 0))
    fv.static(solid)
    assert_allclose(fv.quasistatic(solid, end=2.0, dt=0.5, record=tip(solid))["u"], 0.3, rtol=1e-7)
    assert_allclose(solid.stress((0.5, 0.5), "viscous"), 0, atol=1e-7)


def test_no_load_is_no_motion():
    solid = beam(rubber())
    fv.static(solid)
    assert_allclose(solid.displacement((1, 0)), 0, atol=1e-14)


def test_until_ends_close_to_its_condition():
    solid = bar()
    solid.force("xmax", (3.0, 0))
    result = fv.static(solid, until=lambda: solid.displacement((1, 1))[0] > 0.25, record=tip(solid))
    assert result["u"][-2] <= 0.25 < result["u"][-1] < 0.26


def test_a_slender_beam_bends_as_the_elastica():
    """Bisshopp and Drucker (1945), at P L²/EI = 10."""
    solid = fv.Solid(fv.rectangle((100, 1), (25, 1)), svk(12.0, 0.0), degree=3, kind="plane_strain")
    solid.fix("xmin")
    solid.force("xmax", (0, 1e-3))
    fv.static(solid)
    assert_allclose(solid.displacement((100, 0.5)), [-55.500, 81.061], rtol=1e-3)


@pytest.mark.parametrize(
    ("cell", "supports", "free", "held"),
    [
        ("triangle", [], "translation along x.*translation along y.*rotation about z", "along z"),
        ("triangle", [("xmin", "x")], "translation along y", "along x|rotation"),
        ("triangle", [((0, 0), None)], "rotation about z", "translation"),
        ("prism", [("zmin", "z"), ("xmin", "x")], "translation along y", "along [xz]|rotation"),
        ("prism", [((0, 0, 0), None), ((1, 0, 0), None)], "rotation about x", "translation|about [yz]"),
    ],
)
@pytest.mark.parametrize("analysis", [fv.static, lambda solid: fv.quasistatic(solid, 1.0)])
def test_a_free_body_says_which_motion_is_free(analysis, cell, supports, free, held):
    solid = solid_on(unit_mesh(cell), svk())
    for support in supports:
        solid.fix(*support)
    with pytest.raises(fv.InputError, match=free) as caught:
        analysis(solid)
    assert not re.search(held, str(caught.value))


def test_a_loose_piece_is_named():
    points = [(0, 0), (1, 0), (0, 1), (2, 0), (3, 0), (2, 1)]
    solid = solid_on(fv.Mesh.from_arrays(points, [[0, 1, 2], [3, 4, 5]], "triangle"), svk())
    solid.fix("xmin")
    with pytest.raises(fv.InputError, match="cell 1.*free to move"):
        fv.static(solid)


def test_a_new_load_with_a_history_is_refused():
    solid = bar()
    solid.force("xmax", (1, 0), history=fv.Table([(0, 0), (1, 1)]))
    with pytest.raises(fv.InputError, match="history"):
        fv.static(solid)


def test_a_dashpot_has_no_instantaneous_response():
    with pytest.raises(fv.InputError, match="instantaneous"):
        fv.static(block(viscous(svk())), response="instantaneous")


@pytest.mark.parametrize(
    "options",
    [{"steps": 0}, {"response": "slow"}, {"record": {"u": 1.0}}, {"record": [len]}, {"until": True}, {"solver": "lu"}],
    ids=lambda options: next(iter(options)),
)
def test_bad_options(options):
    with pytest.raises(fv.InputError, match=next(iter(options))):
        fv.static(bar(), **options)
