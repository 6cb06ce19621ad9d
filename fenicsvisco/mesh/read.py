"""Meshes from gmsh: its files, its scripts and its live models."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..parallel import on_root
from .build import build, distinct
from .element import corners
from .gmsh_api import FAMILIES, logged_errors, session
from .mesh import Group, Mesh, vertex_keys


def read_mesh(path: str | PathLike[str]) -> Mesh:
    """Read a gmsh `.msh` file, or mesh a `.geo` script. Physical groups become regions."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"read_mesh needs the name of a file, not {path!r:.80}.")
    return on_root(lambda: _read(Path(path)))


def from_gmsh(model: Any) -> Mesh:
    """The mesh of a live gmsh model, `gmsh.model`. Under MPI, the model of rank 0 is taken."""
    return on_root(lambda: _convert(model))


def _read(path: Path) -> Mesh:
    if not path.is_file():
        raise InputError(f"There is no mesh file {path}. Check the name, and the folder that you run from.")
    if path.suffix.lower() not in (".geo", ".msh"):
        raise InputError(f"{path} is of an unknown kind. Give a gmsh .msh or .geo file.")
    script = path.read_text(errors="replace") if path.suffix.lower() == ".geo" else ""
    with session(options=re.findall(r"\b((?:Mesh|Geometry|General)\.\w+)\s*=", script)) as gmsh:
        try:
            with logged_errors(gmsh):
                gmsh.merge(str(path))
            dim = gmsh.model.getDimension()
            if script and dim > 0 and not len(gmsh.model.mesh.getElementTypes(dim)):
                with logged_errors(gmsh):
                    gmsh.model.mesh.generate(dim)
        except Exception as error:  # gmsh raises nothing narrower
            raise InputError(f"gmsh cannot make a mesh of {path}: {error}. Open it in gmsh to mend it.") from None
        return _convert(gmsh.model)


def _convert(model: Any) -> Mesh:
    if not hasattr(model, "getPhysicalGroups"):
        raise InputError(f"from_gmsh needs gmsh.model, not {model!r:.80}. Read a file with read_mesh(path).")
    dim = max((d for d in (1, 2, 3) if len(model.mesh.getElementTypes(d))), default=0)
    if dim == 0:
        raise InputError("The gmsh model has no cells. Mesh it first, with gmsh.model.mesh.generate(dim).")
    tags, coordinates, _ = model.mesh.getNodes()
    order = np.argsort(tags)
    points, tags = coordinates.reshape(-1, 3)[order], tags[order]

    def blocks(dim: int, entity: int = -1) -> list[tuple[str, Ints, Ints]]:
        found = []
        for kind, numbers, nodes in zip(*model.mesh.getElements(dim, entity), strict=True):
            name = model.mesh.getElementProperties(kind)[0]
            cell = next((ours for ours, family in FAMILIES.items() if name.startswith(family[:4])), name)
            found.append((cell, numbers, np.searchsorted(tags, nodes).reshape(len(numbers), -1)))
        return found

    top = blocks(dim)
    if len(top) > 1 or top[0][0] not in FAMILIES:
        kinds = " and ".join(f"{cell} ({nodes.shape[1]} nodes)" for cell, _, nodes in top)
        raise InputError(f"The mesh has cells of type {kinds}. Mesh it with one of {', '.join(FAMILIES)}.")
    cell, numbers, nodes = top[0]
    cells, place = distinct(nodes)  # format 2 repeats a cell for each group that it is in
    by_number = np.argsort(numbers)

    groups = []
    for d, tag in model.getPhysicalGroups():
        parts = [block for entity in model.getEntitiesForPhysicalGroup(d, tag) for block in blocks(d, entity)]
        if not parts:
            continue
        if d == dim:
            held = np.concatenate([part[1] for part in parts])
            members = np.unique(place[by_number[np.searchsorted(numbers, held, sorter=by_number)]])
        else:
            members = np.vstack([vertex_keys(on[:, : len(corners(shape)) if d else 1]) for shape, _, on in parts])
        groups.append(Group(model.getPhysicalName(d, tag) or None, int(tag), d, members))
    if dim == 1 and not points[:, 2].any():
        points = points[:, :2]
    return build(points, cells, cell, groups)
