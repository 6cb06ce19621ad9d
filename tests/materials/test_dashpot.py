"""The Newtonian dashpot of `KelvinVoigt`, and what is said of a law that makes energy."""

from contextlib import nullcontext

import numpy as np
import pytest
import ufl
from helpers import block, rubber, svk, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv


def test_the_dashpot_has_troutons_viscosity_at_any_stretch():
    law, time = fv.KelvinVoigt(fv.NeoHookean(shear=2.0, bulk=np.inf), viscosity=5.0), np.linspace(0, 1, 401)
    stretch = np.exp(1.5 * time)
    stress = fv.material_test(law, "uniaxial", time=time, stretch=stretch) * stretch
    assert_allclose(stress[5:], (2 * (stretch**2 - 1 / stretch) + 3 * 5 * 1.5)[5:], rtol=1e-3)


def test_it_is_saved_and_read_again(tmp_path):
    fv.KelvinVoigt(rubber(2.6), viscosity=3.0).save(tmp_path / "law.toml")
    law = fv.load_material(tmp_path / "law.toml")
    assert (law.viscosity, law.times) == (3.0, (pytest.approx(3.0),))


@pytest.mark.parametrize(
    "arguments",
    [{}, {"retardation_time": 1.0, "viscosity": 1.0}, {"viscous": svk(), "viscosity": 1.0}, {"viscosity": -1.0}],
)
def test_bad_arguments(arguments):
    with pytest.raises(fv.InputError, match="viscosity"):
        fv.KelvinVoigt(svk(), **arguments)


def pulled(law):
    solid = block(law, None)
    solid.traction("xmax", (3, 0, 0))
    solid.traction("ymax", (0, -1, 0))
    return solid


def test_a_singular_dashpot_is_blamed_and_the_newtonian_one_goes_through():
    spring = rubber(7.0, 0.4)
    with pytest.raises(fv.ConvergenceError, match="viscous law.*viscosity=") as failure:
        fv.quasistatic(pulled(viscous(spring, 2.0)), 40.0, dt=0.25, order=1)
    assert "load may be" not in str(failure.value)
    crept, relaxed = pulled(fv.KelvinVoigt(spring, viscosity=5.0)), pulled(spring)
    fv.quasistatic(crept, 200.0, dt=2.0)
    fv.static(relaxed)
    assert_allclose(crept.displacement((1, 1, 1)), relaxed.displacement((1, 1, 1)), rtol=1e-5)


class Driving(fv.Material):
    """A spring beside a dashpot of the wrong sign."""

    instantaneous = False

    def stress(self, C, point):
        return fv.Stress(C - ufl.Identity(3), ufl.inner(C, C) / 4 - ufl.tr(C) / 2 + 3 / 4, -0.01 * point.rate(C))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("law", [Driving(), viscous(svk(poisson=0.0), 0.01)], ids=["makes", "dissipates"])
def test_a_law_that_makes_energy_warns(law):
    solid = block(law)
    solid.move("xmax", x=0.1, history=np.sin)
    solid.fix("ymax", "y")
    with pytest.warns(UserWarning, match="made energy.*viscosity=") if isinstance(law, Driving) else nullcontext():
        fv.quasistatic(solid, 20.0, dt=0.5)
