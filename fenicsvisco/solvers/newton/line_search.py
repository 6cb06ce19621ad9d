"""How much of a Newton correction to take.

It is taken whole even if the residual grows, as it does by orders of magnitude in a good step of a slender or nearly
incompressible body. Only an inadmissible state shortens it; or, in a careful search, an overshoot.
"""

from __future__ import annotations

from ...base.arrays import Floats
from ...base.errors import StepFailure
from .iterate import Iterate

DIVERGES = (
    "the iterations do not converge. The load may be more than the model can carry (a limit point, buckling or "
    "collapse), or the material may be unstable at this strain"
)
TRIALS = 8
SHORTEST = 0.2  # if less than this share is still inadmissible, a shorter step is the better remedy
OVERSHOOT = 0.5  # the energy's rise at the end, over its fall at the start
LEAST_CUT = 0.25  # the share of a move that one secant must leave


class LineSearch:
    def __init__(self, iterate: Iterate) -> None:
        self._iterate = iterate
        self.fault = DIVERGES  # the likeliest cause, should the solve fail

    def search(self, correction: Floats, careful: bool) -> float:
        """Move the iterate, and return the share that was taken."""
        iterate, x, share = self._iterate, self._iterate.x, 1.0
        downhill = iterate.equations.slope(correction, iterate.residual) if careful else 0.0
        for left in reversed(range(TRIALS)):
            try:
                iterate.move_to(x + share * correction)
            except StepFailure as failure:
                self.fault = str(failure)
                if share < SHORTEST:
                    raise
                share /= 2
                continue
            overshoot = -iterate.equations.slope(correction, iterate.residual) / downhill if downhill else 0.0
            if overshoot < OVERSHOOT or not left:
                return share
            share *= max(LEAST_CUT, 1 / (1 + overshoot))
        raise StepFailure(self.fault)
