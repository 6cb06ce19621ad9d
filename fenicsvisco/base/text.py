"""Users' files as bytes and as text, however an editor, a spreadsheet or an instrument saved them."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from . import checks
from .errors import InputError

LIMIT = 50_000_000  # bytes

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF8_LETTER = re.compile(rb"[\xc2\xc3\xce][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: str | os.PathLike[str], encoding: str | None = None, limit: int = LIMIT) -> str:
    """The text of a file, without a byte-order mark and with every line end as a line feed.

    Args:
        encoding: Needed only for a code page other than Windows-1252. UTF-8, UTF-16 and UTF-32 are recognised.
        limit: The largest size in bytes. A larger file is refused before it is read.
    """
    return decode(read_bytes(path, limit), str(path), encoding)


def read_bytes(path: str | os.PathLike[str], limit: int = LIMIT) -> bytes:
    limit = checks.count("limit", limit)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {path!r:.80}.")
    try:
        file = Path(path).expanduser()
        if file.is_dir():
            raise IsADirectoryError
        size = file.stat().st_size
        with file.open("rb") as stream:
            data = b"" if size > limit else stream.read(size or limit + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name, and the folder that you are in.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Give the name of a file.") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{str(path):.200} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path} is larger than the limit of {limit:,} bytes. Check that it is the file you meant.")
    return data


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text in the bytes of a file. `name` stands for the file in messages."""
    chosen = _detect(data) if encoding is None else encoding
    try:
        text = data.decode(chosen)
    except (LookupError, TypeError):
        raise InputError(f"encoding is {encoding!r}. Give a name such as 'utf-8', 'utf-16' or 'cp1250'.") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        before = data[:start].decode(chosen, "replace")
        if encoding is None:
            _refuse_binary(data.decode(chosen, "replace").rstrip("\x1a"), name)
        raise InputError(
            f"{name}, line {len((before + '.').splitlines())}: the byte 0x{data[start]:02x} is not {chosen} text. "
            "Save the file as UTF-8, or name its code page, as in encoding='cp1250'."
        ) from None
    # Joined files keep a mark each, and DOS programs end a file with Ctrl-Z.
    text = re.sub("\r\r\n|\r\n|[\r\x85\u2028\u2029]", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    _refuse_binary(text, name)
    if not text.strip():
        raise InputError(f"{name} is empty.")
    return text


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and Latin letters leave every other byte of UTF-16 zero.
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 3 + 2 * low.count(0):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is to fail at that byte. As Windows-1252 all its accents would be garbled.
        return "utf-8" if _UTF8_LETTER.search(data) else "cp1252"
    return "utf-8"


def _refuse_binary(text: str, name: str) -> None:
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{name} is not a text file: line {line} holds the control character {found[0]!r}. "
            "Save or export it as plain text."
        )
