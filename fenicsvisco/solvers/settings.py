"""The user's choice of solver settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..base import checks
from ..base.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Solver:
    """Settings for `solver=`. The defaults suit nearly every model.

    Attributes:
        tolerance: The error that is left in the displacement, relative to its largest value so far.
        max_iterations: A step that needs more is cut back.
        linear: "direct" (MUMPS), "iterative" (a Krylov method with multigrid), or "auto".
        reuse: Keep a factorisation across iterations and steps. False is the full Newton method.
        options: Raw PETSc options, such as `{"snes_monitor": None}`. They override all else.
        verbose: Print a table of the iterations of each solve, with the place of the largest residual.
    """

    tolerance: float = 1e-8
    max_iterations: int = 80
    linear: str = "auto"
    reuse: bool = True
    options: Mapping[str, Any] = field(default_factory=dict)
    verbose: bool = False

    def __post_init__(self) -> None:
        if checks.positive("tolerance", self.tolerance) >= 1:
            raise InputError(f"tolerance is {self.tolerance:g}. It is relative, so give a value far below 1.")
        checks.count("max_iterations", self.max_iterations)
        checks.choice("linear", self.linear, ("auto", "direct", "iterative"))
        if self.verbose not in (True, False):
            raise InputError(f"verbose is {self.verbose!r:.80}. Give True or False.")
        if not isinstance(self.options, Mapping):
            raise InputError("options must be a dict of PETSc options, such as {'snes_monitor': None}.")
