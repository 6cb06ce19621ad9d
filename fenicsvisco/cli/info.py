"""`fenicsvisco info`: the cells, groups, size and quality of a mesh."""

from __future__ import annotations

from argparse import Namespace

import numpy as np

from ..base.arrays import Floats, spoken
from ..base.parallel import say
from ..mesh.cells import SIDES
from ..mesh.element import corners, entities, stretch
from ..mesh.mesh import Mesh
from ..mesh.read import read_mesh
from ..mesh.sketch import size
from .scripts import screened


def command(arguments: Namespace) -> int:
    mesh = read_mesh(screened(arguments.mesh))
    for label, words in [*size(mesh), *_quality(mesh), *_groups(mesh)]:
        say(f"{label:<16}{words}")
    return 0


def _quality(mesh: Mesh) -> list[tuple[str, str]]:
    def worst(values: Floats, cell: np.intp) -> str:
        place = spoken(mesh.midpoints([cell])[0])
        return f"median {np.median(values):.3g}, worst {values[cell]:.3g} in cell {cell}, near {place}"

    edges = np.array(entities(mesh.cell, 1) if mesh.element.dim > 1 else [[0, 1]])
    lengths = np.linalg.norm(np.diff(mesh.points[mesh.cells[:, edges]], axis=2)[:, :, 0], axis=2)
    rows = [("Pieces", str(mesh.pieces.max() + 1)), ("Edges", f"from {lengths.min():.4g} to {lengths.max():.4g} long")]
    if mesh.element.dim == 1:
        return rows
    aspect, jacobians = lengths.max(axis=1) / lengths.min(axis=1), stretch(mesh.tangents(corners(mesh.cell)))
    evenness = jacobians.min(axis=1) / jacobians.max(axis=1)
    # The Jacobian of a straight simplex is even however flat it is, so this alone shows a sliver.
    meeting = np.array([lengths[:, (edges == k).any(axis=1)].prod(axis=1) for k in range(mesh.cells.shape[1])]).T
    squareness = (jacobians / meeting).min(axis=1)
    return [
        *rows,
        ("Aspect ratio", worst(aspect, aspect.argmax())),
        ("Jacobian ratio", worst(evenness, evenness.argmin())),
        ("Scaled Jacobian", worst(squareness, squareness.argmin())),
    ]


def _groups(mesh: Mesh) -> list[tuple[str, str]]:
    rows = []
    for group in mesh.groups:
        kind = "cells" if group.dim == mesh.element.dim else ("points", "edges", "faces")[group.dim]
        labels = [repr(group.name)] * bool(group.name) + [f"tag {group.tag}"] * (group.tag is not None)
        rows.append(("Group", f"{', '.join(labels)}: {len(group.members)} {kind}"))
    return [*(rows or [("Groups", "none")]), ("Sides", " ".join(SIDES[: 2 * mesh.dim]))]
