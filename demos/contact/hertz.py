"""A cylinder is pressed on a rigid floor, which alone holds it up. The reference is Hertz's line contact."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

RADIUS, YOUNG, POISSON, FORCE = 1.0, 1000.0, 0.3, 1.0
law = fv.SaintVenantKirchhoff(young=YOUNG, poisson=POISSON)
half_width = np.sqrt(4 * FORCE * RADIUS * (1 - POISSON**2) / (np.pi * YOUNG))
peak = 2 * FORCE / (np.pi * half_width)

for degree in (2, 3):
    quarter = fv.Solid(fv.read_mesh(geometry("roller.geo")), law, degree=degree, kind="plane_strain")
    quarter.fix("xmin", "x")
    quarter.force("ymax", (0, -FORCE / 2))
    floor = quarter.wall((0, 0), (0, 1))
    fv.static(quarter)

    rim = [(x, RADIUS - np.sqrt(RADIUS**2 - x**2)) for x in np.linspace(0, 1.2 * half_width, 241)]
    touching = [x for x, y in rim if y + quarter.displacement((x, y))[1] < 0]
    compare(f"degree {degree}: half-width of the contact", max(touching), half_width, rtol=0.03)
    pressures = [-quarter.stress(point)[1, 1] for point in rim[:161:40]]
    compare("  pressure at 0 ... 0.8 of it", pressures, peak * np.sqrt(1 - np.linspace(0, 0.8, 5) ** 2), rtol=0.03)
    compare("  force of the floor", floor.force()[1], FORCE / 2, rtol=1e-6)
quarter.plot("von_mises", "output/hertz.png")
