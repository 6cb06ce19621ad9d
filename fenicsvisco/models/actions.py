"""What acts on a model: supports, loads and attached parts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..arrays import Floats, Ints
from ..assembly.integral import Integral, Operator
from ..assembly.kernel import Constant
from .history import History, amplitude


class Action:
    """The handle of a support, a load, a mass or a wall."""

    def __init__(self, history: History | None = None) -> None:
        self.history = amplitude(history)
        self.new = True  # no analysis has finished applying it yet
        self.parameters: list[float] = []  # what tells it from another, and is in none of its arrays
        self.on_remove: Callable[[Action], None] = lambda action: None

    def remove(self) -> None:
        """Take it away, from the start of the next analysis."""
        self.on_remove(self)


class Support(Action):
    """Owned unknowns that are held at `values`, times the history's factor if there is one."""

    def __init__(self, unknowns: Ints, values: Floats, history: History | None = None, moves: bool = True) -> None:
        super().__init__(history)
        self.unknowns, self.values = unknowns, values
        self.moves = self.new = moves  # a fixed one has nowhere to move to, even in a model that is restored


class Load(Action):
    """Anything that an analysis scales by a level, which is 1 in full."""


class DeadLoad(Load):
    """Nodal forces that do not depend on the motion."""

    def __init__(self, force: Callable[[], Floats], history: History | None) -> None:
        super().__init__(history)
        self.force = force


class FollowerLoad(Load):
    """Forces that depend on the motion: integrals whose laws are proportional to the constants `levels`."""

    def __init__(self, integrals: Sequence[Integral], levels: Sequence[Constant], history: History | None) -> None:
        super().__init__(history)
        self.integrals, self.levels = integrals, levels


class ThermalLoad(Load):
    """A strain of free expansion, at the points of each of the system's bodies."""

    def __init__(self, strains: Sequence[Floats], history: History | None) -> None:
        super().__init__(history)
        self.strains = strains


class Mass(Action):
    """Inertia: for each operator, the mass that its points (cell, point) carry and the matrix that it multiplies."""

    def __init__(self, parts: Sequence[tuple[Operator, Floats, Floats]]) -> None:
        super().__init__()
        self.parts = parts


class Obstacle(Action):
    """Something that the body can touch: integrals of internal force, which can hold it along `directions`."""

    def __init__(self, integrals: Sequence[Integral], directions: Floats) -> None:
        super().__init__()
        self.integrals, self.directions = integrals, directions

    def _prepare(self, dt: float) -> None:
        """Get ready for an analysis whose steps are about that long."""
        raise NotImplementedError

    def _resume(self, penalty: float) -> None:
        """Take up the stiffness that a checkpoint has."""
        raise NotImplementedError

    def _stiffen(self) -> bool:
        """Grow stiffer if the last trial went in too deep, and say whether it did."""
        raise NotImplementedError

    def _stride(self, move: Floats) -> float:
        """The share of a move from the last trial, a local array, that an iteration may take."""
        raise NotImplementedError


@dataclass(frozen=True)
class Loading:
    """The level of each load, and an owned array whose fixed unknowns have their prescribed values."""

    levels: dict[Load, float]
    prescribed: Floats

    def towards(self, other: Loading, share: float) -> Loading:
        levels = {load: (1 - share) * level + share * other.levels[load] for load, level in self.levels.items()}
        return Loading(levels, self.prescribed + share * (other.prescribed - self.prescribed))
