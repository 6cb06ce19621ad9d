"""The law at a point of contact, in UFL: a penalty against penetration, and Coulomb's friction with an elastic stick.

A stiff penalty turns the small errors of a Newton step into tractions that are far off, and points would open, close,
stick and slip at random. So a point's state is judged mostly by the tractions that the step expected. That is the
primal-dual active set method, with the multipliers condensed. The solution is the same.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import ufl

from ..assembly.point import Point

STICK = 0.1  # of the penalty: the stiffness of a point that sticks. A softer stick converges better
TRUST = 0.02  # the share that the actual tractions have in that judgement, while others are expected
TINY = 1e-200  # keeps the root of a square smooth at zero


def length(vector: Any) -> Any:
    return ufl.sqrt(ufl.dot(vector, vector) + TINY)


def tangential(vector: Any, normal: Any) -> Any:
    return vector - ufl.dot(vector, normal) * normal


class Motion(NamedTuple):
    """Of a point against the other side."""

    gap: Any  # negative in penetration
    normal: Any
    slide: Any  # since the last commit
    carried: Any  # the direction to which the surface has turned the shear of that


class Touch:
    """It reads the point's data "penalty", "trust", "expected pressure" and "expected shear".

    Args:
        motion: A function of the point's strain.
        touching: The gap within which it is closed, so that the tangent holds up a body that only just rests there.
        friction: Coulomb's coefficient, or None for a smooth contact.
        old: The shear of the last commit.

    Attributes:
        believed: The pressure and the shear by which it is judged. UFL takes them for constants.
        slid: How far it has slipped in this step.
        held: The energy of its elastic stick.
    """

    def __init__(self, point: Point, motion: Callable[[Any], Motion], touching: Any, friction: Any, old: Any) -> None:
        penalty, trust, now, frozen = (
            point.data("penalty"),
            point.data("trust"),
            motion(point.strain),
            motion(point.frozen),
        )
        pressure, normal = -penalty * now.gap, frozen.normal
        believed = (1 - trust) * point.data("expected pressure") - trust * penalty * frozen.gap
        closed, margin = (
            ufl.conditional(ufl.ge(believed, -trust * penalty * touching), 1, 0),
            trust * penalty * touching,
        )
        self.pressure, self.stored = closed * pressure, closed * penalty * now.gap**2 / 2
        self.shear = believed_shear = ufl.zero(*normal.ufl_shape)
        self.slid, self.held = closed * length(tangential(now.slide, now.normal)), 0
        if friction is not None:

            def trial(of: Motion) -> Any:
                carried = tangential(of.carried, of.normal)
                return length(old) / length(carried) * carried + STICK * penalty * tangential(of.slide, of.normal)

            expected = tangential(point.data("expected shear", normal.ufl_shape), normal)
            judged, limit = (1 - trust) * expected + trust * trial(frozen), friction * ufl.max_value(believed, 0)
            sticks, fixed = ufl.conditional(ufl.le(length(judged), limit + margin), 1, 0), judged / length(judged)
            along = ufl.conditional(ufl.gt(ufl.dot(trial(frozen), judged), 0), 1, 0)
            sliding = along * trial(now) / length(trial(now)) + (1 - along) * fixed
            on_cone = limit * sliding + friction * (pressure - believed) * fixed
            self.shear = closed * (sticks * trial(now) + (1 - sticks) * on_cone)
            believed_shear = sticks * judged + (1 - sticks) * limit * fixed
            self.slid = closed * (1 - sticks) * length(trial(now) - self.shear) / (STICK * penalty + TINY)
            self.held = ufl.dot(self.shear, self.shear) / (2 * STICK * penalty + TINY)
        self.believed = closed * believed, closed * believed_shear
        self.closed = closed
        # That on the other side. Only the pressure that is believed turns with the normal.
        self.traction = self.shear - closed * (believed * now.normal + (pressure - believed) * normal)
