"""Laboratory data from files as instruments and spreadsheets save them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import Any

from ..base import checks, parallel
from ..base.errors import InputError
from ..base.text import LIMIT, decode, read_bytes
from .cells import NO_VALUE, NUMBER
from .columns import check_widths, columns, doubtful_text
from .data_table import DataTable
from .delimited import delimited_rows
from .header import Header, find_header
from .layout import find_layout
from .numbers import decimal_mark
from .workbook import is_workbook, workbook_rows

__all__ = ["DataTable", "read_table"]


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: int | bool | None = None,
    lines: tuple[int, int | None] | None = None,
    missing: str | Iterable[str] = (),
    text_columns: Iterable[int] = (),
    limit: int = LIMIT,
) -> DataTable:
    """Read a text file or an .xlsx workbook. Where it is ambiguous, the error names the argument to give.

    Args:
        encoding: Needed only for a code page other than Windows-1252.
        delimiter: The character between cells. " " stands for any run of spaces and tabs.
        decimal: "." or ",". The other may then part thousands.
        sheet: The name of a sheet, or its index from 0.
        header: The line that holds the names, counted from 1, or False if none does.
        lines: The first and the last line to read, counted from 1. The last may be None.
        missing: More words that stand for no value, such as "overload" or "-999".
        text_columns: The columns of the file, counted from 0, to keep as text.
        limit: The largest size in bytes, of the file and of an unpacked workbook.
    """
    if delimiter is not None and (
        not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\n\r.+-'
    ):
        raise InputError(f"delimiter is {delimiter!r}. Give one character, such as ',', ';', '\\t' or ' '.")
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    line = None if header is None or header is False else checks.count("header, the line of the names,", header)
    span = _span(lines)
    no_value = NO_VALUE | {str(word).strip().lower() for word in _listed(missing)}
    as_text = [checks.count("An index in text_columns", k, least=0) for k in _listed(text_columns)]

    def read() -> tuple[DataTable, list[str]]:
        data = read_bytes(path, limit)
        text = None if is_workbook(data) else decode(data, str(path), encoding)
        try:
            if text is None:
                rows, mark = workbook_rows(data, sheet, span, no_value, limit), ""
            elif sheet is not None:
                raise InputError("it is a text file, which has no sheets. Leave out sheet=.")
            else:
                rows, mark = delimited_rows(text, delimiter, decimal, span, no_value)
            layout = find_layout(rows, line, as_text)
            head = Header() if header is False else find_header(layout, line, mark)
            doubts = [head.doubt, *check_widths(layout, head, mark), *doubtful_text(layout, as_text)]
            if left := [row for row in layout.below if NUMBER in row.kinds and not row.comment]:
                last = layout.body[-1].line
                doubts.append(f"{left[0]} was left out as a footer. Give lines=({span.start}, {last}) to confirm it.")
            used = {row.line for row in (*head.rows, *layout.body)}
            notes = [row.text.strip() for row in rows if row.line not in used]
            point = decimal or decimal_mark(layout.body, layout.numeric, mark or ";")
            return columns(layout, head, point, notes, limit), doubts
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    table, doubts = parallel.on_root(read)
    for doubt in filter(None, doubts):
        parallel.warn(f"{path}: {doubt}")
    return table


def _span(lines: Any) -> range:
    if lines is None:
        return range(1, sys.maxsize)
    if not isinstance(lines, tuple | list) or len(lines) != 2:
        raise InputError(f"lines must be the first and the last line, such as (5, 40) or (5, None), not {lines!r:.80}.")
    first = checks.count("The first of lines", lines[0])
    return range(first, sys.maxsize if lines[1] is None else checks.count("The last of lines", lines[1], first) + 1)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
