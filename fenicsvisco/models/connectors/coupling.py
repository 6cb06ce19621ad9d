"""A hub that moves with the mean of its region, so that it spreads loads and adds no stiffness.

Its motion is the rigid one that fits the region best in the mean square, at any rotation. Multipliers hold it there.
To eliminate the hub would couple every node of the region to every other.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import ufl

from ...assembly.integral import Integral, Operator
from ...assembly.law import Law
from ...assembly.point import Point
from ...base import parallel
from ...base.arrays import Floats, in_3d
from ...base.errors import InputError
from ...spaces.layout import Layout
from ...system.term import Term
from .hub import Hub
from .nodes import Pieces

FLAT = 1e-8  # the least of a region's moments of inertia over the greatest, below which it tells no rotation


class Coupling(Term):
    """`pieces` share a unit amount among the region's points, and `reference` is a local array of coordinates."""

    def __init__(self, hub: Hub, pieces: Pieces, reference: Floats) -> None:
        super().__init__()
        nodes, system, dim = hub.nodes, hub.nodes.system, hub.nodes.dim
        centroid = parallel.total(sum(np.einsum("cq,cqi->i", w, op(reference)) for op, w, _ in pieces))
        arms = [operator(reference) - centroid for operator, _, _ in pieces]
        self._hub, self.parameters = hub, hub.turning.parameters
        self.places = system.add_nodes(hub.used[:2], multipliers=True)
        self.integrals = []
        for (operator, weights, cells), arm in zip(pieces, arms, strict=True):
            arm = arm.reshape(-1, dim) / hub.length
            data = {"arm": arm, "offset": np.tile((centroid - hub.centre) / hub.length, (len(arm), 1))}
            law = _law(dim, nodes.linear, hub.length, len(arm), data)
            own = [Operator.everywhere(places, weights) for places in (np.delete(hub.places, 1, axis=0), self.places)]
            self.integrals.append(Integral([operator, *own], weights * system.volume / system.size, law, cells))
        self.stencils = [integral.operators for integral in self.integrals]

    @property
    def remembered(self) -> list[Integral]:
        return []

    def resisted(self, layout: Layout, motion: Floats) -> Floats:
        system, force = self._hub.nodes.system, layout.zeros()
        x, step = layout.spread(system.state.x), 1e-4 * system.size * layout.spread(motion)
        for sign in (1, -1):  # the equations are quadratic, so that this difference is exact
            own = layout.zeros()
            self.add_force(x + sign * step, own)
            force += sign * own
        return np.asarray(parallel.total(force[self.places]).ravel() / (2e-4 * system.volume))[: 6 * self._hub.mine]


def check_extent(pieces: Pieces, reference: Floats, turns: int) -> None:
    points = [(in_3d(operator(reference)).reshape(-1, 3), weights.ravel()) for operator, weights, _ in pieces]
    centroid = parallel.total(sum(weights @ x for x, weights in points))
    products = parallel.total(sum((x - centroid).T * weights @ (x - centroid) for x, weights in points))
    inertia = np.linalg.eigvalsh((np.trace(products) * np.eye(3) - products)[3 - turns :, 3 - turns :])
    if turns and inertia.min() <= FLAT * max(inertia.max(), FLAT * np.abs(reference).max() ** 2):
        raise InputError(
            "The region of a coupling is a point or lies on one line, which tells no rotation. Give it faces or "
            "cells, or more nodes."
        )


def _law(dim: int, linear: bool, length: float, count: int, data: dict[str, Floats]) -> Law:
    """The point's strains are u, the hub's centre and directors, and the multipliers of force and moment."""
    point = Point(dim * (dim + 4))
    u, centre, *directors, force, moment = (
        ufl.as_vector([point.strain[dim * k + i] if i < dim else 0 for i in range(3)]) for k in range(dim + 4)
    )
    arm, offset, scale = point.data("arm", (dim,)), point.data("offset", (dim,)), point.constant(length)

    def swung(a: Any) -> Any:
        return sum((a[k] * directors[k] for k in range(1, dim)), a[0] * directors[0])

    # The mean of R a × (a + u) vanishes. The centre is taken from u only to spare its round-off.
    lever = ufl.as_vector([arm[i] if i < dim else 0 for i in range(3)]) + (0 if linear else 1 / scale) * swung(arm)
    twist = ufl.cross(lever, u - centre - swung(arm))
    gaps = [(u - centre - swung(offset))[i] for i in range(dim)] + ([*twist] if dim == 3 else [twist[2]])
    multipliers = [force[i] for i in range(dim)] + [moment[i] for i in range(len(gaps) - dim)]
    work = ufl.as_vector(multipliers), ufl.as_vector(gaps)
    return Law(point, ufl.diff(ufl.dot(*work), point.strain), count, data, work=None if linear else work)
