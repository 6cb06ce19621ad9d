"""A cylinder in axial compression, as a solid of revolution (Guimarães 2006, 4.1.6 and 4.2.8)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

CLASSICAL = 2 * np.pi * 1000 / np.sqrt(3 * (1 - 0.3**2))
polymer = fv.KelvinChain(young=1000.0, poisson=0.3, units=[(1000.0, 10.0)])


def pressed(share, held=True, cells=30, degree=4):
    mesh = fv.rectangle((1, 100), (1, cells), cell="quadrilateral", origin=(99.5, 0))
    cylinder = fv.Solid(mesh, polymer, degree, kind="axisymmetric")
    cylinder.fix((100, 0))
    if held:
        cylinder.fix((100, 100), "x")
    cylinder.force((100, 100), (0, -share * CLASSICAL))
    return cylinder, {"drop": lambda: -cylinder.displacement((100, 100))[1]}


for held, reference in [(True, 0.9857), (False, 0.4946)]:
    result = fv.path(pressed(1.0, held)[0], max_steps=40, response="instantaneous")
    compare(
        f"top {'held' if held else 'free'}: first critical load",
        result.critical_points[0].load_factor,
        reference,
        0.005,
    )


def drop(share, end, **mesh):
    cylinder, record = pressed(share, **mesh)
    result = fv.creep_buckling(cylinder, end, record=record)
    cylinder.plot("von_mises", "output/cylinder.png")
    return result["drop"][-1], result.critical_time


# The references for creep are from a coarse mesh, and the source's 20 quadratic cells give the first two.
# They are not converged: near the long-term critical load, a finer mesh is much softer, and at 0.55 the wall snaps
# before t = 135. That drop depends wholly on the mesh, so it is shown and not checked.
for share, end, reference in [(0.44, 1e4, 0.564), (0.48, 1e4, 0.685), (0.55, 135.0, 7.5)]:
    coarse, fine, finer = drop(share, end, cells=20, degree=2), drop(share, end), drop(share, end, cells=60)
    compare(f"{share} of the classical load: drop, coarse", coarse[0], reference, 0.03 if fine[1] is None else None)
    if fine[1] is None:
        compare("  on 30 and on 60 quartic cells", fine[0], finer[0], rtol=0.005)
    else:
        compare("  critical time on 30 and 60 quartic cells", fine[1], finer[1], rtol=0.005)
