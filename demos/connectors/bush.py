"""The four stiffness curves of a bonded rubber bush, whose inner sleeve is rigid."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.extrude(fv.read_mesh(geometry("bush.geo")), thickness=30.0, layers=4)
for name, axis, amount in [("radial", 0, 1.5), ("axial", 2, 4.0), ("conical", 0, 0.1), ("torsional", 2, 0.3)]:
    bush, turns = fv.Solid(mesh, fv.NeoHookean(shear=0.8, bulk=2000.0)), name in ("conical", "torsional")
    bush.fix("housing")
    bush.fix(sleeve := bush.rigid("bore"))
    bush.rotate(sleeve, amount, np.eye(3)[axis]) if turns else bush.move(sleeve, *amount * np.eye(3)[axis])
    travel, load = (bush.rotation, bush.reaction_moment) if turns else (bush.displacement, bush.reaction)
    result = fv.static(bush, steps=5, record={"travel": lambda: travel(sleeve)[axis], name: lambda: load(sleeve)[axis]})  # noqa: B023
    result.plot(name, f"output/bush_{name}.png", against="travel")
    bush.plot("principal_strain_1", f"output/bush_{name}_strain.png", section="y")
    first, last = result[name][[1, -1]] / result["travel"][[1, -1]]
    fv.say(f"The {name} stiffness is {first:.5g} at first, and its secant {last:.5g} at {amount}.")
compare("torsional, against 4πGL a²b²/(b² − a²)", first, 4 * np.pi * 0.8 * 30 * 100 * 400 / 300, rtol=0.005)
