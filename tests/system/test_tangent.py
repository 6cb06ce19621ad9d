"""The assembled tangent is the derivative of the assembled forces."""

import numpy as np
import pytest
from helpers import CELLS, KINDS, beam, distorted, rubber, solid_on, svk, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv
from fenicsvisco.assembly.matrix import times
from fenicsvisco.base.step import Step


def check_tangent(solid):
    system, random = solid._system, np.random.default_rng(1)
    system.begin(Step(0.3, 2, system.state.last))
    system.apply(system.loading().levels)
    x = system.state.x + 0.003 * random.standard_normal(system.layout.size)
    for direction in random.standard_normal((2, len(x))):
        ahead, behind = (np.subtract(*system.forces(x + h * direction)) for h in (1e-6, -1e-6))
        system.forces(x)
        slope = (ahead - behind) / 2e-6
        assert_allclose(times(system.tangent(), direction), slope, atol=1e-7 * np.abs(slope).max())


@pytest.mark.parametrize("material", [svk(), rubber(), viscous(rubber())], ids=["S", "C", "LCC"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_under_a_follower_pressure(kind, material):
    solid = fv.Solid(distorted("triangle" if kind else "prism"), material, kind=kind)
    solid.fix("ymin")
    solid.pressure("xmax", 0.03)
    solid.pressure("ymax", lambda x: 0.05 * x[0])
    fv.quasistatic(solid, end=0.4, dt=0.2)
    check_tangent(solid)


@pytest.mark.parametrize("cell", CELLS)
def test_every_shape_of_face(cell):
    solid = solid_on(distorted(cell), svk(), degree=2)
    for side in ("xmax", "ymin", "zmax")[: solid.mesh.dim]:
        solid.pressure(side, 3.0)
    check_tangent(solid)


@pytest.mark.parametrize("laws", [(svk(), rubber()), (rubber(), svk())], ids=["LSC", "LCS"])
def test_unlike_spring_and_dashpot_in_plane_stress(laws):
    law = fv.KelvinVoigt(laws[0], retardation_time=2.0, viscous=laws[1])
    solid = fv.Solid(distorted("quadrilateral"), law, kind="plane_stress")
    solid.fix("xmin")
    solid.traction("xmax", (0.2, 0.05))
    fv.quasistatic(solid, end=1.0, dt=0.5)
    check_tangent(solid)


def test_two_materials():
    check_tangent(beam({(lambda x: x[0] < 0.5): svk(3.0), (lambda x: x[0] > 0.5): viscous(rubber())}))
