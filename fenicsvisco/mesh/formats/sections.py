"""The sections of a gmsh `.msh` file, and the numbers in them, whether text or binary."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...base import text
from ...base.errors import InputError

_HEADER = re.compile(rb"^\s*\$MeshFormat\s+(\d(?:\.\d+)?)\s+([01])\s+([48])[ \t\r]*\n", re.M)
_START = re.compile(rb"\$(\w+)[ \t\r]*(?:\n|\Z)")


class Sections:
    """A file, with a cursor that moves through it as the sections are iterated and their numbers are taken."""

    def __init__(self, path: Path) -> None:
        self.path, self.data = path, text.read_bytes(path, sys.maxsize)
        header = _HEADER.search(self.data[:4096])
        self.binary = bool(header and header[2] == b"1")
        if not self.binary:
            self.data = text.decode(self.data, str(path)).encode()
            header = _HEADER.search(self.data)
        if header is None:
            raise InputError(f"{path} is not a gmsh mesh: it has no whole $MeshFormat. Save it in format 4.1 or 2.2.")
        self.version = float(header[1])
        if not 2 <= self.version < 3 and self.version != 4.1 and (self.version != 4 or self.binary):
            raise InputError(f"{path} is in gmsh's format {self.version:g}. Save it in format 4.1 or 2.2.")
        self.name, self._at, self._end = "MeshFormat", header.end(), 0
        self._numbers: Any = None
        self._taken = 0
        mark = self.data[self._at : self._at + 4]
        self._endian = ">" if mark == b"\0\0\0\1" else "<"
        self._kinds = {"int": "i4", "size": f"i{int(header[3])}", "real": "f8"}
        if self.binary and mark not in (b"\0\0\0\1", b"\1\0\0\0"):
            raise self.fault("the binary data are damaged, as by a transfer in text mode")

    def __iter__(self) -> Iterator[str]:
        self._find_end()
        while start := _START.search(self.data, self._end + len(self.name) + 4):
            self.name, self._at, self._numbers, self._taken = start[1].decode(), start.end(), None, 0
            self._find_end()
            yield self.name

    def _find_end(self) -> None:
        self._end = self.data.find(b"$End" + self.name.encode(), self._at)
        if self._end < 0:
            self._at = len(self.data) - 1
            raise self.fault(f"the file is cut short, with no $End{self.name}")

    def words(self) -> str:
        """A section that is text in a binary file too."""
        return text.decode(self.data[self._at : self._end] + b".", str(self.path))[:-1]

    def count_line(self) -> int:
        """A count that is text in a binary file too."""
        end = self.data.find(b"\n", self._at, self._end)
        if end < 0 or not (word := self.data[self._at : end].strip()).isdigit() or len(word) > 18:
            raise self.fault("a count is missing")
        self._at = end + 1
        return int(word)

    def one(self, kind: str) -> int:
        return int(self.take(kind, 1)[0])

    def take(self, kind: str, count: int) -> Any:
        """So many numbers of a kind: "int", "size" or "real"."""
        return self.records(count, (kind, 1))[0][:, 0]

    def rest(self) -> Any:
        """All the integers that are left in the section."""
        return self.take("int", (self._end - self._at) // 4 if self.binary else len(self._parsed()) - self._taken)

    def records(self, count: int, *fields: tuple[str, int]) -> list[Any]:
        """So many records, as one array for each field of (kind, width)."""
        if self.binary:
            layout = np.dtype([("", self._endian + self._kinds[kind], (width,)) for kind, width in fields])
            self._need(count * layout.itemsize, self._end - self._at)
            table = np.frombuffer(self.data, layout, count, self._at)
            self._at += count * layout.itemsize
            columns = [table[name] for name in layout.names or ()]
        else:
            ends = np.cumsum([width for _, width in fields]).tolist()
            self._need(count * ends[-1], len(self._parsed()) - self._taken)
            table = self._numbers[self._taken : self._taken + count * ends[-1]].reshape(count, ends[-1])
            columns = np.split(table, ends[:-1], axis=1)
            for (kind, _), column in zip(fields, columns, strict=True):
                if kind != "real" and ((np.abs(column) > 2**53) | (column != np.rint(column))).any():
                    raise self.fault("a count or a tag is not a whole number, so an entry is missing or damaged")
            self._taken += table.size
        return [
            part.astype(float if kind == "real" else np.int64) for (kind, _), part in zip(fields, columns, strict=True)
        ]

    def finish(self) -> None:
        """Entries beyond the count would otherwise be lost in silence."""
        if self.data[self._at : self._end].strip() if self.binary else self._taken < len(self._parsed()):
            raise self.fault("there are more entries than the section's counts say")

    def fault(self, words: str) -> InputError:
        at = self._at
        for _, word in zip(range(self._taken + 1), re.compile(rb"\S+").finditer(self.data, at), strict=False):
            at = word.start()
        line = self.data.count(b"\n", 0, at) + 1
        place = f"byte {self._at}" if self.binary else f"line {line}"
        return InputError(f"{self.path}, {place}, in ${self.name}: {words}. Save the mesh again from gmsh.")

    def _need(self, wanted: int, left: int) -> None:
        if not 0 <= wanted <= left:
            raise self.fault("there are fewer entries than the section's counts say")

    def _parsed(self) -> Any:
        if self._numbers is None:
            words = self.data[self._at : self._end].split()
            try:
                self._numbers = np.array(words, dtype=float)
            except ValueError:
                for place, word in enumerate(words):
                    try:
                        float(word)
                    except ValueError:
                        self._taken = place
                        raise self.fault(f"{word.decode()!r:.40} is not a number") from None
                raise
        return self._numbers
