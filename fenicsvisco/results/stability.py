"""The results of the analyses of stability."""

from __future__ import annotations

from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..output.charts import plain
from ..solvers.stats import Stats
from .result import Result
from .shape import Shape, write_shapes


@dataclass(frozen=True)
class CriticalPoint:
    """A state whose tangent is singular.

    Attributes:
        kind: "limit" if the load is stationary there, and otherwise "bifurcation".
        load_factor: Where it lies.
        values: What each of the analysis's records is there, by name.
        mode: The shape in which the model gives way.
    """

    kind: str
    load_factor: float
    values: dict[str, Floats]
    mode: Shape = field(repr=False)


class PathResult(Result):
    """An equilibrium path. Its plot marks the critical points, and dashes the unstable parts."""

    @property
    def stable(self) -> Any:
        """For each row, whether that equilibrium is stable."""
        return np.array(self._rows.stable)

    def _curves(self, axes: Any, name: str) -> None:
        # A row stands just behind each critical point, so a stretch is as stable as the row that it starts from.
        stable = self.stable[:-1]
        starts = np.flatnonzero(np.diff(stable, prepend=~stable[:1]))
        for k, (label, values) in enumerate(self._rows.columns(name).items()):
            for start, end in zip(starts, [*starts[1:], len(stable)], strict=False):
                rows, style = slice(start, end + 1), "-" if stable[start] else "--"
                axes.plot(
                    values[rows], self.load_factor[rows], style, color=f"C{k}", label=None if start else plain(label)
                )
        for kind, marker in {"limit": "o", "bifurcation": "D"}.items():
            points = [(v, p.load_factor) for p in self.critical_points if p.kind == kind for v in p.values[name].flat]
            if points:
                axes.plot(*zip(*points, strict=True), marker, color="black", fillstyle="none", label=f"{kind} point")


class CreepResult(Result):
    """A history of creep under a held load, and what it means.

    Attributes:
        critical_time: When the instantaneous tangent becomes singular; None if it does not, up to the end.
        instantaneous_load_factor: The multiple of all the loads that buckles the unloaded model at once.
        long_term_load_factor: The multiple below which it is safe for ever. Either is None if none was found.
        verdict: The same in words.
    """

    critical_time: float | None = None
    instantaneous_load_factor: float | None = None
    long_term_load_factor: float | None = None
    verdict: str = ""


@dataclass(frozen=True)
class _Shapes:
    shapes: list[Shape] = field(repr=False)
    stats: Stats = field(repr=False)

    def write(self, path: str | PathLike[str]) -> None:
        """Write the shapes as the frames 1, 2, ... of a `.pvd` file for ParaView."""
        write_shapes(self.shapes, path)


@dataclass(frozen=True)
class BucklingResult(_Shapes):
    """The rising `load_factors`, and their `shapes`."""

    load_factors: Floats


@dataclass(frozen=True)
class ModesResult(_Shapes):
    """The rising `frequencies`, in cycles per time, and their `shapes`."""

    frequencies: Floats
