"""Pseudo-transient continuation, for the small jumps that stiffness which comes and goes can bring.

Where a point closes or begins to slide, there may be no equilibrium close by, and Newton's method then goes round in
circles in a step of any length. So the model creeps on against a drag, which is taken away as it comes to rest. The
answer is an equilibrium with no drag.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base import parallel
from ...base.arrays import Floats
from ...base.errors import StepFailure
from ..equilibrium import Drag
from .iterate import Iterate

FIRST, LEAST, MOST = 1e-4, 1e-7, 1.0  # drags, as shares of the tangent's diagonal
EASED, RAISED = 3, 10  # the factors on a drag after a solve that converges, and after one that does not
SPENT = 1e-3  # of its largest force: a drag that bears less is taken away
MOST_SOLVES, MOST_FAILURES = 40, 6


def settle(iterate: Iterate, start: Floats, converge: Callable[[], None]) -> bool:
    """Whether it comes to rest. `converge` solves the equations from the iterate, or raises `StepFailure`."""
    equations, share, failures, last, most = iterate.equations, FIRST, 0, np.inf, 0.0
    iterate.visit(origin := start)
    diagonal = np.abs(equations.tangent().getDiagonal().array) * ~equations.system.multipliers
    try:
        for _ in range(MOST_SOLVES):
            equations.drag = Drag(share * diagonal, start) if share else None
            try:
                iterate.visit(start)
                converge()
            except StepFailure:
                share, failures = max(RAISED * share, LEAST * RAISED), failures + 1
                if share > MOST or failures > MOST_FAILURES:
                    return False
                continue
            if not share or parallel.largest(equations.lengths * (iterate.x - origin)) > equations.system.size:
                return not share
            # While the force of the drag grows, the jump is still gathering speed.
            force = share * iterate.length(iterate.x - start)
            start, share, last = (
                iterate.x,
                share / (1.5 if force > last else EASED**2 if force < last / 10 else EASED),
                force,
            )
            share, most = share * (share >= LEAST and force > SPENT * most), max(most, force)
        return False
    finally:
        equations.drag = None
