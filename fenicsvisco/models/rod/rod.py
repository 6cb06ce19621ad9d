"""The `Rod` model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from os import PathLike
from typing import Any

import numpy as np

from ...assembly.integral import Integral
from ...base import checks
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.history import History
from ...base.parallel import warn
from ...base.step import RELAXED
from ...materials.protocol import Elastic
from ...system.action import Action
from ...system.bodies import Body
from ...system.checkpoint import file as checkpoint
from ...system.system import System, Words
from ..loads import FollowerLoad, Mass, Support
from .hermite import NODAL, Line
from .readings import RodReadings
from .section import Section, locate, second_moments
from .theory import THEORIES, inertia, load_law, rod_law, stiffness

SAME_PLACE = 1e-4  # of the length: nearer supports and loads share a node


class Rod(RodReadings):
    """A straight elastic rod of thin-walled open section along x, with moderate bending rotations.

    v and w are the displacements of the shear centre along the section's input axes, and u is the mean axial one.

    Args:
        length: The rod runs from x = 0 to this.
        section: A `Section`.
        young: Young's modulus.
        shear: The shear modulus.
        elements: About how many. A node is placed wherever a support or a load is.
        theory: "attard" holds for any twist, and "polillo" for a moderate one.
        density: Mass per volume.
    """

    def __init__(
        self,
        length: float,
        section: Section,
        young: float,
        shear: float,
        elements: int = 16,
        theory: str = "attard",
        density: float = 0.0,
    ) -> None:
        super().__init__()
        if not isinstance(section, Section):
            raise InputError(f"section must be a Section, such as Section.i_beam(200, 100, 5), not {section!r:.80}.")
        self.length, self.section = checks.positive("length", length), section
        self.theory = checks.choice("theory", theory, THEORIES)
        self._moduli = stiffness(section, checks.positive("young", young), checks.positive("shear", shear))
        self._elements = checks.count("elements", elements)
        self._marks, self._order = [0.0, self.length], [0.0, self.length]  # the second is as they came
        self._binders: dict[Action, Callable[[], None]] = {}  # each fits its action to the present nodes
        self._build(np.linspace(0, self.length, self._elements + 1), None)
        if checks.not_negative("density", density):
            mass = Mass([])

            def bind() -> None:
                mass.parts = [(*self._line.quadrature(0, self.length)[:2], density * inertia(section))]

            self._declare(mass, bind)

    # Supports and loads

    def fix(self, x: float | tuple[float, float], components: str | None = None) -> Action:
        """Hold a section where it now is; or, given (start, end), all that lie between.

        `components` has any of the words u, v, w, twist, dv, dw (the slopes) and warping. None holds all. A section
        that does not warp ignores the last.
        """
        words = NODAL if components is None else str(components).replace(",", " ").lower().split()
        kinds = {NODAL.index(checks.choice("A word in components", word, NODAL)) for word in words}
        if not kinds:
            raise InputError(f"components names nothing. Give some of the words {' '.join(NODAL)}.")
        start, end = self._span(x) if isinstance(x, tuple | list) or np.ndim(x) else (self._place(x),) * 2
        if start < end:  # a field that is held all along has no slope either
            kinds |= {kind + 3 for kind in kinds if 1 <= kind <= 3}
        elif 6 in kinds and self.section.iw:
            decay = (self._moduli[3, 3] / self._moduli[5, 5]) ** 0.5
            if self.length / self._elements > 4 * decay:
                warn(
                    f"Held warping dies out within {decay:.3g} of the support, far less than an element, so the rod "
                    "will be too stiff in torsion there. Give it more elements, or leave the warping free."
                )
        support = Support(np.zeros(0, int), np.zeros(0), moves=False)

        def bind() -> None:
            line = self._line
            first, last = line.node(start), line.node(end)
            inner = line.unknowns[first:last][:, [2, 3, 4, 5] * (0 in kinds) + [15, 17] * (6 in kinds)]
            support.unknowns = line.mine(np.union1d(line.nodal[first : last + 1, sorted(kinds)], inner))
            support.values = self._system.state.x[support.unknowns]

        return self._declare(support, bind, start, end)

    def force(self, x: float, vector: Any, at: Any = None, history: History | None = None) -> Action:
        """A force (Fx, Fy, Fz) of fixed direction, at a point (y, z) of the section in its input coordinates.

        Without `at`, Fx acts at the centroid and the rest at the shear centre.
        """
        return self._load((self._place(x),) * 2, history, force=checks.vector("The force", vector, 3), at=at)

    def line_load(
        self,
        vector: Any,
        at: Any = None,
        history: History | None = None,
        *,
        torque: float = 0.0,
        between: tuple[float, float] | None = None,
    ) -> Action:
        """A load (qy, qz) per length at a point of the section, with any `torque` per length, on all or a part."""
        span = self._span((0, self.length) if between is None else between)
        force = (0, *checks.vector("The line load", vector, 2))
        return self._load(span, history, force, at, (checks.number("torque", torque), 0, 0, 0))

    def moment(self, x: float, vector: Any, history: History | None = None) -> Action:
        """A right-handed moment (Mx, My, Mz), whose axes do not follow the twist."""
        return self._load((self._place(x),) * 2, history, moment=(*checks.vector("The moment", vector, 3), 0))

    def bimoment(self, x: float, value: float, history: History | None = None) -> Action:
        """A bimoment, which does work on the rate of twist."""
        if not self.section.iw:
            raise InputError("This section does not warp (iw = 0), so it can carry no bimoment.")
        return self._load((self._place(x),) * 2, history, moment=(0, 0, 0, checks.number("The bimoment", value)))

    def _load(
        self,
        span: tuple[float, ...],
        history: History | None,
        force: Any = (0, 0, 0),
        at: Any = None,
        moment: Any = (0, 0, 0, 0),
    ) -> Action:
        load, point = FollowerLoad([], [], history), None if at is None else locate(self.section, at, on_wall=False)
        load.parameters = [float(value) for value in (*span, *force, *moment, *(() if point is None else point))]
        law_on = lru_cache(1)(lambda count: load_law(self.theory, self.section, count, force, point, moment))

        def bind() -> None:
            line, x = self._line, np.array(span[:1])
            single = line.operator(line.element(x), x[:, None]), line.mine(np.ones((1, 1))), line.element(x)
            operator, weights, elements = single if span[0] == span[1] else line.quadrature(*span)
            law, level = law_on(weights.size)
            load.integrals, load.levels = [Integral([operator], weights, law, elements)], [level]

        return self._declare(load, bind, *span)

    def _span(self, given: Any) -> tuple[float, float]:
        start, end = map(self._place, checks.vector("A stretch of the rod", given, 2))
        if end - start < 1e-6 * self.length:
            raise InputError(f"The stretch ({start:g}, {end:g}) is empty. Give its start, and then its end.")
        return start, end

    # The mesh, which follows the supports and loads

    def _declare(self, action: Action, bind: Callable[[], None], *places: float) -> Action:
        for x in places:
            if np.abs(np.array(self._marks) - x).min() > SAME_PLACE * self.length:
                self._order.append(x)
                self._marks = sorted(self._order)
                self._build(self._nodes_with(x), self._system)
        self._binders[action] = bind
        bind()
        return self._system.add(action)

    def _nodes_with(self, x: float) -> Floats:
        # A deformed rod keeps its nodes, so that its fields carry over exactly.
        return self._inserted(self._line.nodes, [x]) if self._system.state.peak else self._spaced(self._marks)

    def _spaced(self, marks: list[float]) -> Floats:
        counts = np.ceil(np.diff(marks) / self.length * self._elements - 0.3).clip(1).astype(int)
        parts = [np.linspace(*ends, n, endpoint=False) for ends, n in zip(pairwise(marks), counts, strict=True)]
        return np.concatenate([*parts, [self.length]])

    def _inserted(self, nodes: Floats, places: list[float]) -> Floats:
        for x in places:
            nodes = nodes if np.abs(nodes - x).min() <= SAME_PLACE * self.length else np.sort(np.append(nodes, x))
        return nodes

    def _identity(self) -> dict[str, Any]:
        return super()._identity() | {"kind": self.theory, "stiffness of the section": self._moduli.ravel().tolist()}

    def _discretisation(self) -> Any:
        return {"elements": self._elements, "nodes": self._line.nodes.tolist()}

    def _restore(self, header: Any, path: str | PathLike[str]) -> None:
        """The nodes depend on which supports and loads came after the first analysis, so they are the checkpoint's."""
        line, system = self._line, self._system
        try:
            for nodes in self._saved_nodes(header):
                self._line = line
                self._build(nodes, system)
                if not checkpoint.difference(header, self._identity()):
                    break
            super()._restore(header, path)
        except InputError:
            self._line = line
            self._build(line.nodes, system)
            self._system.state = system.state
            raise
        if len(nodes := self._inserted(self._line.nodes, self._marks)) > len(self._line.nodes):
            self._build(nodes, self._system)

    def _saved_nodes(self, header: Any) -> list[Floats]:
        """Version 1 does not have them, so each way in which they can have come about is tried."""
        if isinstance(saved := header.get("discretisation"), dict):
            nodes = checks.array("The checkpoint's nodes", saved.get("nodes")).ravel()
            fits = len(nodes) > 1 and nodes[-1] == self.length and (np.diff(nodes) > 0).all()
            ways = [nodes] if fits and saved.get("elements") == self._elements else []
        else:
            order = self._order
            ways = [
                self._inserted(self._spaced(sorted(order[:early])), order[early:known])
                for known in range(len(order), 1, -1)
                for early in range(known, 1, -1)
            ]
        return [nodes for nodes in ways if len(nodes) - 1 == header["model"].get("number of cells")]

    def _build(self, nodes: Floats, old: System | None) -> None:
        line = Line(nodes, warps=self.section.iw > 0)
        operator, weights, elements = line.quadrature(0, self.length)
        law, self._strains = rod_law(self.theory, self.section, self._moduli, weights.size)
        body = Body([operator], weights, law, elements, Elastic())

        def fault(element: int) -> str:
            return f"the rod's energy is not finite near x = {nodes[element]:g}"

        unused = line.mine(np.setdiff1d(np.arange(line.total), line.unknowns))
        system = System(
            line.layout, [body], line.lengths(self.length / 4), self.length, Words(fault, line.place), unused
        )
        state = system.state if old is None else self._carried(old, line)
        self._line, self._system = line, system
        for action in [*old.actions, *old.removed] if old else []:
            self._binders[action]()
            system.add(action)
        for load in old.removed if old else []:
            load.remove()
        system.state = state
        if system.state.peak:
            system.begin(RELAXED)
            system.apply(system.held().levels)
            internal, external = system.forces(system.state.x)
            law.commit()
            reactions = system.fixed * (internal - external + system.momenta(system.state.acceleration))
            system.state = replace(system.state, reactions=reactions, applied=external + reactions)

    def _carried(self, old: System, line: Line) -> Any:
        def carry(owned: Floats) -> Floats:
            return line.mine(line.fitted(self._line.sample(self._line.whole(owned), line.samples.ravel())))

        fields: dict[str, Any] = {name: carry(getattr(old.state, name)) for name in ("x", "velocity", "acceleration")}
        fields |= {"lagging": carry(old.state.lagging), "last": 0.0}
        zero = np.zeros(line.layout.size)
        return replace(old.state, **fields, increment=zero, increment_before=zero, reactions=zero, applied=zero)

    def _rigid_motions(self) -> list[tuple[str, dict[str, Floats]]]:
        x = self._line.samples.ravel() / self.length
        one, zero = np.ones_like(x), np.zeros_like(x)
        fields = {
            "translation along x": (one, zero, zero, zero),
            "translation along y": (zero, one, zero, zero),
            "translation along z": (zero, zero, one, zero),
            "twist, a rotation about x": (zero, zero, zero, one / self.length),
            "rotation about y": (zero, zero, -x, zero),
            "rotation about z": (zero, x, zero, zero),
        }
        return [("The rod", {name: self._line.mine(self._line.fitted(np.array(u).T)) for name, u in fields.items()})]

    def _check_held(self) -> None:
        super()._check_held()
        bending = second_moments(self.section) / self.section.principal_moments[0]
        held = self._line.whole(self._system.fixed)[self._line.nodal[:, 1:3]].all(axis=0)
        if np.linalg.eigvalsh(bending + np.diag(held))[0] <= 1e-12:
            raise InputError(
                "A flat strip has no bending stiffness across its wall, in the theory of the middle line. Hold it "
                "all along, as in fix((0, length), 'w'), or give the section's constants with that second moment."
            )
