"""A case file as a whole, and a model that follows its calls."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import fenicsvisco as fv

from ...base import checks, documents
from ...base.errors import InputError
from ...results.rows import AXES
from .calls import STEPPING, Call, read_calls
from .records import Record, threshold
from .values import Reader, type_of

VERSION = 1
MODELS = ("Solid", "Truss", "Rod")


class Case:
    """The content of a file, whose keys are all known. Its values are tried by `rehearse`."""

    def __init__(self, path: Path, document: dict[str, Any]) -> None:
        self.path, self.document, reader = path, document, Reader(path.parent)
        documents.check_version(document.get("version", VERSION), VERSION)
        checks.keys("the file", document, ("version", "title", "model", "record", "call"), required=("model", "call"))
        self.title = document.get("title", path.stem)
        if not isinstance(self.title, str):
            raise InputError("title must be text in quotes.")
        self.kind = getattr(fv, type_of("model", document["model"], MODELS))
        self.calls = read_calls(document["call"], self.kind, reader)
        tables = document.get("record", {})
        if not isinstance(tables, dict):
            raise InputError('record must be one table, [record], with lines such as size = { type = "volume" }.')
        self.records = {name: Record.read(f"record.{name}", table, self.kind, reader) for name, table in tables.items()}
        walls = [call.name for call in self.calls if call.type == "wall" and call.name]
        for record in self.records.values():
            if record.wall is not None and record.wall not in walls:
                raise InputError(f"In {record.where}: no wall has the name {record.wall!r}. The names are {walls}.")
            if record.against is not None:
                checks.choice(f"{record.where}.against", record.against, [*self.records, *AXES])
        self.arguments = reader.arguments("model", document["model"], self.kind)  # last, since meshing takes time
        self.files = reader.files


class Performance:
    """A new model of a case, with the supports, loads and walls that have names."""

    def __init__(self, case: Case) -> None:
        self._records = case.records
        self._handles: dict[str, Any] = {}
        with documents.within("model"):
            self.model = case.kind(**case.arguments)

    def act(self, call: Call) -> None:
        """Add a support or a load, or remove one."""
        if call.type == "remove":
            if not self._handles:
                raise InputError(f"Nothing has the name {call.name!r}. Give a name to the call that is to be undone.")
            self._handles.pop(checks.choice("name", call.name, self._handles)).remove()
            return
        if call.name in self._handles:
            raise InputError(f"The name {call.name!r} is in use. Choose another.")
        handle = getattr(self.model, call.type)(**call.arguments)
        if call.name is not None and handle is not None:
            self._handles[call.name] = handle

    def records(self) -> dict[str, Callable[[], Any]]:
        """All but those of a wall that is not there now."""
        owners = {None: self.model} | self._handles
        return {name: record.of(owners[record.wall]) for name, record in self._records.items() if record.wall in owners}

    def analyse(self, call: Call, **options: Any) -> Any:
        if call.type in STEPPING:
            options.setdefault("record", self.records())
        if call.until is not None:
            options["until"] = threshold(call.until, self.records())
        return getattr(fv, call.type)(self.model, **call.arguments, **options)
