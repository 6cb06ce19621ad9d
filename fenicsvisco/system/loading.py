"""What an analysis prescribes at one time or load factor."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.arrays import Floats
from .term import Load


@dataclass(frozen=True)
class Loading:
    """The level of each load, and an owned array that has the prescribed offsets at the fixed unknowns."""

    levels: dict[Load, float]
    prescribed: Floats

    def towards(self, other: Loading, share: float) -> Loading:
        levels = {load: (1 - share) * level + share * other.levels[load] for load, level in self.levels.items()}
        return Loading(levels, self.prescribed + share * (other.prescribed - self.prescribed))
