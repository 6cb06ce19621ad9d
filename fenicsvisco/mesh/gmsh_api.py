"""Access to the gmsh library, and its conventions for cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .element import corners

# gmsh goes round a quadrilateral, and Basix goes row by row. The swap is its own inverse.
_CORNERS = {"quadrilateral": [0, 1, 3, 2], "hexahedron": [0, 1, 3, 2, 4, 5, 7, 6]}


def corner_order(cell: str) -> list[int]:
    """Where the corners of Basix stand among the nodes of gmsh, VTK or Abaqus."""
    return _CORNERS.get(cell, list(range(len(corners(cell)))))


@contextmanager
def session(options: Iterable[str] = ()) -> Iterator[Any]:
    """A quiet gmsh with an empty model. A session that the user has open is left as it was, with these `options`."""
    try:
        import gmsh
    except OSError as error:
        raise ImportError(
            f"gmsh cannot start: {error}. On Debian or Ubuntu, run `sudo apt-get install libglu1-mesa "
            "libgl1 libxrender1 libxcursor1 libxft2 libxinerama1`."
        ) from error

    ours = not gmsh.isInitialized()
    if ours:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    # An error that gmsh throws while it meshes kills the process, so errors are only logged: see `logged_errors`.
    quiet = {"General.Terminal": 0, "General.AbortOnError": 0}
    current, before = gmsh.model.getCurrent(), {name: gmsh.option.getNumber(name) for name in quiet}
    for name, value in quiet.items():
        gmsh.option.setNumber(name, value)
    for name in set(options) - set(quiet):
        with suppress(Exception):  # no such number; gmsh raises nothing narrower
            before[name] = gmsh.option.getNumber(name)
    gmsh.model.add("fenicsvisco")
    try:
        yield gmsh
    finally:
        if ours:
            gmsh.finalize()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            for name, value in reversed(before.items()):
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
