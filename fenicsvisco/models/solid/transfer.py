"""The state of a solid, carried over to the same solid with more pressure fields.

Checkpoints of version 1 have no pressure for a rubber of finite bulk modulus, and on tetrahedra they have fewer
quadrature points.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from petsc4py import PETSc

from ...assembly.integral import add_matrix
from ...assembly.matrix import wrapped
from ...base import parallel
from ...base.arrays import Floats
from ...base.step import INSTANT, Step
from ...solvers.linear.krylov import run
from ...system.bodies import Body
from ...system.state import VECTORS
from ...system.system import System


def transfer(old: System, new: System, between: Floats) -> None:
    """`between` is the matrix from values at the old points of a cell to those at the new ones."""
    vectors: dict[str, Any] = {name: _copied(old, new, getattr(old.state, name)) for name in VECTORS}
    thermal = new.internal.eigenstrains(old.state.levels)
    for before, body in zip(old.bodies, new.bodies, strict=True):
        memory = body.law.undeformed()
        for name, values in before.law.memory.items():
            by_cell = np.einsum("pq,cq...->cp...", between, before.by_cell(name, values))
            memory[name] = body.by_point(name, by_cell)
        body.law.memory = memory
    vectors["x"] = vectors["x"] + _pressures(old, new, between, thermal)
    launch = None if old.state.launch is None else _copied(old, new, old.state.launch)
    new.state = replace(old.state, **vectors, launch=launch, last=0.0)

    # The stress has changed with no change of strain, and no dashpot must take that for a rate.
    memories = [body.law.memory for body in new.bodies]
    times = [time for material in new.materials for time in material.times]
    for _ in range(2):
        new.begin(Step(INSTANT * min(times, default=1e-94), share=0.0, instant=True))
        new.apply(new.held().levels)
        new.forces(new.state.x)
        for body in new.bodies:
            body.law.commit()
    for body, memory in zip(new.bodies, memories, strict=True):
        if not body.material.instantaneous:
            body.law.memory = body.law.memory | {name: memory[name] for name in body.law.point.viscous_outputs}
    freed = parallel.total(sum(b.energies().sum() for b in old.bodies) - sum(b.energies().sum() for b in new.bodies))
    new.state = replace(new.state, damped=new.state.damped + float(freed))


def _copied(old: System, new: System, owned: Floats) -> Floats:
    source, target = old.layout.spread(owned), new.layout.zeros()
    for before, body in zip(old.bodies, new.bodies, strict=True):
        for theirs, ours in zip(before.operators, body.operators, strict=False):
            target[ours.places] = source[theirs.places]
    return target[: new.layout.size]


def _pressures(old: System, system: System, between: Floats, thermal: list[Floats]) -> Floats:
    """The fields that are nearest, in the mean square, to the pressure of the change of volume at the points."""
    matrix, sides = system.new_matrix(), system.layout.zeros()
    for before, body, strain in zip(old.bodies, system.bodies, thermal, strict=True):
        if len(body.operators) > len(before.operators):
            # The old points are the only ones at which the volume was held.
            strain = strain.reshape(body.weights.shape) @ np.linalg.pinv(between).T
            field = body.operators[1]
            pressure = _pressure(before, strain.reshape(-1, 1)).reshape(before.weights.shape) @ between.T
            add_matrix(matrix, [field], body.weights, lambda rows: np.ones((len(rows), 1, 1)))
            field.add_transposed((body.weights * pressure)[..., None], sides)
    matrix.assemble()
    matrix.setDiagonal(wrapped(1.0 * (matrix.getDiagonal().array == 0)), PETSc.InsertMode.ADD)
    ksp = PETSc.KSP().create(parallel.COMM)
    ksp.setOperators(matrix)
    ksp.setType("cg")
    ksp.pc.setType("jacobi")
    ksp.setTolerances(rtol=1e-12, atol=0.0)
    pressures = run(ksp, system.layout.collect(sides))[0]
    ksp.destroy()
    matrix.destroy()
    return pressures


def _pressure(body: Body, thermal: Floats) -> Floats:
    material = body.material
    assert material.volumetric is not None
    F = body.law.memory["F"]
    C = F.swapaxes(1, 2) @ F - 2 * thermal[..., None] * np.eye(3)
    green = material.volumetric.measure == "tr E"
    dilatation = (np.trace(C, axis1=1, axis2=2) - 3) / 2 if green else np.sqrt(np.linalg.det(C)) - 1
    return np.asarray(-material.volumetric.bulk * dilatation)
