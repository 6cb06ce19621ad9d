"""Materials as plain data: the tables of saved materials and of case files."""

from __future__ import annotations

import dataclasses
import inspect
import numbers
from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from typing import Any

import numpy as np

from .. import checks, documents
from ..errors import InputError
from .protocol import Material
from .sums import Sum

FORMAT, VERSION = "fenicsvisco material", 1
LAWS = (
    *("SaintVenantKirchhoff", "NeoHookean", "MooneyRivlin", "Yeoh", "Ogden", "ArrudaBoyce", "Gent", "Volumetric"),
    *("KelvinVoigt", "KelvinChain", "Prony", "Maxwell", "Fluid", "Elastoplastic", "Shifted", "WLF", "Arrhenius"),
)


def _class(name: str) -> Any:
    return getattr(import_module("..", __package__), name)


def describe(thing: Any) -> dict[str, Any]:
    """The table from which `build` makes it again: its name as `type`, and its arguments."""
    if isinstance(thing, Sum):
        return {"type": "Sum", "parts": [describe(thing.first), describe(thing.second)]}
    name = type(thing).__name__
    if name not in LAWS or type(thing) is not _class(name):
        raise InputError(f"{name} holds code of your own, and a material file holds only numbers. Keep it in a script.")
    if dataclasses.is_dataclass(thing):
        return {"type": name, **{key: float(value) for key, value in vars(thing).items()}}
    table: dict[str, Any] = {"type": name}
    for key, value in inspect.signature(thing.__init__).bind(*thing._given[0], **thing._given[1]).arguments.items():
        if isinstance(value, numbers.Real | str):
            table[key] = value if isinstance(value, str) else float(value)
        elif isinstance(value, Material) or callable(value):
            table[key] = describe(value)
        elif value is not None:  # it may have been an iterator, so take what the law made of it
            table[key] = np.array(getattr(thing, key)).tolist()
    return table


def build(table: Any, where: str) -> Any:
    if not isinstance(table, Mapping) or "type" not in table:
        raise InputError(f'{where} must be a table with a type, such as type = "NeoHookean".')
    name = checks.choice(f"The type of {where}", table["type"], (*LAWS, "Sum"))
    if name == "Sum":
        checks.keys(where, table, ("type", "parts"), required=("parts",))
        parts = [build(part, f"{where}.parts") for part in table["parts"]] if isinstance(table["parts"], list) else []
        if len(parts) < 2 or not all(isinstance(part, Material) for part in parts):
            raise InputError(f"{where}.parts must be a list of at least two materials.")
        return sum(parts[1:], parts[0])
    given = {key: value for key, value in table.items() if key != "type"}
    checks.arguments(where, given, _class(name))
    given = {
        key: build(value, f"{where}.{key}") if isinstance(value, Mapping) else value for key, value in given.items()
    }
    with documents.within(where):
        return _class(name)(**given)


def save(material: Material, path: str | PathLike[str]) -> None:
    documents.write(path, {"format": FORMAT, "version": VERSION, "material": describe(material)})


def load_material(path: str | PathLike[str]) -> Material:
    """Read a material that `material.save(path)` wrote."""
    document = documents.read(path)
    if document.get("format") != FORMAT:
        found = f"Its format is {document['format']!r:.80}." if "format" in document else "It has no format."
        raise InputError(f'{path} is not a saved material, which starts with format = "{FORMAT}". {found}')
    with documents.within(str(path)):
        documents.check_version(document.get("version"), VERSION)
        checks.keys("the file", document, ("format", "version", "material"), required=("material",))
        material = build(document["material"], "material")
    if not isinstance(material, Material):
        raise InputError(f"{path} holds a {type(material).__name__}, which is no material.")
    return material
