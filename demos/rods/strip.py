"""A flat strip in tension stiffens as it twists (Lima 2004)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

section = fv.Section.from_walls([(0, 0), (37.82, 0)], [(0, 1, 0.762)])

for theory in ("attard", "polillo"):
    for pull, torque, rate, strain in [
        (331.8, 100, 0.52490, 0.14694),
        (331.8, 800, 2.84764, -0.31992),
        (2086.3, 1300, 2.70363, 0.59156),
        (3993.8, 2000, 2.79988, 1.49915),
    ]:
        rod = fv.Rod(400.0, section, young=70477.0, shear=26495.0, elements=4, theory=theory)
        rod.fix(0, "u v twist")
        rod.fix(400, "dv")
        rod.fix((0, 400), "w")
        rod.force(400, (pull, 0, 0))
        rod.moment(400, (-torque, 0, 0))
        fv.static(rod)
        found = -rod.twist(400) / 0.4, rod.displacement(400)[0] / 0.4
        compare(f"{theory}, P = {pull}, T = {torque}: 1000 (-φ', u')", found, (rate, strain), rtol=5e-4)
