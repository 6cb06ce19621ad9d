"""Whether a solve should begin with a new tangent, or with the one that served the last."""

from __future__ import annotations


class Renewal:
    """Keeps the account of a tangent, in iterations."""

    CHEAP = 2  # a tangent that costs no more than finding out that the old one has failed

    def __init__(self) -> None:
        self.served = 0  # solves by the present tangent
        self._span = 1.0  # its time step
        self._cost, self._spent = 0, 0  # of making it; and of that and all iterations since
        self._iterations, self._inherited, self._kept = 0, False, False  # of the present solve
        self._pause, self._paused = 0, 0  # solves that do not try an old tangent: in all, and still to come

    def begin(self, span: float, due: bool) -> bool:
        """Whether a solve with this time step begins with a new tangent. It does if that is `due` already."""
        due = due or self._paused > 0 or not 2 / 3 < span / self._span < 3 / 2
        self._iterations, self._inherited, self._kept, self._paused = 0, not due, True, self._paused - 1
        return due

    def iterated(self) -> None:
        self._iterations += 1
        self._spent += 1

    def renewed(self, span: float, cost: int) -> None:
        self._span, self._cost, self._spent, self.served, self._kept = span, cost, cost, 0, False

    def end(self) -> bool:
        """Whether the tangent has had its day: this solve cost more than the mean of all that it has served."""
        self.served += 1
        if self._kept:
            self._pause = 0
        elif self._inherited and self._cost <= self.CHEAP:  # the more often that trial fails, the rarer it is made
            self._pause = self._paused = min(4 * self._pause + 3, 30)
        return self._kept and self._iterations > self._spent / self.served + 0.5
