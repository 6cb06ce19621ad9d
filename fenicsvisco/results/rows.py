"""The rows of a result, as an analysis writes them."""

from __future__ import annotations

from itertools import count

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..output.animation import Frames

AXES = ("time", "load_factor")  # the first columns of a table


class UnknownRecord(InputError, KeyError):
    """Either kind of `except` catches it."""

    __str__ = InputError.__str__


class Rows:
    def __init__(self, names: list[str], in_time: bool) -> None:
        self.in_time, self.frames = in_time, Frames(0)
        self.times: list[float] = []
        self.factors: list[float] = []
        self.stable: list[bool] = []  # on a path
        self.records: dict[str, list[Floats]] = {name: [] for name in names}

    def append(self, time: float, load_factor: float, values: dict[str, Floats]) -> None:
        self.times.append(time)
        self.factors.append(load_factor)
        for name, value in values.items():
            self.records[name].append(value)

    def __getitem__(self, name: str) -> Floats:
        if name not in self.records:
            raise UnknownRecord(
                f"Nothing was recorded as {name!r}. The records are {list(self.records)}; add to record=."
            )
        return np.array(self.records[name])

    def columns(self, name: str) -> dict[str, Floats]:
        """Those of a record, by heading; or the one that has this heading."""
        for record in [] if name in self.records else self.records:
            if name in (columns := self.columns(record)):
                return {name: columns[name]}
        values = self[name]
        shape = values.shape[1:]
        letters = max(shape, default=0) <= 3
        labels = ["".join("xyz"[i] for i in at) if letters else "_".join(map(str, at)) for at in np.ndindex(shape)]
        return {
            f"{name}_{label}" if label else name: values[:, *at]
            for label, at in zip(labels, np.ndindex(shape), strict=True)
        }

    def table(self) -> dict[str, dict[str, Floats]]:
        """The columns of each record, under headings that all differ. A repeated one gets _2, _3 and so on."""
        wished = {name: self.columns(name) for name in self.records}
        reserved, taken = {heading for columns in wished.values() for heading in columns}, set(AXES)
        table: dict[str, dict[str, Floats]] = {name: {} for name in wished}
        for name, columns in wished.items():
            for heading, values in columns.items():
                if heading in taken:
                    heading = next(new for k in count(2) if (new := f"{heading}_{k}") not in taken | reserved)
                taken.add(heading)
                table[name][heading] = values
        return table
