"""A mode of buckling or of vibration."""

from __future__ import annotations

from os import PathLike
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats
from ..base.files import writable
from ..base.parallel import COMM
from ..mesh.mesh import Mesh
from ..models.model import Model, internals
from ..output import picture
from ..output.look import Look
from ..output.series import Series


class Shape:
    """A mode, scaled so that its largest displacement is 1."""

    def __init__(self, model: Model, vector: Floats) -> None:
        self._model = internals(model)
        fields = self._model.fields(vector)
        u = fields.data["displacement"]
        # The largest component is made positive. A slight bias by place breaks ties alike on any number of ranks.
        biased = np.abs(u) * (
            1 + 1e-4 * np.sin(fields.points @ [3, 5, 7] / self._model.system.size)[:, None] + [2e-5, 1e-5, 0]
        )
        mine = (biased.max(), np.sign(u.flat[biased.argmax()])) if u.size else (0.0, 1.0)
        largest = max(COMM.allgather(np.linalg.norm(u, axis=1).max(initial=0.0)))
        self._vector = vector * (max(COMM.allgather(mine))[1] or 1.0) / (largest or 1.0)

    def displacement(self, point: Any) -> Floats:
        """The mode at a point, as the model's `displacement` would give it."""
        return self._model.at(point, self._vector)

    def twist(self, x: float) -> float:
        """The mode's angle of twist, on a rod."""
        return self._model.twist_at(x, self._vector)

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        scale: float | None = None,
        title: str = "",
        view: Any = None,
        section: Any = None,
        zoom: Any = None,
        revolve: Any = None,
    ) -> None:
        """Draw the mode. By default its largest displacement is a tenth of the model's size.

        The other options are those of the model's `plot`.
        """
        scale, fields = self._model.system.size / 10 if scale is None else scale, self._model.fields(self._vector)
        look = Look.checked(fields, scale, title, view=view, section=section, zoom=zoom, revolve=revolve, marks=False)
        picture.draw(fields, "displacement", path, look)

    def _repr_html_(self) -> str:
        return picture.html(self._model.fields(self._vector), "displacement", Look(self._model.system.size / 10))

    def write(self, path: str | PathLike[str]) -> None:
        """Write a `.pvd` file for ParaView."""
        write_shapes([self], path)

    def imperfect_mesh(self, amplitude: float) -> Mesh:
        """The model's mesh, bent into this shape by `amplitude`, for a new model that is free of stress in it.

        Regions and points are still named by their places in the perfect mesh, so the same script serves.
        """
        return self._model.bent_mesh(checks.number("amplitude", amplitude) * self._vector)


def vector_of(shape: Shape) -> Floats:
    return shape._vector  # noqa: SLF001


def write_shapes(shapes: list[Shape], path: str | PathLike[str]) -> None:
    series = Series(writable(path, (".pvd",)))
    for number, shape in enumerate(shapes, start=1):
        series.write(shape._model.fields(vector_of(shape)), number)  # noqa: SLF001
