"""The records of a case, and the thresholds on them that end an analysis."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ...base import checks, documents
from ...base.errors import InputError
from ...contact.pair import Pair
from ...contact.tool import Tool
from ...mesh.regions import point_and_body
from ...models.connectors.spring import Spring
from ...models.solid.embedded import Cords
from ...models.solid.fluid_pressure import FluidPressure
from ...output.components import Extreme
from ...results.rows import AXES
from .values import PLACES, Reader, type_of, with_hubs

READINGS = (
    *("displacement", "velocity", "reaction", "stress", "strain", "plastic_strain", "axial_force", "twist"),
    *("resultants", "volume", "centre_of_mass", "momentum", "energy"),
    *("maximum", "minimum", "mean", "probe", "integrate", "error_estimate"),
    *("reaction_moment", "section_force", "section_moment", "rotation"),
)
TOUCH = ("force", "area", "pressure", "peak_pressure", "penetration")
# The key by which a record names a handle: the call that makes one, its class, and its readings.
OWNERS = {
    "wall": ("wall", Tool, TOUCH),
    "tool": ("tool", Tool, TOUCH),
    "contact": ("contact", Pair, TOUCH),
    "fluid": ("fluid_pressure", FluidPressure, ("area", "leaks", "leak_pressure")),
    "spring": ("spring", Spring, ("force",)),
    "cords": ("embed", Cords, ("strain", "axial_force")),
}


@dataclass(frozen=True)
class Record:
    """A reading of the model, or of its `owner`: a key of `OWNERS`, and a name."""

    where: str
    type: str
    arguments: dict[str, Any]
    component: Any
    owner: tuple[str, str] | None
    against: str | None = None  # the record that it is charted against
    log: Any = None

    @staticmethod
    def read(where: str, table: Any, model: Any, reader: Reader) -> Record:
        owners = {key: (owner, names) for key, (call, owner, names) in OWNERS.items() if hasattr(model, call)}
        own = [name for name in READINGS if hasattr(model, name)]
        kind = type_of(where, table, dict.fromkeys([*own, *(name for _, names in owners.values() for name in names)]))
        keys = [key for key, (_, names) in owners.items() if kind in names]
        key = next((key for key in keys if key in table), None if kind in own else keys[0])
        more = ["type", "component", "against", "log", *([key] if key else keys)]
        arguments = reader.arguments(where, table, getattr(owners[key][0] if key else model, kind), more=more)
        if key and not isinstance(table.get(key), str):
            kinds = " or a ".join(filter(None, [", a ".join(keys[:-1]), keys[-1]]))
            raise InputError(f'{where} reads a {kinds}. Give its name, as in {key} = "floor".')
        if not isinstance(table.get("log", True), bool):
            checks.choice(f"{where}.log", table["log"], ("x", "y", "xy"))
        owner = (key, table[key]) if key else None
        return Record(where, kind, arguments, table.get("component"), owner, table.get("against"), table.get("log"))

    def chart(self, recorded: Collection[str]) -> dict[str, Any]:
        """The options of its chart. An analysis that lacks a wall or a hub lacks its records too."""
        return {"against": self.against if self.against in (*recorded, *AXES) else None, "log": self.log}

    def needs(self, hubs: Collection[str]) -> set[str]:
        """The names of the handles without which it cannot be read."""
        places = {place for key in PLACES if isinstance(place := self.arguments.get(key), str)}
        return (places & set(hubs)) | set(self.owner[1:] if self.owner else ())

    def of(self, model: Any, handles: Mapping[str, Any], hubs: Mapping[str, Any]) -> Callable[[], Any]:
        owner, arguments = handles[self.owner[1]] if self.owner else model, with_hubs(self.arguments, hubs)
        if not hasattr(owner, self.type):
            raise InputError(f"In {self.where}: what has that name has no {self.type}. Particles have no readings.")

        def read() -> Any:
            with documents.within(self.where):
                value = getattr(owner, self.type)(**arguments)
                if self.component is not None and np.ndim(point_and_body(self.arguments.get("point"))[0]) == 2:
                    return np.array([_component(each, self.component) for each in value])
                return _component(value, self.component)

        return read


def _component(value: Any, component: Any) -> Any:
    if isinstance(value, Extreme):
        parts = {"value": value.value, "point": value.point, **dict(zip("xyz", value.point, strict=False))}
        return parts[checks.choice("component", "value" if component is None else component, parts)]
    if hasattr(value, "_fields"):  # energies and resultants mean nothing without their names
        if component is None:
            raise InputError(f"Give a component. {checks.hint('', value._fields)}")
        return getattr(value, checks.choice("component", component, value._fields))
    if component is None:
        return value
    shape = np.shape(value)
    if not shape:
        raise InputError("This is a single number. Leave out component.")
    if len(shape) == 1 and (shape[0] > 3 or not isinstance(component, str)):
        if checks.count("component", component, least=0) >= shape[0]:
            raise InputError(f"component is {component}, but they are numbered from 0 to {shape[0] - 1}.")
        return value[component]
    names = ["".join(letters) for letters in product(*("xyz"[:n] for n in shape))]
    return np.ravel(value)[names.index(checks.choice("component", component, names))]


def threshold(table: Any, records: Mapping[str, Callable[[], Any]]) -> Callable[[], bool]:
    checks.keys("until", table, ("record", "above", "below"), required=("record",))
    if not records:
        raise InputError("until needs a record, and there is none. Add one under [record].")
    read = records[checks.choice("until.record", table["record"], records)]
    if len(table) == 1:
        raise InputError("until needs a threshold. Give above, below or both.")
    above = checks.number("until.above", table.get("above", np.inf), infinite=True)
    below = checks.number("until.below", table.get("below", -np.inf), infinite=True)
    if below >= above:
        raise InputError("until holds for every value. It ends above `above` or below `below`, so make below less.")
    if np.size(read()) != 1:
        raise InputError(f"until needs one number. Give the record {table['record']!r} a component.")
    return lambda: not below < np.ravel(read())[0] < above
