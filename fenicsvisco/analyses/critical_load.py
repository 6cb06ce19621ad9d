"""The multiple of a loading at which the unloaded model first loses its stability."""

from __future__ import annotations

import contextlib
import itertools
import math

from .. import parallel
from ..assembly.step import Step
from ..errors import StepFailure
from ..models.actions import Loading
from .buckling import linear_buckling
from .follower import Follower
from .run import Run
from .stepping import march


def critical_load(outer: Run, step: Step, target: Loading) -> float | None:
    """That of the first critical point; None if there is none before the model has moved by half its size.

    An imperfect column has no critical point, yet its stiffness all but vanishes. It gets its classical load.
    """
    options = {"solver": outer.settings, "progress": False}
    run = Run(outer.model, outer.name, options, in_time=False, factorised=True, trial=True)
    system = run.system
    with run:
        system.unload()
        follower = Follower(run, step, target)
        compliances = [system.norm(follower.here.direction[:-1])]
        with contextlib.suppress(StepFailure):
            for _ in itertools.islice(march(run, follower, 0.0, math.inf, follower.pace), 300):
                if follower.points:
                    return follower.points[0].load_factor
                compliances.append(system.norm(follower.here.direction[:-1]))
                if parallel.largest(system.lengths * system.state.x) > system.size / 2:
                    break
        if max(compliances) < 30 * compliances[0]:
            return None
        system.unload()
        factors = linear_buckling(run, step, target, 1)[0]
        return float(factors[0]) if len(factors) and factors[0] < run.load_factor else None
