"""Classical buckling loads: (K + λ G) φ = 0."""

from __future__ import annotations

import numpy as np

from .. import checks, parallel
from ..arrays import Floats
from ..assembly.step import Step
from ..errors import InputError, StepFailure
from ..models.actions import FollowerLoad, Loading
from ..models.model import Model
from ..models.system import System
from ..results.shape import Shape
from ..results.stability import BucklingResult
from ..solvers.pencil import Pencil
from ..solvers.spectrum import lowest
from .follower import Follower
from .ramp import Ramp
from .run import Run
from .scaled import limit_step

NUDGE = 1e-6  # the share of a large load over which the growth of the stresses is taken
REACH = 10  # times the model's size. A load that moves it further counts only if it strains the mode's part little
FARTHEST = 1e4  # times the model's size. No load is sought that would move it further
SLIGHT = 0.01  # the most that counts as little strain
COMPLEX = 1e-4  # the share of an eigenvalue from which its imaginary part is more than round-off


def buckling(model: Model, count: int = 1, response: str = "relaxed") -> BucklingResult:
    """The lowest multiples of the new loads and movements at which the model buckles, and the shapes.

    K is the tangent in the present, stressed state. G is the stiffness of the stresses that the new loads cause in
    a linear solution, and of the loads themselves if they follow the motion. This is right where the model hardly
    bends before it buckles; otherwise use `path`. The model is left as it was, and its loads stay new.

    Args:
        model: Any model.
        count: How many to find.
        response: "relaxed" gives the long-term loads, and "instantaneous" those for a sudden load.
    """
    run = Run(model, "buckling", {}, in_time=False, factorised=True, trial=True)
    checks.count("count", count)
    step = limit_step(model, "buckling", response)
    with run:
        Ramp(run, step, run.system.released()).complete()
        factors, modes = linear_buckling(run, step, run.system.loading(), count)
        if modes:
            run.check_mode(step, modes[0])
    if not len(factors) and run.system.all(FollowerLoad):
        raise InputError(
            "No multiple of these loads buckles the model statically. Check their sign. Loads that follow the motion "
            "may still cause flutter: apply them, and use `modes` or `dynamic`."
        )
    if not len(factors):
        raise InputError("No multiple of these loads buckles the model: they compress nothing. Check their sign.")
    if len(factors) < count:
        parallel.warn(f"Only {len(factors)} of the {count} buckling loads were found.")
    return BucklingResult([Shape(model, mode) for mode in modes], run.result.stats, factors)


def linear_buckling(
    run: Run, step: Step, target: Loading, count: int, expected: float | None = None
) -> tuple[Floats, list[Floats]]:
    """The load factors and their modes. The growth of the stresses is taken over a trace of the `expected` one."""
    system, start = run.system, Follower(run, step, target).here
    unit = system.size / parallel.largest(system.lengths * start.direction[:-1])  # the load that moves it by its size
    stiffness = system.matrix.copy()
    nudge = NUDGE * (expected or unit)
    softening = system.supported(system.geometric(target, start.direction[:-1], nudge), diagonal=0.0)
    softening.scale(-1.0)
    system.apply(system.held().levels)
    pencil = Pencil(system, stiffness, softening, start.stability.factor, 0.0, FARTHEST * unit, False, shift=0.0)
    spectrum = lowest(pencil, [(integral, integral.law.tangent) for integral in system.integrals], count)
    values, stresses = spectrum.values, np.abs(softening.getDiagonal().array)
    run.result.stats.factorisations += pencil.factorisations
    pencil.close()
    # At the far end of the spectrum are "loads" that would stretch the material to many times its length.
    strains = np.array([_ratio(system, stresses, pencil.diagonal, mode) for mode in spectrum.vectors]) * np.abs(values)
    sound = (values.real * REACH * unit > np.abs(values) ** 2) | (strains < SLIGHT)
    real = sound & (np.abs(values.imag) <= COMPLEX * np.abs(values))
    if not expected and real.any() and (first := values.real[real][0]) > REACH * unit:
        # A soft part has set the nudge, and left the strain of the part that buckles near round-off.
        return linear_buckling(run, step, target, count, first)
    if not spectrum.complete and not real.any():
        raise StepFailure("the search for the buckling loads does not converge")
    if spectrum.unstable:
        parallel.warn("The model is unstable already under its earlier loads, so it is past a buckling load.")
    if real.any() and (sound & ~real).any():
        parallel.warn("Some eigenvalues are complex: these follower loads may cause flutter, which needs `dynamic`.")
    spectrum.warn("buckling loads", real)
    return values.real[real], [mode for mode, kept in zip(spectrum.vectors, real, strict=True) if kept]


def _ratio(system: System, stresses: Floats, moduli: Floats, mode: Floats) -> float:
    """Stress over modulus at the nodes that a mode moves, from the diagonals of G and K."""
    weights = np.zeros_like(mode)
    for index in system.layout.index:
        owned = index[index[:, 0] < system.layout.size]
        weights[owned] = (mode[owned] ** 2).sum(axis=1, keepdims=True)
    return parallel.dot(stresses, weights) / parallel.dot(moduli, weights)
