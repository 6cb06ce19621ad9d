"""What a folder of results remembers, so that a run can be resumed."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..base import documents
from ..base.errors import InputError
from ..base.files import writable
from ..base.parallel import COMM, on_root
from ..results.result import Result, rows_of
from .case.calls import ANALYSES
from .case.case import Case
from .summary import Section

VERSION = 1
_OURS = re.compile(rf"\d+_({'|'.join(ANALYSES)}|plot)(_.*)?(\.(csv|pvd|png|checkpoint|rows)|_fields)")


class Progress:
    """Which analyses have begun and which have finished, by the number of their call."""

    def __init__(self, case: Case, folder: Path, resume: bool) -> None:
        self._case, self._file = case, writable(folder / "progress.json")
        self._entries: dict[str, Any] = on_root(self._read if resume else self._clear)

    def _read(self) -> dict[str, Any]:
        if not self._file.exists():
            raise InputError(f"There is no run to resume in {self._file.parent}. Leave out --resume, or give --output.")
        try:
            saved = json.loads(self._file.read_bytes())
            documents.check_version(saved["version"], VERSION)
            entries = dict(saved["calls"])
            # An analysis that has not finished may be changed, to get it past a failure.
            changed = [k for k, e in entries.items() if e["input"] != self._digest(int(k) - (not e["section"]))]
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self._file} cannot be used ({error}). Leave out --resume.") from None
        if changed:
            raise InputError(
                f"The case has changed since call {changed[0]} was solved, so those results are not its own. "
                "Undo the change, or leave out --resume."
            )
        return entries

    def _clear(self) -> dict[str, Any]:
        """Files of an earlier run would pass for results of this one."""
        for file in self._file.parent.iterdir() if self._file.exists() else []:
            if _OURS.fullmatch(file.name):
                shutil.rmtree(file) if file.is_dir() and not file.is_symlink() else file.unlink()
        self._write({})
        return {}

    def _digest(self, calls: int) -> str:
        document = self._case.document
        text = json.dumps([document["model"], document.get("record"), document["call"][:calls]], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def _write(self, entries: dict[str, Any]) -> None:
        partial = self._file.with_suffix(".partial")
        partial.write_text(json.dumps({"version": VERSION, "calls": entries}, indent=1))
        partial.replace(self._file)

    def note(self, number: int, finished: Section | None = None) -> None:
        entry = {"input": self._digest(number - (not finished)), "section": finished and asdict(finished)}
        self._entries[str(number)] = entry
        on_root(lambda: self._write(self._entries))

    def begun(self, number: int) -> bool:
        return str(number) in self._entries

    def finished(self, number: int) -> Section | None:
        section = self._entries.get(str(number), {}).get("section")
        return Section(**section) if section else None


class Journal:
    """The records of an analysis through time, written as they come. A checkpoint has the state, but not these."""

    def __init__(self, file: Path, model: Any) -> None:
        self._file, self._model = file, model
        self._earlier: list[Any] = on_root(self._rows_before)

    def _rows_before(self) -> list[Any]:
        rows = []
        for line in self._file.read_bytes().splitlines() if self._file.exists() else []:
            with suppress(ValueError):  # a kill may cut the last line short
                rows.append(json.loads(line))
        rows = [row for row in rows if row[0] < self._model.time]
        self._file.write_text("".join(json.dumps(row) + "\n" for row in rows))
        return rows

    def noting(self, name: str, read: Callable[[], Any]) -> Callable[[], Any]:
        def read_and_note() -> Any:
            value = read()
            if COMM.rank == 0:
                with self._file.open("a") as stream:
                    print(json.dumps([self._model.time, name, np.asarray(value).tolist()]), file=stream)
            return value

        return read_and_note

    def complete(self, result: Result) -> None:
        """Put the rows from before the checkpoint ahead of a result's own."""
        rows = rows_of(result)
        for name in result.names:
            rows.records[name][:0] = [np.array(value) for _, whose, value in self._earlier if whose == name]
        times = [time for time, whose, _ in self._earlier if whose in result.names[:1]]
        rows.times[:0], rows.factors[:0] = times, [1.0] * len(times)
