"""A mesh at a glance: its size in words, and a line drawing with its named regions in colour."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, in_3d, row_labels
from .cells import Cells, vertex_keys
from .element import corners, entities

MOST_COLOURS = 10
VIEW = np.array([[0.786, -0.618, 0.0], [0.284, 0.361, 0.888], [-0.549, -0.699, 0.459]])  # right, up, and to the eye


def spans(mesh: Cells) -> str:
    """The bounding box, in words."""
    return ", ".join(f"{axis} from {x.min():g} to {x.max():g}" for axis, x in zip("xyz", mesh.points.T, strict=False))


def size(mesh: Cells) -> list[tuple[str, str]]:
    return [
        ("Cells", f"{mesh.num_cells} {mesh.cell}, of geometric order {max(mesh.element.degrees)}, in {mesh.dim}D"),
        ("Vertices", str(len(mesh.points))),
        (("Length", "Area", "Volume")[mesh.element.dim - 1], f"{mesh.measure:.8g}"),
        ("Extent", spans(mesh)),
    ]


def sketch(mesh: Cells, figure: Any) -> None:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.patches import Patch

    view, axes, top = VIEW if mesh.dim == 3 else np.eye(3), figure.subplots(), mesh.element.dim
    shown = [group for group in mesh.groups if group.dim >= max(top - 1, 1)][:MOST_COLOURS]
    for dim in {1: [1], 2: [2, 1], 3: [2]}[top]:
        cells, keys, outlines = (np.concatenate(part) for part in zip(*_outlines(mesh, dim), strict=True))
        colours = np.full(len(cells), "lightgrey" if dim == 2 else "black" if top == 1 else "none", dtype=object)
        for k, group in sorted(enumerate(shown), key=lambda pair: -pair[1].dim):  # faces go over cells
            if group.dim == top and (dim == top or top == 3):
                colours[np.isin(cells, group.members)] = f"C{k}"
            elif group.dim == dim:
                labels = row_labels(np.vstack([keys, group.members]))[0]
                colours[np.isin(labels[: len(keys)], labels[len(keys) :])] = f"C{k}"
        seen = in_3d(outlines) @ view.T
        order = np.argsort(seen[..., 2].mean(axis=1))  # the painter's
        if top == 3:  # faces that look away are hidden
            normals = np.cross(seen[:, :-1], seen[:, 1:]).sum(axis=1)
            outward = (normals * (seen.mean(axis=1) - mesh.midpoints(cells) @ view.T)).sum(axis=1)
            order = order[(outward * normals[:, 2])[order] > 0]
        if dim == 1:
            axes.add_collection(LineCollection(list(seen[order, :, :2]), colors=list(colours[order]), linewidths=2))
        else:
            look: dict[str, Any] = {"edgecolors": "black", "linewidths": min(0.6, 12 / len(cells) ** 0.5)}
            axes.add_collection(PolyCollection(list(seen[order, :, :2]), facecolors=list(colours[order]), **look))
    axes.autoscale()
    axes.set_aspect("equal")
    axes.axis("on" if mesh.dim == 2 else "off")
    if shown:
        names = [str(group.name or group.tag).replace("$", r"\$") for group in shown]
        figure.legend(
            [Patch(color=f"C{k}") for k in range(len(shown))], names, loc="outside right upper", frameon=False
        )


def _outlines(mesh: Cells, dim: int) -> Iterator[tuple[Ints, Ints, Floats]]:
    """The cell, the key and the curved outline of each cell of that dimension, or each such side on the boundary."""
    local = entities(mesh.cell, dim)
    keys = [vertex_keys(mesh.cells[:, on]) for on in local]
    labels = row_labels(np.vstack(keys))[0].reshape(len(local), -1)
    for on, key, outer in zip(local, keys, np.bincount(labels.ravel())[labels] == 1, strict=True):
        loop = corners(mesh.cell)[on][{2: [0, 1], 3: [0, 1, 2, 0, 0], 4: [0, 1, 3, 2, 0]}[len(on)]]
        along = np.linspace(0, len(loop) - 1, (len(loop) - 1) * (1 if mesh.curved is None else 4) + 1)
        points = np.column_stack([np.interp(along, np.arange(len(loop)), x) for x in loop.T])
        cells = np.flatnonzero(outer | (dim == mesh.element.dim))
        yield cells, key[cells], mesh.positions(points, cells)
