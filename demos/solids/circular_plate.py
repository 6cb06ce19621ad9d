"""A clamped circular plate creeps under a sudden pressure, on curved prisms (Carvalho 2019, 4.2.5)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.extrude(fv.read_mesh(geometry("plate.geo")), thickness=10.0, layers=2)
ROWS = [10, 30, 100, 150, 300]  # t = 5, 15, 50, 75 and 150


def creep(law, pressure, history=None):
    plate = fv.Solid(mesh, fv.KelvinVoigt(law(young=100.0, poisson=0.3), retardation_time=15.0), degree=(3, 2))
    plate.fix("xmin", "x")
    plate.fix("ymin", "y")
    plate.fix("rim")
    plate.pressure("zmax", pressure, follower=False, history=history)
    record = {"w": lambda: -plate.displacement((0, 0, 0))[2], "sxx": lambda: plate.stress((0, 0, 0))[0, 0]}
    return fv.quasistatic(plate, end=150, dt=0.5, order=1, record=record)


result = creep(fv.MooneyRivlin, 0.007)
compare("LCC, q = 0.007: w", result["w"][ROWS], [0.3462, 0.7744, 1.1872, 1.2241, 1.2328], rtol=0.015)
removed = fv.Table([(50, 1), (50, 0)])
result = creep(fv.SaintVenantKirchhoff, 0.56, removed)
compare("LSS, q = 0.56: w", result["w"][ROWS], [14.5641, 20.6009, 23.4496, 8.3747, 0.0726], rtol=0.015)
result = creep(fv.MooneyRivlin, 0.56, removed)
compare("LCC, q = 0.56: w", result["w"][ROWS], [15.2228, 21.9974, 25.2350, 8.3515, 0.0705], rtol=0.015)
compare("LCC, q = 0.56: stress xx", result["sxx"][ROWS[:3]], [12.197, 9.204, 8.711], rtol=0.02)
result.plot("w", "output/circular_plate.png")
