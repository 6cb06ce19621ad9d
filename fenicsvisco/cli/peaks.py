"""The peaks of each material's stress and strain over all rows of an analysis."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import spoken
from ..base.parallel import COMM, anywhere
from ..models.model import internals
from ..output.components import TIE, Extreme, extreme, scalars
from ..output.fields import Fields
from ..system.system import Snapshot
from .summary import Table

_SIGNS = {"greatest": 1, "least": -1}
_OF_SOLIDS = {
    "greatest": ("displacement", "von_mises", "principal_stress_1", "principal_strain_1"),
    "least": ("principal_stress_3", "principal_strain_3"),
}
_OF_BARS = {"greatest": ("displacement", "stress", "strain"), "least": ("stress", "strain")}


class Peaks:
    """It watches a model for as long as it is entered."""

    def __init__(self, model: Any) -> None:
        self._model, self._internals = model, internals(model)
        self._found: dict[tuple[int, str, str], tuple[Extreme, float, int]] = {}  # each with its time and its row
        self._rows = 0
        self._hardest: tuple[float, Snapshot] | None = None  # the greatest von Mises stress, and its state

    def __enter__(self) -> Peaks:
        self._internals.observers.append(self._note)
        return self

    def __exit__(self, *_: Any) -> None:
        self._internals.observers.remove(self._note)

    def _note(self, fields: Fields) -> None:
        system, wanted = self._internals.system, _OF_SOLIDS if "von_mises" in fields.data else _OF_BARS
        dim = self._model.mesh.dim if hasattr(self._model, "mesh") else 3
        for k in range(len(system.bodies)):
            own = fields.points_of(fields.materials == k) if anywhere(len(fields.materials)) else slice(None)
            for word, name in ((word, name) for word, names in wanted.items() for name in names):
                new = extreme(scalars(fields.data, name)[own], fields.points[own, :dim], _SIGNS[word])
                old = self._found.get((k, word, name))
                if old is None or _SIGNS[word] * (new.value - old[0].value) > TIE * abs(new.value):
                    self._found[k, word, name] = new, system.state.time, self._rows
                if name == "von_mises" and (self._hardest is None or new.value > self._hardest[0]):
                    self._hardest = new.value, system.snapshot()
        self._rows += 1

    def tables(self, factors: Any) -> list[Table]:
        """With the load factors of the rows, if the analysis is not through time."""
        names, when = self._names(), "time" if factors is None else "load factor"
        rows = [
            [
                names[k],
                f"{word} {name}",
                f"{peak.value:.6g}",
                spoken(peak.point, 6),
                f"{time if factors is None else factors[row]:.6g}",
            ]
            for (k, word, name), (peak, time, row) in self._found.items()
        ]
        return [[["material", "peak", "value", "place", when], *rows]] if rows else []

    def _names(self) -> list[str]:
        """Each material's law, and the groups that are made of it."""
        if not hasattr(self._model, "mesh"):
            return [type(self._model).__name__]
        mesh, names = self._model.mesh, []
        groups = [group for group in mesh.groups if group.dim == mesh.element.dim]
        for number, body in enumerate(self._internals.system.bodies, 1):
            cells = np.concatenate(COMM.allgather(body.cells))
            own = [str(group.name or group.tag) for group in groups if np.isin(group.members, cells).all()]
            names.append(f"{', '.join(own[:3]) or number}: {type(body.material).__name__}")
        return names

    def accuracy(self) -> list[str]:
        """A note on the error of the mesh, in the state with the greatest stress."""
        if self._hardest is None or not self._hardest[0]:
            return []
        with self._internals.system.at(self._hardest[1]):
            overall, peak = self._model.error_estimate(), self._model.maximum("von_mises")
            fields = self._internals.fields(wanted="stress_error")
        at_peak = (np.abs(fields.points[:, : len(peak.point)] - peak.point) < TIE * self._model.mesh.size).all(axis=1)
        local = max(COMM.allgather(fields.data["stress_error"][at_peak].max(initial=0.0))) / peak.value
        return [
            f"The mesh's error in the stress is about {overall:.1%} overall, and {local:.1%} at the greatest von Mises "
            "stress. At a sharp corner or the end of a support, that peak grows without bound as the mesh is refined."
        ]
