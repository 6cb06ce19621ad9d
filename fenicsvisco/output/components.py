"""One number of a field at each place: its magnitude, or the component that a name such as "stress_xy" picks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base import checks
from ..base.arrays import Floats, spoken
from ..base.errors import InputError
from ..base.parallel import COMM, largest

EVERY = "every field"
TIE = 1e-9  # of the largest magnitude: values that are closer count as equal
_SUFFIXES = {1: [], 3: list("xyz"), 9: [a + b for a in "xyz" for b in "xyz"]}


class Component(NamedTuple):
    field: str
    index: int | None  # type: ignore[assignment]

    @staticmethod
    def named(name: Any, widths: Mapping[str, int]) -> Component:
        """Among fields with so many components each."""
        offered = {field: Component(field, None) for field in widths}
        for field, width in widths.items():
            offered |= {f"{field}_{suffix}": Component(field, k) for k, suffix in enumerate(_SUFFIXES[width])}
        if not isinstance(name, str) or name not in offered:
            raise InputError(
                f"There is no field {name!r:.80}. {checks.nearest(name, offered)}Choose from {', '.join(widths)}, or a "
                "component like displacement_x."
            )
        return offered[name]

    def of(self, data: Mapping[str, Floats]) -> Floats:
        values = data[self.field]
        if self.index is not None:
            return values[:, self.index]
        return values if values.ndim == 1 else np.asarray(np.linalg.norm(values, axis=1))


def scalars(data: Mapping[str, Floats], name: str) -> Floats:
    return Component.named(name, {field: 1 if x.ndim == 1 else x.shape[1] for field, x in data.items()}).of(data)


@dataclass(frozen=True)
class Extreme:
    """The `value` of a maximum or a minimum, and its `point` in the undeformed body. As a record, it is its value."""

    value: float
    point: Floats

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"{self.value:.6g} at {spoken(self.point)}"


def place_of_peak(values: Floats, points: Floats) -> int:
    """Of equal values the first by its coordinates is taken, so that round-off and the ranks do not decide."""
    tied = np.flatnonzero(values >= values.max() - TIE * np.abs(values).max())
    rounded = (points[tied] / (np.abs(points[tied]).max() or 1)).round(9)
    return int(tied[np.lexsort(rounded.T[::-1])[0]])


def extreme(values: Floats, points: Floats, sign: int) -> Extreme:
    """The maximum over all ranks, or with a sign of -1 the minimum."""
    size = largest(points) or 1.0
    best = [place_of_peak(sign * values, points)] if len(values) else []
    values, points = (np.concatenate(COMM.allgather(array[best])) for array in (values, points))
    place = place_of_peak(sign * values, points)
    digits = 13 - int(np.log10(size))  # a node's coordinates are sums, with round-off
    return Extreme(float(values[place]), points[place].round(digits) + 0.0)
