"""The protocol between models and analyses: forces, tangent, mass, commit and roll-back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from petsc4py import PETSc

from .. import parallel
from ..arrays import Floats, Ints, Mask
from ..assembly.integral import Integral, add_matrix
from ..assembly.law import Law, Memory
from ..assembly.matrix import create_matrix, times
from ..assembly.packing import traces
from ..assembly.step import RELAXED, Step
from ..errors import StepFailure
from ..materials.protocol import Material
from ..spaces.coarsening import Coarsening
from ..spaces.layout import Layout
from .actions import Action, DeadLoad, FollowerLoad, Load, Loading, Mass, Obstacle, Support, ThermalLoad
from .continuum import incompressible
from .history import AT
from .state import VECTORS, Energy, State, surplus

Snapshot = tuple[State, list[tuple[Law, Memory]]]
Account = Literal["work", "dissipated"]


class System:
    """A discretised model. Every method is collective, and its vectors are owned arrays.

    Args:
        layout: The unknowns.
        bodies: The integrals of the internal force.
        materials: Their materials, for the kind of response that they have.
        lengths: For each unknown, what turns it into a length; 0 for a multiplier such as a pressure.
        size: The model's own length.
        fault: What to tell the user of a cell that is in no admissible state.
    """

    def __init__(
        self,
        layout: Layout,
        bodies: Sequence[Integral],
        materials: Sequence[Material],
        lengths: Floats,
        size: float,
        fault: Callable[[int], str],
    ) -> None:
        self.layout, self.bodies, self.materials = layout, bodies, materials
        self.instantaneous = all(material.instantaneous for material in materials)
        # The bodies whose stress depends on time. A law of the user's own may have memory, and name no times.
        self.viscous = [body for body, law in zip(bodies, materials, strict=True) if _is_viscous(law, body)]
        self.smooth = all(material.smooth for material in materials)
        self.lengths, self.size, self._fault = lengths, size, fault
        self._per_length = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        self.extent = size * layout.total**0.5  # the norm of a displacement as large as the model
        # For a continuum: its degrees, its coarse level, and F at its nodes in the last `forces`. In 3D also its cells
        # per vertex over those of an endless mesh, which is near 1 for a compact body and small for a thin one.
        self.degrees: tuple[int, ...] = ()
        self.coarsening: Callable[[], Coarsening] | None = None
        self.deformation_gradients: Callable[[], Floats] | None = None
        self.bulkiness = 0.0
        self.multipliers: Mask = lengths == 0
        self.mixed = parallel.anywhere(self.multipliers)
        rigid = [
            operator.places.ravel()
            for body, material in zip(bodies, materials, strict=True)
            for operator in body.operators[1:]
            if incompressible(material)
        ]
        # The multipliers of exact constraints. Unlike the pressure of a finite bulk modulus, they can jump.
        self.rigid: Mask = np.isin(np.arange(layout.size), layout.marked(np.concatenate([np.zeros(0, int), *rigid])))
        volume = parallel.total(sum(body.weights.sum() for body in bodies))
        self._volumes = volume / max(parallel.total(self.multipliers.sum()), 1) ** 0.5  # the norm of their shares
        self.state = State.at_rest(layout.size)
        self.actions: list[Action] = []
        self.removed: list[Load] = []  # their levels fall to zero in the next analysis, as those of new ones rise
        self.fixed: Mask = np.zeros(layout.size, dtype=bool)
        self._idle = self.fixed
        self._levels: dict[Load, float] = {}
        self._mass: PETSc.Mat | None = None

    # Supports and loads

    def hold(self, unknowns: Ints) -> None:
        """Keep unknowns at zero that the model has no use for. They are no support, and have no handle."""
        self._idle = self.fixed = np.isin(np.arange(self.layout.size), unknowns)

    def add[A: Action](self, action: A) -> A:
        with self._changing(action):
            self.actions.append(action)
        action.on_remove = self._remove
        return action

    def _remove(self, action: Action) -> None:
        if action in self.actions:
            with self._changing(action):
                self.actions.remove(action)
                self.removed += [action] if isinstance(action, Load) else []

    @contextmanager
    def _changing(self, action: Action) -> Iterator[None]:
        """A mass brings its kinetic energy or takes it away. What an obstacle has taken is lost for good."""
        moving = isinstance(action, Mass) and self.state.inertial and self.state.launch is None
        touched = isinstance(action, Obstacle) and action in self.actions and self.state.reach > 0
        with self.balanced("work" if moving else "dissipated") if moving or touched else nullcontext():
            yield
            self.state = replace(self.state, last=0.0)
            self.fixed = self._idle.copy()
            for support in self.all(Support):
                self.fixed[support.unknowns] = True
            if isinstance(action, Mass):
                self._mass = None

    def all[A: Action](self, kind: type[A]) -> list[A]:
        """Those that act, among which is a removed load until it has fallen to zero."""
        fading = [load for load in self.removed if self.state.levels.get(load) or self._levels.get(load)]
        return [action for action in (*self.actions, *fading) if isinstance(action, kind)]

    def held(self) -> Loading:
        """The loading of the present state, in which new loads do not act yet."""
        loads = [action for action in (*self.actions, *self.removed) if isinstance(action, Load)]
        return Loading({load: self.state.levels.get(load, 0.0) for load in loads}, self.state.x)

    def released(self) -> Loading:
        """The same, less the loads that were removed."""
        return Loading(self.held().levels | dict.fromkeys(self.removed, 0.0), self.state.x)

    def loading(self, time: float | None = None, side: int = AT) -> Loading:
        """New loads and movements in full, and the others as they are. Given a time, histories have their say."""

        def level(action: Action) -> float | None:
            if action.history is not None and time is not None:
                return action.history.value(time, side)
            return 1.0 if action.new else None

        levels, prescribed = self.released().levels, self.state.x.copy()
        for action in self.actions:
            if isinstance(action, Load) and (value := level(action)) is not None:
                levels[action] = value
            elif isinstance(action, Support):  # where supports overlap, the later one holds
                value = level(action)
                prescribed[action.unknowns] = self.state.x[action.unknowns] if value is None else value * action.values
        return Loading(levels, prescribed)

    def gap(self, loading: Loading) -> float:
        """The farthest that a loading moves a support from where it is; 0 if that is round-off."""
        gap = parallel.largest(self.lengths * self.fixed * (loading.prescribed - self.state.x))
        return gap if gap > 1e-12 * self.size else 0.0

    def strains(self, loading: Loading) -> bool:
        """Whether a loading has a support or a temperature that is not the present one."""
        ends = zip(*map(self.thermal_strains, (loading.levels, self.held().levels)), strict=True)
        heated = any(not np.allclose(new, old, rtol=1e-12, atol=0) for new, old in ends)
        return self.gap(loading) > 0 or parallel.anywhere(heated)

    def rates(self, time: float, side: int, step: float, loads: bool = True) -> tuple[Loading, Loading]:
        """The first and second derivatives of the loading, or of its movements alone."""
        levels, prescribed = self.held().levels, np.zeros((2, self.layout.size))
        both = [Loading(dict.fromkeys(levels, 0.0), values) for values in prescribed]
        for action in self.actions if loads else self.all(Support):
            rates = action.history.rates(time, side, step) if action.history else (0.0, 0.0)
            for loading, rate in zip(both, rates, strict=True):
                if isinstance(action, Support):
                    loading.prescribed[action.unknowns] = rate * action.values
                elif isinstance(action, Load):
                    loading.levels[action] = rate
        return both[0], both[1]

    def settle(self) -> None:
        """From now on, the present loads and movements are held at the level that they have reached."""
        for action in self.actions:
            action.new = False
        self.removed = [load for load in self.removed if self.state.levels.get(load)]

    # One step

    @property
    def _inner(self) -> list[Integral]:
        return [*self.bodies, *(integral for obstacle in self.all(Obstacle) for integral in obstacle.integrals)]

    @property
    def _outer(self) -> list[Integral]:
        return [integral for load in self.all(FollowerLoad) for integral in load.integrals]

    @property
    def integrals(self) -> list[Integral]:
        """All whose force changes with x. Their sum is the internal force less that of the follower loads."""
        return self._inner + self._outer

    def prepare(self, dt: float) -> None:
        """Get ready for an analysis whose steps are about that long."""
        for obstacle in self.all(Obstacle):
            obstacle._prepare(dt)

    def stiffen(self) -> bool:
        """Whether a contact has grown stiffer, since the last `forces` went in too deep."""
        return sum(obstacle._stiffen() for obstacle in self.all(Obstacle)) > 0

    def stride(self, move: Floats) -> float:
        """The share of a move from the last `forces` that does not plunge through an obstacle."""
        return min((obstacle._stride(self.layout.spread(move)) for obstacle in self.all(Obstacle)), default=1.0)

    def begin(self, step: Step) -> None:
        """Prepare for a step from the present state."""
        for integral in self.integrals:
            integral.law.begin(step)

    def apply(self, levels: dict[Load, float]) -> None:
        self._levels = levels
        for load in self.all(FollowerLoad):
            for constant in load.levels:
                constant.set(levels.get(load, 0.0))
        for body, strain in zip(self.bodies, self.thermal_strains(levels), strict=True):
            body.law.inputs["thermal"] = strain

    def thermal_strains(self, levels: dict[Load, float]) -> list[Floats]:
        """At the points of each body."""
        loads = [(level, load) for load, level in levels.items() if isinstance(load, ThermalLoad)]
        return [
            sum((level * load.strains[k] for level, load in loads), np.zeros((len(body.law.rows), 1)))
            for k, body in enumerate(self.bodies)
        ]

    def forces(self, x: Floats) -> tuple[Floats, Floats]:
        """The internal and the external force. Raises `StepFailure` for a state that cannot be."""
        local = self.layout.spread(x)
        internal = self.integrate(self._inner, local)
        external = -self.integrate(self._outer, local) if self._outer else np.zeros_like(internal)
        for load in self.all(DeadLoad):
            external += self._levels.get(load, 0.0) * load.force()
        return internal, external

    def integrate(self, integrals: Sequence[Integral], local: Floats) -> Floats:
        force = self.layout.zeros()
        with np.errstate(all="ignore"):
            self._refuse([integral.add_force(local, force) for integral in integrals])
        return self.layout.collect(force)

    def check_solution(self) -> None:
        """Raise `StepFailure` if the last `forces` were at a false root of the constraints."""
        if self.mixed:
            self._refuse([body.spurious() for body in self.bodies])

    def _refuse(self, cells: list[int | None]) -> None:
        faults = [cell for cell in cells if cell is not None]
        if parallel.anywhere(len(faults)):
            raise StepFailure(self._fault(parallel.first(faults[0] if faults else None) or 0))

    def new_matrix(self) -> PETSc.Mat:
        return create_matrix(self.layout, [body.operators for body in self.bodies])

    @cached_property
    def matrix(self) -> PETSc.Mat:
        return self.new_matrix()

    def tangent(self) -> PETSc.Mat:
        """d(internal - external)/dx at the last `forces`, with no regard to the supports. The matrix is reused."""
        if self.matrix.isAssembled():
            self.matrix.zeroEntries()
        for integral in self.integrals:
            integral.add_tangent(self.matrix)
        self.matrix.assemble()
        return self.matrix

    def supported(self, matrix: PETSc.Mat, diagonal: float | None = None) -> PETSc.Mat:
        """The matrix, changed so that its fixed unknowns couple to nothing."""
        if diagonal is None:  # of the size of the other entries, whatever the units
            diagonal = parallel.largest(matrix.getDiagonal().array * ~self.multipliers) or 1.0
        matrix.zeroRowsColumns(self.layout.numbers[: self.layout.size][self.fixed], diagonal)
        return matrix

    def geometric(self, target: Loading, response: Floats, nudge: float) -> PETSc.Mat:
        """The stiffness that loads and stresses gain on the way to `target`, given the linear `response` to it."""
        held, matrix, stresses = self.held(), self.new_matrix(), []
        for share in (nudge, -nudge, 0.0):
            self.apply(held.towards(target, share).levels)
            self.forces(self.state.x + share * response)
            stresses.append([body.law.true_stress() for body in self.bodies])
        for body, ahead, behind, _ in zip(self.bodies, *stresses, strict=True):
            add_matrix(
                matrix, body.operators, body.weights, partial(body.law.geometric, (ahead - behind) / (2 * nudge))
            )
        self.apply({load: level - held.levels[load] for load, level in target.levels.items()})
        for integral in self._outer:
            integral.add_tangent(matrix)
        matrix.assemble()
        return matrix

    def mass(self) -> PETSc.Mat:
        """The consistent mass matrix, which has the pattern of the tangent."""
        if self._mass is None:
            self._mass = self.new_matrix()
            for body in self.bodies:
                width = sum(operator.width for operator in body.operators)
                add_matrix(self._mass, body.operators, body.weights, _uniform(np.zeros((width, width))))
            for mass in self.all(Mass):
                for operator, weights, matrix in mass.parts:
                    add_matrix(self._mass, [operator], weights, _uniform(matrix))
            self._mass.assemble()
        return self._mass

    def commit(self, step: Step, x: Floats, applied: Floats, **changes: Any) -> None:
        """Make x, at which `forces` was last called, the present state. Its work is that of the trapezoidal rule."""
        old, limit = self.state, bool(self.viscous) and (step.instant or step == RELAXED)
        flowed, memories = self._flowed() if limit else 0.0, [body.law.memory for body in self.bodies]
        for integral in self._inner:
            integral.law.commit()
        # Nothing flows in no time, and no flow gives energy back. If the rule says so, that is its own error.
        error = self._flowed() - flowed if limit else 0.0
        damped = changes.pop("damped", old.damped) - (error if step.instant else min(error, 0.0))
        if old.inertial and not changes.get("inertial") and old.launch is None:  # it is brought to rest
            damped += self._kinetic()
        work = parallel.dot(step.share * applied + (1 - step.share) * old.applied, x - old.x)
        self.state = replace(
            old,
            x=x,
            increment=x - old.x,
            increment_before=old.increment,
            last_before=old.last,
            applied=applied,
            levels=self._levels,
            work=old.work + work + self._thermal_work(step, memories),
            damped=damped,
            reach=max(old.reach, self.norm(x)),
            **changes,
        )

    def _flowed(self) -> float:
        return float(parallel.total(sum(body.energies()[1] for body in self.viscous)))

    def _thermal_work(self, step: Step, memories: list[Memory]) -> float:
        """That of an expansion against the stress, -tr S dθ, given the bodies' memories before the step."""
        if not self.all(ThermalLoad):
            return 0.0
        work, ends = 0.0, map(self.thermal_strains, (self.state.levels, self._levels))
        for body, memory, first, last in zip(self.bodies, memories, *ends, strict=True):
            before, after = (
                sum(traces(kept[part]) for part in ("elastic", "viscous") if part in kept)
                for kept in (memory, body.law.memory)
            )
            work -= body.weights.ravel() @ ((step.share * after + (1 - step.share) * before) * (last - first)[:, 0])
        return float(parallel.total(work))

    @contextmanager
    def balanced(self, account: Account | None) -> Iterator[None]:
        """Find the work of a change, or its loss, from the balance of energy, where that is the better known."""
        before = surplus(self.energy()) if account else 0.0
        yield
        gain = surplus(self.energy()) - before if account else 0.0
        change = {"work": self.state.work + gain} if account == "work" else {"damped": self.state.damped - gain}
        self.state = replace(self.state, **change)  # type: ignore[arg-type]

    def snapshot_bytes(self) -> int:
        """About the size of a snapshot, on all ranks together."""
        memories = [values.nbytes for integral in self._inner for values in integral.law.memory.values()]
        return int(parallel.total(sum(memories) + len(VECTORS) * self.state.x.nbytes))

    def snapshot(self) -> Snapshot:
        return self.state, [(integral.law, integral.law.memory) for integral in self._inner]

    @contextmanager
    def at(self, snapshot: Snapshot) -> Iterator[None]:
        """Visit another state, and come back."""
        present = self.snapshot()
        self.roll_back(snapshot)
        try:
            yield
        finally:
            self.roll_back(present)

    def unload(self) -> None:
        """Go back to the undeformed state, with no history."""
        self.roll_back((State.at_rest(self.layout.size), [(i.law, i.law.undeformed()) for i in self._inner]))

    def roll_back(self, snapshot: Snapshot) -> None:
        self.state, self._levels = snapshot[0], snapshot[0].levels
        for law, memory in snapshot[1]:
            law.memory = memory

    # Measures

    def norm(self, x: Floats) -> float:
        return parallel.norm(self.lengths * x)

    def force_norm(self, force: Floats) -> float:
        return parallel.norm(self._per_length * force)

    def violation(self, residual: Floats) -> float:
        """The residual of the constraints, as a strain."""
        return parallel.norm(residual * self.multipliers) / self._volumes if self.mixed else 0.0

    def momenta(self, velocity: Floats) -> Floats:
        return times(self.mass(), velocity) if self.all(Mass) else np.zeros_like(velocity)

    def _kinetic(self) -> float:
        state = self.state
        velocity = state.velocity if state.launch is None and state.inertial else state.launch
        return 0.0 if velocity is None else parallel.dot(velocity, self.momenta(velocity)) / 2

    def elastic_energy(self) -> float:
        """That of the present strain alone, which is quick to find."""
        return float(parallel.total(sum(body.weights.ravel() @ body.law.memory["stored"] for body in self.bodies)))

    def energy(self) -> Energy:
        stored, lost = parallel.total(sum(integral.energies() for integral in self._inner)).tolist()
        return Energy(self._kinetic(), stored, lost + self.state.damped, self.state.work)


def _is_viscous(material: Material, body: Integral) -> bool:
    point = body.law.point
    return bool(material.times or point.stacks or any(variable.viscous for variable in point.variables.values()))


def _uniform(matrix: Floats) -> Callable[[range], Floats]:
    return lambda rows: np.broadcast_to(matrix, (len(rows), *matrix.shape))
