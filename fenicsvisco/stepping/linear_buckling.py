"""The eigenproblem of classical buckling about the present state: (K + λ G) φ = 0."""

from __future__ import annotations

import numpy as np

from ..base import parallel
from ..base.arrays import Floats
from ..base.errors import StepFailure
from ..base.step import Step
from ..solvers.eigen.pencil import Pencil
from ..solvers.eigen.spectrum import lowest
from ..system.loading import Loading
from ..system.system import System
from .continuation import Continuation
from .run import Run

NUDGE = 1e-6  # the share of a large load over which the growth of the stresses is taken
FAR = 10  # times the model's size. A load that moves it further counts only if it strains the mode's part little
FARTHEST = 1e4  # times the model's size. No load is sought that would move it further
SLIGHT = 0.01  # the most that counts as little strain
COMPLEX = 1e-4  # the share of an eigenvalue from which its imaginary part is more than round-off


def linear_buckling(
    run: Run, step: Step, target: Loading, count: int, expected: float | None = None
) -> tuple[Floats, list[Floats]]:
    """The load factors and their modes. The growth of the stresses is taken over a trace of the `expected` one."""
    system, start = run.system, Continuation(run, step, target).here
    unit = system.size / parallel.largest(system.lengths * start.direction[:-1])  # the load that moves it by its size
    stiffness, rest = system.matrix.copy(), start.equations.beyond_integrals()
    nudge = NUDGE * (expected or unit)
    softening = system.constrained(system.geometric(target, start.direction[:-1], nudge), diagonal=0.0)
    softening.scale(-1.0)
    system.apply(system.held().levels)
    pencil = Pencil(
        system, stiffness, softening, start.stability.factor, 0.0, FARTHEST * unit, False, shift=0.0, rest=rest
    )
    spectrum = lowest(pencil, [(integral, integral.law.tangent) for integral in system.integrals], count)
    values, stresses = spectrum.values, np.abs(softening.getDiagonal().array)
    run.result.stats.factorisations += pencil.factorisations
    pencil.close()
    # At the far end of the spectrum are "loads" that would stretch the material to many times its length.
    strains = np.array([_ratio(system, stresses, pencil.diagonal, mode) for mode in spectrum.vectors]) * np.abs(values)
    sound = (values.real * FAR * unit > np.abs(values) ** 2) | (strains < SLIGHT)
    real = sound & (np.abs(values.imag) <= COMPLEX * np.abs(values))
    if not expected and real.any() and (first := values.real[real][0]) > FAR * unit:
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
