"""UFL expressions as functions of arrays, with one row for each point.

A kernel knows no mesh and no element, so one compilation of a law serves every cell type and degree.
DOLFINx evaluates it on a private line mesh whose cells stand for a batch of points.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem, mesh
from ufl.algorithms import extract_coefficients

from ..base.arrays import Floats
from .compiler import compiled

BATCH = 2048
_POOL = 128


@cache
def _batch() -> Any:
    return mesh.create_unit_interval(MPI.COMM_SELF, BATCH)


@cache
def _space(width: int) -> Any:
    return fem.functionspace(_batch(), ("DG", 0, (width,)))


@cache
def _rows() -> Any:
    """The cells of the batch in the order of their values."""
    return np.argsort(_space(1).dofmap.list.ravel()).astype(np.int32)


def components(tensor: Any) -> list[Any]:
    tensor = ufl.as_ufl(tensor)
    return [tensor[index] for index in np.ndindex(tensor.ufl_shape)] if tensor.ufl_shape else [tensor]


class Constant:
    """A number that all points share, and that can change with no new compilation."""

    def __init__(self, pool: Any, slot: int) -> None:
        self._pool, self._slot, self.symbol = pool, slot, pool[slot]

    def set(self, value: float) -> None:
        self._pool.value[self._slot] = value


class Symbols:
    """The inputs that a family of kernels shares."""

    def __init__(self) -> None:
        self.blocks: dict[str, Any] = {}
        self._pool: Any = None
        self.constants: list[Constant] = []

    def block(self, name: str, width: int) -> Any:
        """A UFL vector that stands for one row of the array `name`."""
        if name not in self.blocks:
            self.blocks[name] = fem.Function(_space(width))
        return self.blocks[name]

    def constant(self, value: float) -> Constant:
        slot = len(self.constants) % _POOL
        if slot == 0:
            self._pool = fem.Constant(_batch(), np.zeros(_POOL))
        self.constants.append(Constant(self._pool, slot))
        self.constants[-1].set(value)
        return self.constants[-1]


class Kernel:
    """Named UFL tensors, evaluated together. It is compiled at its first use."""

    def __init__(self, symbols: Symbols, outputs: Mapping[str, Any]) -> None:
        self._symbols = symbols
        self._shapes = {name: ufl.as_ufl(tensor).ufl_shape for name, tensor in outputs.items()}
        self._vector = ufl.as_vector([entry for tensor in outputs.values() for entry in components(tensor)])

    @cached_property
    def _compiled(self) -> tuple[Any, dict[str, Floats]]:
        used = extract_coefficients(self._vector)
        blocks = self._symbols.blocks.items()
        return compiled(self._vector), {name: f.x.array.reshape(BATCH, -1) for name, f in blocks if f in used}

    def __call__(self, arrays: Mapping[str, Floats], rows: range) -> dict[str, Floats]:
        expression, inputs = self._compiled
        width = self._vector.ufl_shape[0]
        values = np.zeros((len(rows), 1, width))
        for done in range(0, len(rows), BATCH):
            batch = rows[done : done + BATCH]
            for name, buffer in inputs.items():
                buffer[: len(batch)] = arrays[name][batch.start : batch.stop]
            expression.eval(_batch(), _rows()[: len(batch)], values[done : done + BATCH])
        named, start = {}, 0
        for name, shape in self._shapes.items():
            named[name] = values[:, 0, start : start + math.prod(shape)].reshape(len(rows), *shape)
            start += math.prod(shape)
        return named
