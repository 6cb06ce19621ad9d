"""Tensors as rows of numbers. A symmetric 3 x 3 one takes six."""

from __future__ import annotations

from typing import Any

import numpy as np
import ufl

from ..base.arrays import Floats
from .kernel import Symbols, components

_UPPER = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))
_SYMMETRIC = ((0, 3, 5), (3, 1, 4), (5, 4, 2))


def packed(tensor: Any, symmetric: bool) -> Any:
    """A tensor as a UFL vector, with six entries if it is a symmetric 3 x 3 one."""
    if symmetric and ufl.as_ufl(tensor).ufl_shape == (3, 3):
        return ufl.as_vector([tensor[index] for index in _UPPER])
    return ufl.as_vector(components(tensor))


def unpacked(rows: Floats) -> Floats:
    """Symmetric 3 x 3 arrays from their six entries."""
    return rows[..., np.array(_SYMMETRIC)]


def traces(rows: Floats) -> Floats:
    """Those of symmetric 3 x 3 arrays, from their six entries."""
    return np.asarray(rows[..., :3].sum(axis=-1))


def places_of(shape: tuple[int, ...], symmetric: bool) -> Any:
    return np.array(_SYMMETRIC) if symmetric and shape == (3, 3) else np.arange(int(np.prod(shape))).reshape(shape)


def arranged(vector: Any, places: Any) -> Any:
    return ufl.as_tensor([arranged(vector, row) for row in places]) if places.ndim else vector[int(places)]


def tensor(symbols: Symbols, name: str, shape: tuple[int, ...], symmetric: bool) -> Any:
    """One that is given for each point."""
    places = places_of(shape, symmetric)
    return arranged(symbols.block(name, int(places.max()) + 1), places)
