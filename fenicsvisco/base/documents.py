"""The TOML files of the package: saved materials and case files. They hold data, and never code."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

from .errors import InputError
from .files import writable
from .parallel import on_root
from .text import read_text


def read(path: str | PathLike[str]) -> dict[str, Any]:
    text = on_root(lambda: read_text(path))
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = "Text goes in straight quotes, and numbers take a decimal point."
        if (at := text.find("\xa0")) >= 0:  # it comes with pasted text, and cannot be seen
            advice += f" Line {text.count('\n', 0, at) + 1} holds a no-break space: type a plain one."
        raise InputError(f"{path} is not valid TOML: {error}. {advice}") from None


def write(path: str | PathLike[str], document: dict[str, Any]) -> None:
    import tomli_w

    file = writable(path)
    on_root(lambda: file.write_text(tomli_w.dumps(document), encoding="utf-8"))


def check_version(version: Any, newest: int) -> None:
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(f"The version of the format is {version!r}. It must be a whole number, such as {newest}.")
    if version > newest:
        raise InputError(
            f"It has version {version} of the format, and this release reads up to {newest}. Upgrade fenicsvisco."
        )


@contextmanager
def within(where: str) -> Iterator[None]:
    """Say in which part of a file an input is bad."""
    try:
        yield
    except InputError as error:
        raise InputError(f"In {where}: {error}") from None
