"""Classical buckling loads, and their shapes."""

import numpy as np
import pytest
from helpers import read_series, rubber, svk
from matplotlib.image import imread
from numpy.testing import assert_allclose
from structures import EULER, TOP, chain, column, square_column, strip

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def pressed(solid, load=1.0):
    solid.force("ymax", (0, -load * EULER))
    return solid


@pytest.mark.parametrize(("cell", "load"), [("quadrilateral", 1e-6), ("quadrilateral", 1e6), ("triangle", 1.0)])
def test_eulers_loads_and_shapes(cell, load):
    solid = pressed(column(mesh=strip(cell, 24)), load)
    result = fv.buckling(solid, count=3)
    assert_allclose(result.load_factors * load, [1, 9, 25], 0.005)
    heights = np.linspace(0, 100, 7)
    sway = [result.shapes[0].displacement((0, y))[0] for y in heights]
    assert_allclose(sway, 1 - np.cos(np.pi * heights / 200), atol=1e-3)


def test_the_model_is_left_as_it_was_and_its_loads_stay_new():
    solid = pressed(column(), 0.5)
    fv.buckling(solid)
    assert not solid.displacement(TOP).any()
    fv.static(solid)
    assert_allclose(solid.reaction("ymin")[1], 0.5 * EULER, 1e-6)


@pytest.mark.parametrize("earlier", [0.6, -2.0])
def test_about_a_stressed_state(earlier):
    solid = pressed(column(), earlier)
    fv.static(solid)
    assert_allclose(fv.buckling(pressed(solid)).load_factors, 1 - earlier, 0.005)


@pytest.mark.parametrize(("response", "share"), [("relaxed", 0.5), ("instantaneous", 1.0)])
def test_both_responses(response, share):
    assert_allclose(fv.buckling(pressed(column(chain(12000.0))), response=response).load_factors, share, 0.005)


def test_a_pressure_field():
    solid = pressed(column(rubber(9000.0, 0.5), strip(cells=24), kind="plane_strain"))
    assert_allclose(fv.buckling(solid, 2).load_factors, [1, 9], 0.005)


def test_its_own_weight():
    solid = column()
    solid.gravity((0, -1.0))
    assert_allclose(fv.buckling(solid).load_factors, 7.8373 * 1000 / 100**3, 0.005)  # Greenhill


@pytest.mark.parametrize("action", ["move", "temperature"])
def test_a_column_that_is_shortened_or_heated(action):
    solid, strain = column(support="pinned"), 4 * EULER / 12000
    solid.move(TOP, y=-100 * strain if action == "move" else 0.0)
    if action == "temperature":
        solid.temperature(1.0, expansion=strain)
    assert_allclose(fv.buckling(solid).load_factors, 1, 0.005)


@pytest.mark.parametrize("cell", ["hexahedron", "prism"])
def test_repeated_loads_have_distinct_shapes(cell):
    solid = square_column(cell)
    solid.force("zmax", (0, 0, -EULER))
    result = fv.buckling(solid, count=4)
    assert_allclose(result.load_factors, [1, 1, 9, 9], 0.005)
    assert abs(np.linalg.det([shape.displacement((0, 0, 100))[:2] for shape in result.shapes[:2]])) > 0.9


def test_a_partly_tangential_load():
    solid = pressed(column(), 0.75)
    solid.pressure("ymax", 0.25 * EULER)
    assert_allclose(fv.buckling(solid).load_factors, (np.arccos(-1 / 3) / (np.pi / 2)) ** 2, 0.005)


def test_becks_column_has_no_static_buckling_load():
    solid = column()
    solid.pressure("ymax", EULER)
    with pytest.raises(fv.InputError, match="flutter"):
        fv.buckling(solid)


@pytest.mark.parametrize("poisson", [0.0, 0.3])
def test_tension_buckles_nothing(poisson):
    with pytest.raises(fv.InputError, match="Check their sign"):
        fv.buckling(pressed(column(svk(12000.0, poisson)), -1.0))


def test_no_load_and_no_support():
    with pytest.raises(fv.InputError, match="no load to scale"):
        fv.buckling(column())
    with pytest.raises(fv.InputError, match="translation"):
        fv.buckling(pressed(column(support="free")))


def test_an_imperfection_is_free_of_stress_and_grows_as_southwell_says():
    mesh = fv.buckling(pressed(column())).shapes[0].imperfect_mesh(0.02)
    solid = column(mesh=mesh)
    fv.static(solid)
    assert np.abs(solid.stress((0.5, 0))).max() < 1e-9
    fv.static(pressed(solid, 0.75))
    assert_allclose(solid.displacement(TOP)[0], 0.02 * 0.75 / (1 - 0.75), 0.01)


def test_shapes_are_written_and_plotted(tmp_path):
    result = fv.buckling(pressed(column()), count=2)
    result.write(tmp_path / "all.pvd")
    result.shapes[1].write(tmp_path / "second.pvd")
    (numbers, frames), (_, (second,)) = read_series(tmp_path / "all.pvd"), read_series(tmp_path / "second.pvd")
    assert list(numbers) == [1, 2]
    for frame, waves, top in [(frames[0], 1, 1), (frames[1], 3, 2), (second, 3, 2)]:
        assert_allclose(
            frame["displacement"][:, 0], (1 - np.cos(waves * np.pi * frame.points[:, 1] / 200)) / top, atol=0.01
        )
    for k, shape in enumerate(result.shapes):
        shape.plot(tmp_path / f"{k}.png")
    assert np.abs(imread(tmp_path / "0.png") - imread(tmp_path / "1.png")).max() > 0.5
