"""From nodes and cells as a file or a user gives them, to a checked `Mesh`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Floats, Ints, Mask, row_labels, spoken
from ..base.errors import InputError
from ..base.parallel import warn
from .cells import Cells
from .element import CELLS, Element, corners
from .gmsh_api import corner_order
from .groups import element_groups, node_group
from .raw_mesh import Block, RawMesh
from .shapes import CORNERS, corner_shares, element_of, in_gmsh_order, order_of, shape_values
from .simplices import crossed_edges, cut, repeats_a_node
from .validity import check_cells


def from_arrays[M: Cells](points: Any, cells: Any, cell: str, kind: type[M]) -> M:
    checks.choice("cell", cell, CELLS)
    points, numbers = checks.array("points", points), checks.array("cells", cells)
    least = max(2, corners(cell).shape[1])
    if points.ndim != 2 or not least <= points.shape[1] <= 3:
        raise InputError(f"points has the shape {points.shape}. Give one row of {least} to 3 coordinates a node.")
    if numbers.ndim != 2 or not numbers.size or (numbers != np.rint(numbers)).any():
        raise InputError("cells must hold one row of whole node numbers for each cell, and at least one cell.")
    if numbers.min() < 0 or numbers.max() >= len(points):
        raise InputError(
            f"cells names nodes from {numbers.min():.0f} to {numbers.max():.0f}, but there are {len(points)} "
            "points. Count the nodes from 0."
        )
    raw = RawMesh(points, np.arange(len(points)))
    raw.add(cell, numbers.astype(np.int64))
    mesh = build(raw, kind)
    for notice in raw.notices:
        warn(f"The mesh: {notice}")
    return mesh


def build[M: Cells](raw: RawMesh, kind: type[M]) -> M:
    """The mesh of the elements of the highest dimension. What the user should know is added to `raw.notices`."""
    dim = max((block.dim for block in raw.blocks), default=0)
    if dim == 0:
        raise InputError("There are no cells. Mesh the body before you save it.")
    blocks, places, source = _cells(raw, dim)
    points = _coordinates(raw, blocks)
    if not raw.gmsh_order:
        blocks = [Block(b.cell, in_gmsh_order(points, b.cell, b.nodes), b.numbers) for b in blocks]
    order = max(_order(points, block) for block in blocks)
    split = _must_split(points, blocks, order)
    element = element_of(("triangle", "tetrahedron")[dim - 2] if split else blocks[0].cell, order)

    cells, shapes, parents, numbers = [], [], [], []
    for block, place in zip(blocks, places, strict=True):
        count = len(block.nodes)
        parent, local = cut(points, block) if split else (np.arange(count), np.array([corner_order(block.cell)]))
        _refuse_collapsed(points, block, np.bincount(parent, minlength=count) == 0)
        cells.append(block.corners[parent[:, None], local])
        parents.append(place[parent])
        numbers.append(block.numbers[parent])
        if order > 1:
            shapes.append(_shape(points, block, element, parent, local))
    used, vertices = np.unique(np.vstack(cells), return_inverse=True)
    mesh = kind(points[used], vertices.reshape(-1, cells[0].shape[1]), element, np.vstack(shapes) if shapes else None)
    mesh.numbers = raw.numbers[used]
    check_cells(mesh, np.concatenate(numbers))

    vertex = np.full(len(points), -1)
    vertex[used] = np.arange(len(used))
    mesh.groups += element_groups(raw, mesh, vertex, source, np.concatenate(parents))
    mesh.groups += [node_group(subset, mesh, raw, blocks, vertex) for subset in raw.node_sets]
    if split:
        kinds = " and ".join(f"{len(block.nodes)} {block.cell}" for block in blocks)
        raw.notices.append(f"Its {kinds} cells were split into {mesh.num_cells} {mesh.cell} cells.")
    if split and dim == 3 and len(crossed := crossed_edges(blocks, np.vstack(cells))):
        raw.notices.append(
            f"Near {spoken(points[crossed[0]].mean(axis=0))}, a quadrilateral face meets two triangles, and they are "
            "joined only along its sides. Mesh it again, with pyramids between the two kinds of cell."
        )
    return mesh


def _cells(raw: RawMesh, dim: int) -> tuple[list[Block], list[Ints], Ints]:
    """One block for each type of cell, the places of its elements, and for every element the first that equals it."""
    by_type: dict[tuple[str, int], list[tuple[Ints, ...]]] = {}
    start = 0
    for block in raw.blocks:
        if block.dim == dim:
            part = block.nodes, block.numbers, start + np.arange(len(block.nodes))
            by_type.setdefault((block.cell, block.nodes.shape[1]), []).append(part)
        start += len(block.nodes)
    blocks, places, source = [], [], np.arange(raw.size)
    for (cell, _), parts in by_type.items():
        nodes, numbers, place = map(np.concatenate, zip(*parts, strict=True))
        if raw.repeats:
            labels, first = row_labels(np.sort(nodes, axis=1))
            source[place] = place[first[labels]]
        kept = source[place] == place
        blocks.append(Block(cell, nodes[kept], numbers[kept]))
        places.append(place[kept])
    return blocks, places, source


def _coordinates(raw: RawMesh, blocks: list[Block]) -> Floats:
    """The points, without z for a plane mesh."""
    used = np.concatenate([block.nodes.ravel() for block in blocks])
    if len(outside := used[(used < 0) | (used >= len(raw.points))]):
        raise InputError(f"A cell has the node {outside[0]}, but there are {len(raw.points)} nodes.")
    used = np.flatnonzero(np.bincount(used))
    if len(bad := used[~(np.abs(raw.points[used]) < 1e50).all(axis=1)]):
        raise InputError(f"Node {raw.numbers[bad[0]]} has the coordinates {raw.points[bad[0]].tolist()}.")
    extent = np.ptp(raw.points[used], axis=0)
    if blocks[0].dim != 2:
        return raw.points
    if len(extent) == 3 and extent[2] > 1e-9 * extent.max():
        raise InputError(
            "The mesh is a surface that does not lie in a plane z = constant. Draw a plane model in the "
            "x-y plane. For a body, mesh its volume (in gmsh, give it a Physical Volume before saving)."
        )
    return raw.points[:, :2]


def _order(points: Floats, block: Block) -> int:
    """The order of a block's shape, which is 1 if the corners say it all."""
    if (order := order_of(block.cell, block.nodes.shape[1])) == 1:
        return 1
    straight = corner_shares(block.cell, block.nodes.shape[1]) @ points[block.corners]
    return order if np.abs(points[block.nodes] - straight).max() > 1e-11 * np.ptp(straight, axis=1).max() else 1


def _must_split(points: Floats, blocks: list[Block], order: int) -> bool:
    collapsed = [repeats_a_node(block.corners) & (CORNERS[block.cell] > block.dim + 1) for block in blocks]
    if order > 1:  # the curved map of a cell that repeats a node cannot be shared among simplices
        for block, faulty in zip(blocks, collapsed, strict=True):
            _refuse_collapsed(points, block, faulty)
    kinds = {block.cell for block in blocks}
    return len(kinds) > 1 or "pyramid" in kinds or any(faulty.any() for faulty in collapsed)


def _refuse_collapsed(points: Floats, block: Block, faulty: Mask) -> None:
    if faulty.any():
        place = spoken(points[block.corners[faulty][0]].mean(axis=0))
        raise InputError(
            f"Cell {block.numbers[faulty][0]} of the mesh, near {place}, is collapsed: it repeats a node. "
            "Mesh that place again."
        )


def _shape(points: Floats, block: Block, element: Element, parent: Ints, local: Ints) -> Floats:
    """Where the element's nodes lie in new cells, each of which has the corners `local` of a cell `parent`."""
    labels, first = row_labels(local)
    shares = element.corner_weights @ np.eye(CORNERS[block.cell])[local[first]]
    shape = np.empty((len(parent), len(element.nodes), points.shape[1]))
    for label, values in enumerate(shape_values(block.cell, block.nodes.shape[1], shares)):
        alike = np.broadcast_to(labels == label, len(parent))
        shape[alike] = values @ points[block.nodes[parent[alike]]]
    return shape
