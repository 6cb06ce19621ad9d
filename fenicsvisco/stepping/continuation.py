"""Steps along an equilibrium path, with the critical points on it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base import parallel
from ..base.arrays import Floats
from ..base.errors import InputError, StepFailure
from ..base.step import Step
from ..results.shape import Shape, vector_of
from ..results.stability import CriticalPoint
from ..solvers.bordered import Bordered, product
from ..solvers.eigen.stability import Stability
from ..system.loading import Loading
from .march import Pace
from .run import Run

LONGEST = 0.1  # step, where the largest displacement and the largest load factor so far each count as 1
BEND = 0.2  # radians: the most by which a step may turn from its prediction
CORNER = 1e-3  # a step this short may turn as it likes, as at the onset of yield or contact
BRACKET = 1e-3  # a critical point is interpolated between states this far to each side of it
LEAP = 0.03  # the step across a bifurcation that a slightly unsymmetric mesh has rounded off


@dataclass(frozen=True)
class Station:
    """An equilibrium on the path."""

    z: Floats  # the unknowns and the load factor
    direction: Floats  # dz / d(load factor)
    unstable: int
    margin: float
    stability: Stability
    equations: Bordered


class Continuation:
    """The stepper of `path`. A step that would pass a critical point ends just behind it."""

    def __init__(self, run: Run, step: Step, target: Loading, method: str = "arc-length", branch: int = 0) -> None:
        self.run, self.system, self._step, self._method, self._branch = run, run.system, step, method, branch
        self._ends = run.system.held(), target
        self.pace = Pace(LONGEST, LONGEST, 1e-7, self_chosen=True)
        self.points: list[CriticalPoint] = []
        self._origin = np.append(self.system.state.x, 0.0)
        self._steps = 0
        self._due = math.inf  # the length of path after which the softest mode is expected to vanish
        self._heading: Floats | None = None  # for a step that cannot start along the tangent
        self._leaving = False  # the next step leaves a bifurcation, so its stability says nothing of the last one's

        size, moves = (
            self.system.size,
            self._pointwise(self.system.constraints.gap(self.system.state.x, target.prescribed)),
        )
        self._load = 0.1 * size / moves if moves else 1.0
        self.here = self._visit(self._origin, self._origin)
        largest = self._pointwise(self.here.direction[:-1])
        if not largest > 0:
            raise InputError(
                f"{run.name} has no load to scale. It scales the loads and movements that were added since the last "
                "analysis: add one that makes the model move."
            )
        # A first guess of the scales, which the first step shrinks until it succeeds.
        self._load = 0.02 * size / largest
        self._motion = self._load * self.system.norm(self.here.direction[:-1])
        self._chord = self._unit(self.here.direction)
        self._previous = self.here

    # The geometry of the path

    def _pointwise(self, x: Floats) -> float:
        return parallel.largest(self.system.lengths * x)

    def _lowered(self, z: Floats) -> Floats:
        return z * np.append(self.system.lengths / self._motion, 1 / self._load) ** 2

    def _length(self, z: Floats) -> float:
        return math.sqrt(product(z, self._lowered(z)))

    def _unit(self, z: Floats) -> Floats:
        return z / self._length(z)

    def _angle(self, a: Floats, b: Floats) -> float:
        return 2 * math.asin(min(self._length(self._unit(a) - self._unit(b)) / 2, 1.0))

    def _rise(self, station: Station, chord: Floats) -> float:
        """The change of the load factor per length of a chord, along the tangent."""
        return 1 / product(station.direction, self._lowered(self._unit(chord)))

    # One step

    def _visit(self, guess: Floats, normal: Floats, solve: bool = False) -> Station:
        equations = Bordered(self.system, self._step, self._ends, normal, 1e-6 * self._load)
        z = self.run.newton.solve(equations, guess) if solve else guess
        equations.residual(z)
        stability = self.run.newton.stability(equations)
        direction = equations.direction(self.run.newton.linear.solve)
        return Station(z, direction, stability.unstable, stability.margin, stability, equations)

    def attempt(self, start: float, end: float) -> float:
        room = self._advance(end - start) if self._steps else self._find_scales(end - start)
        if room < 1 and self._due < LEAP / 2 and self._leap():
            room = 1.0
        if room < 1 and end - start <= 4 * self.pace.smallest:
            raise StepFailure("the path has a corner or a fork here that it cannot be followed round")
        if room >= 1:
            self._commit(self._next)
        return room

    def _find_scales(self, length: float) -> float:
        """Shrink the scales until a first step succeeds, and stops short of the `until` condition."""
        for _ in range(20):
            with contextlib.suppress(StepFailure):
                if (room := self._advance(length)) >= 1 and not self._read(self._next, self.run.done):
                    return room
            self._load, self._motion = self._load / 4, self._motion / 4
        return self._advance(length)

    def _advance(self, length: float) -> float:
        here, along_tangent = self.here, self._heading is None
        heading = self._unit(here.direction * self._rise(here, self._chord) if self._heading is None else self._heading)
        normal = self._lowered(heading)
        if self._method == "gdcm" and along_tangent:  # at right angles to the displacement of the last tangent
            normal = np.append(self._lowered(self._previous.direction if self._settled else here.direction)[:-1], 0.0)
        there = self._next = self._visit(here.z + length * heading, normal, solve=True)
        self._found: list[CriticalPoint] = []
        chord = there.z - here.z
        bend = self._angle(chord, heading) if along_tangent else 0.0
        if there.unstable == here.unstable:
            bend = max(bend, self._angle(chord, there.direction * self._rise(there, chord)) if along_tangent else 0.0)
        if length <= CORNER and self._steps:
            bend = min(bend, BEND / 3) if self._angle(chord, heading) < 1.45 else math.pi
        if bend > BEND:
            return BEND / bend
        if there.unstable == here.unstable and along_tangent and length > CORNER and self._hides_a_fold(there):
            return 0.5
        if there.unstable != here.unstable and not self._leaving and (not self._steps or not self._locate(there)):
            return 0.5
        return max(1.0, BEND / 2 / max(bend, 1e-9))

    def _leap(self) -> bool:
        """Go straight on past a bifurcation whose imperfection is as slight as the error of the mesh.

        Beside such a point the tangent swings towards the other branch, although the states hardly do.
        """
        here, heading, self._due = self.here, self._unit(self._chord), math.inf
        try:
            there = self._next = self._visit(here.z + LEAP * heading, self._lowered(heading), solve=True)
        except StepFailure:
            return False
        chord, self._found = there.z - here.z, []
        straight = max(self._angle(chord, way) for way in (heading, there.direction * self._rise(there, chord))) < BEND
        if not straight or there.unstable <= here.unstable or self._rise(there, chord) * heading[-1] <= 0:
            return False
        return self._locate(there, near=LEAP / 6) and not self._read(self._next, self.run.done)

    @property
    def _settled(self) -> bool:
        """Whether the last station's tangent is a fair guide, which it is not beside a bifurcation."""
        return self._angle(self._previous.direction * self._rise(self._previous, self._chord), self._chord) < BEND

    def _hides_a_fold(self, there: Station) -> bool:
        """Whether the load, as a cubic between the ends, turns twice in the step, or very nearly."""
        chord = there.z - self.here.z
        first, last = (self._rise(station, chord) for station in (self.here, there))
        s = np.linspace(0, 1, 9)
        slopes = first * (1 - s) + last * s + 6 * s * (1 - s) * (chord[-1] / self._length(chord) - (first + last) / 2)
        return first * last > 0 and (slopes / min(first, last, key=abs)).min() < 0.5

    def _locate(self, right: Station, near: float | None = None) -> bool:
        """Close in on the first change of stability. False if the step has jumped to another path instead."""
        left, widths = self.here, [math.inf, math.inf]
        near = near or min(BRACKET, self._length(right.z - left.z) / 10)
        first, modes = max(left.margin, right.margin), right.stability.modes(abs(right.unstable - left.unstable))
        while (width := self._length(right.z - left.z)) > 3 * near:
            # Regula falsi on the eigenvalue, aimed a little off: the singular state itself would magnify noise.
            share = left.margin / (left.margin + right.margin)
            share += math.copysign(near / width, 0.5 - share)
            if abs(right.unstable - left.unstable) > 1 or width > widths[-2] / 2:
                share = 0.5
            widths.append(width)
            chord = right.z - left.z
            try:
                middle = self._visit(left.z + share * chord, self._lowered(chord), solve=True)
            except StepFailure:
                return False
            if self._length(middle.z - left.z - share * chord) > 0.15 * width + near and self._length(chord) > CORNER:
                return False
            if middle.unstable == left.unstable:
                left = middle
            else:
                right, modes = middle, middle.stability.modes(abs(middle.unstable - left.unstable))
        self._next, self._through = right, right.z - left.z
        rises = [self._rise(station, self._through) for station in (left, right)]
        turns, share = rises[0] * rises[1] < 0, left.margin / (left.margin + right.margin)
        if not (turns or right.stability.factor.symmetric or min(left.margin, right.margin) < 0.3 * first):
            return True  # an eigenvalue has only left the few that are looked at
        records = [self._read(station, self.run.values) for station in (left, right)]
        values = {name: (1 - share) * records[0][name] + share * records[1][name] for name in records[0]}
        load = left.z[-1] + share * self._through[-1] + turns * width * share * (1 - share) * (rises[0] - rises[1]) / 2
        for k, mode in enumerate(modes):
            kind = "limit" if turns and k == 0 else "bifurcation"
            self._found.append(CriticalPoint(kind, float(load), values, Shape(self.run.model, mode)))
        return True

    def _read[T](self, station: Station, reading: Callable[[], T]) -> T:
        """What a function of the model gives at a station that is not accepted yet."""
        before = self.system.snapshot()
        self._commit(station)
        try:
            return reading()
        finally:
            self.system.roll_back(before)

    def _commit(self, station: Station) -> None:
        self.system.begin(self._step)
        station.equations.residual(station.z)
        station.equations.commit(station.z[:-1])

    def accept(self, end: float) -> None:
        here, there = self.here, self._next
        self._previous, self.here, self._chord, self._heading = here, there, there.z - here.z, None
        self._steps, self._leaving, self._due = self._steps + 1, False, math.inf
        self.run.load_factor = float(there.z[-1])
        self._load = max(self._load, abs(there.z[-1]))
        self._motion = max(self._motion, self.system.norm((there.z - self._origin)[:-1]))
        for point in self._found:
            self.points.append(point)
            if point.kind == "bifurcation":
                self._heading = self._through
                if sum(known.kind == "bifurcation" for known in self.points) == abs(self._branch):
                    self._leave(point)
                    return
        self._bound_next_step(here, there)

    def _leave(self, point: CriticalPoint) -> None:
        self._heading = np.append(math.copysign(1, self._branch) * vector_of(point.mode), 0.0)
        self._branch, self._leaving = 0, True
        # The branch may move far more than the path has so far, as a column sways more than it shortens.
        self._motion = max(self._motion, 0.05 * self.system.size * self.system.norm(vector_of(point.mode)))
        self.pace.bound = LONGEST

    def _bound_next_step(self, here: Station, there: Station) -> None:
        stride = self._pointwise(self._unit(self._chord)[:-1])
        self.pace.bound = 0.015 * self.system.size / max(stride, 1e-300)
        if there.unstable == here.unstable and there.margin < here.margin:
            # Go only a little past where the softest mode is due to vanish, lest it come back unseen.
            self._due = due = self._length(self._chord) * there.margin / (here.margin - there.margin)
            self.pace.bound = min(self.pace.bound, 2.0 ** math.ceil(math.log2(max(1.2 * due, LONGEST / 8))))
