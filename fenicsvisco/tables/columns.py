"""From the rows of a file to its columns, with the checks that no value has slipped into the wrong one."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from .cells import NUMBER, TEXT, is_joined, shown
from .data_table import DataTable
from .header import Header, has_unit
from .layout import Layout
from .numbers import numbers


def check_widths(layout: Layout, header: Header, delimiter: str) -> list[str]:
    """Refuse rows whose cells cannot be placed, and return a warning for those that end early."""
    if not delimiter:  # the cells of a workbook know their column
        return []
    body, usual = layout.body, layout.usual_width
    width = len(header.names) or max(usual, len(body[0].cells))
    for row in body:
        if NUMBER in row.kinds[width:] or delimiter == " " and row.width > max(width, usual):
            raise InputError(
                f"{row} has {row.width} cells, but the table has {width} columns. "
                "Put quotes round a cell that holds the delimiter, or name the extra column."
            )
    short = [row for row in body if len(row.cells) <= layout.numeric[-1]]
    if short and delimiter == " ":
        raise InputError(f"{short[0]} lacks a cell, and spaces do not show which. Write NaN in its place.")
    return [f"{len(short)} of the rows end early and were filled up with NaN, first {short[0]}."] if short else []


def columns(layout: Layout, header: Header, decimal: str, notes: list[str], limit: int) -> DataTable:
    body = layout.body
    width = max(len(header.names), *(row.width for row in body))
    if width * len(body) > limit:
        raise InputError(f"its {len(body):,} rows of up to {width:,} cells are too many. Choose some with lines=.")
    table = DataTable([], [], [], [row.line for row in body], notes)
    for k in range(width):
        name, unit = (labels[k] if k < len(labels) else "" for labels in (header.names, header.units))
        filled = any(row.kinds[k : k + 1] in (NUMBER, TEXT) for row in body)
        column: NDArray[Any]
        if filled and k not in layout.numeric:
            # Strings of a fixed width would give every row the room of the longest remark.
            cells = [shown(row.cells[k]) if k < len(row.cells) else "" for row in body]
            column = np.array(cells, dtype=str if max(map(len, cells)) <= 200 else np.dtypes.StringDType())
        elif filled or name:
            column, percent = numbers(body, k, decimal)
            unit = unit or "%" * percent
        else:
            continue
        table.names.append(name or f"column_{len(table.names)}")
        table.units.append(unit)
        table.columns.append(column)
    return table


def doubtful_text(layout: Layout, text_columns: list[int]) -> list[str]:
    """A warning for each column that is kept as text although it holds figures."""
    found: dict[int, str] = {}
    known = {*layout.numeric, *text_columns}
    for row in layout.body:
        for k, cell in enumerate(row.cells if TEXT in row.kinds or len(row.cells) > len(layout.numeric) else []):
            if k not in known and k not in found and (row.kinds[k] == NUMBER or is_joined(cell) or has_unit(cell)):
                found[k] = (
                    f"column {k} was read as text, though line {row.line} has {cell!r:.60} in it. "
                    f"Give text_columns=[{k}] to confirm it, or missing= for words that stand for no value. "
                    "Units belong in the header."
                )
    return list(found.values())
