"""The law at a point of contact, in UFL: a penalty against penetration, and Coulomb's friction with an elastic stick."""

from __future__ import annotations

from typing import Any, NamedTuple

import ufl

STICK = 0.1  # of the penalty: the stiffness of a point that sticks. A softer stick converges better
TINY = 1e-200  # keeps the root of a square smooth at zero


def length(vector: Any) -> Any:
    return ufl.sqrt(ufl.dot(vector, vector) + TINY)


def tangential(vector: Any, normal: Any) -> Any:
    return vector - ufl.dot(vector, normal) * normal


class Touch(NamedTuple):
    """A point with a `gap` to the other side, which is negative in penetration.

    One within `touching` is closed, so that the tangent holds up a body that only just rests there.
    """

    gap: Any
    normal: Any
    penalty: Any
    touching: Any

    def if_closed(self, value: Any) -> Any:
        return ufl.conditional(ufl.le(self.gap, self.touching), 1, 0) * value

    @property
    def pressure(self) -> Any:
        return self.if_closed(-self.penalty * self.gap)

    @property
    def stored(self) -> Any:
        return self.if_closed(self.penalty * self.gap**2 / 2)

    def shear(self, friction: Any, slide: Any, old: Any, carried: Any) -> tuple[Any, Any]:
        """After a `slide`, by a return to Coulomb's cone; and how far the point has slipped.

        The `old` shear keeps its size, and turns to where the surface has `carried` it.
        """
        stiffness, along = STICK * self.penalty, tangential(carried, self.normal)
        trial = length(old) / length(along) * along + stiffness * tangential(slide, self.normal)
        limit, size = friction * ufl.max_value(-self.penalty * self.gap, 0), length(trial)
        share = ufl.conditional(ufl.le(size, limit + self.penalty * self.touching), 1, limit / size)
        return self.if_closed(share) * trial, self.if_closed((1 - share) * size / (stiffness + TINY))

    def held(self, shear: Any) -> Any:
        """The energy of the elastic stick."""
        return ufl.dot(shear, shear) / (2 * STICK * self.penalty + TINY)
