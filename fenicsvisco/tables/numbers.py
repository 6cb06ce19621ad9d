"""Columns of numbers from their spelling, with one decimal mark for the whole file."""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from .cells import NUMBER, SPELLINGS, Row

_SAME = {"−": "-", "–": "-", "d": "e", "D": "e"} | dict.fromkeys("'’ \xa0\u2009\u202f%")
_PLAIN = {".": str.maketrans(_SAME | {",": None}), ",": str.maketrans(_SAME | {".": None, ",": "."})}


def decimal_mark(body: list[Row], numeric: list[int], delimiter: str) -> str:
    """The mark of the first number that can be read in one way only. The others are then held to it."""
    doubt = None
    for row in body:
        for k in numeric:
            if row.kinds[k : k + 1] == NUMBER and isinstance(cell := row.cells[k], str) and {".", ","} & set(cell):
                marks = [mark for mark, spelling in SPELLINGS.items() if spelling.fullmatch(cell)]
                if len(marks) == 1:
                    return marks[0]
                # Where points part thousands, spreadsheets part cells with semicolons or tabs.
                if "," in cell or delimiter not in ", ":
                    doubt = doubt or (row.line, cell)
    if doubt:
        line, cell = doubt
        point, comma = (float(cell.translate(_PLAIN[mark])) for mark in ".,")
        raise InputError(
            f"line {line}: {cell!r} is {point:g} with decimal='.' and {comma:g} with decimal=','. "
            "No other number settles it, so give one of these arguments."
        )
    return "."


def numbers(body: list[Row], column: int, decimal: str) -> tuple[Floats, bool]:
    """The values of a column, and whether they are written with a percent sign."""
    values = np.full(len(body), np.nan)
    spelling, plain = SPELLINGS[decimal], _PLAIN[decimal]
    percent = None
    for i, row in enumerate(body):
        if row.kinds[column : column + 1] != NUMBER:
            continue
        cell = row.cells[column]
        if isinstance(cell, str) and not spelling.fullmatch(cell):
            raise InputError(
                f"line {row.line}: {cell!r:.60} is not a number where the decimal mark is {decimal!r}. "
                "Use one mark in the whole file, and name it with decimal= if need be."
            )
        values[i] = value = float(cell.translate(plain)) if isinstance(cell, str) else cell
        if math.isfinite(value):
            signed = isinstance(cell, str) and cell[-1] == "%"
            if percent not in (None, signed):
                raise InputError(f"line {row.line}: {cell!r:.60} is in a column where only some values have a % sign.")
            percent = signed
        elif math.isinf(value) and "inf" not in str(cell).lower():
            raise InputError(f"line {row.line}: {cell!r:.60} is too large for a floating-point number.")
    return values, bool(percent)
