"""Text is the same however it was saved, and what is not text is refused."""

import pytest

from fenicsvisco.base.errors import InputError
from fenicsvisco.base.text import read_text

TEXT = "T [°C];gap [µm]\n20;1\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [(name, mark) for name in ("utf-8", "utf-16-le", "utf-16-be") for mark in ("", "\ufeff")]
    + [("cp1252", ""), ("utf-32-le", "\ufeff"), ("utf-32-be", "\ufeff")],
)
def test_encodings_and_line_ends(tmp_path, encoding, mark, end):
    (tmp_path / "a").write_bytes((mark + TEXT.replace("\n", end)).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_a_named_code_page(tmp_path):
    (tmp_path / "a").write_bytes("Время".encode("cp1251"))
    assert read_text(tmp_path / "a", "cp1251") == "Время"


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (b"", {}, "empty"),
        (b"\xef\xbb\xbf \r\n", {}, "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a text file"),
        (bytes(100), {}, "not a text file"),
        (b"a\nb\x81", {}, "line 2: the byte 0x81.*encoding="),
        (b"\xc2\xb0C\n\xe9", {}, "line 2: the byte 0xe9 is not utf-8"),
        (b"a\n\xb0", {"encoding": "utf-8"}, "line 2: the byte 0xb0"),
        ("ab".encode("utf-16")[:-1], {}, "not utf-16"),
        (b"a", {"encoding": "ansi-ish"}, "encoding is 'ansi-ish'"),
        (b"12345", {"limit": 4}, "limit of 4 bytes"),
    ],
)
def test_bad_files(tmp_path, data, arguments, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", **arguments)


def test_bad_paths(tmp_path):
    for path, message in [(tmp_path / "a", "no file"), (tmp_path, "folder"), (3, "name of a file")]:
        with pytest.raises(InputError, match=message):
            read_text(path)
