"""Where a model first loses its stability on the way to a loading. The model is left as it was."""

from __future__ import annotations

import contextlib
import itertools
import math

from ..base import parallel
from ..base.errors import InputError, StepFailure
from ..base.step import INSTANTANEOUS, Step
from ..results.stability import CriticalPoint
from ..system.loading import Loading
from .continuation import Continuation
from .linear_buckling import linear_buckling
from .march import march
from .ramp import Ramp
from .run import Run


def sudden_buckling(outer: Run, target: Loading) -> CriticalPoint | None:
    """The first critical point on the way from the present state to a loading that comes at once."""
    options = {"solver": outer.settings, "progress": False, "record": outer.record}
    run = Run(outer.model, outer.name, options, in_time=False, factorised=True, trial=True)
    # The InputError is that of a change that only takes loads away, and so leaves nothing to scale.
    with run, contextlib.suppress(StepFailure, InputError):
        Ramp(run, INSTANTANEOUS, run.system.released()).complete()
        continuation = Continuation(run, INSTANTANEOUS, target)
        for _ in itertools.islice(march(run, continuation, 0.0, math.inf, continuation.pace), 300):
            if continuation.points or run.load_factor > 1:
                return next((point for point in continuation.points if point.load_factor <= 1), None)
    return None


def critical_load(outer: Run, step: Step, target: Loading) -> float | None:
    """The multiple of a loading at the first critical point of the unloaded model.

    None if there is none before it has moved by half its size. An imperfect column has no critical point, yet its
    stiffness all but vanishes. It gets its classical load.
    """
    options = {"solver": outer.settings, "progress": False}
    run = Run(outer.model, outer.name, options, in_time=False, factorised=True, trial=True)
    system = run.system
    with run:
        system.unload()
        continuation = Continuation(run, step, target)
        compliances = [system.norm(continuation.here.direction[:-1])]
        with contextlib.suppress(StepFailure):
            for _ in itertools.islice(march(run, continuation, 0.0, math.inf, continuation.pace), 300):
                if continuation.points:
                    return continuation.points[0].load_factor
                compliances.append(system.norm(continuation.here.direction[:-1]))
                if parallel.largest(system.lengths * system.state.x) > system.size / 2:
                    break
        if max(compliances) < 30 * compliances[0]:
            return None
        system.unload()
        factors = linear_buckling(run, step, target, 1)[0]
        return float(factors[0]) if len(factors) and factors[0] < run.load_factor else None
