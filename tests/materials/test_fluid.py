"""Both fluid laws, in flows that have a closed form."""

import math
import re

import numpy as np
import pytest
from helpers import block, everywhere, sides, unit_mesh
from numpy.testing import assert_allclose

import fenicsvisco as fv

ETA = 3.0


@pytest.mark.parametrize(("law", "ratios"), [("newtonian", [1, 1, 1, 1]), ("carvalho", [1.35, 2.125, 4.556, 12.52])])
def test_apparent_viscosity_in_planar_extension(law, ratios):
    """At a true strain rate of 1, a Newtonian sheet carries 4 η."""
    sheet = block(fv.Fluid(math.inf, ETA, law), degree=2)
    sheet.move("xmax", x=1.0, history=math.expm1)
    for stretch, ratio in zip([1.5, 2, 3, 5], ratios, strict=True):
        fv.quasistatic(sheet, end=math.log(stretch), dt=0.01)
        assert_allclose(sheet.displacement((1, 1)), [stretch - 1, 1 / stretch - 1], rtol=1e-6)
        assert sheet.stress((0.5, 0.5))[0, 0] / (4 * ETA) == pytest.approx(ratio, rel=0.003)  # 1.35 is rounded


@pytest.mark.parametrize(("law", "ratios"), [("newtonian", [1, 1, 1]), ("carvalho", [1.5, 3, 13.5])])
def test_apparent_viscosity_in_couette_flow(law, ratios):
    layer = fv.Solid(unit_mesh("quadrilateral", 2), fv.Fluid(1e4, ETA, law), kind="plane_strain")
    for side in sides(2):
        layer.move(side, x=lambda x: x[1], y=0.0, history=lambda t: t)
    for shear, ratio in zip([1, 2, 5], ratios, strict=True):
        fv.quasistatic(layer, end=shear, dt=0.02)
        assert_allclose(layer.displacement((0.4, 0.3)), [0.3 * shear, 0], atol=1e-6)
        assert layer.stress((0.4, 0.3))[0, 1] / ETA == pytest.approx(ratio, rel=1e-3)


@pytest.mark.parametrize("cell", ["triangle", "quadrilateral"])
def test_poiseuille_flow_to_a_shear_of_five(cell):
    """The ends follow the parabola. Only the right viscosity then balances the body force with no pressure."""
    channel = fv.Solid(fv.rectangle((3, 1), (3, 2), cell), fv.Fluid(1e4, ETA), kind="plane_strain")
    for side in sides(2):
        channel.move(side, x=lambda x: x[1] * (1 - x[1]), y=0.0, history=lambda t: t)
    channel.body_force((2 * ETA, 0))
    fv.quasistatic(channel, end=5.0, dt=0.05)
    for x, y in [(0.4, 0.1), (1.5, 0.5), (2.2, 0.8)]:
        assert_allclose(channel.displacement((x, y)), [5 * y * (1 - y), 0], atol=1e-3)
        shear = ETA * (1 - 2 * y)
        assert_allclose(channel.stress((x, y)), [[0, shear, 0], [shear, 0, 0], [0, 0, 0]], atol=1e-3 * ETA)
    # The power is the integral of η γ̇², which is η/3 for each unit of length.
    assert channel.energy().dissipated == pytest.approx(5 * ETA, rel=0.01)


@pytest.mark.parametrize("kind", ["axisymmetric", "plane_stress"])
def test_a_thread_thins_with_troutons_viscosity(kind):
    """Under a dead force f per first area, 3 η dλ/dt = f λ², so that 1/λ falls linearly."""
    thread = block(fv.Fluid(math.inf, ETA), kind, degree=2)
    thread.traction("ymax", (0, 3 * ETA))
    fv.quasistatic(thread, end=0.5, dt=0.005)
    assert_allclose(thread.displacement((1, 1)), [0.5**0.5 - 1, 1], rtol=1e-3)
    assert thread.stress((0.5, 0.5), "viscous")[1, 1] == pytest.approx(2 / 3 * 3 * ETA * 2, rel=1e-3)


def test_turning_meets_no_viscous_stress():
    drop = fv.Solid(unit_mesh("quadrilateral", 2), fv.Fluid(1e4, ETA), kind="plane_strain")
    for turn in np.pi / 4 * np.arange(1, 4):
        c, s = np.cos(turn) - 1, np.sin(turn)
        drop.move(everywhere, x=lambda x, c=c, s=s: c * x[0] - s * x[1], y=lambda x, c=c, s=s: s * x[0] + c * x[1])
        fv.quasistatic(drop, end=drop.time + 1, dt=1.0, solver=fv.Solver(tolerance=1e-13))
        assert_allclose(drop.stress((0.3, 0.6)), 0, atol=1e-9)


@pytest.mark.parametrize("bulk", [2.15e9, math.inf])
def test_water_rests_in_a_tank(bulk):
    water = block(fv.Fluid(bulk, 1.0), degree=2, cells=2, density=1000.0)
    water.fix("xmax", "x")
    water.gravity((0, -9.81))
    fv.dynamic(water, end=0.5, dt=0.05, scheme=fv.Newmark(1.0, 1.5))
    for y in (0, 0.3, 1):
        assert_allclose(water.stress((0.3, y)), -9810 * (1 - y) * np.eye(3), atol=1e-4 * 9810)
    assert_allclose(water.displacement((0.3, 1)), [0, -9810 / (2 * bulk)], atol=1e-8)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_worn_out_mesh_is_named_as_the_cause(mixed):
    """A blade at x = 1.5 reaches the end of the tray at t = 0.5, and squeezes out what lies between."""
    paste = fv.Solid(fv.rectangle((2, 1), (4, 2)), fv.Fluid(1e4, ETA), kind="plane_strain", mixed=mixed)
    paste.fix("xmax")
    paste.fix("ymin", "y")
    paste.move(lambda x: np.isclose(x[0], 1.5), x=1.0, history=lambda t: t)
    with pytest.raises(fv.ConvergenceError, match="too distorted") as caught:
        fv.quasistatic(paste, end=1.0, dt=0.05)
    assert float(re.search(r"cell \d+, near \((.+?),", str(caught.value))[1]) > 1.5
    assert 0 < caught.value.result.time[-1] == paste.time < 0.5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((1.0, -1.0), "viscosity"), ((0.0, 1.0), "bulk"), ((1.0, math.nan), "viscosity"), ((1.0, 1.0, "x"), "carvalho")],
)
def test_bad_constants(arguments, words):
    with pytest.raises(fv.InputError, match=words):
        fv.Fluid(*arguments)


@pytest.mark.parametrize("response", ["relaxed", "instantaneous"])
@pytest.mark.parametrize("law", ["newtonian", "carvalho"])
def test_a_fluid_has_no_static_state(law, response):
    with pytest.raises(fv.InputError, match="fluid.*quasistatic or dynamic"):
        fv.static(block(fv.Fluid(1e4, ETA, law), degree=2), response=response)
