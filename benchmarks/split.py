"""Where fenicsvisco's time goes. Its methods are wrapped here, so the package itself carries no timers."""

import functools
import time

from fenicsvisco.assembly.compiler import seconds_compiling
from fenicsvisco.solvers.equilibrium import Equilibrium
from fenicsvisco.solvers.linear.choice import Linear
from fenicsvisco.system.system import System

# On the iterative path, `update` sets up the preconditioner and `solve` is the Krylov solve.
PARTS = {
    "residual": (System, "forces"),
    "tangent": (Equilibrium, "tangent"),
    "factorisation": (Linear, "update"),
    "back-substitution": (Linear, "solve"),
}


def clock():
    """Wall time that stands still during compilation."""
    return time.perf_counter() - seconds_compiling()


class Split:
    """Times from its making. A call within another is charged to the inner part alone."""

    def __init__(self):
        self._seconds = dict.fromkeys([*PARTS, "rest"], 0.0)
        for part, (owner, name) in PARTS.items():
            setattr(owner, name, self._timed(part, getattr(owner, name)))
        self._part, self._since = "rest", clock()

    def seconds(self):
        self._switch(self._part)
        return dict(self._seconds)

    def _switch(self, part):
        before, now = self._part, clock()
        self._seconds[before] += now - self._since
        self._part, self._since = part, now
        return before

    def _timed(self, part, method):
        @functools.wraps(method)
        def timed(*args, **kwargs):
            outer = self._switch(part)
            try:
                return method(*args, **kwargs)
            finally:
                self._switch(outer)

        return timed
