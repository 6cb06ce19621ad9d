"""What a run keeps on disk as it goes, and how it stops at Ctrl-C with nothing lost."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Mapping
from typing import Any

from .. import checks
from ..errors import InputError
from ..files import writable
from ..models.model import Model
from ..parallel import COMM, anywhere
from ..results.series import Series


class Output:
    """The ParaView series. Analyses in sequence go on with it, and so does a model that was restored."""

    def __init__(self, model: Model, path: Any, in_time: bool) -> None:
        self._model, self._in_time = model, in_time
        self.path = None if path is None else writable(path, (".pvd",)).resolve()
        self._offset: float | None = None

    def write(self, label: float) -> None:
        if self.path is None:
            return
        model = self._model
        if self._offset is None:
            if self.path not in model._series or not COMM.bcast(self.path.exists()):
                kept = (label if self._in_time else float("inf")) if model._restored else None
                model._series[self.path] = Series(self.path, keep_until=kept)
            # ParaView needs the labels of a continued series to go on rising.
            series = model._series[self.path]
            self._offset = max(series.last - label, 0.0) if series.frames else 0.0
        series = model._series[self.path]
        if not series.frames or label + self._offset > series.last:
            series.write(model._fields(), label + self._offset)


class Checkpoints:
    def __init__(self, model: Model, options: Mapping[str, Any]) -> None:
        path, every = options.get("checkpoint"), options.get("checkpoint_every")
        if path is None and every is not None:
            raise InputError("checkpoint_every needs a file: add checkpoint='run.checkpoint'.")
        self._model, self._path = model, None if path is None else writable(path)
        self._every = 300.0 if every is None else checks.not_negative("checkpoint_every", every)
        self._last = time.monotonic()

    def write(self, if_due: bool = False) -> None:
        if self._path and (not if_due or anywhere(time.monotonic() - self._last >= self._every)):
            self._model.save(self._path)
            self._last = time.monotonic()


class Interrupt(KeyboardInterrupt):
    """Ctrl-C, raised on all ranks between two steps."""


class Deferred:
    """While it is open, a first Ctrl-C only asks for a stop. A second one stops at once."""

    def __init__(self) -> None:
        self._asked = False
        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        self._owner = usual and threading.current_thread() is threading.main_thread()
        if self._owner:
            signal.signal(signal.SIGINT, self._ask)

    def _ask(self, *_: Any) -> None:
        if self._asked:
            raise KeyboardInterrupt
        self._asked = True

    def check(self) -> None:
        if anywhere(self._asked):
            self._asked = False
            raise Interrupt

    def close(self) -> None:
        if self._owner:
            signal.signal(signal.SIGINT, signal.default_int_handler)
