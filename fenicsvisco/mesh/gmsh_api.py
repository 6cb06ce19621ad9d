"""Access to the gmsh library, and its conventions for cells."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..base.signals import handlers_kept
from .element import corners

# gmsh goes round a quadrilateral, and Basix goes row by row. The swap is its own inverse.
_CORNERS = {"quadrilateral": [0, 1, 3, 2], "hexahedron": [0, 1, 3, 2, 4, 5, 7, 6]}
# An error that gmsh throws while it meshes kills the process, so errors are only logged: see `logged_errors`.
_QUIET = {"General.Terminal": 0, "General.AbortOnError": 0}


def corner_order(cell: str) -> list[int]:
    """Where the corners of Basix stand among the nodes of gmsh, VTK or Abaqus."""
    return _CORNERS.get(cell, list(range(len(corners(cell)))))


def _library() -> Any:
    try:
        import gmsh
    except OSError as error:
        raise ImportError(
            f"gmsh cannot start: {error}. On Debian or Ubuntu, run `sudo apt-get install libglu1-mesa "
            "libgl1 libxrender1 libxcursor1 libxft2 libxinerama1`."
        ) from error
    return gmsh


def in_use() -> bool:
    """Whether the user has a session open."""
    return bool(_library().isInitialized())


@contextmanager
def session() -> Iterator[Any]:
    """A quiet gmsh. If it is `in_use`, this is the user's session, and only for questions that change nothing."""
    gmsh, ours = _library(), not in_use()
    if ours:
        with handlers_kept():
            gmsh.initialize(readConfigFiles=False, interruptible=False)
    before = {name: gmsh.option.getNumber(name) for name in _QUIET}
    for name, value in _QUIET.items():
        gmsh.option.setNumber(name, value)
    try:
        yield gmsh
    finally:
        if ours:
            with handlers_kept():
                gmsh.finalize()
        else:
            for name, value in before.items():
                gmsh.option.setNumber(name, value)


@contextmanager
def logged_errors(gmsh: Any) -> Iterator[None]:
    """Raise a `RuntimeError` for the first error that gmsh logs."""
    gmsh.logger.start()
    try:
        yield
        errors = [line.partition(":")[2].strip() for line in gmsh.logger.get() if line.startswith("Error")]
    finally:
        gmsh.logger.stop()
    # gmsh says this of every prism above order 2, and then makes it correctly.
    if errors := [error for error in errors if "FaceClosureFull" not in error]:
        raise RuntimeError(errors[0])
