"""Anderson's acceleration, which makes up for the age of a factorisation."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.parallel import total


class Anderson:
    """Mixes the latest iterates so that their corrections cancel as far as they can.

    It asks neither symmetry nor definiteness of the tangent, and keeps any linear invariant that each
    correction restores, such as the momentum.
    """

    DEPTH = 12

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._last: tuple[Floats, Floats] | None = None
        self._targets: list[Floats] = []
        self._changes: list[Floats] = []

    def carry_on(self) -> None:
        """New equations, by the same factor. What was learnt of its error still holds, roughly."""
        self._last = None

    def move(self, x: Floats, correction: Floats, lengths: Floats) -> Floats:
        target, weighted = x + correction, lengths * correction
        if self._last is not None:
            self._targets = [*self._targets, target - self._last[0]][-self.DEPTH :]
            self._changes = [*self._changes, weighted - self._last[1]][-self.DEPTH :]
        self._last = target, weighted
        if not self._changes:
            return correction
        changes = np.array([*self._changes, weighted])
        products = total(changes[:-1] @ changes.T)
        size = np.sqrt(np.maximum(products.diagonal(), 1e-300))
        shares = np.linalg.lstsq(products[:, :-1] / np.outer(size, size), products[:, -1] / size, rcond=1e-10)[0]
        return correction - (shares / size) @ np.array(self._targets)
