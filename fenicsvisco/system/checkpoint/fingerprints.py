"""What tells a term or a constraint from others, on any number of ranks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...base import parallel
from ...base.arrays import Floats
from ..action import Action, Cellwise
from ..system import System

PRECISION = 1e-9


def marks(system: System, action: Action) -> dict[str, Any]:
    """Its "size" is a sum of magnitudes. Its "pattern" also changes with a sign, a direction or a place."""
    sizes, vectors, cellwise = action.fingerprint(system.layout)
    patterns = [*(_by_cell(system, vector) for vector in vectors), *cellwise]
    return {
        "kind": type(action).__name__,
        "size": float(parallel.total(sum(float(np.abs(values).sum()) for values in sizes))),
        "history": action.history is not None,
        "pattern": [number for pattern in patterns for number in _summed(pattern)],
        "parameters": action.parameters,
    }


def _by_cell(system: System, owned: Floats) -> Cellwise:
    local = system.layout.spread(owned)
    return [(body.cells[: len(body.weights)], local[body.operators[0].places]) for body in system.bodies]


def _summed(pattern: Cellwise) -> list[float]:
    """Two sums of terms that are never negative, so that neither can be round-off."""
    sums = np.zeros(2)
    for cells, values in pattern:
        values = values.reshape(len(cells), math.prod(values.shape[1:]))
        weights = 2 + np.sin(1.7 * cells[:, None] + 2.3 * np.arange(values.shape[1]))
        sums += [np.abs(values).sum(), (4 * np.abs(values) + weights * values).sum()]
    return list(parallel.total(sums).tolist())


def same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(same, a, b))
    return math.isclose(a, b, rel_tol=PRECISION) if isinstance(a, float) and isinstance(b, float) else bool(a == b)


def match(saved: list[Any], ours: dict[Action, Any]) -> dict[int, Action]:
    """Each saved action goes with the first one like it, of those that are left. Version 1 has fewer marks."""
    matched, left = {}, dict(ours)
    for k, entry in enumerate(saved):
        entry = {"removed": False, **entry}
        for action, own in left.items():
            if all(same(entry.get(key, value), value) for key, value in own.items()):
                matched[k] = action
                del left[action]
                break
    return matched
