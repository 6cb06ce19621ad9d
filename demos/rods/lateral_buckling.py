"""An I-beam under a uniform moment buckles sideways, later than the classical theory says (Lima 2004)."""

import numpy as np
from scipy.interpolate import CubicSpline

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

L = 366.0  # half the span
section = fv.Section.i_beam(depth=58.72, width=22.79, web=1.05, flange=1.48)


def bent(theory, torque=0.0):
    rod = fv.Rod(L, section, young=21000.0, shear=8077.0, theory=theory)
    rod.fix(0, "u v w twist")
    rod.fix(L, "dv dw warping")
    rod.moment(L, (torque, 0, 0))
    fv.static(rod)
    rod.moment(0, (0, 0, 1))
    return rod


def check(theory, critical, reference):
    rod = bent(theory)
    compare(f"{theory}: classical critical moment", fv.buckling(rod).load_factors[0], 41898, rtol=0.002)
    result = fv.path(rod, until=lambda: rod.displacement(L)[1] > 2.5)
    compare("  critical moment of the bent beam", result.critical_points[0].load_factor, critical, rtol=0.002)

    rod = bent(theory, torque=0.1)
    record = {"twist": lambda: rod.twist(L), "moved": lambda: rod.displacement(L)[1:]}
    result = fv.path(rod, until=lambda: rod.twist(L) > 0.65, record=record)
    after = result["twist"] > 0.01
    rows = CubicSpline(result["twist"][after], np.column_stack([result.load_factor, result["moved"]])[after])(
        [0.2, 0.6]
    )
    compare("  M, v, w at φ = 0.2 and 0.6", rows, reference, rtol=0.002)
    rod.plot("stress", "output/lateral_buckling.png")


check("attard", 42728.7, [(44458, 3.1653, -7.4076), (58036, 16.263, -24.317)])
check("polillo", 43610.4, [(47724, 3.2719, -7.6430), (89539, 17.361, -28.364)])
