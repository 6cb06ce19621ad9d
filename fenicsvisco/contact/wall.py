"""Contact with a rigid plane, by a penalty, with Coulomb friction."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import ufl

from ..assembly.integral import Integral, Operator, add_touching
from ..assembly.kernel import Constant
from ..assembly.law import Law, Memory
from ..assembly.point import Point
from ..base import parallel
from ..base.arrays import Floats, Ints, Mask, spoken
from ..base.errors import InputError
from ..base.step import Step
from ..mesh.element import Element, Rule, gauss
from ..spaces import patch
from ..spaces.layout import Layout
from ..system.term import Term

DEEPEST = 0.01  # of a cell: the penetration that a self-chosen penalty allows
MOVED = 0.02  # of a cell: more than a curved face can bulge through a wall


def closed_rule(shape: str, degree: int) -> Rule:
    """A rule with positive weights that has the corners among its points, so that no corner can dig in unseen.

    The nodes themselves will not do: the corners of a quadratic triangle have no weight.
    """
    if shape == "triangle":  # Newton and Cotes's rules of these degrees are positive
        element = Element(shape, {1: 1, 2: 3, 3: 3}.get(degree, 5))
        points, weights = gauss(shape, element.degree)
        return element.nodes, weights @ element.values(points)
    legendre = np.polynomial.Legendre.basis(degree + 1)  # Gauss and Lobatto's rule
    x = np.concatenate([[-1], legendre.deriv().roots().real, [1]])
    x, w = (x + 1) / 2, 1 / ((degree + 1) * (degree + 2) * legendre(x) ** 2)
    if shape == "interval":
        return x[:, None], w
    return np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2), np.outer(w, w).ravel()


@cache
def _slopes(count: int, dim: int) -> Floats:
    """The matrix from the positions of the `count` points of a closed rule to the mean tangents of its face."""
    shapes = ("interval",) if dim == 2 else ("triangle", "quadrilateral")
    rules = (closed_rule(shape, degree)[0] for shape in shapes for degree in range(1, 5))
    points = next(points for points in rules if len(points) == count)
    return np.linalg.pinv(points - points.mean(axis=0))


def facing(positions: Floats, normal: Floats) -> Floats:
    """How far each face, given by the positions of its points, is turned to a wall: 0 edge on, and 1 within 60°.

    Without this weight, the sides of a block would press with their lowest points, and its rim would be too stiff.
    """
    normals = patch.normal(_slopes(*positions.shape[1:]) @ positions)
    return np.minimum(2 * np.abs(normals @ normal) / np.linalg.norm(normals, axis=1), 1)


class Faces(NamedTuple):
    """Faces of the boundary that have one shape."""

    values: Operator
    positions: Floats
    weights: Floats
    cells: Ints
    sizes: Floats  # of those cells


class _WallLaw(Law):
    """A trace of stiffness, in the tangent alone, lets a body that hangs over the wall fall on to it."""

    trace: Floats
    normal: Floats
    positions: Floats  # undeformed, by face and point

    def begin(self, step: Step) -> None:
        super().begin(step)
        moved = self.positions + self.memory["displacement"].reshape(self.positions.shape)
        self.inputs["facing"] = np.repeat(facing(moved, self.normal), moved.shape[1])[:, None]
        self._guessing = True

    def stress(self, strain: Floats) -> tuple[Floats, Mask]:
        """Refuse a first guess that plunges into the wall. It would catch the body's far side too, and crush it."""
        stress, admissible = super().stress(strain)
        if self._guessing:
            depth = -self.inputs["gap"][:, 0] - strain @ self.normal
            admissible &= depth < self.memory["depth"].clip(0) + self.inputs["size"][:, 0] / 2
        self._guessing = False
        return stress, admissible

    def tangent(self, rows: range) -> Floats:
        return super().tangent(rows) + self.trace


class Wall(Term):
    """The handle of a wall.

    Attributes:
        penalty: The pressure per unit penetration. If it is self-chosen, it is set by the first analysis.
    """

    switches = True
    makes_energy = (
        "The contact has made energy, {:.0%} of that in the motion. For impact, use a scheme that damps, such as "
        "scheme=Newmark(0.4, 0.7)."
    )

    def __init__(
        self,
        faces: Sequence[Faces],
        displacement: Floats,
        plane: tuple[Floats, Floats],
        penalty: float | None,
        friction: float,
        modulus: Callable[[float, float], float],
    ) -> None:
        self.plane = origin, self._normal = plane
        self._automatic, self.penalty, self._modulus = penalty is None, penalty or 0.0, modulus
        self._laws: list[tuple[_WallLaw, Constant]] = []
        self._sizes: list[Floats] = []
        self._gaps: list[Floats] = []  # at zero displacement
        integrals = []
        for operator, by_face, weights, cells, sizes in faces:
            u = operator(displacement).reshape(-1, len(origin))
            positions, sizes = by_face.reshape(u.shape), np.repeat(sizes, weights.shape[1])
            gap = (positions + u - origin) @ self._normal
            behind = (gap < -DEEPEST * sizes).any()
            if fault := parallel.first((positions[gap.argmin()], -gap.min()) if behind else None):
                raise InputError(
                    f"The body starts behind its wall: the point {spoken(fault[0])} is {fault[1]:.4g} beyond it. "
                    "Move the wall, or turn its normal round: it must point at the body."
                )
            # What little a curved cell bulges through the wall is not pushed back.
            self._gaps.append(np.maximum(gap, 0) - u @ self._normal)
            self._sizes.append(sizes)
            law = self._law(self._gaps[-1], u, friction)
            law.normal, law.positions = self._normal, by_face
            integrals.append(Integral([operator], weights, law, cells))
        self._cell = 1 / parallel.largest(1 / np.concatenate(self._sizes))
        super().__init__()
        self.integrals, self._directions = integrals, np.eye(len(origin)) if friction else self._normal[None]
        self.parameters = [*origin.tolist(), *self._normal.tolist(), friction, penalty or 0.0]
        self._set(self.penalty)

    def _law(self, gaps: Floats, start: Floats, friction: float) -> _WallLaw:
        dim = len(self._normal)
        point = Point(dim)
        constant = point.symbols.constant(0.0)
        k, u, turned = constant.symbol, point.strain, point.data("facing")
        n = ufl.as_vector([point.constant(component) for component in self._normal])
        gap = point.data("gap") + ufl.dot(u, n)
        # A point that just touches is closed, so that the tangent holds up a body that rests on the wall.
        closed = ufl.le(gap, 1e-12 * point.data("size"))
        force = ufl.conditional(closed, k * gap, 0) * n  # of the body on the wall
        outputs = {"stored": turned * ufl.conditional(closed, k * gap**2 / 2, 0)}
        if friction:
            # An elastic stick with a return map on Coulomb's cone. A softer stick converges better.
            stiffness, limit = k / 10, point.constant(friction) * ufl.max_value(-k * gap, 0)
            shear, moved, work = (point.variable(np.zeros(shape), viscous=False) for shape in (dim, dim, ()))
            moved.new = u - point.data("start", (dim,))
            slide = moved.new - moved.old
            trial = shear.old + stiffness * (slide - ufl.dot(slide, n) * n)
            size = ufl.sqrt(ufl.dot(trial, trial) + 1e-200)
            sticks = ufl.le(size, limit + 1e-12 * k * point.data("size"))
            shear.new = ufl.conditional(closed, ufl.conditional(sticks, 1, limit / size), 0) * trial
            work.new = work.old + turned * ufl.dot(point.share * shear.new + (1 - point.share) * shear.old, slide)
            held = turned * ufl.dot(shear.new, shear.new) / (2 * stiffness + 1e-300)
            force += shear.new
            outputs = {"stored": outputs["stored"] + held, "dissipated": work.new - held}
        data = {"gap": gaps[:, None], "size": self._sizes[-1][:, None], "start": start, "strain": start}
        outputs |= {"force": -turned * force, "depth": -gap, "displacement": u}
        law = _WallLaw(point, turned * force, len(gaps), data, outputs)
        self._laws.append((law, constant))
        return law

    def force(self) -> Floats:
        """The force of the wall on the body; zero once it is removed."""
        if self.gone:
            return np.zeros_like(self._normal)
        forces = [integral.weights.ravel() @ integral.law.memory["force"] for integral in self.integrals]
        return np.asarray(parallel.total(sum(forces)))

    def add_force_near(self, marked: Mask, x: Floats, acceleration: Floats, force: Floats) -> None:
        for integral in self.integrals:
            forces = integral.by_cell("force", integral.law.memory["force"]) * integral.weights[..., None]
            add_touching([(integral.operators[0], forces)], marked, -1.0, force)

    def penetration(self) -> float:
        """How far the deepest point of the body is behind the wall; zero once that is removed."""
        if self.gone:
            return 0.0
        return parallel.largest(np.concatenate([i.law.memory["depth"] for i in self.integrals]).clip(0))

    def _set(self, penalty: float) -> None:
        self.penalty = penalty
        for law, constant in self._laws:
            constant.set(penalty)
            law.trace = 1e-13 * penalty * self._directions.T @ self._directions

    def _depths(self) -> Floats:
        """The penetration of each point in the last trial, in cells."""
        gaps = [gap + i.law.inputs["strain"] @ self._normal for gap, i in zip(self._gaps, self.integrals, strict=True)]
        return -np.concatenate(gaps) / np.concatenate(self._sizes)

    def prepare(self, dt: float) -> None:
        if not self.penalty:
            self._set(50 * self._modulus(dt, self._cell) / self._cell)

    def settings(self) -> dict[str, float]:
        return {"penalty": self.penalty}

    def resume(self, settings: dict[str, float]) -> None:
        if self._automatic:
            self._set(settings["penalty"])

    def disowns(self, data: Sequence[Memory]) -> bool:
        pairs = zip(data, self.integrals, strict=True)
        shifts = [np.abs(saved["gap"] - own.law.data["gap"]) / saved["size"] for saved, own in pairs]
        if moved := parallel.largest(np.concatenate(shifts)) > MOVED:
            parallel.warn("A wall of this model stands elsewhere than that of the checkpoint. The model keeps its own.")
            for saved in data:
                del saved["gap"]
        return moved

    def resisted(self, layout: Layout, motion: Floats) -> Floats:
        local = layout.spread(motion)
        return np.concatenate([i.operators[0](local) @ self._directions.T for i in self.integrals], axis=None)

    def augment(self) -> bool:
        """Grow stiffer if the body has gone in too deep."""
        depth = parallel.largest(self._depths().clip(0)) if self._automatic else 0.0
        if depth > 0.9 * DEEPEST:
            self._set(self.penalty * 4 * depth / DEEPEST)
        return depth > 0.9 * DEEPEST

    def step_limit(self, move: Floats) -> float:
        """No open point may go more than half a cell behind the wall in one iteration."""
        closing = -np.concatenate([(i.operators[0](move) @ self._normal).ravel() for i in self.integrals])
        gaps = -self._depths()
        ratios = (closing / np.concatenate(self._sizes)).clip(0) / (0.5 + np.abs(gaps))
        return 1 / max(parallel.largest(ratios[gaps > 1e-12]), 1.0)
