"""A channel column buckles in flexure and torsion. Attard's path then rises, and Polillo's falls (Lima 2004)."""

import numpy as np
from scipy.interpolate import CubicSpline

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

section = fv.Section.from_walls([(-6, -8), (-6, 4), (6, 4), (6, -8)], [(0, 1, 0.4), (1, 2, 0.4), (2, 3, 0.4)])


def check(theory, loads, moved):
    rod = fv.Rod(200.0, section, young=21000.0, shear=8077.0, theory=theory)
    rod.fix(0)
    rod.force(200, (0, 1e-4, 0))
    fv.static(rod)
    rod.force(200, (-1, 0, 0))
    compare(f"{theory}: critical load", fv.buckling(rod).load_factors[0], 94.947, rtol=0.001)
    record = {"twist": lambda: rod.twist(200), "moved": lambda: rod.displacement(200)[1:]}
    result = fv.path(rod, "gdcm", until=lambda: rod.twist(200) > 0.85, record=record)
    bent = result["twist"] > 0.01
    rows = CubicSpline(result["twist"][bent], np.column_stack([result.load_factor, result["moved"]])[bent])(
        [0.2, 0.4, 0.8]
    )
    compare("  P at φ = 0.2, 0.4, 0.8", rows[:, 0], loads, rtol=0.001)
    compare("  v and w", rows[:, 1:], moved, rtol=0.005)
    result.plot("twist", f"output/channel_column_{theory}.png")


check("attard", [94.979, 95.077, 95.410], [(0.4201, -0.1654), (0.9221, -0.6548), (2.4859, -2.5121)])
check("polillo", [91.538, 83.483, 66.458], [(0.4053, -0.2560), (0.8215, -0.9564), (1.9104, -3.2316)])
