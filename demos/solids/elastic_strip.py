"""An elastic strip bends under its own weight: tests CSM1 to CSM3 of Turek and Hron (2006)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.read_mesh(geometry("strip.geo"))


def strip(young):
    law = fv.SaintVenantKirchhoff(young=young, poisson=0.4)
    solid = fv.Solid(mesh, law, degree=3, density=1000.0, kind="plane_strain")
    solid.fix("root")
    solid.gravity((0, -2))
    return solid, lambda: 1000 * solid.displacement((0.6, 0.2))


for name, young, reference in [("CSM1", 1.4e6, (-7.187, -66.10)), ("CSM2", 5.6e6, (-0.4690, -16.97))]:
    solid, tip = strip(young)
    fv.static(solid)
    compare(f"{name}: displacement of the tip, mm", tip(), reference, rtol=0.003)

solid, tip = strip(1.4e6)
result = fv.dynamic(solid, end=10.0, dt=0.005, record={"tip": tip})
result.plot("tip", "output/elastic_strip.png")
last = result["tip"][result.time > 9]  # the last period
mean, amplitude = (last.max(axis=0) + last.min(axis=0)) / 2, np.ptp(last, axis=0) / 2
compare("CSM3: mean, mm", mean, (-14.305, -63.607), rtol=0.03)
compare("CSM3: amplitude, mm", amplitude, (14.305, 65.160), rtol=0.03)
falls = result.time[1:][np.diff(np.sign(result["tip"][:, 1] - mean[1])) < 0]
compare("CSM3: frequency, Hz", (len(falls) - 1) / np.ptp(falls), 1.0995, rtol=0.005)
