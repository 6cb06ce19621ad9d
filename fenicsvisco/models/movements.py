"""Prescribed movements that will not do what the user is likely to mean."""

from __future__ import annotations

import numpy as np

from ..base import parallel
from ..base.arrays import Floats
from ..system.system import System
from .connectors.directed import Directed
from .loads import Support

SHRINKS = 0.75  # a region that is this much smaller on the way than at either end is turned by some 85° or more
NOT_APPLIED = (
    "which no analysis has applied. Movements are totals, and do not add up. Run an analysis between the two, or give "
    "one movement with a history."
)


def check_overridden(system: System, support: Support, dim: int) -> None:
    """Warn if a support takes a whole component from a movement that no analysis has applied yet."""
    for earlier in system.all(Support):
        if not earlier.new:
            continue
        _, theirs, ours = np.intersect1d(earlier.unknowns, support.unknowns, assume_unique=True, return_indices=True)
        plain = earlier.history is None and support.history is None
        changed = earlier.values[theirs] != (support.values[ours] if plain else 0.0)
        groups = (earlier.unknowns, earlier.unknowns[theirs], earlier.unknowns[theirs[changed]])
        own, taken, lost = parallel.total(np.array([np.bincount(group % dim, minlength=dim) for group in groups]))
        if axes := [axis for axis, dropped in zip("xyz", (own == taken) & (lost > 0), strict=False) if dropped]:
            parallel.warn(f"This replaces an earlier move of {' and '.join(axes)} in the same region, {NOT_APPLIED}")


def check_replaced(system: System, support: Directed) -> None:
    """The same for supports along other directions."""
    for earlier in (each for each in system.all(Directed) if each.new):
        taken, lost = True, False
        for theirs, ours in zip(earlier.parts, support.parts, strict=False):
            if taken := taken and np.array_equal(theirs.first, ours.first):
                kept = np.einsum("nki,nkj,nj->ni", ours.directions, ours.directions, theirs.movements)
                same = earlier.history is support.history and np.allclose(kept, ours.movements)
                lost |= not same and np.abs(kept).max(initial=0.0) > 1e-6 * np.abs(theirs.amounts).max(initial=0.0)
        if not parallel.anywhere(not taken) and parallel.anywhere(lost):
            parallel.warn(f"This replaces an earlier movement of the same region, {NOT_APPLIED}")


def check_path(system: System, support: Support, coordinates: Floats) -> None:
    """Warn if the straight paths of a region's points make it shrink on the way, as they do in a large rotation."""
    dim, start = coordinates.shape[1], system.state.x.copy()
    if support.history:  # it scales the whole movement
        start[support.unknowns] = 0.0
    end, nodes = start.copy(), np.unique(support.unknowns // dim)
    end[support.unknowns] = support.values
    places = np.hstack([(coordinates + u[: coordinates.size].reshape(-1, dim))[nodes] for u in (start, end)])
    arms = places - parallel.total(places.sum(axis=0)) / max(parallel.total(len(nodes)), 1)
    moments = parallel.total(arms.T @ arms)
    sizes, directions = np.linalg.eigh(moments[:dim, :dim])
    spanned = sizes > 1e-6 * sizes.max() + 1e-20 * system.size**2
    if not spanned.any():
        return
    # The directions that the region spans, and their images by the best linear map from the start to the end.
    first = directions[:, spanned]
    last = moments[dim:, :dim] @ first / sizes[spanned]
    shares = np.linspace(0, 1, 41)[:, None, None]
    least = np.linalg.svd((1 - shares) * first + shares * last, compute_uv=False).min(axis=1)
    if least.min() < SHRINKS * min(least[0], least[-1]) - 1e-9:
        parallel.warn(
            f"Each point of a move goes along a straight line, so this region shrinks to {least.min():.0%} of its "
            "size on the way, and turns the shorter way round. To turn it, use rotate()."
        )
