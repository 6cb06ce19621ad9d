"""A cantilever under a sudden end load, on triangles and on prisms (Carvalho 2019, 4.1.2 and 4.2.1)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

S = fv.SaintVenantKirchhoff(young=210e9, poisson=0.0)
C = fv.MooneyRivlin(young=210e9, poisson=0.0)
plane = fv.read_mesh(geometry("cantilever.geo"))


def beam(material, force, prisms=False, history=None):
    if prisms:
        solid = fv.Solid(fv.extrude(plane, 1.0), material, degree=(3, 1), density=1691.81)
        solid.fix("zmin", "z")
        solid.fix("zmax", "z")
    else:
        solid = fv.Solid(plane, material, degree=3, density=1691.81, kind="plane_strain")
    solid.fix("xmin")
    solid.force("xmax", (0, -force, 0)[: 2 + prisms], history=history)
    return solid, lambda: solid.displacement((1.2, 0.0928, 0.5)[: 2 + prisms])[:2]


for name, law, force, reference in [
    ("S", S, 5e6, (-0.00034057, -0.02609426)),
    ("S", S, 100e6, (-0.10621785, -0.44976157)),
    ("C", C, 100e6, (-0.10320701, -0.4504098)),
]:
    for prisms in (False, True):
        solid, tip = beam(law, force, prisms)
        fv.static(solid)
        compare(f"static, law {name}, {force:g}, {'prisms' if prisms else 'triangles'}", tip(), reference, rtol=0.005)

viscous = fv.KelvinVoigt(S, retardation_time=2e-4)
for name, law, force, prisms, damping, peak, time in [
    ("law S", S, 5e6, False, 0, 0.051034, 2.04e-3),
    ("law C", C, 5e6, False, 0, 0.051035, None),
    ("law S, cm = 200", S, 5e6, False, 200, 0.046096, None),
    ("law S, tau = 2e-4", viscous, 5e6, False, 0, 0.042104, 2.21e-3),
    ("law S", S, 100e6, False, 0, 0.786315, 2.00e-3),
    ("law C, prisms", C, 100e6, True, 0, 0.788439, 1.99e-3),
]:
    solid, tip = beam(law, force, prisms)
    result = fv.dynamic(solid, end=2.3e-3, dt=1e-5, order=1, mass_damping=damping, record={"tip": tip})
    drop = -result["tip"][:, 1]
    compare(f"first peak, {name}, {force:g}", drop.max(), peak, rtol=0.005)
    if time:
        compare("  its time", result.time[np.argmax(drop)], time, atol=1.01e-5)
solid.plot("stress_xx", "output/cantilever.png", title="t = 2.3 ms")

solid, tip = beam(viscous, 5e6, history=fv.Table([(0.05, 1), (0.05, 0)]))
fv.dynamic(solid, end=0.1, dt=1e-4, order=1)
compare("at t = 0.1, unloaded since 0.05", tip(), (0, 0), atol=1e-6)
