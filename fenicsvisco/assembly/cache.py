"""The folders of compiled code, which processes can share, kill and damage.

FFCx keeps a module as NAME.c, the library, and NAME.c.cached, which says that it is ready. NAME.sha256 is added here,
since loading a library that was cut short can kill the process.
"""

from __future__ import annotations

import fcntl
import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PATIENCE = 600  # seconds that another process may take over a compilation


def location() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "fenicsvisco"


@contextmanager
def opened(signature: str) -> Iterator[Path]:
    """The folder of an expression, held against other processes, and with nothing in it that is damaged."""
    folder = location() / signature
    if folder.is_file():
        folder.unlink()
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        locked = False
        # A read-only cache has no locks, nor have some cluster file systems. FFCx then waits by itself.
        with suppress(OSError):
            fcntl.flock(stack.enter_context(open(folder / "lock", "w")), fcntl.LOCK_EX)
            locked = True
        for module in _modules(folder):
            if not _sound(module) and (locked or not _in_the_making(module)):
                for file in _files(module):
                    file.unlink(missing_ok=True)
        yield folder
        for module in _modules(folder):
            if not _seal(module) and (digest := _digest(module)):
                with suppress(OSError):  # the code is loaded, so all that is lost is a compilation next time
                    module.with_suffix(".sha256").write_bytes(digest)


def _modules(folder: Path) -> set[Path]:
    """There is one for each version of Python and of FFCx."""
    return {folder / file.name.partition(".")[0] for file in folder.glob("*.*")}


def _files(module: Path) -> list[Path]:
    return list(module.parent.glob(f"{module.name}.*"))


def _digest(module: Path) -> bytes:
    """That of the library; empty if a file is missing."""
    libraries = [file for file in _files(module) if file.suffix == ".so"]
    whole = libraries and all(module.with_suffix(suffix).exists() for suffix in (".c", ".c.cached"))
    return hashlib.sha256(libraries[0].read_bytes()).hexdigest().encode() if whole else b""


def _seal(module: Path) -> bytes:
    """The digest from when the module was made; empty if there is none."""
    file = module.with_suffix(".sha256")
    return file.read_bytes() if file.exists() else b""


def _sound(module: Path) -> bool:
    return bool(seal := _seal(module)) and seal == _digest(module)


def _in_the_making(module: Path) -> bool:
    return not _seal(module) and any(time.time() - file.stat().st_mtime < PATIENCE for file in _files(module))
