"""A thin I-section cantilever as a Solid and as a Rod: its lateral buckling load, and its non-uniform twist."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

L, DEPTH, WIDTH, WALL, YOUNG, POISSON, TORQUE = 1500.0, 100.0, 60.0, 3.0, 210000.0, 0.3, 1000.0

# Of a grid of bricks, keep the first and last rows, which are the flanges, and the middle column, which is the web.
x = L * np.linspace(0, 1, 15) ** 1.3
y = np.array([-DEPTH - WALL, *np.linspace(WALL - DEPTH, DEPTH - WALL, 3), DEPTH + WALL]) / 2
z = np.array([-WIDTH, -WIDTH + 3 * WALL, -WALL, WALL, WIDTH - 3 * WALL, WIDTH]) / 2
corners = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])
bricks = np.array([corners + (i, j, k) for i, j, k in np.ndindex(len(x) - 1, 4, 5) if j in (0, 3) or k == 2])
used, cells = np.unique(bricks.reshape(-1, 3), axis=0, return_inverse=True)
points = np.column_stack([x[used[:, 0]], y[used[:, 1]], z[used[:, 2]]])
mesh = fv.Mesh.from_arrays(points, cells.reshape(-1, 8), "hexahedron")

solid = fv.Solid(mesh, fv.SaintVenantKirchhoff(young=YOUNG, poisson=POISSON), degree=2)
solid.fix("xmin")
rod = fv.Rod(L, fv.Section.i_beam(DEPTH, WIDTH, WALL), young=YOUNG, shear=YOUNG / (2 + 2 * POISSON))
rod.fix(0)

loads = solid.force("xmax", (0, -1, 0)), rod.force(L, (0, -1, 0))
buckled = fv.buckling(solid)
compare("lateral buckling load, solid and rod", buckled.load_factors[0], fv.buckling(rod).load_factors[0], rtol=0.05)
buckled.shapes[0].plot("output/solid_i_beam.png")
for load in loads:
    load.remove()

for side in (-1, 1):  # the torque is a pair of forces on the ends of the flanges
    solid.force(lambda x, s=side: (x[0] > L - 1e-6) & (s * x[1] > DEPTH / 2 - WALL), (0, 0, side * TORQUE / DEPTH))
rod.moment(L, (TORQUE, 0, 0))
fv.static(solid)
fv.static(rod)
for place in (L / 4, L / 2, L):
    lower, upper = (solid.displacement((place, side * DEPTH / 2, 0))[2] for side in (-1, 1))
    compare(f"twist at x = {place:g}, solid and rod", (upper - lower) / DEPTH, rod.twist(place), rtol=0.05)
