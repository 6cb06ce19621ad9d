"""Meshes and shapes for the tests of contact."""

import numpy as np
from helpers import bent
from scipy.optimize import brentq

import fenicsvisco as fv


def neo(shear, bulk):
    return fv.NeoHookean(shear=shear, bulk=bulk, volumetric="quadratic")


def graded(width, fine, end, more):
    """Edges from 0: cells of one `width` up to `fine`, and then `more` that grow steadily to the `end`."""
    even = np.linspace(0, fine, round(fine / width) + 1)
    ratio = brentq(lambda q: width * np.sum(q ** np.arange(1, more + 1)) - (end - fine), 0.5, 10)
    return np.append(even, [*fine + width * np.cumsum(ratio ** np.arange(1, more)), end])


def mirrored(edges):
    return np.append(-edges[:0:-1], edges)


def grid(*edges, cell=None, place=lambda x: x):
    """Cells between those edges along each axis, which are then moved to `place(x)`."""
    counts = [len(each) - 1 for each in edges]
    make = fv.rectangle if len(edges) == 2 else fv.box
    plain = make(counts, counts, cell or ("quadrilateral" if len(edges) == 2 else "hexahedron"))
    return bent(plain, lambda x: place([np.interp(x[k], range(len(each)), each) for k, each in enumerate(edges)]))


def polar(radii, angles, centre=(0, 0), cell=None):
    def place(x):
        return [centre[0] + x[0] * np.cos(x[1]), centre[1] + x[0] * np.sin(x[1])]

    return grid(radii, angles, cell=cell, place=place)


def round_section(centre, radius, around, cell="quadrilateral", half=False):
    """A circle with so many cells round it: a core, and four rims about that. The `half` is the upper one."""
    import gmsh

    from fenicsvisco.mesh.gmsh_api import session

    with session():
        geo, n = gmsh.model.geo, around // 4
        angles = np.radians([0, 45, 135, 180] if half else [45, 135, 225, 315])
        core = np.array([0.5, 0.62, 0.62, 0.5] if half else [0.62] * 4) * radius
        middle = geo.addPoint(*centre, 0)
        outer, inner = (
            [
                geo.addPoint(centre[0] + r * np.cos(a), centre[1] + r * np.sin(a), 0)
                for r, a in zip(radii, angles, strict=True)
            ]
            for radii in ([radius] * 4, core)
        )
        counts = [n // 2, n, n // 2, n] if half else [n] * 4
        sides = [geo.addLine(inner[k], inner[(k + 1) % 4]) for k in range(4)]
        spokes = [geo.addLine(inner[k], outer[k]) for k in range(4)]
        loops = [sides]
        for k in range(4):
            geo.mesh.setTransfiniteCurve(sides[k], counts[k] + 1)
            geo.mesh.setTransfiniteCurve(spokes[k], max(n // 4, 1) + 1)
            if k < 4 - half:
                arc = geo.addCircleArc(outer[k], middle, outer[(k + 1) % 4])
                geo.mesh.setTransfiniteCurve(arc, counts[k] + 1)
                loops.append([spokes[k], arc, -spokes[(k + 1) % 4], -sides[k]])
        faces = [geo.addPlaneSurface([geo.addCurveLoop(loop)]) for loop in loops]
        for face in faces:
            geo.mesh.setTransfiniteSurface(face)
            if cell == "quadrilateral":
                geo.mesh.setRecombine(2, face)
        geo.synchronize()
        gmsh.model.addPhysicalGroup(2, faces, name="ring")
        gmsh.model.mesh.generate(2)
        gmsh.model.mesh.setOrder(2)
        return fv.from_gmsh(gmsh.model)


def icosphere(centre, radius, divisions):
    """The corners of its triangles, anticlockwise from outside."""
    from scipy.spatial import ConvexHull

    golden = (1 + 5**0.5) / 2
    points = np.array([np.roll([0, a, b * golden], k) for a in (1, -1) for b in (1, -1) for k in range(3)])
    corners = points[ConvexHull(points).simplices] / np.hypot(1, golden)
    corners = np.where(np.linalg.det(corners)[:, None, None] < 0, corners[:, ::-1], corners)
    for _ in range(divisions):
        middles = corners + np.roll(corners, -1, axis=1)
        both = np.hstack([corners, middles / np.linalg.norm(middles, axis=2, keepdims=True)])
        corners = both[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3, 3)
    return centre + radius * corners


def brick(low, high):
    """The same for a box."""
    from scipy.spatial import ConvexHull

    points = np.array(np.meshgrid(*np.transpose([low, high]), indexing="ij"), dtype=float).reshape(3, -1).T
    corners = points[ConvexHull(points).simplices]
    return np.where(np.linalg.det(corners - points.mean(axis=0))[:, None, None] < 0, corners[:, ::-1], corners)


def write_stl(path, corners, binary=True):
    """Every rank gets the path, once the file is there."""
    import meshio

    from fenicsvisco.base.parallel import on_root

    mesh = meshio.Mesh(corners.reshape(-1, 3), [("triangle", np.arange(3 * len(corners)).reshape(-1, 3))])
    on_root(lambda: meshio.write(path, mesh, binary=binary))
    return path
