"""Whether a solve begins with its penalties eased, and stiffens them in stages.

A penalty is far stiffer than a thin wall is in bending, and a long step with it seldom converges. With a soft one it
does, and that solution is then a good start. But it costs tangents, and a short step is better off without.
"""

from __future__ import annotations

STAGES = (1.0, 0.5, 0.0)  # how far the penalties are eased
ROUGH = 1e-4  # the tolerance of all stages but the last
LONG = 0.1  # of the displacement
EASY, HARD = 1, 8  # tangents: in an eased first stage that was not needed, and in a solve that would have gained by one


class Easing:
    def __init__(self, due: bool) -> None:
        self.due = due

    def succeeded(self, tangents: int) -> None:
        """With so many in the first stage."""
        self.due = tangents > (EASY if self.due else HARD)

    def failed(self, reach: float) -> None:
        """In a step that went so far, as a share of the displacement."""
        self.due = reach > LONG
