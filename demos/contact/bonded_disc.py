"""A rubber disc, bonded between two plates, is pressed to half its height. Its side folds on to the plates."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm

radius, height, shear = 10.0, 8.0, 1.0
mesh = fv.rectangle((radius, height), (16, 14), "quadrilateral")
disc = fv.Solid(mesh, fv.NeoHookean(shear=shear, bulk=2000.0), kind="axisymmetric")
disc.fix("ymin")
disc.move("ymax", x=0.0, y=-height / 2)
lower, upper = (
    disc.tool(fv.Profile([(0, 0), (30, 0)]), "xmax"),
    disc.tool(fv.Profile([(30, height), (0, height)]), "xmax"),
)
disc.move(upper, y=-height / 2)

record = {"travel": lambda: -disc.displacement(upper)[1], "force": lambda: disc.reaction("ymin")[1] + lower.force()[1]}
result = fv.static(disc, steps=25, record=record)
result.plot("force", "output/bonded_disc_force.png", against="travel")
disc.plot("pressure", "output/bonded_disc.png")
fv.say(f"The force is {result['force'][-1]:.5g} N, of which the folded side bears {lower.force()[1]:.4g} N.")
modulus = 3 * shear * (1 + 2 * (radius / (2 * height)) ** 2)
stiffness = result["force"][1] / result["travel"][1]
compare("first stiffness, against Gent and Lindley", stiffness, modulus * np.pi * radius**2 / height, rtol=0.05)
confirm("The side lies on both plates alike", lower.area() > 0 and np.isclose(lower.force()[1], -upper.force()[1]))
