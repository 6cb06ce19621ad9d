"""The whole state of a model in one file, which any number of ranks can read.

The file is a zip archive: `header.json`, and NumPy arrays that hold numbers alone. Every array is laid out by
cell, with the cells' numbers in the mesh beside it, so nothing depends on how the unknowns were numbered.
"""

from __future__ import annotations

import json
import math
import os
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .. import documents, parallel
from ..arrays import Floats, Ints
from ..assembly.integral import Integral
from ..errors import InputError
from ..files import writable
from ..parallel import COMM
from .actions import Action, DeadLoad, FollowerLoad, Load, Mass, Obstacle, Support, ThermalLoad
from .system import System

FORMAT, VERSION = "fenicsvisco checkpoint", 1
_VECTORS = ("x", "increment", "velocity", "acceleration", "lagging", "reactions", "applied")
_SCALARS = ("time", "last", "inertial", "work", "damped", "reach", "force")


def save(system: System, identity: dict[str, Any], path: str | PathLike[str]) -> None:
    """The old file stays whole until the new one is. Rank 0 writes the ranks' parts, one after another."""
    file, state = writable(path), system.state
    levels: dict[Any, float] = state.levels
    actions = [
        _marks(action) | {"new": action.new, "level": levels.get(action), "penalty": getattr(action, "penalty", 0)}
        for action in system.actions
    ]
    header = {"format": FORMAT, "version": VERSION, "model": identity, "parts": COMM.size, "actions": actions}
    header["state"] = {name: np.asarray(getattr(state, name)).item() for name in _SCALARS}
    vectors = [system.layout.spread(getattr(state, name)) for name in _VECTORS]
    arrays: dict[str, Any] = {}
    for prefix, integral in _integrals(system, dict(enumerate(system.actions))):
        arrays[f"{prefix}/cells"] = integral.cells
        for name, values in integral.law.memory.items():
            arrays[f"{prefix}/memory/{name}"] = _by_cell(integral, name, values)
        if prefix.startswith("body"):
            for k, operator in enumerate(integral.operators):
                arrays[f"{prefix}/field {k}"] = np.stack([vector[operator.places] for vector in vectors], axis=1)
        else:
            arrays |= {f"{prefix}/data/{name}": _by_cell(integral, name, v) for name, v in integral.law.data.items()}

    def write() -> None:
        parts = (arrays if rank == 0 else COMM.recv(source=rank) for rank in range(COMM.size))
        partial = file.with_name(f"{file.name}.partial")
        try:
            with open(partial, "wb") as stream:
                with zipfile.ZipFile(stream, "w") as archive:
                    archive.writestr("header.json", json.dumps(header, indent=1))
                    for rank, part in enumerate(parts):
                        for name, values in part.items():
                            with archive.open(f"{rank}/{name}.npy", "w", force_zip64=True) as member:
                                np.save(member, values, allow_pickle=False)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(partial, file)
        except OSError as error:
            for _ in parts:  # the other ranks wait until their parts are taken
                pass
            raise InputError(f"Cannot write the checkpoint {file}: {error}. Any earlier one is unharmed.") from None

    if COMM.rank:
        COMM.send(arrays, dest=0)
    parallel.on_root(write)


def restore(system: System, identity: dict[str, Any], path: str | PathLike[str]) -> None:
    """Nothing is changed unless the whole file can be used."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"A file name is needed, not {path!r:.80}.")
    marks, fresh = [_marks(action) for action in system.actions], system.snapshot()
    fault = None
    try:
        with zipfile.ZipFile(Path(path).expanduser()) as archive:
            header = _header(archive, identity, Path(path))
            matched = _match(header["actions"], marks, system.actions)
            vectors, memories = _read(archive, header["parts"], system, matched)
            scalars = {name: type(getattr(fresh[0], name))(header["state"][name]) for name in _SCALARS}
    except InputError as error:
        fault = str(error)
    except FileNotFoundError:
        fault = f"There is no checkpoint {path}. Check the name, and the folder that you run from."
    except (
        OSError,
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ValueError,
        TypeError,
        EOFError,
        NotImplementedError,
    ) as error:
        fault = f"{path} is no checkpoint, or a damaged one ({error}). Give a file that save() wrote."
    if (fault := parallel.first(fault)) is not None:
        raise InputError(fault)

    levels = {}
    for k, action in matched.items():
        saved = header["actions"][k]
        action.new = saved["new"]
        if isinstance(action, Load) and saved["level"] is not None:
            levels[action] = saved["level"]
        if isinstance(action, Obstacle):
            action._resume(saved["penalty"])
    for integral, memory, data in memories:
        integral.law.memory = memory
        integral.law.data.update(data)
        integral.law.inputs.update(data)
    system.state = replace(system.state, levels=levels, **scalars, **vectors)
    if lost := len(header["actions"]) - len(matched):
        parallel.warn(
            f"The checkpoint has {lost} supports, loads, masses or walls that this model lacks. They count as "
            "removed. To go on as before, add them as before, and then restore."
        )
    if lost or len(matched) < len(marks):
        system.state = replace(system.state, last=0.0)


def _header(archive: zipfile.ZipFile, identity: dict[str, Any], path: Path) -> Any:
    header = json.loads(archive.read("header.json"))
    if header["format"] != FORMAT:
        raise ValueError("it is of another format")
    with documents.within(str(path)):
        documents.check_version(header["version"], VERSION)
    for what, ours in identity.items():
        if not _same(theirs := header["model"].get(what), ours):
            values = "" if what == "shape of the mesh" else f": {theirs!s:.300} there, and {ours!s:.300} here"
            raise InputError(
                f"{path} is a checkpoint of another model. The {what} differs{values}. Build the model as it was."
            )
    return header


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b))
    return math.isclose(a, b, rel_tol=1e-9) if isinstance(a, float) and isinstance(b, float) else bool(a == b)


def _marks(action: Action) -> dict[str, Any]:
    """What tells an action from others, on any number of ranks."""
    sizes: list[Any] = []
    if isinstance(action, Support):
        sizes = [np.ones(len(action.unknowns))]
    elif isinstance(action, DeadLoad):
        sizes = [action.force()]
    elif isinstance(action, ThermalLoad):
        sizes = list(action.strains)
    elif isinstance(action, Mass):
        sizes = [weights for _, weights, _ in action.parts]
    elif isinstance(action, FollowerLoad | Obstacle):
        sizes = [integral.weights for integral in action.integrals]
    size = parallel.total(sum(float(np.abs(values).sum()) for values in sizes))
    return {"kind": type(action).__name__, "size": float(size), "history": action.history is not None}


def _match(saved: list[Any], marks: list[Any], actions: list[Action]) -> dict[int, Action]:
    """Each saved action goes with the first one like it, of those that are left."""
    matched, left = {}, list(zip(marks, actions, strict=True))
    for k, entry in enumerate(saved):
        like = [pair for pair in left if _same({key: entry[key] for key in pair[0]}, pair[0])]
        if like:
            matched[k] = like[0][1]
            left.remove(like[0])
    return matched


def _integrals(system: System, actions: dict[int, Action]) -> Iterator[tuple[str, Integral]]:
    for k, body in enumerate(system.bodies):
        yield f"body {k}", body
    for k, action in actions.items():
        for j, integral in enumerate(action.integrals if isinstance(action, Obstacle) else []):
            yield f"action {k} {j}", integral


def _points_axis(integral: Integral, name: str) -> int:
    return int(any(stack.name == name for stack in integral.law.point.stacks))


def _by_cell(integral: Integral, name: str, values: Floats) -> Floats:
    values = np.moveaxis(values, _points_axis(integral, name), 0)
    return values.reshape(*integral.weights.shape, *values.shape[1:])


def _keys(cells: Ints) -> Ints:
    """The cells' numbers, made distinct where one has several faces, which keep their order on any rank."""
    order, keys = np.argsort(cells, kind="stable"), 8 * cells.astype(np.int64)
    keys[order] += np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
    return keys


def _read(archive: zipfile.ZipFile, parts: int, system: System, matched: dict[int, Action]) -> tuple[Any, Any]:
    def load(name: str) -> Any:
        with archive.open(f"{name}.npy") as member:
            return np.lib.format.read_array(member, allow_pickle=False)

    local, memories = np.zeros((len(_VECTORS), len(system.layout.numbers))), []
    for prefix, integral in _integrals(system, matched):
        mine = _keys(integral.cells[: len(integral.weights)])
        rows = [np.intersect1d(mine, _keys(load(f"{k}/{prefix}/cells")), return_indices=True)[1:] for k in range(parts)]
        if sum(len(ours) for ours, _ in rows) < len(mine):
            raise ValueError("some cells are missing")

        def gathered(name: str, shape: tuple[int, ...], prefix: str = prefix, rows: Any = rows) -> Floats:
            values = np.zeros(shape)
            for k, (ours, theirs) in enumerate(rows):
                if len(ours):
                    values[ours] = load(f"{k}/{prefix}/{name}")[theirs]
            return values

        groups: dict[str, Any] = {
            "memory": integral.law.memory,
            "data": {} if prefix.startswith("body") else integral.law.data,
        }
        found: dict[str, Any] = {group: {} for group in groups}
        for group, arrays in groups.items():
            for name, like in arrays.items():
                axis, values = (
                    _points_axis(integral, name),
                    gathered(f"{group}/{name}", _by_cell(integral, name, like).shape),
                )
                found[group][name] = np.moveaxis(values.reshape(np.moveaxis(like, axis, 0).shape), 0, axis)
        memories.append((integral, found["memory"], found["data"]))
        for k, operator in enumerate(integral.operators if prefix.startswith("body") else []):
            shape = (len(mine), len(_VECTORS), *operator.places.shape[1:])
            local[:, operator.places] = gathered(f"field {k}", shape).swapaxes(0, 1)
    return dict(zip(_VECTORS, local[:, : system.layout.size], strict=True)), memories
