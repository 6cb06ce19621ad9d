"""The search for contact, on two sheets that lie on each other. Its time should grow as their surface does."""

import time

import numpy as np
from launch import heading, row

import fenicsvisco as fv

REPEATS = 3


def seconds(work, *arguments):
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)


def sheets(cells, graded):
    """Their meshes do not match. Graded cells are 30 times wider at the rim than in the middle."""
    parts = {}
    for name, count, bottom in (("lower", cells, -1 / cells), ("upper", cells + cells // 7, 0)):
        mesh = fv.box((2, 2, 1 / cells), (count, count, 1), "hexahedron", origin=(-1, -1, bottom))
        points = mesh.points.copy()
        points[:, :2] = np.sinh(4.1 * points[:, :2]) / np.sinh(4.1) if graded else points[:, :2]
        parts[name] = fv.Mesh.from_arrays(points, mesh.cells[:, [0, 1, 3, 2, 4, 5, 7, 6]], "hexahedron")
    return fv.Solid(fv.combine(parts), fv.NeoHookean(young=1.0, poisson=0.3), degree=1)


heading(
    "Mesh",
    "Faces",
    "Pairs found",
    "Search, s",
    "Per face, over the first",
    "Check of a move, s",
    "Per face, over the first",
)
for graded in (False, True):
    first = None
    for cells in (18, 37, 74, 148):
        solid = sheets(cells, graded)
        search, placed = solid.contact()._search, solid._host.placed()
        faces, move = len(placed.centres), np.outer(placed.y[:, 2] > 1e-9, [0, 0, -0.4 / cells]) + 1e-9
        move[:, 0] = (placed.y[:, 2] > -1e-9) * 2 / cells
        found = search.found(placed, placed, sunk=False)
        times = np.array([seconds(search.found, placed, placed, False), seconds(search.share, placed, move, placed)])
        first = times / faces if first is None else first
        ratios = times / faces / first
        figures = (f"{each:.3g}" for pair in zip(times, ratios, strict=True) for each in pair)
        row("Graded" if graded else "Even", f"{faces:,}", f"{found.close.shape[1]:,}", *figures)
