"""An angle under end moments and a torque at mid-span, where only Attard's theory has a limit (Lima 2004)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm

L, leg = 467.5, 25.4 / 2**0.5
section = fv.Section.from_walls([(0, 0), (leg, leg), (leg, -leg)], [(0, 1, 0.813), (0, 2, 0.813)])


def twisted(theory, moment, torque):
    rod = fv.Rod(L, section, young=59920.0, shear=26480.0, theory=theory)
    rod.fix(0, "u v w twist")
    rod.fix(L, "dv dw")
    rod.moment(0, (0, moment, 0))
    fv.static(rod)
    rod.moment(L, (torque / 2, 0, 0))
    return rod


def twist(theory, moment, torque):
    rod = twisted(theory, moment, torque)
    fv.static(rod)
    return rod.twist(L)


def limits(theory, moment, up_to):
    rod = twisted(theory, moment, 1.0)
    return fv.path(rod, until=lambda: rod.twist(L) > up_to, record={"twist": lambda: rod.twist(L)}).critical_points


for moment, torque, reference, limit in [
    (0, 226, (-0.21868, -0.21868, 0.21868, 0.21868), None),
    (2441, 226, (-0.21099, -0.20973, 0.23869, 0.23577), None),
    (4893, 226, (-0.21213, -0.20658, 0.28408, 0.26682), None),
    (7345, 141.25, (-0.22175, -0.20828, 0.21155, 0.18417), (241.78, 0.642)),
    (8565, 113, (-0.23010, -0.21082, 0.19357, 0.15697), (168.60, 0.473)),
    (9786, 84.75, (-0.24124, -0.21447, 0.17156, 0.12575), (114.13, 0.358)),
    (11006, 28.25, (-0.25557, -0.21924, 0.05665, 0.04141), (71.36, 0.262)),
]:
    twists = [twist(theory, moment, T) for T in (-226, torque) for theory in ("attard", "polillo")]
    compare(f"M = {moment}: φ at T = -226 and {torque}", twists, reference, rtol=0.003)
    if limit:
        point = limits("attard", moment, 0.8)[0]
        compare("  Attard's limit torque", point.load_factor, limit[0], rtol=0.005)
        compare("  its twist", point.values["twist"], limit[1], rtol=0.03)
confirm("no limit up to φ = 1.45 by Attard at M = 4893", not limits("attard", 4893, 1.45))
confirm("nor by Polillo at M = 11006", not limits("polillo", 11006, 1.45))
