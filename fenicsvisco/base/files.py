"""Paths that the package writes to: of results, checkpoints and saved materials."""

from __future__ import annotations

import os
from collections.abc import Collection
from os import PathLike
from pathlib import Path

from .errors import InputError
from .parallel import on_root


def writable(path: str | PathLike[str], suffixes: Collection[str] = ()) -> Path:
    """The path, once its folder is there and it is known that it can be written."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"A file name is needed, not {path!r:.80}.")
    file = Path(path).expanduser()
    if suffixes and file.suffix.lower() not in suffixes:
        raise InputError(f"The name {file} must end in {' or '.join(suffixes)}.")

    def prepare() -> None:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            if file.is_dir() or not os.access(file if file.exists() else file.parent, os.W_OK):
                raise PermissionError("it is a folder, or is write-protected")
        except OSError as error:
            raise InputError(f"Cannot write {file}: {error}. Choose another place.") from None

    on_root(prepare)
    return file
