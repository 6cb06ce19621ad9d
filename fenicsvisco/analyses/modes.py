"""Free vibration about the present state: K φ = ω² M φ."""

from __future__ import annotations

import numpy as np

from .. import checks, parallel
from ..assembly.step import INSTANTANEOUS, RELAXED
from ..errors import InputError
from ..models.actions import Mass
from ..models.model import Model
from ..results.shape import Shape
from ..results.stability import ModesResult
from ..solvers.eigen import dominant
from ..solvers.equilibrium import Equilibrium, Inertia
from .run import Run


def modes(model: Model, count: int = 6) -> ModesResult:
    """The lowest natural frequencies, in cycles per time, and their shapes, with no damping.

    The stiffness is that of the present, stressed state; loads that no analysis has applied yet do not count. It
    is the instantaneous one, or the relaxed one if a material has no other. A free body's rigid motions come first.
    """
    run = Run(model, "modes", {}, in_time=False, factorised=True, trial=True)
    system, count = run.system, checks.count("count", count)
    if not system.all(Mass):
        raise InputError("modes needs mass, and the model has none. Give it a density or a point_mass.")
    step = INSTANTANEOUS if system.instantaneous else RELAXED
    if step is RELAXED and any(material.fluid for material in system.materials):
        raise InputError("A fluid has no stiffness in shear to vibrate with. Use dynamic.")
    masses = system.mass().getDiagonal().array * ~system.fixed
    if count > (most := parallel.total(int(np.count_nonzero(masses)))):
        parallel.warn(f"The model has only {most} unknowns with mass, and so only {most} modes.")
        count = most
    with run:
        system.prepare(step.dt)
        Equilibrium(system, step, system.held()).residual(system.state.x)
        # A free body's tangent is singular. This shift is above its round-off, and below any real frequency.
        stiffness = np.abs(system.tangent().getDiagonal().array) * (masses > 0)
        shift = 1e-11 * parallel.total(stiffness.sum()) / parallel.total(masses.sum()) if model._free_motions() else 0.0
        equations = Equilibrium(system, step, system.held(), Inertia(shift, np.zeros_like))
        equations.residual(system.state.x)
        unstable = run.newton.stability(equations).unstable
        inverses, vectors = dominant(
            system, lambda x: run.newton.linear.solve(system.momenta(x) * ~system.fixed), count
        )
    squares = 1 / inverses - shift
    if (np.abs(squares.imag) > 1e-4 * (np.abs(squares) + shift)).any():
        parallel.warn("The present state is unstable by flutter: two modes share a frequency, and one of them grows.")
    if unstable:
        parallel.warn("The present state is unstable. A mode that grows instead of vibrating has a negative frequency.")
    squares = np.where(np.abs(squares) < shift, 0.0, squares.real)
    order = np.argsort(squares, kind="stable")
    frequencies = (np.sign(squares) * np.sqrt(np.abs(squares)) / (2 * np.pi))[order]
    return ModesResult([Shape(model, vectors[k]) for k in order], run.result.stats, frequencies)
