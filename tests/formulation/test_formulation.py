"""Our laws in a plain DOLFINx program, against `Solid` and closed forms."""

import math

from mpi4py import MPI

import basix.ufl
import numpy as np
import open_door
import pytest
import ufl
from dolfinx import fem, mesh
from numpy.testing import assert_allclose
from open_door import LAWS, SPRING, agreement, integral, positions, solver

import fenicsvisco as fv


def square(**options):
    return mesh.create_unit_square(MPI.COMM_WORLD, 2, 2, **options)


def space_on(domain):
    return fem.functionspace(domain, ("Lagrange", 2, (2,)))


@pytest.mark.parametrize("name", LAWS)
def test_it_agrees_with_a_solid(name):
    agreement(*LAWS[name])


@pytest.mark.full
def test_on_two_ranks(mpirun, tmp_path):
    mpirun(2, open_door.__file__, tmp_path)
    assert_allclose(np.load(tmp_path / "readings.npy"), open_door.readings(), rtol=1e-6, atol=1e-10)


@pytest.mark.full
@pytest.mark.parametrize("name", LAWS)
def test_it_agrees_in_3d(name):
    agreement(*LAWS[name], mesh.create_unit_cube(MPI.COMM_WORLD, 2, 1, 1), None)


@pytest.mark.full
@pytest.mark.parametrize(
    "material",
    [
        fv.KelvinVoigt(fv.Ogden(mu=[0.8, 0.2], alpha=[2.5, -2.0], bulk=5.0), viscosity=0.3),
        fv.Shifted(LAWS["Prony"][0], fv.WLF(8.0, 100.0, 20.0), 25.0),
        fv.KelvinChain(young=3.0, poisson=0.3, units=[(4.0, 0.5)]),
    ],
    ids=lambda material: type(material).__name__,
)
def test_it_agrees_for_other_laws_and_schemes(material):
    domain = square(cell_type=mesh.CellType.quadrilateral)
    agreement(material, 1.0, domain, scheme=fv.GeneralizedAlpha(0.7), order=1)


@pytest.mark.full
def test_it_agrees_on_a_body_of_revolution():
    agreement(fv.Prony(fv.NeoHookean(shear=4.0, bulk=20.0), [(0.5, 1.0)]), 0.0, kind="axisymmetric")


def rollers(space):
    """The conditions on the two lower sides."""
    for axis in (0, 1):
        facets = mesh.locate_entities_boundary(space.mesh, 1, lambda x, k=axis: np.isclose(x[k], 0))
        yield fem.dirichletbc(0.0, fem.locate_dofs_topological(space.sub(axis), 1, facets), space.sub(axis))


def pull(domain, test, value):
    return value * test[0] * ufl.ds(4, domain=domain, subdomain_data=open_door.tagged(domain)[1])


@pytest.mark.parametrize("blocked", [True, pytest.param(False, marks=pytest.mark.full)])
def test_an_incompressible_block(blocked):
    """In plane strain, its nominal stress is G (λ - λ⁻³): at once with both moduli, and in the end with one."""
    domain, material = square(), fv.Maxwell(fv.NeoHookean(shear=1.0, bulk=math.inf), [(1.0, 1.0)])
    spaces = space_on(domain), fem.functionspace(domain, ("Lagrange", 1))
    if blocked:
        unknown = y, p = positions(spaces[0]), fem.Function(spaces[1])
        space = spaces[0]
    else:
        unknown = fem.Function(fem.functionspace(domain, basix.ufl.mixed_element([s.ufl_element() for s in spaces])))
        unknown.sub(0).interpolate(lambda x: x[:2])
        (y, p), space = ufl.split(unknown), unknown.function_space.sub(0)
    form, load = fv.Formulation(y, material, kind="plane_strain", pressure=p), fem.Constant(domain, 0.0)
    residual = form.residual - pull(domain, form.test, load)
    problem = solver(ufl.extract_blocks(residual) if blocked else residual, unknown, list(rollers(space)))
    for dt, modulus in ((0.0, 2.0), (math.inf, 1.0)):
        load.value = modulus * (1.2 - 1.2**-3)
        form.begin(dt)
        problem.solve()
        form.commit()
        assert integral(y[0].dx(0) * ufl.dx) == pytest.approx(1.2, rel=1e-8)
        assert integral(form.stress[0, 0] * form.dx) == pytest.approx(1.2 * load.value, rel=1e-8)


def test_a_step_can_be_taken_again():
    y = positions(space_on(square()))
    form, start = fv.Formulation(y, SPRING, kind="plane_strain"), y.x.array.copy()
    with pytest.raises(fv.InputError, match="none has begun"):
        form.commit()
    form.begin(1.0)
    y.x.array[::2] *= -1
    with pytest.raises(fv.InputError, match="inside out"):
        form.commit()
    form.begin(0.5)
    assert_allclose(y.x.array, start)


def test_a_thermal_strain_in_some_cells():
    domain = square()
    y, dx = positions(space_on(domain)), ufl.dx(domain=domain, subdomain_data=open_door.tagged(domain)[0])
    material, x = fv.SaintVenantKirchhoff(young=2.0, poisson=0.0), ufl.SpatialCoordinate(domain)
    form = fv.Formulation(y, material, kind="plane_strain", dx=dx(2), thermal_strain=0.1 * x[0])
    form.begin(1.0)
    form.commit()
    assert integral(ufl.action(form.residual, y)) == pytest.approx(2 * -0.2 * 0.375)
    assert integral(form.stress[2, 2] * form.dx) == pytest.approx(-0.2 * 0.375)


def test_refusals():
    space = space_on(square())
    y, plane = positions(space), {"kind": "plane_strain"}
    for make, words in [
        (lambda: fv.Formulation(y, SPRING), "needs `kind`"),
        (lambda: fv.Formulation(y, SPRING, kind="plane_stress"), "plane_stress.*iteration"),
        (lambda: fv.Formulation(y, fv.Elastoplastic(1.0, 0.1), **plane), "Elastoplastic"),
        (lambda: fv.Formulation(y, fv.NeoHookean(shear=1.0, bulk=math.inf), **plane), "pressure="),
        (lambda: fv.Formulation(space, SPRING, **plane), "must be a dolfinx.fem.Function"),
        (lambda: fv.Formulation(y[0], SPRING, **plane), "holds positions"),
        (lambda: fv.Formulation(y, SPRING, -1.0, **plane), "negative"),
        (lambda: fv.Formulation(fem.Function(space), SPRING, **plane).begin(1.0), "not displacements"),
        (lambda: fv.Formulation(y, LAWS["Kelvin-Voigt"][0], **plane).begin(0.0), "KelvinVoigt cannot move"),
    ]:
        with pytest.raises(fv.InputError, match=words):
            make()
