"""How a command ends: one plain message, and an exit code that tells the kind of fault."""

from __future__ import annotations

import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..base import parallel, pipes
from ..base.errors import ConvergenceError, InputError
from ..stepping.stopping import Terminated

FAULT, BAD_INPUT, FAILED_SOLVE, INTERRUPTED = 1, 2, 3, 130


def explained(error: BaseException) -> tuple[int, str]:
    """The exit code and the message."""
    if isinstance(error, Terminated):
        return error.args[0], str(error)
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "Interrupted."
    if isinstance(error, ConvergenceError):
        return FAILED_SOLVE, "The solve failed: " + str(error).partition(" The history so far")[0]
    if isinstance(error, InputError | OSError):
        return BAD_INPUT, f"Error: {error}"
    if isinstance(error, MemoryError):
        return BAD_INPUT, "Error: the model does not fit in memory. Take fewer cells, or a lower degree."
    if isinstance(error, ImportError):
        return FAULT, f"The installation is incomplete: {error}"
    return FAULT, "".join(traceback.format_exception(error)) + "This is a fault of fenicsvisco. Please report it."


def guarded(work: Callable[[], int]) -> int:
    try:
        return work()
    except (Exception, KeyboardInterrupt) as error:
        code, message = explained(error)
        together = parallel.COMM.size == 1 or parallel.all_failed()
        if pipes.drop_unread() and isinstance(error, BrokenPipeError):
            code = FAULT
        elif parallel.COMM.rank == 0 or not together:
            print(message, file=sys.stderr, flush=True)
        if not together:  # the other ranks are waiting for this one
            parallel.abort(code)
        return code


@contextmanager
def plain_warnings() -> Iterator[list[str]]:
    """Show each warning once, with no line of source. Gives the list of those shown so far."""
    shown: list[str] = []

    def show(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.append(str(message))
            if parallel.COMM.rank == 0:
                print(f"Warning: {message}", file=sys.stderr, flush=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield shown
