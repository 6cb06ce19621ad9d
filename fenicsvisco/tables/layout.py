"""Which rows of a file are the data, and which stand above and below them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ..base.errors import InputError
from .cells import EMPTY, NUMBER, TEXT, Row, is_joined

_RULE = re.compile(r"(?=.*[-=_*]{4})[-=_*+|:,;\s]+")
_SUMMARY = re.compile(r"(total|sum|mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?(dev)?)[.:]?", re.IGNORECASE)


@dataclass
class Layout:
    above: list[Row]
    body: list[Row]
    below: list[Row]
    numeric: list[int]  # the columns that hold numbers

    @cached_property
    def usual_width(self) -> int:
        return Counter(len(row.cells) for row in self.body).most_common(1)[0][0]


def find_layout(rows: list[Row], header: int | None, text_columns: Collection[int]) -> Layout:
    """Find the one block of data. `header` is the line of the names, if the user gave it."""
    rows = [row for row in rows if not _RULE.fullmatch(row.text)]
    live = [row for row in rows if not row.comment and row.line > (header or 0)]
    runs = [list(run) for filled, run in groupby(live, _may_be_data) if filled]
    # A list of settings, such as "Width;10", may be longer than the table under it.
    run = max(reversed(runs), key=_weight, default=[])
    numeric = [k for k in _numeric_columns(run) if k not in text_columns]
    fitting = [row for row in live if NUMBER in row.kinds and _clash(row, numeric) is None]
    if not numeric or not fitting:
        raise InputError(
            "no column of numbers was found"
            + (f", from {live[0]} to {live[-1]}" if live else "")
            + ". Cells must hold bare numbers, without units. If the columns run together, give delimiter=."
        )

    # Outside the run, a lone number is a count or a date in the title. A fuller row is more data.
    least = min(2, len(numeric))
    data = [row for row in fitting if run[0].line <= row.line <= run[-1].line or row.kinds.count(NUMBER) >= least]
    while len(data) > 1 and _SUMMARY.fullmatch(data[-1].label) and not _SUMMARY.fullmatch(data[0].label):
        data.pop()
    lines = [row.line for row in data or run]
    # A damaged row at either end must not pass for a title or a footer.
    for row in live:
        if not row.label and (_all_figures(row) or run[0].line <= row.line <= run[-1].line and NUMBER in row.kinds):
            lines.append(row.line)
    first, last = min(lines), max(lines)
    for row in live:  # a last row without values is still a row
        if last < row.line:
            if row.width:
                break
            last = row.line

    body = [row for row in live if first <= row.line <= last]
    for previous, row in zip([None, *body], body, strict=False):
        if (column := _clash(row, numeric)) is not None:
            raise _stray_text(row, column, previous, last)
    above = [row for row in rows if row.line < first]
    return Layout(above, body, [row for row in rows if row.line > last], numeric)


def _may_be_data(row: Row) -> bool:
    return NUMBER in row.kinds or TEXT not in row.kinds


def _weight(run: list[Row]) -> float:
    return sum(row.kinds.count(NUMBER) * (0.05 if row.kinds[0] == TEXT else 1) for row in run)


def _numeric_columns(run: list[Row]) -> list[int]:
    # Titles and totals start with a word. They have no vote where rows that start with a number are as many.
    plain = [row for row in run if row.kinds[0] != TEXT and NUMBER in row.kinds]
    votes: Counter[int] = Counter()
    for kinds, count in Counter(row.kinds for row in (plain if 3 * len(plain) >= len(run) else run)).items():
        for k, kind in enumerate(kinds):
            if kind != EMPTY:
                votes[k] += count if kind == NUMBER else -count
    return sorted(k for k, vote in votes.items() if vote >= 0)


def _clash(row: Row, numeric: list[int]) -> int | None:
    """The first column of numbers in which the row has text."""
    if TEXT not in row.kinds:
        return None
    return next((k for k in numeric if row.kinds[k : k + 1] == TEXT), None)


def _all_figures(row: Row) -> bool:
    return TEXT in row.kinds and all(
        kind != TEXT or is_joined(cell) for cell, kind in zip(row.cells, row.kinds, strict=True)
    )


def _stray_text(row: Row, column: int, previous: Row | None, last: int) -> InputError:
    cell = row.cells[column]
    if is_joined(cell):
        return InputError(f"line {row.line}: {cell!r:.60} is not one number. Use the same delimiter on every line.")
    if row.label and NUMBER not in row.kinds and previous:
        return InputError(
            f"{row} interrupts the numbers, so the file may hold several tables. "
            f"Choose one, with lines=(1, {previous.line}) or lines=({row.line}, {last})."
        )
    return InputError(
        f"line {row.line}: {cell!r:.60} is not a number, as the rest of column {column} is. Correct it, or give "
        f"missing=[{cell!r:.60}] to read it as NaN, text_columns=[{column}] to keep text, or lines= to leave it out."
    )
