"""XDMF files of several grids, as DOLFINx writes a mesh with its tags. meshio reads only one grid to a file."""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ...base import text
from ...base.errors import InputError
from .meshio_api import load

_SPELLING = {"PolyLine": "Polyline", "PolyVertex": "Polyvertex"}


def load_grids(path: Path) -> list[Any]:
    """The mesh, and then each grid that tags it. Of a time series, the first state is taken."""
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text.read_text(path, limit=sys.maxsize)))
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is cut short or damaged: {error}. Export it again.") from None
    for item in root.iter("DataItem"):  # the grids are read from another folder
        if item.get("Format") in ("HDF", "Binary"):
            item.text = str(path.parent.absolute() / (item.text or "").strip())
    first = next((grid for grid in root.iter("Grid") if grid.find("Geometry") is not None), None)
    if first is None:
        raise InputError(f"{path} has no Grid with a Geometry, so it holds no mesh.")
    others = [grid for grid in root.findall("Domain/Grid[Topology]") if grid is not first]
    if any(grid.find("Geometry") is not None and grid.find("Attribute") is None for grid in others):
        raise InputError(f"{path} holds several meshes. Write the one that you want to a file of its own.")
    meshes = []
    with tempfile.TemporaryDirectory() as folder:
        for grid in [first, *others]:
            single = ElementTree.Element("Xdmf", Version="3.0")
            parts = [*first.findall("Geometry"), *grid.findall("Topology"), *grid.findall("Attribute")]
            for topology in grid.findall("Topology"):
                kind = topology.attrib.pop("Type", None) or topology.get("TopologyType", "")
                topology.set("TopologyType", _SPELLING.get(kind, kind))
            ElementTree.SubElement(ElementTree.SubElement(single, "Domain"), "Grid").extend(parts)
            ElementTree.ElementTree(single).write(copy := Path(folder) / path.name)
            try:
                meshes.append(load(copy, "xdmf"))
            except InputError as error:
                raise InputError(str(error).replace(str(copy), str(path))) from None
    return meshes
