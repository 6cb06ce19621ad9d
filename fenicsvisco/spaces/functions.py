"""The fields of a space as DOLFINx `Function`s."""

from __future__ import annotations

from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh

from ..base.arrays import Floats, Ints
from ..base.parallel import COMM
from ..mesh.element import Element
from .nodes import lagrange
from .space import Space

CONTINUOUS_PRISMS = 2  # the highest degree that DOLFINx 0.11 has


class Functions:
    """They live on the user's own DOLFINx mesh, if the space's came from one, or else on one that is made here."""

    def __init__(self, space: Space) -> None:
        self._space, self._degree = space, max(space.element.degrees)
        origin = space.mesh.origin if space.mesh.imperfection is None else None
        self._domain, self._cells = origin or self._made()
        self._spaces: dict[tuple[tuple[int, ...], bool], Any] = {}

    def _made(self) -> tuple[Any, Ints]:
        """A mesh with the shape of the space's cells, and the number that each of its cells has in ours."""
        space, cell, partition = self._space, self._space.mesh.cell, self._space.partition
        degree = 1 if space.mesh.curved is None and space.mesh.imperfection is None else self._degree
        degree = min(degree, CONTINUOUS_PRISMS) if cell == "prism" else degree
        element, theirs = Element(cell, degree, degree if cell == "prism" else 1), lagrange(cell, degree)
        nodes, order = partition.number(element), element.values(theirs.basix_element.points).argmax(axis=1)
        x = np.zeros((len(nodes), space.mesh.dim))
        x[nodes.cells] = space.element.values(element.nodes) @ space.coordinates[space.nodes.cells]
        numbers = np.concatenate([(COMM.exscan(nodes.owned) or 0) + np.arange(nodes.owned), nodes.ghosts])
        cells = np.ascontiguousarray(numbers[nodes.cells[:, order]], dtype=np.int64)
        geometry = ufl.Mesh(basix.ufl.blocked_element(theirs, (space.mesh.dim,)))
        made = mesh.create_mesh(COMM, cells, geometry, x[: nodes.owned], partition.staying(), 2)
        return made, np.concatenate(COMM.allgather(partition.cells))[made.topology.original_cell_index]

    def __call__(self, name: str, values: Floats, shape: tuple[int, ...], continuous: bool) -> Any:
        """From values at the nodes of this rank's cells: (cell, node, component)."""
        cell = self._space.mesh.cell
        continuous = continuous and (cell != "prism" or self._degree <= CONTINUOUS_PRISMS)
        scalar = lagrange(cell, self._degree, discontinuous=not continuous)
        if (shape, continuous) not in self._spaces:
            element = basix.ufl.blocked_element(scalar, shape) if shape else scalar
            self._spaces[shape, continuous] = fem.functionspace(self._domain, element)
        function = fem.Function(self._spaces[shape, continuous], name=name)
        theirs = self._space.element.values(scalar.basix_element.points) @ self._space.partition.fetch(
            values, self._cells
        )
        function.x.array.reshape(-1, values.shape[2])[function.function_space.dofmap.list] = theirs
        function.x.scatter_forward()
        return function
