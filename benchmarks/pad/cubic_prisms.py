"""What DOLFINx 0.11 lacks for the pad: a continuous space on cubic prisms, and integrals on their top faces.

This is for one rank and straight cells. It shares no code with fenicsvisco, so the two answers check each other.
"""

from mpi4py import MPI

import basix
import basix.ufl
import numpy as np
import ufl
from dolfinx import cpp, fem, graph, mesh

PRISM = basix.CellType.prism


def cube(side, cells):
    """Each square of the (x, y) grid is cut along its rising diagonal and swept along z."""
    index = np.arange((cells + 1) ** 3).reshape((cells + 1,) * 3)
    points = np.indices(index.shape).reshape(3, -1).T * side / cells
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    halves = [[v[..., :-1] for v in base] + [v[..., 1:] for v in base] for base in ((a, b, c), (a, c, d))]
    prisms = np.vstack([np.stack(corners, axis=-1).reshape(-1, 6) for corners in halves])
    geometry = ufl.Mesh(basix.ufl.element("Lagrange", "prism", 1, shape=(3,)))
    return mesh.create_mesh(MPI.COMM_SELF, prisms, geometry, points)


def vector_space(domain):
    """A discontinuous element, made continuous by giving one number to the nodes that coincide."""
    lattice = np.array([(i, j, k) for k in range(4) for j in range(4) for i in range(4 - j)])
    points, weights = basix.make_quadrature(PRISM, 8)
    legendre = basix.tabulate_polynomials(basix.PolynomialType.legendre, PRISM, 3, points)
    span = (np.prod(points ** lattice[:, None], axis=2) * weights) @ legendre.T
    x = [[np.zeros((0, 3))] * len(entities) for entities in basix.topology(PRISM)]
    M = [[np.zeros((0, 1, 0, 1))] * len(entities) for entities in basix.topology(PRISM)]
    x[3], M[3] = [lattice / 3], [np.eye(len(lattice))[:, None, :, None]]
    scalar = basix.ufl.custom_element(
        PRISM, [], span, x, M, 0, basix.MapType.identity, basix.SobolevSpace.L2, True, 3, 3
    )
    broken = fem.functionspace(domain, basix.ufl.blocked_element(scalar, shape=(3,)))

    nodes, numbers = np.unique(broken.tabulate_dof_coordinates().round(6), axis=0, return_inverse=True)
    table = graph.adjacencylist(numbers[broken.dofmap.list].astype(np.int32))
    index_map = cpp.common.IndexMap(domain.comm, len(nodes))
    dofmap = cpp.fem.DofMap(broken.dofmap.dof_layout, index_map, 3, table._cpp_object, 3)
    space = cpp.fem.FunctionSpace_float64(domain._cpp_object, broken.element._cpp_object, dofmap)
    return fem.FunctionSpace(domain, broken.ufl_element(), space)


def measure(points, weights, **options):
    rule = {"quadrature_rule": "custom", "quadrature_points": points, "quadrature_weights": weights}
    return ufl.Measure("dx", metadata=rule, **options)


def cell_rule(degree):
    """The points and weights of a triangle's rule times a line's, as in fenicsvisco. Basix's own has a third more."""
    plane, a = basix.make_quadrature(basix.CellType.triangle, degree)
    line, b = basix.make_quadrature(basix.CellType.interval, degree)
    points = np.column_stack([np.tile(plane, (len(line), 1)), np.repeat(line, len(plane))])
    return points, np.outer(b, a).ravel()


def in_cells(integrand, degree):
    return integrand * measure(*cell_rule(degree))


def on_top_faces(domain, integrand, inside, degree):
    """The integral over the top faces whose corners are `inside(x)`, by a cell rule with its points on that face."""
    corners = domain.geometry.x[domain.geometry.dofmaps[0][:, 3:]]
    cells = np.flatnonzero(inside(corners.transpose(2, 0, 1)).all(axis=1)).astype(np.int32)
    points, weights = basix.make_quadrature(basix.CellType.triangle, degree)
    on_face = np.column_stack([points, np.ones(len(points))])
    area = ufl.JacobianInverse(domain).T * ufl.as_vector([0, 0, 1])  # Nanson's formula; dx brings the determinant
    dx = measure(on_face, weights, domain=domain, subdomain_id=1, subdomain_data=mesh.meshtags(domain, 3, cells, 1))
    return integrand * ufl.sqrt(ufl.dot(area, area)) * dx
