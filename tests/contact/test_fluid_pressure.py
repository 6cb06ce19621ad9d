"""A fluid behind a seal: where it gets to, and when it leaks."""

import numpy as np
import pytest
from helpers import solid_on, svk
from parts import grid
from pytest import approx

import fenicsvisco as fv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
YOUNG = 1000.0


def gasket(kind="plane_strain", lid=False):
    """A unit square with ν = 0 under a smooth plate. Its contact pressure is 1, whatever presses on its sides."""
    meshes, laws = {"gasket": grid(np.linspace(0, 1, 5), np.linspace(0, 1, 3))}, {"gasket": svk(YOUNG, 0.0)}
    if lid:
        meshes["lid"], laws["lid"] = grid(np.linspace(-1, 2, 14), [1, 1.2]), svk(1e4 * YOUNG, 0.0)
    solid = solid_on(fv.combine(meshes), laws, kind=kind)
    solid.fix("ymin", "y")
    solid.spring("gasket", (1e5 * YOUNG, 0))
    if lid:
        plate, top = solid.contact("gasket", "lid"), "lid.ymax"
        for side in ("lid.xmin", "lid.xmax"):
            solid.fix(side, "x")
    else:
        plate = top = solid.wall((0, 1), (0, -1))
    solid.move(top, y=-1 / YOUNG)
    fv.static(solid)
    return solid, plate


@pytest.mark.parametrize("kind", ["plane_strain", "plane_stress"])
def test_it_stands_on_one_side_while_the_seal_holds(kind):
    solid, _ = gasket(kind)
    fluid = solid.fluid_pressure((0, 0.5), 0.5)
    fv.static(solid)
    assert fluid.area() == approx(1, rel=0.01)
    assert not fluid.leaks() and np.isnan(fluid.leak_pressure())
    assert solid.stress((0.5, 0.5))[1, 1] == approx(-1, rel=0.01)


@pytest.mark.parametrize("lid", [False, True])
def test_it_leaks_at_the_contact_pressure(lid):
    solid, plate = gasket(lid=lid)
    sealing = plate.pressure((0.5, 1))
    fluid = solid.fluid_pressure(("gasket", (0, 0.5)) if lid else (0, 0.5), 2.0)
    with pytest.warns(UserWarning, match="The seal leaks: at a pressure of .* through the contact"):
        fv.static(solid)
    assert fluid.leak_pressure() == approx(sealing, rel=0.04)  # the pressure ripples by so much at the front
    assert fluid.area() == approx(6 if lid else 3, rel=0.01)  # not the plane of symmetry, nor the supported faces
    assert plate.peak_pressure() == 0
    assert solid.stress((0.5, 0.5))[1, 1] == approx(-2, rel=0.01)


def test_the_front_goes_back_when_the_pressure_falls_and_a_checkpoint_keeps_it(tmp_path):
    def built():
        solid, plate = gasket()
        solid.move(plate, y=-1 / YOUNG)
        solid.rotate(plate, -1 / YOUNG)  # the contact pressure rises along it, from 0.2 to 2.8
        fv.static(solid)
        return solid, solid.fluid_pressure((0, 0.5), 1.5, history=fv.Table([(0, 0), (1, 1), (2, 0.2)]))

    solid, fluid = built()
    fv.quasistatic(solid, end=1, dt=0.5)
    assert 1.3 < (area := fluid.area()) < 1.7
    solid.save(tmp_path / "wet.checkpoint")
    solid, fluid = built()
    solid.restore(tmp_path / "wet.checkpoint")
    assert fluid.area() == approx(area)
    fv.quasistatic(solid, end=2, dt=0.5)
    assert 1 < fluid.area() < 1.15


def test_a_second_call_raises_the_pressure():
    solid, plate = gasket()
    sealing, first = plate.pressure((0.5, 1)), solid.fluid_pressure((0, 0.5), 0.7)
    fv.static(solid)
    second = solid.fluid_pressure((0, 0.25), 0.7)
    with pytest.warns(UserWarning, match="The seal leaks") as said:
        fv.static(solid, until=second.leaks)
    assert len(said) == 1
    assert first.leak_pressure() == second.leak_pressure() == approx(sealing, rel=0.04)


def test_the_space_between_two_lips_stays_full():
    solid = solid_on(grid(np.linspace(0, 6, 19), [0, 0.6, 1]), svk(YOUNG, 0.4))
    solid.fix("ymin")
    for x, depth in ((1.5, 0.005), (4.5, 0.05)):
        solid.move(solid.tool(fv.Sphere((x, 6), 5)), y=-depth)
    fv.static(solid)
    fluid = solid.fluid_pressure((0, 0.5), 0.025 * YOUNG)
    with pytest.warns(UserWarning, match=r"through the contact near \(1\."):
        result = fv.static(solid, steps=4, record={"wet": fluid.area})
    assert (np.diff(result["wet"]) > -0.01).all() and 4.5 < fluid.area() < 5.5


def test_it_crosses_the_seam_of_a_tie():
    mesh = fv.combine({"a": grid([0, 0.5, 1], [0, 1]), "b": grid([1, 2], [0, 0.3, 0.6, 1])})
    solid = solid_on(mesh, svk(1e6, 0.0))
    solid.fix("ymin")
    fluid = solid.fluid_pressure((0, 0.5), 1.0)
    solid.tie("a.xmax", "b.xmin")
    fv.static(solid)
    assert [fluid.area(), *solid.reaction("ymin")] == approx([4, 0, 2], abs=1e-4)


def test_a_seal_that_never_touches_leaks_at_once():
    solid = solid_on(grid([0, 0.5, 1], [0, 1]), svk(YOUNG, 0.0))
    solid.fix("ymin")
    solid.wall((0, 1.01), (0, -1))
    fluid = solid.fluid_pressure((0, 0.5), 1.0)
    with pytest.warns(UserWarning, match="no contact holds the fluid back"):
        fv.static(solid)
    assert fluid.leaks()


def test_a_seed_that_can_wet_nothing():
    solid, _ = gasket()
    with pytest.raises(fv.InputError, match="far from the body"):
        solid.fluid_pressure((9, 9), 0.5)
    solid.fluid_pressure((0.5, 1), 0.5)
    with pytest.warns(UserWarning, match="wets nothing"):
        fv.static(solid)
