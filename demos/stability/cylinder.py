"""A cylinder in axial compression, as a solid of revolution (Guimarães 2006, 4.1.6 and 4.2.8)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm

CLASSICAL = 2 * np.pi * 1000 / np.sqrt(3 * (1 - 0.3**2))
mesh = fv.rectangle((1, 100), (1, 30), cell="quadrilateral", origin=(99.5, 0))
polymer = fv.KelvinChain(young=1000.0, poisson=0.3, units=[(1000.0, 10.0)])


def pressed(share, held=True):
    cylinder = fv.Solid(mesh, polymer, degree=4, kind="axisymmetric")
    cylinder.fix((100, 0))
    if held:
        cylinder.fix((100, 100), "x")
    cylinder.force((100, 100), (0, -share * CLASSICAL))
    return cylinder, {"drop": lambda: -cylinder.displacement((100, 100))[1]}


for held, reference in [(True, 0.9857), (False, 0.4946)]:
    result = fv.path(pressed(1.0, held)[0], max_steps=80, response="instantaneous")
    compare(
        f"top {'held' if held else 'free'}: first critical load",
        result.critical_points[0].load_factor,
        reference,
        0.005,
    )

for share, settled in [(0.44, 0.564), (0.48, 0.685)]:
    cylinder, record = pressed(share)
    result = fv.creep_buckling(cylinder, end=1e4, record=record)
    compare(f"  {share} of the classical load: it settles by", result["drop"][-1], settled, rtol=0.03)
    confirm("  with no critical time", result.critical_time is None)

cylinder, record = pressed(0.55)
result = fv.creep_buckling(cylinder, end=135.0, record=record)
compare("  0.55 of it: drop at t = 135", result["drop"][-1], 7.5, rtol=0.03)
cylinder.plot("von_mises", "output/cylinder.png")
