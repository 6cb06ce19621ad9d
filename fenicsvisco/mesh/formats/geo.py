"""Meshes that the gmsh library makes: from a `.geo` script, or in a live model."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ...base import text
from ...base.arrays import Ints
from ...base.errors import InputError
from ..gmsh_api import logged_errors, session
from ..raw_mesh import Numbering, RawMesh, Subset
from ..shapes import shape_of

_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', re.S)
_FILE = re.compile(r'\b(Include|Merge|Save|ShapeFromFile\s*\()\s*"([^"\n]+)"')
_STRAY = re.compile(r'"[^"]*"|([^\x00-\x7f])')
_EXIT = re.compile(r"\bExit\s*;")


def read(path: Path) -> RawMesh:
    """Only in a process where the user has no session open: see `geo_process`."""
    with tempfile.TemporaryDirectory() as folder:
        scripts = _Scripts(Path(folder))
        plain = scripts.plain(path)
        with session() as gmsh:
            try:
                with logged_errors(gmsh):
                    gmsh.merge(str(plain))
                dim = gmsh.model.getDimension()
                if dim > 0 and not len(gmsh.model.mesh.getElementTypes(dim)):
                    with logged_errors(gmsh):
                        gmsh.model.mesh.generate(dim)
            except Exception as error:  # gmsh raises nothing narrower
                cause = str(error)
                for original, copy in scripts.copies.items():
                    cause = cause.replace(str(copy), str(original))
                raise InputError(f"gmsh cannot make a mesh of {path}: {cause}. Open it in gmsh to mend it.") from None
            return from_model(gmsh.model)


def from_model(model: Any) -> RawMesh:
    if not hasattr(model, "getPhysicalGroups"):
        raise InputError(f"from_gmsh needs gmsh.model, not {model!r:.80}. Read a file with read_mesh(path).")
    tags, coordinates, _ = model.mesh.getNodes()
    order = np.argsort(tags)
    raw = RawMesh(coordinates.reshape(-1, 3)[order], tags[order].astype(np.int64), repeats=True)
    numbering = Numbering("Node", raw.numbers)
    places: dict[tuple[int, int], list[Ints]] = {}
    for entity in model.getEntities():
        for kind, numbers, nodes in zip(*model.mesh.getElements(*entity), strict=True):
            cell, width = shape_of(kind)
            rows = numbering.nodes_of(numbers, nodes.astype(np.int64).reshape(-1, width))
            places.setdefault(entity, []).append(raw.add(cell, rows, numbers.astype(np.int64)))
    if not any(block.dim for block in raw.blocks):
        raise InputError("gmsh has no cells. Define a body, and mesh a live model with gmsh.model.mesh.generate(dim).")
    for dim, tag in model.getPhysicalGroups():
        entities = model.getEntitiesForPhysicalGroup(dim, tag)
        if parts := [part for entity in entities for part in places.get((dim, entity), [])]:
            raw.element_sets.append(Subset(model.getPhysicalName(dim, tag) or None, int(tag), np.concatenate(parts)))
    return raw


class _Scripts:
    """A script and those that it includes, as gmsh can take them: in UTF-8, and with no `Exit` to end Python."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copies: dict[Path, Path] = {}

    def plain(self, path: Path, within: tuple[Path, ...] = ()) -> Path:
        """The file itself if gmsh can take it, and otherwise a copy."""
        if path.resolve() in within:
            raise InputError(f"{path} includes itself.")
        script = text.read_text(path)
        code = _COMMENT.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), script)
        if stray := next((found for found in _STRAY.finditer(code) if found[1]), None):
            line = code.count("\n", 0, stray.start()) + 1
            raise InputError(f"{path}, line {line}: gmsh takes {stray[1]!r} only in quotes or a comment. Remove it.")
        # gmsh passes over a last line that has no line end, and says nothing.
        same = script.encode() == text.read_bytes(path) and script.endswith("\n") and not _EXIT.search(code)

        def absolute(found: re.Match[str]) -> str:
            nonlocal same
            file = target = path.parent.absolute() / found[2]
            if found[1] == "Include" and file.is_file():
                target = self.plain(file, (*within, path.resolve()))
                same &= target == file
            return f'{found[1]} "{target}"'

        code = _FILE.sub(absolute, _EXIT.sub("Abort;", code))
        if same:
            return path
        copy = self.copies.setdefault(path, self.folder / f"{len(self.copies)}.geo")
        copy.write_text(code + "\n", encoding="utf-8")
        return copy
