"""Motions that strain the cells but that reduced integration does not see.

The 8- and 20-node cells have such motions, and their neighbours hold them. They are free only in a cell that stands
alone, or in a single row of bricks.
"""

from __future__ import annotations

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import Operator, add_matrix, uniform
from ...assembly.matrix import probe, times, wrapped
from ...base import parallel
from ...base.arrays import spoken
from ...base.errors import InputError
from ...mesh import regions
from ...mesh.element import entities
from ...solvers.linear.direct import Direct
from ..connectors.nodes import Nodes
from .kinematics import gradient_table

UNSEEN = 1e-9  # the share of a motion's energy that the reduced rule may see, for that to be round-off


def check_hourglass(nodes: Nodes) -> None:
    """Look for the motion with the least such share, by inverse iteration."""
    system, space, mesh, dim = nodes.system, nodes.space, nodes.space.mesh, nodes.dim
    open_faces = np.bincount(regions.boundary(mesh).cells).max()
    if open_faces < len(entities(mesh.cell, dim - 1)) - 2 * (dim == 3):
        return
    (patch,) = space.patches(regions.whole_cells(mesh, np.arange(mesh.num_cells)))
    table = gradient_table(patch, "axisymmetric" if nodes.axisymmetric else None)
    moduli = np.zeros((table.shape[2] * dim,) * 2)
    moduli[: dim**2, : dim**2] = np.eye(dim**2) + np.eye(dim**2)[np.arange(dim**2).reshape(dim, dim).T.ravel()]
    moduli[dim**2 :: 2, dim**2 :: 2] = 1.0  # the hoop strain
    seen, whole = system.new_matrix(), system.new_matrix()
    add_matrix(whole, [Operator(nodes.index[patch.nodes], table)], patch.weights, uniform(moduli))
    for body in system.bodies:
        radii = 2 * np.pi * body.operators[0].table[:, :, -1].sum(axis=2) ** -1 if nodes.axisymmetric else 1.0
        add_matrix(seen, body.operators[:1], body.weights / radii, uniform(moduli))
    for matrix in (seen, whole):
        matrix.assemble()
        system.constrained(matrix, diagonal=0.0)
    shifted, factor, diagonal = seen.copy(), Direct(PETSc.KSP().create(parallel.COMM)), seen.getDiagonal().array
    shifted.setDiagonal(
        wrapped(np.where(diagonal > 0, 1e-12 * diagonal, parallel.largest(diagonal) or 1.0)), PETSc.InsertMode.ADD
    )
    factor.update(shifted)
    motion = probe(seen) * (diagonal > 0)
    for _ in range(3):
        motion = factor.solve(times(whole, motion))
        motion /= parallel.largest(motion) or 1.0
    energies = [parallel.dot(motion, times(matrix, motion)) for matrix in (seen, whole)]
    for each in (factor.ksp, seen, whole, shifted):
        each.destroy()
    if energies[0] < UNSEEN * energies[1]:
        sizes = np.abs(motion[nodes.index[: space.nodes.owned]]).max(axis=1)
        _, at = max(
            parallel.COMM.allgather((sizes.max(), tuple(space.labels[sizes.argmax()])) if len(sizes) else (0, ()))
        )
        raise InputError(
            f"With reduced integration, the cells near {spoken(at)} have an hourglass motion that nothing resists. "
            "Use two cells or more across the section, or integration='full'."
        )
