"""A disc of silicone putty bounces, and then slowly flattens (Carvalho 2019, 4.3.2)."""

import numpy as np
from scipy.signal import find_peaks

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.extrude(fv.read_mesh(geometry("half_disc.geo")), thickness=1.0)
clay = fv.Solid(mesh, fv.Fluid(bulk=185.185, viscosity=267.9, law="carvalho"), degree=(3, 1), density=0.01)
for side in ("xmin", "zmin", "zmax"):
    clay.fix(side, side[0])
clay.gravity((0, -1, 0))
floor = clay.wall((0, -30, 0), (0, 1, 0), penalty=1000.0)

record = {
    "height": lambda: 20 + clay.displacement((0, -10, 0))[1],
    "diameter": lambda: 20 + clay.displacement((0, 10, 0))[1] - clay.displacement((0, -10, 0))[1],
    "penetration": floor.penetration,
}
result = fv.dynamic(clay, end=100.0, dt=0.05, order=1, record=record)
result.plot("height", "output/jumping_clay.png")
compare("step of the first contact", np.argmax(result["penetration"] > 0), 127, atol=0)
compare("vertical diameter at t = 45 and 100", result["diameter"][[900, 2000]], [19.748, 19.523], atol=0.06)
bounces = find_peaks(result["height"], height=0.1)[0][:3]
# A stiff floor gives no bounce at all. It is the penalty's spring that throws the disc back, in a contact of two
# steps, so the heights depend on the penalty, the mesh and the step. They are shown and not checked.
compare("heights of the bounces", result["height"][bounces], [4.9, 1.65, 0.6])
compare("their times", result.time[bounces], [9.6, 14.75, 17.8])
compare("deepest penetration", result["penetration"].max(), 0.068)
