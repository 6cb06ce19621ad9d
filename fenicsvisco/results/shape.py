"""A mode of buckling or of vibration."""

from __future__ import annotations

import copy
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..arrays import Floats
from ..files import writable
from ..parallel import COMM
from .series import Series

if TYPE_CHECKING:
    from ..mesh.mesh import Mesh
    from ..models.model import Model


class Shape:
    """A mode, scaled so that its largest displacement is 1."""

    def __init__(self, model: Model, vector: Floats) -> None:
        fields = model._fields(vector)
        u = fields.data["displacement"]
        # The largest component is made positive. A slight bias by place breaks ties alike on any number of ranks.
        biased = np.abs(u) * (
            1 + 1e-4 * np.sin(fields.points @ [3, 5, 7] / model._system.size)[:, None] + [2e-5, 1e-5, 0]
        )
        mine = (biased.max(), np.sign(u.flat[biased.argmax()])) if u.size else (0.0, 1.0)
        largest = max(COMM.allgather(np.linalg.norm(u, axis=1).max(initial=0.0)))
        # A copy, since a rod gets a new mesh when it gets a new load.
        self._model = copy.copy(model)
        self._vector = vector * (max(COMM.allgather(mine))[1] or 1.0) / (largest or 1.0)

    def displacement(self, point: Any) -> Floats:
        """The mode at a point, as the model's `displacement` would give it."""
        return self._model._at(point, self._vector)

    def twist(self, x: float) -> float:
        """The mode's angle of twist, on a rod."""
        return self._model._twist_at(x, self._vector)

    def plot(self, path: str | PathLike[str] | None = None, *, scale: float | None = None, title: str = "") -> None:
        """Draw the mode. By default its largest displacement is a tenth of the model's size."""
        from .picture import draw

        scale = self._model._system.size / 10 if scale is None else scale
        draw(self._model._fields(self._vector), "displacement", path, scale, title)

    def write(self, path: str | PathLike[str]) -> None:
        """Write a `.pvd` file for ParaView."""
        write_shapes([self], path)

    def imperfect_mesh(self, amplitude: float) -> Mesh:
        """The model's mesh, bent into this shape by `amplitude`, for a new model that is free of stress in it.

        Regions and points are still named by their places in the perfect mesh, so the same script serves.
        """
        return self._model._bent_mesh(checks.number("amplitude", amplitude) * self._vector)


def write_shapes(shapes: list[Shape], path: str | PathLike[str]) -> None:
    series = Series(writable(path, (".pvd",)))
    for number, shape in enumerate(shapes, start=1):
        series.write(shape._model._fields(shape._vector), number)
