"""The history of an analysis."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from itertools import count
from os import PathLike
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..files import writable
from ..parallel import on_root
from .animation import Reel, film
from .charts import chart, plain

_AXES = ("time", "load_factor")  # the first columns of a table


@dataclass
class Stats:
    """The work of an analysis. `seconds` is the wall time of the call, less compilation."""

    steps: int = 0
    iterations: int = 0
    factorisations: int = 0
    cutbacks: int = 0
    seconds: float = 0.0


class UnknownRecord(InputError, KeyError):
    """Either kind of `except` catches it."""

    __str__ = InputError.__str__


class Result:
    """Arrays with one row for the starting state and one for each result after it.

    `result[name]` is what was recorded under that name.
    """

    def __init__(self, names: list[str], in_time: bool) -> None:
        self.stats = Stats()
        self.critical_points: list[Any] = []
        self._in_time, self._reel = in_time, Reel(0)
        self._times: list[float] = []
        self._factors: list[float] = []
        self._records: dict[str, list[Floats]] = {name: [] for name in names}

    def _append(self, time: float, load_factor: float, values: dict[str, Floats]) -> None:
        self._times.append(time)
        self._factors.append(load_factor)
        for name, value in values.items():
            self._records[name].append(value)

    @property
    def time(self) -> Floats:
        """The time of each row."""
        return np.array(self._times)

    @property
    def load_factor(self) -> Floats:
        """The load factor of each row; 1 in an analysis through time."""
        return np.array(self._factors)

    @property
    def names(self) -> list[str]:
        """The names of the records."""
        return list(self._records)

    def __contains__(self, name: str) -> bool:
        return name in self._records

    def __getitem__(self, name: str) -> Floats:
        if name not in self._records:
            raise UnknownRecord(f"Nothing was recorded as {name!r}. The records are {self.names}; add to record=.")
        return np.array(self._records[name])

    def _columns(self, name: str) -> dict[str, Floats]:
        values = self[name]
        shape = values.shape[1:]
        letters = max(shape, default=0) <= 3
        labels = ["".join("xyz"[i] for i in at) if letters else "_".join(map(str, at)) for at in np.ndindex(shape)]
        return {
            f"{name}_{label}" if label else name: values[:, *at]
            for label, at in zip(labels, np.ndindex(shape), strict=True)
        }

    def _table(self) -> dict[str, dict[str, Floats]]:
        """The columns of each record, under headings that all differ. A repeated one gets _2, _3 and so on."""
        wished = {name: self._columns(name) for name in self._records}
        reserved, taken = {heading for columns in wished.values() for heading in columns}, set(_AXES)
        table: dict[str, dict[str, Floats]] = {name: {} for name in wished}
        for name, columns in wished.items():
            for heading, values in columns.items():
                if heading in taken:
                    heading = next(new for k in count(2) if (new := f"{heading}_{k}") not in taken | reserved)
                taken.add(heading)
                table[name][heading] = values
        return table

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the time, the load factor and a column for each component of each record."""
        file = writable(path)
        columns = [(name, getattr(self, name)) for name in _AXES]
        columns += [column for record in self._table().values() for column in record.items()]

        def write() -> None:
            with open(file, "w", newline="", encoding="utf-8") as stream:
                writer = csv.writer(stream)
                # A spreadsheet would run a name that starts like a formula.
                writer.writerow("'" + name if name.lstrip()[:1] in tuple("=+-@") else name for name, _ in columns)
                writer.writerows(np.column_stack([values for _, values in columns]).tolist())

        on_root(write)

    def plot(self, name: str, path: str | PathLike[str] | None = None) -> Any:
        """Chart a record against time, or the load factor against it. Returns the matplotlib figure."""
        self._columns(name)

        def draw(figure: Any) -> None:
            axes = figure.subplots()
            self._curves(axes, name)
            labels = ("time", plain(name)) if self._in_time else (plain(name), "load factor")
            axes.set(xlabel=labels[0], ylabel=labels[1])
            axes.grid(alpha=0.3)
            if len(axes.get_legend_handles_labels()[0]) in range(2, 13):
                axes.legend()

        return chart(path, draw)

    def animate(
        self, path: str | PathLike[str], field: str = "displacement", *, scale: float = 1.0, seconds: float = 4.0
    ) -> None:
        """Write a GIF of the motion, coloured by a field as in the model's `plot`.

        It has up to 80 evenly spaced rows, and fewer for a large model. `scale` magnifies the displacement.
        """
        film(self._reel.frames, path, field, scale, seconds)

    def _curves(self, axes: Any, name: str) -> None:
        for label, values in self._columns(name).items():
            axes.plot(*((self.time, values) if self._in_time else (values, self.load_factor)), label=plain(label))

    def __repr__(self) -> str:
        return f"<Result of {len(self._times)} rows, records {self.names}, {self.stats}>"
