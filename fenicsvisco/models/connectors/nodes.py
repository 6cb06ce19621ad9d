"""What a connector needs to know of a model's nodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...assembly.integral import Operator
from ...base import parallel
from ...base.arrays import Floats, Ints, Mask, spoken
from ...mesh.regions import Region
from ...spaces.space import Space
from ...system.system import System

Pieces = list[tuple[Operator, Floats, Ints]]  # basis values at points, their weights, and a number for each cell


@dataclass(frozen=True)
class Nodes:
    """An owned node's unknowns lie side by side, from `dim` times its number."""

    system: System
    space: Space
    linear: bool  # the geometry
    axisymmetric: bool

    @property
    def dim(self) -> int:
        return self.space.mesh.dim

    @property
    def index(self) -> Ints:
        return self.system.layout.index[0]

    def owned(self, region: Region) -> Ints:
        return self.system.layout.marked(self.index[self.space.nodes_in(region), 0]) // self.dim

    def marks(self, owned: Ints) -> Mask:
        """For each local node, whether any rank names it among its owned ones."""
        marked = np.zeros(self.system.layout.size)
        marked[self.index[owned, 0]] = 1
        return self.system.layout.spread(marked)[self.index[:, 0]] > 0

    def numbers(self, nodes: Ints) -> Ints:
        """The global ones of some local nodes' unknowns: (node, component)."""
        return self.system.layout.numbers[self.index[nodes]]

    def positions(self, owned: Ints) -> Floats:
        """The present ones, or with linear geometry the first."""
        return np.asarray(self.space.coordinates[owned] + (not self.linear) * self.system.state.x[self.index[owned]])

    def place(self, nodes: Ints) -> str | None:
        """Words for where the first of any rank's nodes is, if there is one."""
        lowest = min(map(tuple, self.space.labels[nodes].round(12).tolist()), default=None)
        found = [each for each in parallel.COMM.allgather(lowest) if each is not None]
        return spoken(min(found)) if found else None
