"""Cook's tapered panel, incompressible and in plane strain, converges to one deflection on every type of cell.

The reference is the extrapolated value in the examples of Krysl's FinEALE, for linear elasticity with a shear
modulus of 0.375 and a Poisson's ratio of 0.499975. The load here is small enough to be linear.
"""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm

FORCE, REFERENCE = 1e-5, 16.4326
rubber = fv.NeoHookean(young=1.125, poisson=0.5)
GMSH_ORDER = {"quadrilateral": [0, 1, 3, 2], "hexahedron": [0, 1, 3, 2, 4, 5, 7, 6]}


def panel_of(cell, n):
    plane = cell in ("triangle", "quadrilateral")
    grid = fv.rectangle((1, 1), (n, n), cell) if plane else fv.box((1, 1, 1), (n, n, 1), cell)
    s, t, *z = grid.points.T
    points = np.column_stack([48 * s, 44 * s + t * (44 - 28 * s), *z])
    mesh = fv.Mesh.from_arrays(points, grid.cells[:, GMSH_ORDER.get(cell, slice(None))], cell)
    panel = fv.Solid(mesh, rubber, kind="plane_strain" if plane else None)
    panel.fix("xmin")
    for side in () if plane else ("zmin", "zmax"):
        panel.fix(side, "z")
    panel.force("xmax", (0, FORCE, 0)[: mesh.dim])
    fv.static(panel)
    return panel


limits = []
for cell in ("tetrahedron", "hexahedron", "prism", "triangle", "quadrilateral"):
    panels = [panel_of(cell, n) for n in (4, 8, 16, 32)]
    rises = np.array([panel.displacement((48, 52, 0.5)[: panel.mesh.dim])[1] / FORCE for panel in panels])
    changes = np.diff(rises)
    compare(f"{cell}: rise of the loaded edge's middle", rises[-1], REFERENCE, rtol=0.005)
    confirm(f"  from 4 to 32 cells a side it settles: {rises.round(3)}", np.all(abs(changes[1:] / changes[:-1]) < 0.5))
    limits.append(rises[-1] + changes[-1] ** 2 / (changes[-2] - changes[-1]))  # Aitken's extrapolation
confirm(f"the five limits agree to 0.1 %: {np.round(limits, 3)}", np.ptp(limits) < 0.001 * REFERENCE)
panels[2].plot("pressure", "output/cook_membrane.png", scale=0.3 / FORCE)
