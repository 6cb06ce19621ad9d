"""What only a continuum can offer a solver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..base.arrays import Floats
from ..spaces.coarsening import Coarsening


@dataclass(frozen=True)
class Continuum:
    degrees: tuple[int, ...]
    coarsening: Callable[[Floats], Coarsening]
    deformation_gradients: Callable[[], Floats]  # F at the owned nodes, in the last trial
    # In 3D, the cells per vertex over those of an endless mesh: near 1 for a compact body, small for a thin one.
    compactness: float
