"""Rows from a sheet of an .xlsx workbook."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Collection
from typing import Any

from ..base.errors import InputError
from .cells import NUMBER, Cell, Row, is_comment, shown


def is_workbook(data: bytes) -> bool:
    """By content, since instruments give the name .xls to plain text."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_rows(data: bytes, sheet: str | int | None, span: range, missing: Collection[str], limit: int) -> list[Row]:
    import openpyxl  # slow to load, and text files do without it

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limit:
            raise InputError(f"it unpacks to {size:,} bytes, above the limit of {limit:,}. Give a larger limit=.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            found = {
                title: _rows(values[title], formulas[title], span, missing, limit) for title in _titles(values, sheet)
            }
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in the zip, XML and cell readers, each in its own way
        raise InputError(
            f"it is not a readable .xlsx workbook ({error!s:.100}). "
            "Save it as .xlsx without a password, or as CSV; .xls and .ods are not read."
        ) from None
    filled = [title for title, rows in found.items() if any(NUMBER in row.kinds for row in rows)]
    if len(filled) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, filled))} hold numbers. Choose, as in sheet={filled[0]!r}.")
    return found[filled[0]] if filled else []


def _titles(book: Any, sheet: str | int | None) -> list[str]:
    titles = [page.title for page in book.worksheets]
    if sheet is None:
        return [title for title in titles if book[title].sheet_state == "visible"]
    if isinstance(sheet, str) and sheet in titles:
        return [sheet]
    if type(sheet) is int and 0 <= sheet < len(titles):
        return [titles[sheet]]
    raise InputError(f"there is no sheet {sheet!r}. Give one of {', '.join(map(repr, titles))}, or its index from 0.")


def _rows(values: Any, formulas: Any, span: range, missing: Collection[str], limit: int) -> list[Row]:
    for page in (values, formulas):
        page.reset_dimensions()  # some programs declare too small a range, which would cut the table short
    rows, count = [], 0
    for line, (stored, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        count += len(stored) + 1
        if count > limit // 4:  # cells far apart take little room in the file, and much in memory
            raise InputError(f"the cells of sheet {values.title!r} are spread too widely. Copy the table to a new one.")
        if line not in span:
            continue
        for cell, source in zip(stored, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"the formula in cell {source.coordinate} of sheet {values.title!r} has no stored value. "
                    "Open the workbook in a spreadsheet program and save it."
                )
        cells = [_cell(cell.value) for cell in stored]
        if text := "\t".join(map(shown, cells)).strip():
            rows.append(Row.of(line, cells, text, missing, text[0] == "#" and bool(is_comment(text))))
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
