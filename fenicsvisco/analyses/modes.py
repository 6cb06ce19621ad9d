"""Free vibration about the present state: K φ = ω² M φ."""

from __future__ import annotations

import numpy as np

from ..base import checks, parallel
from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.step import INSTANTANEOUS, RELAXED
from ..models.model import Model
from ..results.shape import Shape
from ..results.stability import ModesResult
from ..solvers.eigen.pencil import Pencil
from ..solvers.eigen.spectrum import lowest
from ..solvers.eigen.vibration import vibrating_stiffness
from ..solvers.linear.direct import Direct
from ..stepping.run import Run
from ..system.system import System

SHIFT = 1e-11  # of the mean stiffness over mass: above the round-off of a free body's singular tangent
CEILING = 1e5  # times the largest stiffness over mass. Beyond lie only motions that lack mass or break a constraint
COMPLEX = 1e-4  # the share of an eigenvalue from which its imaginary part means flutter


def modes(model: Model, count: int = 6) -> ModesResult:
    """The lowest natural frequencies, in cycles per time, and their shapes, with no damping.

    The stiffness is that of the present, stressed state; loads that no analysis has applied yet do not count. Each
    material has its instantaneous one, or the relaxed one if it has no other. A free body's rigid motions come first.
    """
    run = Run(model, "modes", {}, in_time=False, factorised=True, trial=True, inertial=True)
    system, count = run.system, checks.count("count", count)
    if not system.has_mass:
        raise InputError("modes needs mass, and the model has none. Give it a density or a point_mass.")
    if any(material.fluid and not material.instantaneous for material in system.materials):
        raise InputError("A fluid has no stiffness in shear to vibrate with. Use dynamic.")
    masses = system.masses()
    most = parallel.total(int(np.count_nonzero(masses)))
    if count > most:
        parallel.warn(f"The model has only {most} unknowns with mass, and so only {most} modes.")
        count = most
    if not count:
        return ModesResult([], run.result.stats, np.zeros(0))
    with run:
        stiffness, terms, rest, error = vibrating_stiffness(system)
        diagonal = np.abs(stiffness.getDiagonal().array) * ~system.fixed * ~system.multipliers
        mean = parallel.total(diagonal.sum()) / parallel.total(masses.sum()) or 1.0
        ceiling = CEILING * max(parallel.largest(diagonal[masses > 0] / masses[masses > 0]), mean)
        mass, factor = system.constrained(system.mass().copy(), diagonal=0.0), run.newton.linear.method
        assert isinstance(factor, Direct)
        pencil = Pencil(system, stiffness, mass, factor, -SHIFT * mean, ceiling, definite=True, rest=rest)
        spectrum = lowest(pencil, terms, count)
        run.result.stats.factorisations += pencil.factorisations
        pencil.close()
        strained = [mode for mode, square in zip(spectrum.vectors, spectrum.values, strict=True) if square]
        if strained:
            run.check_mode(INSTANTANEOUS if system.instantaneous else RELAXED, strained[0])
    spectrum.warn("frequencies")
    squares = spectrum.values
    # An unbalanced force resists a rigid rotation, or drives it, as gravity does a pendulum.
    stray = np.abs(squares) < [error / system.size * _mobility(system, mode) for mode in spectrum.vectors]
    if stray.any() and run.internals.free_motions():
        squares = np.where(stray, 0.0, squares)
    if spectrum.complete and len(squares) < count:
        parallel.warn(f"The model's constraints leave it only {len(squares)} modes.")
    flutter = np.abs(squares.imag) > COMPLEX * np.abs(squares)
    if flutter.any():
        parallel.warn("The present state is unstable by flutter: two modes share a frequency, and one of them grows.")
    if spectrum.unstable:
        parallel.warn("The present state is unstable in a part that has no mass, which no frequency shows.")
    if ((squares.real < 0) & ~flutter & ~spectrum.doubtful).any():
        parallel.warn("The present state is unstable. A mode that grows instead of vibrating has a negative frequency.")
    frequencies = np.sign(squares.real) * np.sqrt(np.abs(squares.real)) / (2 * np.pi)
    return ModesResult([Shape(model, vector) for vector in spectrum.vectors], run.result.stats, frequencies)


def _mobility(system: System, mode: Floats) -> float:
    """The square of a mode's largest displacement, over its modal mass."""
    return parallel.largest(system.lengths * mode) ** 2 / parallel.dot(mode, system.momenta(mode))
