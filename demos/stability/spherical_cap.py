"""A clamped spherical cap under a ring load, as a solid of revolution (Guimarães 2006, 4.1.5 and 4.2.7)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

RADIUS, BASE = 4.758, 0.9
mesh = fv.read_mesh(geometry("cap.geo"))
polymer = fv.KelvinChain(young=1e7, poisson=0.3, units=[(1e7, 10.0)])


def pressed(ring, force):
    cap = fv.Solid(mesh, polymer, degree=4, kind="axisymmetric")
    cap.fix("right")
    cap.force((ring * BASE, np.sqrt(RADIUS**2 - (ring * BASE) ** 2)), (0, -force))
    return cap, lambda: -cap.displacement((0, RADIUS))[1]


def traced(ring):
    cap, drop = pressed(ring, 1.0)
    return fv.path(cap, until=lambda: drop() > 0.09, response="instantaneous", record={"drop": drop})


result = traced(0.0)
confirm("a load at the apex has no critical point", not result.critical_points)
drops = np.interp([10, 15, 20, 30], result.load_factor, result["drop"])
compare("  drop at P = 10, 15, 20, 30", drops, [0.01076, 0.02269, 0.04232, 0.07627], rtol=0.02)

for ring, loads, drops in [(0.25, (25.33, 25.12), (0.0231, 0.0337)), (0.42, (75.08, 38.07), (0.01319, 0.0704))]:
    result = traced(ring)
    compare(f"r/a = {ring}: limit loads", [p.load_factor for p in result.critical_points], loads, rtol=0.005)
    compare("  their drops", [p.values["drop"] for p in result.critical_points], drops, rtol=0.01)
result.plot("drop", "output/spherical_cap.png")

for share, time in [(0.7, 8.99), (0.8, 4.125), (0.9, 1.508)]:
    result = fv.creep_buckling(pressed(0.42, 75.1 * share)[0], end=100.0)
    compare(f"  {share} of the limit load: critical time", result.critical_time, time, rtol=0.02)
