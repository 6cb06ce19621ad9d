"""A quarter of a rubber bellows, in 3D, is pressed until its folds lie on each other."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

forces = []
for name, kind in [("bellows_section.geo", "axisymmetric"), ("bellows.geo", None)]:
    bellows = fv.Solid(fv.read_mesh(geometry(name)), fv.NeoHookean(shear=1.0, bulk=500.0), kind=kind)
    bellows.fix("foot")
    bellows.move("head", 0.0, -12.0, None if kind else 0.0)
    for axis in "" if kind else "xz":
        bellows.fix(f"{axis}min", axis)
    folds = bellows.contact(friction=0.2)
    result = fv.static(bellows, steps=8, record={"force": lambda: bellows.reaction("foot")[1]})  # noqa: B023
    forces.append(result["force"] * (1 if kind else 4))

result.plot("force", "output/bellows_force.png")
bellows.plot("von_mises", "output/bellows.png", view=(-0.75, 0.35, -0.55), marks=False)
compare("force in 3D, against that of the section", forces[1][-1], forces[0][-1], rtol=0.05)
gains = np.diff(forces[1])
confirm("The folds touch, and the bellows is the stiffer for it", folds.area() > 0 and gains[-1] > 1.5 * gains[-3])
