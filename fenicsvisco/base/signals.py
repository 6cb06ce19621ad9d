"""The process's answers to signals, which MPI, PETSc and gmsh each replace as they start."""

from __future__ import annotations

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# These come from outside. PETSc takes them for crashes, and UCX, under MPI, takes the hang-up for its own use.
_OUTSIDE = (signal.SIGHUP, signal.SIGPIPE, signal.SIGTERM, signal.SIGQUIT, signal.SIGURG)
_SIGACTION_BYTES = 512  # room for C's `struct sigaction`, which is only copied


def in_main_thread() -> bool:
    """Python lets no other thread set a handler."""
    return threading.current_thread() is threading.main_thread()


def reclaim() -> None:
    """Put back what Python has on record: the script's handlers, and what it inherited, as from `nohup`."""
    for number in _OUTSIDE if in_main_thread() else ():
        if (handler := signal.getsignal(number)) is not None:
            signal.signal(number, handler)


@contextmanager
def handlers_kept() -> Iterator[None]:
    """Undo what a library does to any handler, also to those that Python does not know of. Any thread may use it."""
    sigaction = ctypes.CDLL(None).sigaction
    numbers = signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}
    actions = {int(number): ctypes.create_string_buffer(_SIGACTION_BYTES) for number in numbers}
    for number, action in actions.items():
        sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in actions.items():
            sigaction(number, action, None)
