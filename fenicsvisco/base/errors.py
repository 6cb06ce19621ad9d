"""The exceptions of the package."""

from __future__ import annotations

from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class MachineError(InputError):
    """The machine has failed a run, as by a full disk. Every rank has it, so the run can still be saved."""


class OutOfMemory(MachineError, MemoryError):
    """Either kind of `except` catches it."""


class ConvergenceError(RuntimeError):
    """An analysis cannot go on.

    Attributes:
        result: The history up to the last good step, where the model is left.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class StepFailure(Exception):
    """One step failed, on every rank. The stepping loop answers with a shorter one."""
