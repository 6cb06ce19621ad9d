"""Other people's meshes, with what their catalogue says of them. As a script, it runs the patch test on each."""

import json
import os
import warnings
from pathlib import Path

import numpy as np
from helpers import move_by, solid_on, svk

import fenicsvisco as fv
from fenicsvisco.base.parallel import say

FOLDER = Path(os.environ.get("FENICSVISCO_DATA") or Path(__file__).parents[3] / "shared" / "data") / "meshes"
# The measure, and each group as (name, tag, dimension, size). A quadrilateral that is split counts twice.
CATALOGUE = {
    "gridap_t1.msh": (0.03, [(None, 1, 0, 2), (None, 2, 1, 40), ("My surface", 6, 2, 774)]),
    "skfem_mixedtriquad.msh": (0.386444077, [("boundary", 2, 1, 22), ("domain", 3, 2, 16 + 2 * 36)]),
    "petsc_square_bin_physnames.msh": (
        1,
        [(name, tag, 0, 1) for tag, name in enumerate(["bottomleft", "bottomright", "topleft", "topright"], 1)]
        + [(name, tag, 1, 10) for tag, name in enumerate(["bottom", "rightside", "top", "leftside"], 5)]
        + [("interior", 9, 2, 242)],
    ),
    "petsc_gmsh-qua-8node.msh": (1, [("Neumann", 2, 1, 2), ("Domain", 1, 2, 4)]),
    "nutils_mesh2d_p2_v2.msh": (
        2,
        [("midpoint", 1, 0, 1), ("neumann", 2, 1, 10), ("dirichlet", 3, 1, 20), ("extra", 4, 1, 10)]
        + [("iface", 5, 1, 5), ("left", 6, 2, 68), ("right", 7, 2, 70)],
    ),
    "ferrite_compact_tension.inp": (
        1604.12832,
        [("Symmetry", None, 0, 54), ("Hole", None, 0, 38), ("CrackZone", None, 0, 649)],
    ),
    "petsc_gmsh-3d-binary-64.msh": (1, [("boundary", 1, 2, 160), ("domain", 1, 3, 364)]),
    "skfem_quadratic_sphere_tet.msh": (0.523518638, []),
    "petsc_gmsh-hex-20node.msh": (
        0.78527618,
        [("bottom", 1, 2, 4), ("top", 6, 2, 4), ("domain", 7, 3, 4)]
        + [(name, tag, 2, 2) for tag, name in enumerate(["start", "outer", "end", "inner"], 2)],
    ),
    "akantu_pentahedron_15.msh": (1, []),
    "petsc_hybrid_hexwedge.msh": (3.59995974e9, []),
}
PRESENT = [name for name in CATALOGUE if (FOLDER / name).is_file()]


def read(name):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*were split into")
        return fv.read_mesh(FOLDER / name)


def patch_error(mesh):
    """Move the boundary by a uniform strain. How far is the inside from that strain, as a share of it?"""
    from fenicsvisco.mesh.cells import Group
    from fenicsvisco.mesh.regions import boundary, vertices_of

    mesh.groups.append(Group("skin", None, mesh.dim - 1, vertices_of(mesh, boundary(mesh))))
    gradient = 1e-3 * np.array([[2, 1, -1], [0.5, -1, 2], [1, 3, 1]])[: mesh.dim, : mesh.dim]
    solid = solid_on(mesh, svk())
    move_by(solid, "skin", lambda x: gradient @ x[: mesh.dim])
    fv.static(solid)
    points = mesh.midpoints()[:: 1 + mesh.num_cells // 8]
    misses = [solid.displacement(point) - gradient @ point for point in points]
    return float(np.abs(misses).max() / (1e-3 * mesh.size))


if __name__ == "__main__":
    say(json.dumps({name: patch_error(read(name)) for name in PRESENT}))
