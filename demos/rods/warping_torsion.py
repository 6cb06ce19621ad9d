"""An I-section cantilever in non-uniform torsion (Lima 2004)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

L = 914.4
section = fv.Section.i_beam(depth=63.5, width=50.8, web=3.175)
section.plot("output/warping_torsion_section.png")


def twisted(theory, gamma):
    rod = fv.Rod(L, section, young=57362.0, shear=20478.0, theory=theory)
    rod.fix(0)
    rod.moment(L, (-5246.7 * gamma, 0, 0))
    fv.static(rod)
    return rod


for theory in ("attard", "polillo"):
    twists = [-twisted(theory, gamma).twist(L) for gamma in (1, 4, 6, 8, 10)]
    compare(f"{theory}: twist", twists, [0.08482, 0.33468, 0.49367, 0.64441, 0.78623], rtol=0.002)
    rod = twisted(theory, 3.75)
    strains = [1e4 * rod.strain(L / 2, (-31.75, z)) for z in (-25.4, 0, 25.4)]
    compare("  strains across a flange, in 1e-4", strains, [3.636, 0.098, -2.440], atol=0.036)
    rod = twisted(theory, 8)
    strains = [1e4 * rod.strain(x, (-31.75, 17.8)) for x in L * np.array([0, 0.25, 0.5, 1])]
    compare("  strains along it", strains, [-19.08, -8.53, -2.73, 2.005], atol=0.19)
    compare("  shortening", rod.displacement(L)[0], -0.22783, rtol=0.002)
rod.plot("stress", "output/warping_torsion.png")
rod.plot_resultants("output/warping_torsion_resultants.png")
