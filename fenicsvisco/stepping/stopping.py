"""How a run stops at Ctrl-C, SIGTERM or a hang-up: between two steps, and on all ranks together."""

from __future__ import annotations

import signal
from typing import Any

from mpi4py import MPI

from ..base import signals
from ..base.errors import MachineError
from ..base.parallel import COMM

SIGNALLED = 128  # a shell reports this, plus the signal's number, for a process that a signal has ended
# A signal is held back only while it has this usual answer, so the script's own handler and `nohup` come first.
_USUAL: dict[int, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
    signal.SIGHUP: signal.SIG_DFL,
}
_asked: set[int] = set()  # the signals that have come
_answered: set[int] = set()  # those that have been raised


class Interrupt(KeyboardInterrupt):
    """Ctrl-C, raised on all ranks between two steps."""


class Terminated(Interrupt, SystemExit):
    """SIGTERM or a hang-up. A script catches it as it does Ctrl-C, or else ends quietly with the signal's code."""

    def __init__(self, number: int) -> None:
        SystemExit.__init__(self, SIGNALLED + number)
        self.name = signal.Signals(number).name

    def __str__(self) -> str:
        return f"Stopped by {self.name}."


def cut_short(error: BaseException | None) -> bool:
    """Whether the error comes from outside the solve, and all ranks are sure to have it, so that they can save."""
    alone = COMM.size == 1 and isinstance(error, KeyboardInterrupt | SystemExit | OSError | MemoryError)
    return alone or isinstance(error, Interrupt | MachineError)


class Deferred:
    """While it is open, a signal only asks for a stop. One may be opened within another."""

    def __init__(self) -> None:
        signals.reclaim()  # the script may have started gmsh
        usual = {number for number, handler in _USUAL.items() if signal.getsignal(number) is handler}
        self._own = usual if signals.in_main_thread() else set()
        for number in self._own:
            signal.signal(number, _ask)

    def check(self, own_only: bool = False) -> None:
        """Raise on all ranks if any was asked to stop. `own_only` leaves an outer `Deferred` its signals."""
        asked = _asked & self._own if own_only else _asked
        if number := COMM.allreduce(max(asked, default=0), MPI.MAX):
            _answered.update(_USUAL)  # one stop serves all
            raise Interrupt() if number == signal.SIGINT else Terminated(number)

    def close(self) -> None:
        for number in self._own:
            signal.signal(number, _USUAL[number])
        missed = (_asked & self._own) - _answered
        _asked.difference_update(self._own)
        _answered.difference_update(_USUAL.keys() - _asked)
        for number in missed:
            signal.raise_signal(number)


def _ask(number: int, _: Any) -> None:
    # A second Ctrl-C stops at once. A second SIGTERM must not: a rank may get one from the batch system, and another
    # from its launcher.
    if number == signal.SIGINT and number in _asked:
        _answered.add(number)
        raise KeyboardInterrupt
    _asked.add(number)
