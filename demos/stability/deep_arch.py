"""A deep arch, hinged at one end and clamped at the other (Guimarães 2006, 4.1.4 and 4.2.6)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.read_mesh(geometry("deep_arch.geo"))
polymer = fv.KelvinChain(young=12e6, poisson=0.0, units=[(12e6, 10.0)])


def pressed(load):
    """The load is P R²/EI."""
    arch = fv.Solid(mesh, polymer, degree=4, kind="plane_stress")
    arch.fix(100 * np.array([-np.sin(np.radians(107.5)), np.cos(np.radians(107.5))]))
    arch.fix("right")
    arch.force((0, 100), (0, -100 * load))
    return arch, lambda: -arch.displacement((0, 100))


arch, crown = pressed(1.0)
result = fv.path(arch, until=lambda: crown()[1] > 117, response="instantaneous", record={"crown": crown})
compare("limit load", result.critical_points[0].load_factor, 8.965, rtol=0.005)
compare("movement of the crown", result.critical_points[0].values["crown"], (61.14, 113.70), rtol=0.01)
arch.plot("von_mises", "output/deep_arch.png")

for share, time, moved in [(0.7, 7.688, (0.606, 1.229)), (0.8, 3.581, (0.610, 1.188)), (0.9, 1.358, (0.612, 1.157))]:
    arch, crown = pressed(8.965 * share)
    result = fv.creep_buckling(arch, end=100.0, record={"crown": crown})
    compare(f"  {share} of the limit load: critical time", result.critical_time, time, rtol=0.02)
    compare("  movement of the crown over R", result.critical_points[0].values["crown"] / 100, moved, rtol=0.01)
