"""The tangent of every contact is the derivative of its force, in states with no symmetry at all."""

import numpy as np
import pytest
from helpers import solid_on, svk
from parts import grid, icosphere, write_stl

import fenicsvisco as fv
from fenicsvisco.assembly.matrix import times
from fenicsvisco.base.step import RELAXED


def error(solid, contact, seed=0, size=0.01):
    """That of the contact's own tangent along some direction, after a commit that leaves it some shear."""
    system, random = solid._system, np.random.default_rng(seed)
    x = 0 * system.state.x
    for commits in (True, False):
        x = x + size * random.uniform(-1, 1, len(x)) * ~system.unused
        contact.begin(RELAXED)
        contact.apply(dict.fromkeys(contact.companions, 1.0))
        force = system.integrate([contact], x)
        if commits:
            contact.commit()
            system.state = type(system.state)(**vars(system.state) | {"x": x})
    assert np.abs(force).max() > 1e-3
    matrix = system._pattern.zeros()
    contact.add_tangent(matrix)
    matrix.assemble()
    move = 1e-7 * random.normal(size=len(x))
    change = (system.integrate([contact], x + move) - system.integrate([contact], x - move)) / 2
    return np.linalg.norm(times(matrix, move) - change) / np.linalg.norm(change)


def two_bodies(cell, degree, kind):
    """A tilted, curved punch whose edges lie on the faces of a block."""
    dim = 2 if cell in ("triangle", "quadrilateral") else 3
    block = grid(*[np.linspace(0.2, 1.2, 4)] * (dim - 1), [-0.5, 0], cell=cell)

    def place(x):
        return [x[0] + 0.1 * x[dim - 2], *x[1:-1], x[-1] + 0.3 * (x[0] - 0.6) ** 2 - 0.05]

    punch = grid(*[np.linspace(0.33, 1.0, 2)] * (dim - 1), [0, 0.5], cell=cell, place=place)
    return solid_on(fv.combine({"block": block, "punch": punch}), svk(), degree, kind)


@pytest.mark.filterwarnings("ignore:A corner digs")
@pytest.mark.parametrize("friction", [0.0, 0.4, 50.0])
@pytest.mark.parametrize(
    ("cell", "degree", "kind"),
    [
        ("triangle", 1, "plane_strain"),
        ("quadrilateral", 3, "axisymmetric"),
        ("prism", 1, None),
        ("hexahedron", 2, None),
    ],
)
def test_between_bodies(cell, degree, kind, friction):
    solid = two_bodies(cell, degree, kind)
    assert error(solid, solid.contact(friction=friction, penalty=10.0)) < 1e-3  # the error of quadrature moves too


SHAPES = {
    "circle": lambda path: fv.Sphere((0.5, 1.95), 1),
    "bore": lambda path: fv.Sphere((0.5, 0.5), 0.68, hollow=True),
    "fillets": lambda path: fv.Profile([(1.2, 1.4), (0.8, 0.95), (0.3, 0.95), (0.3, 1.5)], fillet=0.2),
    "groove": lambda path: fv.Profile([(0.03, 1.5), (0.03, 0.03), (0.9, 0.03)]),
    "cylinder": lambda path: fv.Cylinder((0.5, 0.5, 1.95), (1, 2, 0), 1),
    "extruded": lambda path: fv.Profile([(1.2, 1.4), (0.5, 0.85), (-0.2, 1.4)], fillet=0.5, extrude="y"),
    "revolved": lambda path: fv.Profile([(1.2, 1.4), (0.5, 0.85), (0, 1.4)], 0.4, revolve=((0.1, 0.2, 0), (0, 0, 1))),
    "triangles": lambda path: fv.Surface(write_stl(path / "ball.stl", icosphere((0.5, 0.5, 1.8), 1, 1))),
}


@pytest.mark.filterwarnings("ignore:A tool is too sharp")
@pytest.mark.parametrize("friction", [0.0, 0.4])
@pytest.mark.parametrize("name", SHAPES)
def test_of_a_tool_that_floats(name, friction, tmp_path):
    mesh = grid(*[np.linspace(0, 1, 3)] * (2 if list(SHAPES).index(name) < 4 else 3))
    solid = solid_on(mesh, svk())
    tool = solid.tool(SHAPES[name](tmp_path), friction=friction, penalty=10.0, free="x y rz")
    assert error(solid, tool) < 1e-6
