"""The rows of a data file, and what each of their cells holds."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

Cell = str | float  # a workbook holds numbers as such, with no decimal mark to guess
NUMBER, TEXT, EMPTY = "n", "t", "-"

NO_VALUE = frozenset({"", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "null"}) | frozenset(
    {"#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}  # formulas that failed
)


def _spelling(point: str, separators: str) -> str:
    # A group of thousands never starts with 0, which is what tells 0,125 from 1,125.
    grouped = rf"[1-9]\d{{0,2}}(?:[{separators}'’ \xa0\u2009\u202f]\d{{3}})+"
    digits = rf"(?:(?:\d+|{grouped})(?:[{point}]\d*)?|[{point}]\d+)"
    return rf"[-+−–]?(?:{digits}(?:[eEdD][-+−–]?\d+)?(?:\s?%)?|(?i:nan|inf|infinity))"


SPELLINGS = {".": re.compile(_spelling(".", ",")), ",": re.compile(_spelling(",", "."))}
is_number = re.compile("|".join(spelling.pattern for spelling in SPELLINGS.values())).fullmatch
# A spreadsheet's errors, such as #WERT! and ####, start like a comment but stand in a row of data.
is_comment = re.compile(r" *(?!#[A-Z/0]+[!?]|#N/?[A-Z]\b|#{2,}[,;\t][-\d])(#|%|!|//)").match
_FIGURES = re.compile(r"(?=.*\d)(?=.*[\s,;|])[-+−\d\s.,;|eEdD]+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\.\s\d\d?\.\s\d{4}")


def is_joined(cell: Cell) -> bool:
    """Whether a cell holds numbers that another delimiter would have parted."""
    return isinstance(cell, str) and bool(_FIGURES.fullmatch(cell)) and not (is_number(cell) or _DATE.search(cell))


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _kind(cell: Cell, missing: Collection[str]) -> str:
    if shown(cell).lower() in missing:
        return EMPTY
    return TEXT if isinstance(cell, str) and not is_number(cell) else NUMBER


@dataclass(slots=True)
class Row:
    line: int
    cells: list[Cell]
    kinds: str  # a letter for each cell
    text: str
    comment: bool = False

    @classmethod
    def of(cls, line: int, cells: list[Cell], text: str, missing: Collection[str], comment: bool = False) -> Row:
        return cls(line, cells, "".join([_kind(cell, missing) for cell in cells]), text, comment)

    @property
    def width(self) -> int:
        """The number of cells up to the last that holds something."""
        return len(self.kinds.rstrip(EMPTY))

    @property
    def label(self) -> str:
        """The first cell that is not empty, if it is text that does not start as a number would."""
        cell = next((cell for cell, kind in zip(self.cells, self.kinds, strict=True) if kind != EMPTY), "")
        return cell if isinstance(cell, str) and not (is_number(cell) or re.match(r"[-+−<>~.,\"]*\d", cell)) else ""

    def __str__(self) -> str:
        return f"line {self.line} ({self.text.strip()[:60]!r})"
