"""The report of a run: one HTML page that needs no other file."""

from __future__ import annotations

import hashlib
import platform
from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape
from importlib import import_module
from pathlib import Path

from .. import __version__
from ..base import markup
from ..base.parallel import COMM
from ..base.text import read_text
from ..mesh.sketch import size
from .case.case import Case
from .summary import Section

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2126; max-width: 62rem; margin: 2rem auto; padding: 0 1rem;
       overflow-wrap: anywhere }
h2 { border-bottom: 1px solid #ccd; margin-top: 2rem }
table { border-collapse: collapse; margin: .8rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .15rem 1.6rem .15rem 0; border-bottom: 1px solid #e6e8ec }
pre { background: #f4f5f7; padding: 1rem; white-space: pre-wrap }
figure { display: inline-block; width: 30rem; max-width: 100%; margin: .3rem } img { width: 100% }
figcaption { color: #556; text-align: center }
.good, .bad { padding: .6rem 1rem; border-left: 4px solid #2a7d46; background: #eef7f0 }
.bad { border-color: #b3401e; background: #fcf1ec }
"""
FINISHED = "Finished."


class Report:
    """The inputs are noted at the start, since their files may be edited during a long run."""

    def __init__(self, case: Case, folder: Path) -> None:
        self._title, self.path = escape(case.title), folder / "report.html"
        rows = [("Model", case.kind.__name__), *(size(case.arguments["mesh"]) if "mesh" in case.arguments else [])]
        files = [(str(file), _digest(file)) for file in dict.fromkeys([case.path, *case.files])]
        self._inputs = [
            "<h2>Inputs</h2>",
            markup.table(None, rows),
            markup.table(("File", "SHA-256"), files),
            markup.verbatim(read_text(case.path)),
            "<h2>Versions</h2>",
            markup.table(None, _versions()),
        ]

    def write(self, status: str, warnings: Sequence[str], sections: Sequence[Section]) -> None:
        warnings = list(dict.fromkeys([*(warning for section in sections for warning in section.warnings), *warnings]))
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{self._title}</h1>",
            f'<p class="{"good" if status == FINISHED and not warnings else "bad"}">{escape(status)}</p>',
            *(f'<p class="bad">Warning: {escape(warning)}</p>' for warning in warnings),
            *(line for section in sections for line in self._section(section)),
            *self._inputs,
            "</body>\n</html>\n",
        ]
        self.path.write_text("\n".join(lines), encoding="utf-8", errors="replace")

    def _section(self, section: Section) -> Iterable[str]:
        yield f"<h2>{escape(section.title)}</h2>"
        yield from (f"<p>{escape(note)}</p>" for note in section.notes)
        yield from (markup.table(head, rows) for head, *rows in section.tables)
        for name, caption in section.pictures.items():
            if (file := self.path.with_name(name)).is_file():
                yield f"<figure>{markup.image(file.read_bytes(), caption)}"
                yield f"<figcaption>{escape(caption)}</figcaption></figure>"
        if section.files:
            yield f"<p>Files: {escape(', '.join(section.files))}</p>"


def _digest(file: Path) -> str:
    with file.expanduser().open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _versions() -> list[tuple[str, str]]:
    return [
        ("fenicsvisco", __version__),
        *((name, import_module(name).__version__) for name in ("dolfinx", "petsc4py", "numpy")),
        ("Python", platform.python_version()),
        ("System", f"{platform.system()} {platform.machine()}"),
        ("MPI ranks", str(COMM.size)),
        ("Started", datetime.now().astimezone().isoformat(" ", "seconds")),
    ]
