"""Access to the gmsh library, and its conventions for cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .element import Element, corners

FAMILIES = {
    "interval": "Line",
    "triangle": "Triangle",
    "quadrilateral": "Quadrangle",
    "tetrahedron": "Tetrahedron",
    "hexahedron": "Hexahedron",
    "prism": "Prism",
}
# gmsh goes round a quadrilateral, and Basix goes row by row. The swap is its own inverse.
_CORNERS = {"quadrilateral": [0, 1, 3, 2], "hexahedron": [0, 1, 3, 2, 4, 5, 7, 6]}
# The axes along which gmsh's reference cell runs from -1 to 1, not from 0.
_CENTRED = {"interval": [0], "quadrilateral": [0, 1], "hexahedron": [0, 1, 2], "prism": [2]}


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


@cache
def curved_basis(cell: str, nodes: int) -> tuple[Element, Floats]:
    """Our element for a gmsh cell with so many nodes, and the matrix from gmsh's nodes to the element's."""
    with session() as gmsh:
        known = {}
        for order in range(1, 6):
            for serendipity in (True, False):
                kind = gmsh.model.mesh.getElementType(FAMILIES[cell], order, serendipity)
                if order <= 2 or not serendipity:
                    known[gmsh.model.mesh.getElementProperties(kind)[3]] = kind, order
        if nodes not in known:
            raise InputError(f"A {cell} cannot have {nodes} nodes. It has one of {sorted(known)}.")
        kind, order = known[nodes]
        element = Element(cell, order, order if cell == "prism" else 1)
        local = np.zeros((len(element.nodes), 3))
        local[:, : element.dim] = element.nodes
        centred = _CENTRED.get(cell, [])
        local[:, centred] = 2 * local[:, centred] - 1
        values = gmsh.model.mesh.getBasisFunctions(kind, local.ravel(), "Lagrange")[1].reshape(-1, nodes)
    return element, np.where(np.abs(values - np.rint(values)) < 1e-9, np.rint(values), values)
