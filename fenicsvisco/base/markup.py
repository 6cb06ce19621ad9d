"""Pieces of HTML, for a report and for the cells of a notebook."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any


def table(head: Sequence[str] | None, rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return "\n".join(["<table>", *([row("th", head)] if head else []), *(row("td", r) for r in rows), "</table>"])


def verbatim(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def image(png: bytes, words: str, width: int | None = None) -> str:
    size = f' width="{width}"' if width else ""
    return f'<img alt="{escape(words)}"{size} src="data:image/png;base64,{base64.b64encode(png).decode()}">'


def figure(draw: Callable[[Any], None], words: str) -> str:
    """The image of a matplotlib figure that `draw` fills."""
    from matplotlib.figure import Figure

    made, png = Figure(figsize=(5.6, 3.8), layout="constrained"), io.BytesIO()
    draw(made)
    made.savefig(png, format="png", dpi=110)
    return image(png.getvalue(), words, 520)
