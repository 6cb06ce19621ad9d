"""The quadrature points of the user's mesh, at which a law keeps its memory."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import basix.ufl
import numpy as np
from dolfinx import fem

from ..base.arrays import Floats
from ..mesh.element import Rule


class QuadraturePoints:
    """Those of the owned cells. An array has a row for each."""

    def __init__(self, mesh: Any, rule: Rule) -> None:
        self._mesh, self._rule = mesh, rule
        self._cells = np.arange(mesh.topology.index_map(mesh.topology.dim).size_local, dtype=np.int32)
        self.count = len(self._cells) * len(rule[1])

    def function(self, shape: tuple[int, ...] = (), name: str = "f") -> Any:
        """A `Function` with one value at each point."""
        cell, (points, weights) = self._mesh.basix_cell(), self._rule
        element = basix.ufl.quadrature_element(cell, shape, "custom", points=points, weights=weights)
        return fem.Function(fem.functionspace(self._mesh, element), name=name)

    def assign(self, function: Any, values: Floats) -> None:
        width, places = math.prod(function.ufl_shape), function.function_space.dofmap.list[self._cells].ravel()
        function.x.array.reshape(-1, width)[places] = values.reshape(self.count, width)
        function.x.scatter_forward()

    def reader(self, expression: Any) -> Callable[[], Floats]:
        """What gives the present values of a UFL vector."""
        compiled, shape = (
            fem.Expression(expression, self._rule[0], self._mesh.comm),
            (self.count, *expression.ufl_shape),
        )
        return lambda: np.asarray(compiled.eval(self._mesh, self._cells)).reshape(shape)


def by_rule(dx: Any, rule: Rule) -> Any:
    return dx(metadata={"quadrature_rule": "custom", "quadrature_points": rule[0], "quadrature_weights": rule[1]})
