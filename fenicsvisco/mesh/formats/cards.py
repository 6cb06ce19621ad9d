"""The keywords of an Abaqus input file, each with its options and its data lines."""

from __future__ import annotations

import csv
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...base import text
from ...base.errors import InputError


@dataclass(slots=True)
class Line:
    path: Path
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        parts = next(csv.reader([self.text], skipinitialspace=True)) if '"' in self.text else self.text.split(",")
        words = [part.strip() for part in parts]
        while words and not words[-1]:
            words.pop()
        return words

    def integers(self) -> list[int]:
        return [self.integer(word) for word in self.words]

    def integer(self, word: str) -> int:
        if not word.isdecimal() or len(word) > 18:
            raise self.fault(f"{word!r:.40} is not the number of a node or an element")
        return int(word)

    def real(self, word: str) -> float:
        """A blank is zero, and Fortran writes D for the exponent."""
        try:
            value = float(word.lower().replace("d", "e") or 0)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(f"{word!r:.40} is not a number")
        return value

    def fault(self, words: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {words}.")


@dataclass
class Card:
    line: Line
    keyword: str  # in lower case and without blanks, as are the names of the options
    options: dict[str, str]
    data: list[Line] = field(default_factory=list)

    def required(self, option: str) -> str:
        if not self.options.get(option):
            raise self.line.fault(f"*{self.keyword.upper()} needs {option.upper()}=")
        return self.options[option]


def read_cards(path: Path) -> list[Card]:
    cards: list[Card] = []
    for item in _items(path, ()):
        if isinstance(item, Card):
            cards.append(item)
        elif cards:
            cards[-1].data.append(item)
    return cards


def _items(path: Path, within: tuple[Path, ...]) -> Iterator[Card | Line]:
    """Keywords and data lines, with those of included files in their place."""
    rows = [row.strip() for row in text.read_text(path, limit=sys.maxsize).split("\n")]
    lines = [Line(path, k, row) for k, row in enumerate(rows, 1) if row and not row.startswith("**")][::-1]
    while lines:
        line = lines.pop()
        if not line.text.startswith("*"):
            yield line
            continue
        # Some programs leave a comma after the last option, so what follows must look like an option.
        while line.text.endswith(",") and lines and _is_option(lines[-1].text):
            line.text += lines.pop().text
        card = _card(line)
        if card.keyword != "include":
            yield card
        if card.keyword == "include" or (card.keyword in ("node", "element") and "input" in card.options):
            name = card.required("input").replace("\\", "/")
            # Abaqus looks in the folder of the job, and other programs beside the including file.
            places = [folder / name for folder in (*(file.parent for file in within[:1]), path.parent)]
            if (file := next((place for place in places if place.is_file()), None)) is None:
                raise line.fault(f"there is no file {places[0]} to include")
            if any(file.samefile(other) for other in (*within, path)):
                raise line.fault(f"{file} includes itself")
            yield from _items(file, (*within, path))


def _is_option(row: str) -> bool:
    first = row.partition(",")[0].strip().lower()
    return not row.startswith("*") and ("=" in first or first in ("generate", "internal", "unsorted"))


def _card(line: Line) -> Card:
    parts = [""]
    for k, piece in enumerate(line.text[1:].split('"')):  # every other piece is quoted
        first, *others = [piece] if k % 2 else piece.split(",")
        parts[-1] += first
        parts += others
    pairs = [("".join(key.lower().split()), value.strip()) for key, _, value in (p.partition("=") for p in parts)]
    return Card(line, pairs[0][0], dict(pairs[1:]))
