"""The lines by which a picture shows connectors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base import parallel
from ...base.arrays import Floats, in_3d
from ...output.fields import Lines
from .hub import Hub
from .nodes import Nodes
from .spring import Spring

SPOKES = 12
GROUND = 0.08  # of the model's size: the length at which a spring to the ground is drawn


def lines(nodes: Nodes, hubs: Sequence[Hub], reference: Floats, x: Floats) -> list[Lines]:
    """`reference` and x are local arrays."""
    found = []
    for hub in hubs:
        places = nodes.index[hub.owned]
        rim = np.vstack(parallel.COMM.allgather(np.hstack([reference[places], x[places]])))
        rim = rim[_spread_out(rim[:, : nodes.dim], SPOKES)]
        ends = np.stack([rim, np.broadcast_to(np.append(hub.centre, x[hub.places[0]]), rim.shape)], axis=1)
        found.append(Lines("hub", *map(in_3d, np.split(ends, 2, axis=2))))
    for spring in nodes.system.all(Spring):
        start, moved, stretch = (spring.mean(*each) for each in ((True, reference), (True, x), (False, x)))
        end = spring.anchor
        if end is None:
            outward = np.sign(start - nodes.space.mesh.points.mean(axis=0)) * np.abs(spring.holding).sum(axis=0)
            end = start + GROUND * nodes.system.size * (outward if outward.any() else -np.eye(nodes.dim)[-1])
        found.append(Lines("spring", in_3d(np.array([[start, end]])), in_3d(np.array([[moved, moved - stretch]]))))
    return found


def _spread_out(points: Floats, count: int) -> list[int]:
    """Each is the farthest from those before it."""
    order = np.lexsort(points.round(9).T)
    chosen, distances = [], np.full(len(points), np.inf)
    for _ in range(min(count, len(points))):
        chosen.append(int(order[distances[order].round(9).argmax()]))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return chosen
