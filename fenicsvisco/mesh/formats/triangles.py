"""The triangles of a surface: those of an STL file, or those that gmsh lays over the faces in a STEP file."""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from ...base import text
from ...base.arrays import Floats
from ...base.errors import InputError
from . import geo_process

STEP = (".step", ".stp")
# A hundred triangles to a whole turn are off by 0.05 % of the radius. The least size keeps small fillets cheap.
_SCRIPT = """SetFactory("OpenCASCADE");
Merge "shape.step";
faces() = Surface{:};
box() = BoundingBox Surface{faces()};
Delete { Volume{:}; }
Mesh.MeshSizeMin = Sqrt((box(3) - box(0))^2 + (box(4) - box(1))^2 + (box(5) - box(2))^2) / 400;
Mesh.MeshSizeFromCurvature = 100;
Mesh.MeshSizeExtendFromBoundary = 0;
"""


def read_triangles(path: Path) -> Floats:
    """Their corners: (triangle, corner, coordinate). Those of a STEP file may go round either way."""
    if path.suffix.lower() not in (".stl", *STEP):
        raise InputError(f"{path} is neither an STL file nor a STEP file. Its name must end in .stl, .step or .stp.")
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{path} is empty. Export it again.")
    data = text.read_bytes(path, sys.maxsize)
    corners = _of_step(path, data) if path.suffix.lower() in STEP else _of_stl(path, data)
    if not len(corners) or not np.isfinite(corners).all():
        raise InputError(f"{path} has no triangles, or a damaged one. Export it again.")
    return corners


def _of_stl(path: Path, data: bytes) -> Floats:
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):  # the binary form, whatever its heading says
        records = np.frombuffer(data, [("vectors", "<f4", (4, 3)), ("attribute", "<u2")], offset=84)
        return records["vectors"][:, 1:].astype(float)
    words = text.decode(data, str(path)).lower()
    numbers = [found.split() for found in re.findall(r"^\s*vertex\b(.*)", words.replace("\r", "\n"), re.M)]
    try:
        corners = np.array(numbers, dtype=float).reshape(len(numbers) // 3, 3, 3)
    except ValueError:
        corners = None
    if corners is None or "endsolid" not in words:
        raise InputError(f"{path} is no STL file, or is cut short or damaged. Export it again.")
    return corners


def _of_step(path: Path, data: bytes) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "shape.geo"
        script.with_suffix(".step").write_bytes(data)
        script.write_text(_SCRIPT)
        try:
            raw = geo_process.read(script)
        except InputError:
            raise InputError(f"gmsh cannot mesh the faces in {path}. Export it again, as STEP or as STL.") from None
    return np.vstack(
        [np.zeros((0, 3, 3)), *(raw.points[block.nodes] for block in raw.blocks if block.cell == "triangle")]
    )
