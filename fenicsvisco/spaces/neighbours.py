"""Which of many spheres meet, in a time that grows with their number even if their sizes differ widely."""

from __future__ import annotations

from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from ..base.arrays import Floats, Ints


class Spheres:
    """They are sorted into classes of like size, since one radius for all would find too many on a graded mesh."""

    def __init__(self, centres: Floats, radii: Floats) -> None:
        self._centres, self._radii = centres, radii
        classes = np.floor(np.log2(radii.max(initial=1e-300) / np.maximum(radii, 1e-300)))
        members = [np.flatnonzero(classes == each) for each in np.unique(classes)]
        self._classes = [(some, KDTree(centres[some]), radii[some].max()) for some in members]

    def meeting(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
        """Pairs of one of those spheres and one of its own, in order."""
        found = [np.zeros((2, 0), dtype=int)]
        for some, tree, largest in self._classes if len(centres) else ():
            lists = tree.query_ball_point(centres, radii + largest, return_sorted=False)
            counts = np.fromiter(map(len, lists), int, len(lists))
            own = some[np.fromiter(chain.from_iterable(lists), int, counts.sum())]
            found.append(np.array([np.repeat(np.arange(len(lists)), counts), own]))
        theirs, own = np.hstack(found)
        meet = np.linalg.norm(centres[theirs] - self._centres[own], axis=1) <= radii[theirs] + self._radii[own]
        theirs, own = np.divmod(np.sort(theirs[meet] * len(self._radii) + own[meet]), max(len(self._radii), 1))
        return theirs, own
