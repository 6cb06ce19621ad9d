"""A beam of two joined channels, with no symmetry, under an eccentric line load (Lima 2004)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

L = 6096.0  # half the span
CONSTANTS = {"area": 1.698e4, "iy": 1.104e8, "iz": 2.880e8, "jt": 2.897e6, "iw": 4.739e11, "ye": 41.69, "ze": 99.51}
CONSTANTS |= {"qy": -4.144e10, "qz": -2.126e10, "qw": -5.769e11, "re": 4.062e13}

points = np.array([(0, 0), (0, -92.86), (92.86, 0), (287.02, 0), (287.02, -92.86), (0, 287.02), (92.86, 287.02)])
walls = [(0, 1, 17.78), (3, 4, 17.78), (5, 6, 17.78), (2, 3, 18.08), (0, 5, 18.08), (0, 2, 35.86)]
drawn = fv.Section.from_walls(points @ [[-0.6133, -0.7898], [0.7898, -0.6133]], walls)
compare("constants from the walls over the listed", [getattr(drawn, k) / v for k, v in CONSTANTS.items()], 1, 0.001)
drawn.plot("output/eccentric_load_section.png")

load = np.array([0.790, -0.613])
# The point about which the load has the published moments, 166.9 q and 34.6 q
point = np.linalg.solve([[load[1], -load[0]], -load], [166.9, 34.6]) + (41.69, 99.51)
for theory, gamma, reference in [
    ("attard", 0.1, (0.2308, 18.772, 36.507, 0.06381)),
    ("attard", 0.5, (7.603, 132.08, 198.87, 0.35173)),
    ("attard", 1.0, (34.35, 343.67, 394.41, 0.61017)),
    ("attard", 1.6, (90.17, 624.92, 606.24, 0.76237)),
    ("polillo", 0.1, (0.2298, 18.698, 36.381, 0.06321)),
    ("polillo", 0.5, (6.313, 114.61, 185.03, 0.29126)),
    ("polillo", 1.0, (23.18, 244.56, 355.57, 0.41274)),
    ("polillo", 1.6, (55.39, 397.32, 560.96, 0.44733)),
]:
    rod = fv.Rod(L, fv.Section(**CONSTANTS), young=200000.0, shear=77230.0, theory=theory)
    rod.fix(0, "u v w twist")
    rod.fix(L, "dv dw warping")
    rod.line_load(44.16 * gamma * load, at=point)
    fv.static(rod)
    compare(
        f"{theory}, γ = {gamma}: -u, v, -w, φ", (*rod.displacement(L) * (-1, 1, -1), rod.twist(L)), reference, 0.003
    )
