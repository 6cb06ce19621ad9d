"""Quadrature on a set of cells, faces, edges or vertices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from ..base.arrays import Floats, Ints
from ..mesh.element import Element, Rule, entity_frame, entity_shapes, stretch
from ..mesh.regions import Selection


@dataclass(frozen=True)
class Patch:
    """This rank's entities of one shape, with the basis of the nodes on them at their quadrature points."""

    cells: Ints  # local numbers of the cells that they belong to
    index: Ints  # which entity of its cell each is
    nodes: Ints  # (entity, node)
    values: Floats  # (entity, point, node)
    derivatives: Floats  # (entity, point, direction, node), along the entity's own reference axes
    positions: Floats  # (entity, point, component)
    tangents: Floats  # (entity, point, direction, component)
    rule: Rule
    outward: Floats  # for a face, +1 if `normal(tangents)` points out of its cell and otherwise -1

    def __getitem__(self, kept: Ints) -> Patch:
        by_entity = {field.name: getattr(self, field.name)[kept] for field in fields(self) if field.name != "rule"}
        return Patch(**by_entity, rule=self.rule)

    @property
    def weights(self) -> Floats:
        """The length, area or volume that each point stands for."""
        return self.rule[1] * stretch(self.tangents)

    @property
    def normals(self) -> Floats:
        """The outward unit normals of faces."""
        return self.outward[:, None, None] * normal(self.tangents) / stretch(self.tangents)[..., None]


def normal(tangents: Floats) -> Floats:
    """The area vector of a face, from its tangents (..., direction, component)."""
    if tangents.shape[-1] == 2:
        return tangents[..., 0, ::-1] * [1, -1]
    return np.cross(tangents[..., 0, :], tangents[..., 1, :])


def patches(
    element: Element, cell_nodes: Ints, coordinates: Floats, selection: Selection, rule: Callable[[str], Rule]
) -> list[Patch]:
    """One patch for each shape of entity, the same list on every rank.

    The selection has local cell numbers, with -1 for the cells of other ranks. A face is integrated with its
    cell's basis at points on that face, which serves the two shapes of a prism's faces alike.
    """
    dim, centre = selection.dim, element.nodes.mean(axis=0)
    shapes, on = np.array(entity_shapes(element.cell, dim)), element.nodes_on(dim)
    made = []
    for shape in np.unique(shapes[selection.index]):
        alike, points = np.flatnonzero(shapes == shape), rule(str(shape))[0]
        mine = selection[(selection.cells >= 0) & (shapes[selection.index] == shape)]
        tables, slopes, sides = [], [], []
        for index in alike.tolist():
            origin, axes = entity_frame(element.cell, dim, index)
            table, slope = element.tabulate(origin + points @ axes)
            tables.append(table[:, on[index]])
            slopes.append(axes @ slope[..., on[index]])
            sides.append(np.sign(normal(axes) @ (origin - centre)) if 0 < dim == element.dim - 1 else 1.0)
        which = np.searchsorted(alike, mine.index)
        nodes = cell_nodes[mine.cells[:, None], np.array([np.flatnonzero(on[index]) for index in alike])[which]]
        values, derivatives = _picked(tables, which), _picked(slopes, which)
        outward = np.array(sides)[which]
        if 0 < dim == element.dim - 1:  # a cell may be numbered either way round
            outward *= np.sign(np.linalg.det(element.tabulate(centre[None])[1] @ coordinates[cell_nodes[mine.cells]]))
        x = coordinates[nodes]
        geometry = values @ x, derivatives @ x[:, None]
        made.append(Patch(mine.cells, mine.index, nodes, values, derivatives, *geometry, rule(str(shape)), outward))
    return made


def cell_basis(element: Element, patch: Patch) -> tuple[Floats, Floats]:
    """The values and the derivatives of the whole cell's basis at a patch's points, which a face has only part of."""
    points = patch.rule[0]
    indices, which = np.unique(patch.index, return_inverse=True)
    if not len(indices):
        count = len(points), len(element.nodes)
        return np.zeros((0, *count)), np.zeros((0, count[0], element.dim, count[1]))
    frames = [entity_frame(element.cell, points.shape[1], index) for index in indices.tolist()]
    values, derivatives = zip(*(element.tabulate(origin + points @ axes) for origin, axes in frames), strict=True)
    return _picked(list(values), which), _picked(list(derivatives), which)


def _picked(tables: list[Floats], which: Ints) -> Floats:
    if len(tables) == 1:  # all cells share one table, so keep no copies
        return np.broadcast_to(np.ascontiguousarray(tables[0]), (len(which), *tables[0].shape))
    return np.array(tables)[which]
