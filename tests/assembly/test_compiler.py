"""A compile cache that is damaged or cannot be written, and a machine with no compiler."""

import builtins
import errno
import fcntl
import os
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

from fenicsvisco.assembly import compiler
from fenicsvisco.assembly.kernel import Kernel, Symbols


def cube_of_two(patch, cache):
    """As a new process would compute it."""
    patch.setenv("XDG_CACHE_HOME", str(cache))
    patch.setattr(compiler, "_loaded", {})
    symbols = Symbols()
    kernel = Kernel(symbols, {"y": symbols.block("x", 1)[0] ** 3})
    return kernel({"x": np.array([[2.0]])}, range(1))["y"].item()


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        cube_of_two(patch, cache := tmp_path_factory.mktemp("cache"))
    return cache


@pytest.fixture
def cache(filled, tmp_path):
    """A copy that this process has loaded nothing from."""
    with warnings.catch_warnings(action="error", category=UserWarning):
        yield shutil.copytree(filled, tmp_path / "cache")


def refusing(code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    return refuse


@pytest.mark.parametrize(
    ("suffix", "damage", "locks"),
    [
        (".so", lambda file: file.write_bytes(file.read_bytes()[:5000]), True),
        (".so", lambda file: file.write_bytes(b""), False),
        (".so", Path.unlink, True),
        (".c", Path.unlink, True),
    ],
    ids=["cut short", "empty, with no locks", "no library", "no source"],
)
def test_a_damaged_cache_heals(cache, monkeypatch, suffix, damage, locks):
    damage(next(cache.rglob(f"*{suffix}")))
    if not locks:
        monkeypatch.setattr(fcntl, "flock", refusing(errno.ENOLCK))
    assert cube_of_two(monkeypatch, cache) == 8
    monkeypatch.setenv("CC", "absent-compiler")
    assert cube_of_two(monkeypatch, cache) == 8


def test_a_read_only_cache_serves_what_it_has(cache, monkeypatch):
    usual = builtins.open  # permissions do not bind root, so the file system is stood in for

    def read_only(file, mode="r", *more, **options):
        writes = "w" in mode and str(file).startswith(str(cache))
        return (refusing(errno.EROFS) if writes else usual)(file, mode, *more, **options)

    monkeypatch.setattr(builtins, "open", read_only)
    monkeypatch.setenv("CC", "absent-compiler")
    assert cube_of_two(monkeypatch, cache) == 8


def test_a_cache_that_cannot_be_made_is_done_without(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="compile cache .* cannot be used.*XDG_CACHE_HOME"):
        assert cube_of_two(monkeypatch, tmp_path / "file") == 8


def test_a_missing_compiler_is_named_and_leaves_no_trace(monkeypatch, tmp_path):
    with monkeypatch.context() as patch, pytest.raises(ImportError, match="no C compiler 'absent-compiler'. Install"):
        patch.setenv("CC", "absent-compiler")
        cube_of_two(patch, tmp_path)
    assert cube_of_two(monkeypatch, tmp_path) == 8
