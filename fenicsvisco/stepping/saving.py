"""What a run keeps on disk as it goes."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..base import checks
from ..base.errors import InputError
from ..base.files import writable
from ..base.parallel import COMM, anywhere
from ..models.model import Internals, Model
from ..output.fields import Fields
from ..output.series import Moment, Series


class Output:
    """The ParaView series. Analyses in sequence go on with it, and so does a model that was restored."""

    def __init__(self, model: Internals, path: Any, in_time: bool) -> None:
        self._model, self._in_time = model, in_time
        self.path = None if path is None else writable(path, (".pvd",)).resolve()
        self._offset: float | None = None
        self._start = self._moment()

    def _moment(self) -> Moment:
        state = self._model.system.state
        return Moment(float(state.time), float(state.work))

    def write(self, fields: Callable[[], Fields], label: float) -> None:
        if self.path is None:
            return
        model = self._model
        if self._offset is None:
            self._offset = self._join(self.path, label)
        series = model.series[self.path]
        if not series.frames or label + self._offset > series.last:
            series.write(fields(), label + self._offset, self._moment())
            if fields().tools:  # they have other cells and no stress, and so a series of their own
                beside = self._series(self.path.with_name(f"{self.path.stem}_tools.pvd"), afresh=series.frames == 1)
                beside.write(fields().of_tools(), label + self._offset, self._moment())

    def _series(self, path: Path, afresh: bool = False) -> Series:
        model = self._model
        if afresh or path not in model.series or not COMM.bcast(path.exists()):
            model.series[path] = Series(path, self._start if model.restored and not afresh else None, self._in_time)
        return model.series[path]

    def _join(self, path: Path, label: float) -> float:
        """Find the series, and what to add to the labels: ParaView needs those of a continued one to go on rising."""
        known, series = self._model.series.get(path), self._series(path)
        if series is not known and self._in_time and series.reached is not None:
            label = series.reached  # the last frame may be older than the checkpoint
        return max(series.last - label, 0.0) if series.frames else 0.0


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
