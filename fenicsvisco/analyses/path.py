"""The equilibrium path through limit points and snap-backs."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any, Unpack

from ..base import checks
from ..base.errors import InputError
from ..base.parallel import warn
from ..models.model import Model
from ..results.stability import PathResult
from ..stepping.continuation import Continuation
from ..stepping.load_factor import limit_step
from ..stepping.march import march
from ..stepping.ramp import Ramp
from ..stepping.run import Run, Watching


def path(
    model: Model,
    method: str = "arc-length",
    until: Callable[[], Any] | None = None,
    max_steps: int = 500,
    response: str = "relaxed",
    *,
    branch: int | None = None,
    **options: Unpack[Watching],
) -> PathResult:
    """Scale the new loads and movements by a load factor that may rise and fall, and find the critical points.

    Args:
        model: Any model.
        method: "arc-length", or "gdcm" for generalized displacement control.
        until: A function of no argument. The path ends when it is true.
        max_steps: The path ends after so many steps in any case.
        response: "relaxed" is the state after a long time, and "instantaneous" that just after a sudden load.
        branch: Leave the path at the first bifurcation (1), the second (2) and so on, along its mode; or, with a
            minus sign, against it. Without it, the path stays on the primary branch.
        **options: `record`, `output`, `progress`, `solver`, `checkpoint` and `checkpoint_every`.
    """
    run = Run(model, "path", {**options, "until": until}, in_time=False, result=PathResult, factorised=True)
    checks.choice("method", method, ("arc-length", "gdcm"))
    checks.count("max_steps", max_steps)
    if branch is not None and (not isinstance(branch, numbers.Integral) or branch == 0):
        raise InputError(f"branch is {branch!r}. Give the number of a bifurcation, counted from 1.")
    step = limit_step(run, response)
    result, system = run.result, run.system
    with run:
        Ramp(run, step, system.released()).complete()  # the path must start from an equilibrium
        continuation = Continuation(run, step, system.loading(), method, branch or 0)
        result.critical_points = continuation.points
        run.frame_label = lambda: len(result.time) - 1.0  # the load factor does not always rise
        steps = march(run, continuation, 0.0, math.inf, continuation.pace)
        while True:
            run.rows.stable.append(not continuation.here.unstable)
            run.add_row()
            run.show(result.stats.steps / max_steps)
            if result.stats.steps == max_steps or run.done() or next(steps, None) is None:
                break
    if branch and sum(point.kind == "bifurcation" for point in continuation.points) < abs(branch):
        warn(f"The path ended before bifurcation {abs(branch)}, so it has not left the primary branch.")
    return result
