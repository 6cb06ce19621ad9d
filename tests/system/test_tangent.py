"""The assembled tangent is the derivative of the assembled forces."""

import numpy as np
import pytest
from helpers import CELLS, KINDS, beam, distorted, rubber, solid_on, svk, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv
from fenicsvisco.assembly.matrix import times
from fenicsvisco.base.step import RELAXED, Step
from fenicsvisco.solvers.equilibrium import Equilibrium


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


@pytest.mark.parametrize("how", ["rigid", "coupling"])
def test_connectors_keep_it_exact_and_symmetric(how):
    """At an equilibrium, after a finite rotation about no fixed axis."""
    meshes = {"a": fv.box((1, 1, 1), (2, 2, 1)), "b": fv.box((1, 1, 1), (1, 1, 2), origin=(0, 0, 1))}
    solid = fv.Solid(fv.combine(meshes), svk(), degree=1)
    solid.fix("zmin")
    solid.tie("a.zmax", "b.zmin")
    solid.force(hub := getattr(solid, how)("zmax", (2, 1, 3)), (0.01, -0.02, 0.01))
    solid.spring(hub, 0.01, to=(0, 0, 0))
    fv.static(solid)
    assert np.linalg.norm(solid.rotation(hub)) > 0.2
    system = solid._system
    equations, x = Equilibrium(system, RELAXED, system.held()), system.state.x
    v, w = np.random.default_rng(0).standard_normal((2, len(x))) * ~system.fixed
    equations.residual(x)
    tangent, move = equations.tangent(), system.constraints.motion(v)
    assert w @ times(tangent, v) == pytest.approx(v @ times(tangent, w), rel=1e-9)
    ahead, behind = (equations.residual(equations.enforced(x + h * move)) for h in (1e-6, -1e-6))
    assert_allclose(times(tangent, v), (ahead - behind) / 2e-6, atol=1e-5 * np.abs(ahead - behind).max() / 2e-6)
