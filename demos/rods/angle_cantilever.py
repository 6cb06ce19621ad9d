"""An angle under an end torque bends as it twists, and the two theories part ways (Lima 2004)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

L, leg = 177.8, 14.61 / 2**0.5
section = fv.Section.from_walls([(0, 0), (leg, leg), (leg, -leg)], [(0, 1, 0.9601), (0, 2, 0.9601)])
REFERENCE = {  # -φ, then (-u, v, -w) by Attard and by Polillo
    500: (0.32995, (0.02237, 0.55725, 0.06151), (0.02351, 0.55255, 0.05993)),
    1000: (0.65218, (0.09396, 2.1203, 0.46757), (0.10966, 2.0630, 0.42662)),
    1500: (0.96062, (0.22531, 4.4111, 1.4574), (0.28982, 4.2179, 1.2264)),
    2100: (1.30755, (0.47629, 7.6425, 3.5331), (0.66278, 7.2499, 2.7072)),
}
for torque, (twist, *moved) in REFERENCE.items():
    for theory, reference in zip(("attard", "polillo"), moved, strict=True):
        rod = fv.Rod(L, section, young=89660.0, shear=31130.0, theory=theory)
        rod.fix(0)
        rod.moment(L, (-torque, 0, 0))
        fv.static(rod)
        found = -rod.twist(L), *(rod.displacement(L) * (-1, 1, -1))
        compare(f"{theory}, T = {torque}: -φ, -u, v, -w", found, (twist, *reference), rtol=0.002)
rod.plot("twist", "output/angle_cantilever.png")
