"""Classical buckling loads."""

from __future__ import annotations

from ..base import checks, parallel
from ..base.errors import InputError
from ..models.model import Model
from ..results.shape import Shape
from ..results.stability import BucklingResult
from ..stepping.linear_buckling import linear_buckling
from ..stepping.load_factor import limit_step
from ..stepping.ramp import Ramp
from ..stepping.run import Run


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
    step = limit_step(run, response)
    with run:
        Ramp(run, step, run.system.released()).complete()
        factors, modes = linear_buckling(run, step, run.system.loading(), count)
        if modes:
            run.check_mode(step, modes[0])
    if not len(factors) and not run.system.symmetric:
        raise InputError(
            "No multiple of these loads buckles the model statically. Check their sign. Loads that follow the motion "
            "may still cause flutter: apply them, and use `modes` or `dynamic`."
        )
    if not len(factors):
        raise InputError("No multiple of these loads buckles the model: they compress nothing. Check their sign.")
    if len(factors) < count:
        parallel.warn(f"Only {len(factors)} of the {count} buckling loads were found.")
    return BucklingResult([Shape(model, mode) for mode in modes], run.result.stats, factors)
