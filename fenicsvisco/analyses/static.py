"""Equilibrium under a load that grows from nothing to its full value."""

from __future__ import annotations

from itertools import pairwise
from typing import Unpack

import numpy as np

from .. import checks
from ..models.model import Model
from ..results.result import Result
from .ramp import Ramp
from .run import Options, Run
from .scaled import limit_step
from .stepping import Pace, march


def static(model: Model, steps: int | None = None, response: str = "relaxed", **options: Unpack[Options]) -> Result:
    """Raise the load factor of the new loads and movements from 0 to 1. Earlier ones are held, and so is the time.

    Args:
        model: Any model.
        steps: The number of equal steps in the result. Without it, steps are as long as will converge.
        response: "relaxed" is the state after a long time, and "instantaneous" that just after a sudden load.
        **options: `record`, `until`, `output`, `progress` and `solver`.
    """
    run = Run(model, "static", options, in_time=False)
    count = 1 if steps is None else checks.count("steps", steps)
    step = limit_step(model, "static", response)
    size = 1 / count if steps or run.until is None else 0.1
    pace = Pace(size, size, 1e-4 / count, self_chosen=steps is None)
    with run:
        ramp = Ramp(run, step, run.system.loading())
        run.add_row()
        for start, stop in pairwise(np.linspace(0, 1, count + 1).tolist()):
            if run.done():
                break
            for reached in march(run, ramp, start, stop, pace):
                run.load_factor = reached
                run.show(reached)
                if pace.self_chosen or reached == stop:
                    run.add_row()
    return run.result
