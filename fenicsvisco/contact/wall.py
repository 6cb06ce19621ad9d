"""A rigid plane: the tool that the whole boundary can touch, and that starts clear of the body."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..assembly.law import Memory
from ..base import parallel
from ..base.arrays import Floats, spoken
from ..base.errors import InputError
from .contact import DEEPEST
from .tool import Tool

MOVED = 0.02  # of a cell: more than a curved face can bulge through a wall


class Wall(Tool):
    """The handle of a wall. It has one penalty for all materials, which is that of the stiffest."""

    flat = True

    def start_clear(self, checked: bool) -> None:
        """What little a curved cell bulges through the wall is not pushed back."""
        points, _, gaps, sizes = self._at_start()
        behind = checked and (gaps < -DEEPEST * sizes).any()
        if fault := parallel.first((points[gaps.argmin()], -gaps.min()) if behind else None):
            raise InputError(
                f"The body starts behind its wall: the point {spoken(fault[0])} is {fault[1]:.4g} beyond it. "
                f"{self.geometry.remedy} If the overlap is meant, give interference=True."
            )
        for law in self._laws:
            law.data["gap"] = law.inputs["gap"] = law.data["gap"] - law.committed().gap.clip(None, 0)[:, None]
            law.memory = law.undeformed()

    def _shares(self, moduli: Floats) -> tuple[float, Floats]:
        return float(moduli.max()), np.ones_like(moduli)

    def _growth(self, excess: float) -> float:
        return 4 * excess

    def settings(self) -> dict[str, Any]:
        return {key: value for key, value in super().settings().items() if key == "penalty" or self.fit}

    def disowns(self, data: Sequence[Memory]) -> bool:
        pairs = zip(data, self.integrals, strict=True)
        shifts = [np.abs(saved["gap"] - own.law.data["gap"]) / saved["size"] for saved, own in pairs]
        if moved := parallel.largest(np.concatenate(shifts)) > MOVED:
            parallel.warn("A wall of this model stands elsewhere than that of the checkpoint. The model keeps its own.")
            for saved in data:
                del saved["gap"]
        return moved
