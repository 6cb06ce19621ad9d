"""Meshes from files, and from live gmsh models."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import spoken
from ..base.errors import InputError
from ..base.parallel import on_root, warn
from .build import build
from .formats import abaqus, by_meshio, geo, geo_process, msh
from .mesh import Mesh
from .raw_mesh import RawMesh

_READERS = {".msh": msh.read, ".msh2": msh.read, ".msh4": msh.read, ".geo": geo_process.read, ".inp": abaqus.read}


def read_mesh(path: str | PathLike[str]) -> Mesh:
    """Read a gmsh `.msh` file, an Abaqus `.inp` file or any format of meshio, or mesh a gmsh `.geo` script.

    Groups, sets and surfaces become regions. Cells of several types are split into triangles or tetrahedra.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"read_mesh needs the name of a file, not {path!r:.80}.")
    file = Path(path).expanduser()

    def read() -> RawMesh:
        if not file.is_file():
            raise InputError(f"There is no mesh file {file}. Check the name, and the folder that you run from.")
        if not file.stat().st_size:
            raise InputError(f"{file} is empty. Save the mesh again from gmsh or your own mesher.")
        return _READERS.get(file.suffix.lower(), by_meshio.read)(file)

    return _shared(str(file), read)


def from_gmsh(model: Any) -> Mesh:
    """The mesh of a live gmsh model, `gmsh.model`. Under MPI, the model of rank 0 is taken."""
    return _shared("The gmsh model", lambda: geo.from_model(model))


def _shared(name: str, read: Callable[[], RawMesh]) -> Mesh:
    """Make a mesh on one rank. Every rank gets it with its notices, or the error."""

    def make() -> tuple[Mesh, list[str]]:
        try:
            raw = read()
            if all(block.dim < 2 for block in raw.blocks) and not raw.points[:, 2:].any():
                raw.points = raw.points[:, :2]  # a plane truss
            mesh = build(raw, Mesh)
        except InputError as error:
            raise InputError(str(error) if name in str(error) else f"{name}: {error}") from None
        return mesh, raw.notices + _loose_pieces(mesh)

    mesh, notices = on_root(make)
    for notice in notices:
        warn(f"{name}: {notice}")
    return mesh


def _loose_pieces(mesh: Mesh) -> list[str]:
    _, first, sizes = np.unique(mesh.pieces, return_index=True, return_counts=True)
    if len(sizes) == 1:
        return []
    place = spoken(mesh.midpoints([first[sizes.argmin()]])[0])
    return [
        f"It has {len(sizes)} pieces that share no node. The smallest has {sizes.min()} of the {mesh.num_cells} cells, "
        f"near {place}. Each needs its own supports. If they are one body, merge their nodes (in gmsh, Coherence)."
    ]
