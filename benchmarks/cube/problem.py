"""The sheared cube: its data, and its mesh for the programs that do not have DOLFINx's."""

from itertools import permutations

import numpy as np

CELLS, STEPS, MOVEMENT = 10, 10, np.array([0.3, 0.0, -0.15])
SHEAR, BULK = 1.0, 50.0  # the energy is SHEAR (Ī1 - 3) / 2 + BULK (J - 1)² / 2
TOLERANCE = 1e-8  # of the peers: the norm of the residual over that of the reactions
EDGES = np.array([(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)])  # in the order of FElupe and CalculiX alike


def quadratic_tetrahedra(cells):
    """The points and ten-node cells of DOLFINx's unit cube: six tetrahedra round the rising diagonal of each box."""
    shape = (2 * cells + 1,) * 3
    origins = 2 * np.indices((cells,) * 3).reshape(3, -1).T
    patterns = []
    for axes in permutations(range(3)):
        corners = np.cumsum([(0, 0, 0), *2 * np.eye(3, dtype=int)[list(axes)]], axis=0)
        if np.linalg.det(corners[1:]) < 0:
            corners = corners[[0, 2, 1, 3]]
        patterns.append(np.vstack([corners, corners[EDGES].sum(axis=1) // 2]))
    nodes = (origins[:, None, None] + np.array(patterns)).reshape(-1, 3)
    return np.indices(shape).reshape(3, -1).T / (2 * cells), np.ravel_multi_index(nodes.T, shape).reshape(-1, 10)
