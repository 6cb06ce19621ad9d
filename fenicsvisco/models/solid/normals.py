"""The reference normals at the nodes of some faces, along which a sliding support holds them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base import parallel
from ...spaces.patch import Patch
from ..connectors.directed import Held
from ..connectors.nodes import Nodes

CREASE = np.sin(np.radians(22))  # a face that is further off the mean normal meets the others at an edge
SAME_NORMAL = 0.2  # the sine within which two supports mean one normal, which flat faces give only roughly


def held_normally(nodes: Nodes, faces: Sequence[Patch]) -> Held:
    """A node on an edge between the faces is held along the normals of both."""
    dim, layout = nodes.dim, nodes.system.layout
    numbers = np.concatenate([nodes.numbers(patch.nodes)[..., 0] for patch in faces], axis=None)
    normals = np.vstack([(np.linalg.pinv(patch.values) @ patch.normals).reshape(-1, dim) for patch in faces])
    numbers, normals = (np.concatenate(parallel.COMM.allgather(each)) for each in (numbers, normals))
    mine = (numbers >= layout.start) & (numbers < layout.start + layout.size)
    first, node = np.unique(numbers[mine] - layout.start, return_inverse=True)
    normals = normals[mine] / np.linalg.norm(normals[mine], axis=1, keepdims=True)
    products, reaches = np.zeros((len(first), dim, dim)), np.zeros((len(first), dim))
    np.add.at(products, node, normals[:, :, None] * normals[:, None])
    directions = np.linalg.eigh(products)[1].swapaxes(1, 2)
    np.maximum.at(reaches, node, np.abs(directions[node] @ normals[..., None])[..., 0])
    directions = directions * (np.abs(directions) > 1e-12) * (reaches > CREASE)[..., None]
    return Held(first, directions, np.zeros((len(first), dim)), SAME_NORMAL)
