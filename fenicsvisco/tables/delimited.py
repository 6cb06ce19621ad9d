"""Rows from text with commas, semicolons, tabs, bars or spaces between the cells."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from ..base.errors import InputError
from .cells import NO_VALUE, NUMBER, Cell, Row, is_comment, is_joined, is_number

_DECLARED = re.compile(r'\s*"?sep=([^\w\n"])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_REMARK = re.compile(r"(?<=\d)[ \t]+#(?: [^,;\t]*)?$")
_SAMPLE = 300  # lines from each end of the file that decide the delimiter


def delimited_rows(
    text: str, delimiter: str | None, decimal: str | None, span: range, missing: Collection[str]
) -> tuple[list[Row], str]:
    """The rows on the lines in `span`, and the delimiter. A space stands for any run of spaces and tabs."""
    if declared := _DECLARED.match(text):
        delimiter = delimiter or declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    lines = text.split("\n")[span.start - 1 : span.stop - 1]
    delimiter = delimiter or _delimiter(lines, decimal, span.start)
    return list(_rows("\n".join(lines), delimiter, span.start, missing)), delimiter


def _rows(text: str, delimiter: str, line: int, missing: Collection[str] = NO_VALUE) -> Iterator[Row]:
    # The csv module would let one stray quote swallow the rest of the file. Here it stays in its cell.
    mark = r" \t" if delimiter == " " else re.escape(delimiter)
    padding = r"[ \t]*" if delimiter == " " else " *"
    field = re.compile(rf'{padding}(?:"((?:[^"]|"")*+)"{padding}(?=[{mark}\n]|\Z)|([^{mark}\n]*))')
    start = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        raw = text[start:end]
        words: list[str] = []
        if '"' in raw and not is_comment(raw):
            end = start - 1
            while end < start or text[end : end + 1] not in ("\n", ""):
                found = field.match(text, end + 1)
                assert found  # a field may be empty
                if found[1] is not None or found[2] or delimiter != " ":
                    words.append(found[2] if found[1] is None else found[1].replace('""', '"'))
                end = found.end()
            raw = text[start:end]
        else:
            bare = _REMARK.sub("", raw) if "#" in raw else raw
            words = re.findall(r"[^ \t]+", bare) if delimiter == " " else bare.split(delimiter)
        cells: list[Cell] = [word.strip() for word in words]
        if any(cells):
            comment = bool(is_comment(raw)) and words[0].strip().lower() not in missing
            yield Row.of(line, cells, raw, missing, comment)
        line += raw.count("\n") + 1
        start = end + 1


def _delimiter(lines: list[str], decimal: str | None, first_line: int) -> str:
    sample = "\n".join(lines[:_SAMPLE] + lines[_SAMPLE:][-_SAMPLE:])
    split = {mark: list(_rows(sample, mark, first_line)) for mark in "\t;|, "}
    clean = {mark: [row for row in rows if _is_clean(row, mark)] for mark, rows in split.items()}
    # Titles hold numbers too, so the best score need not win: the marks that are rarer in text come first.
    best = max(map(len, clean.values()))
    mark = next((mark for mark, rows in clean.items() if len(rows) > best / 2), " ")
    if mark != "," or not all(_has_decimal_commas(row.text) for row in clean[","]):
        return mark

    # Every comma could be a decimal mark, as in "1,5" or "1,5 2,5".
    first = clean[","][0]
    heads = [row for row in split[","] if row.line < first.line and NUMBER not in row.kinds]
    if decimal == "." or (decimal is None and any(len(row.cells) == len(first.cells) for row in heads[-2:])):
        return ","
    if decimal == "," or len(clean[" "]) > len(clean[","]) and any(map(_is_broken, split[","])):
        return " "
    raise InputError(
        f"the commas of {first} may part columns or mark decimals. Give delimiter=',' for the first, "
        "or decimal=',' for the second."
    )


def _is_clean(row: Row, mark: str) -> bool:
    parted = mark == " " or len(row.cells) > 1
    return parted and not row.comment and NUMBER in row.kinds and not any(map(is_joined, row.cells))


def _is_broken(row: Row) -> bool:
    return not row.comment and any(map(is_joined, row.cells))


def _has_decimal_commas(line: str) -> bool:
    return all(is_number(word) and "." not in word for word in line.split() if "," in word)
