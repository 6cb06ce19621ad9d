"""Access to meshio's readers, such that a bad file gives an `InputError` and nothing is printed."""

from __future__ import annotations

import io
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from ...base import checks, text
from ...base.errors import InputError

# Formats that may be plain text in one file. XML declares its own encoding.
_TEXT = {"avsucd", "flac3d", "mdpa", "medit", "nastran", "netgen", "obj", "off", "permas", "ply", "stl", "su2"}
_TEXT |= {"tecplot", "vtk", "wkt"}


def format_of(path: Path) -> str:
    import meshio

    known = meshio.extension_to_filetypes
    for suffix in ("".join(path.suffixes[-2:]).lower(), path.suffix.lower()):
        if known.get(suffix) and known[suffix][0] in meshio._helpers.reader_map:
            return str(known[suffix][0])
    raise InputError(f"{path} is of an unknown kind. {checks.hint(path.suffix, sorted({'.geo', *known}))}")


def load(path: Path, form: str) -> Any:
    """A `meshio.Mesh`. The format's reader is called directly, since `meshio.read` exits when it fails."""
    import meshio

    for cell in ("wedge15", "pyramid13"):  # meshio reads these, and then cannot store them
        meshio._mesh.topological_dimension.setdefault(cell, 3)
    reader, printed = meshio._helpers.reader_map[form], io.StringIO()
    with tempfile.TemporaryDirectory() as folder:
        file, remedy = path, "It may be cut short or damaged: export it again."
        if form in _TEXT and path.suffix.lower() not in (".gz", ".meshb"):
            data = text.read_bytes(path, sys.maxsize)
            with suppress(InputError):  # the format's binary form
                if b"binary" not in data[:400].lower():
                    plain = text.decode(data, str(path))
                    (file := Path(folder) / path.name).write_text(plain, encoding="utf-8")
        try:
            with (
                redirect_stdout(printed),
                redirect_stderr(printed),
                warnings.catch_warnings(action="ignore"),
                _ending_files(sys.modules[reader.__module__], meshio._files),
            ):
                mesh = reader(str(file))
        except ImportError as error:
            raise InputError(f"To read {path}, install the package {error.name}.") from None
        except (Exception, SystemExit) as error:  # a reader raises whatever the damage leads it to
            cause = str(error) or str(error.__context__ or "") or "it does not follow the format"
            raise InputError(f"{path} cannot be read as {form}: {cause:.200}. {remedy}") from None
    if "cannot handle" in " ".join(printed.getvalue().split()):
        raise InputError(f"{path} has cells of a type that cannot be read, such as voxels or strips. Convert them.")
    return mesh


class _EndingFile(io.FileIO):
    """Several readers wait for ever for a line that a truncated file does not have."""

    misses = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.misses = 0 if count else self.misses + 1
        if self.misses > 100:
            raise EOFError("the file ends too early")
        return count


@contextmanager
def _ending_files(*modules: Any) -> Iterator[None]:
    def opened(path: str, mode: str = "r") -> Any:
        stream = io.BufferedReader(_EndingFile(path))
        return stream if "b" in mode else io.TextIOWrapper(stream, encoding="utf-8")

    for module in modules:
        module.open = opened
    try:
        yield
    finally:
        for module in modules:
            del module.open
