"""The counts that a solver keeps."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Stats:
    """The work of an analysis. `seconds` is the wall time of the call, less compilation."""

    steps: int = 0
    iterations: int = 0
    factorisations: int = 0
    cutbacks: int = 0
    seconds: float = 0.0
