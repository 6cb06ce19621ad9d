"""Classical buckling loads: (K + λ G) φ = 0."""

from __future__ import annotations

import numpy as np

from .. import checks, parallel
from ..arrays import Floats
from ..assembly.matrix import times
from ..assembly.step import Step
from ..errors import InputError
from ..models.actions import FollowerLoad, Loading
from ..models.model import Model
from ..results.shape import Shape
from ..results.stability import BucklingResult
from ..solvers.eigen import dominant
from .follower import Follower
from .ramp import Ramp
from .run import Run
from .scaled import limit_step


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
        Ramp(run, step, run.system.held()).complete()
        factors, modes = linear_buckling(run, step, run.system.loading(), count)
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


def linear_buckling(run: Run, step: Step, target: Loading, count: int) -> tuple[Floats, list[Floats]]:
    system, start = run.system, Follower(run, step, target).here
    if start.unstable:
        parallel.warn("The model is unstable already under its earlier loads, so it is past a buckling load.")
    nudge = 1e-6 * system.size / parallel.largest(system.lengths * start.direction[:-1])
    geometric = system.supported(system.geometric(target, start.direction[:-1], nudge), diagonal=0.0)
    inverses, modes = dominant(system, lambda x: -run.newton.linear.solve(times(geometric, x)), count, rightmost=True)
    geometric.destroy()
    # At the other end of the spectrum are "loads" that would stretch the model to many times its size.
    real = (np.abs(inverses.imag) <= 1e-4 * np.abs(inverses)) & (inverses.real * nudge > 1e-7)
    if real.any() and (~real & (inverses.real * nudge > 1e-7)).any():
        parallel.warn("Some eigenvalues are complex: these follower loads may cause flutter, which needs `dynamic`.")
    return 1 / inverses.real[real], [mode for mode, kept in zip(modes, real, strict=True) if kept]
