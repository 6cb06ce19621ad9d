"""A cantilever column: Euler's loads, its first frequency, and the elastica (Guimarães 2006, 4.1.1)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

EULER = np.pi**2 * 1000 / (4 * 100**2)
straight = fv.rectangle((1, 100), (1, 16), cell="quadrilateral", origin=(-0.5, 0))


def loaded(mesh=straight, side=0.0):
    column = fv.Solid(mesh, fv.SaintVenantKirchhoff(young=12000.0, poisson=0.0), 4, density=1.0, kind="plane_stress")
    column.fix("ymin")
    column.force("ymax", (side * EULER, -EULER))
    return column


buckled = fv.buckling(loaded(), count=3)
compare("buckling loads over Euler's", buckled.load_factors, [1, 9, 25], rtol=0.005)
compare("first frequency", fv.modes(loaded()).frequencies[0], 0.559591 * np.sqrt(1000 / 100**4), rtol=0.005)
buckled.shapes[2].plot("output/column_mode.png")


def elastica(name, column, **options):
    def tip():
        return column.displacement((0, 100)) / 100 + (0, 1)

    result = fv.path(column, record={"tip": tip}, until=lambda: tip()[1] < 0.1, **options)
    for load, reference in [(1.15172, (0.59321, 0.74102)), (1.88480, (0.80317, 0.12316))]:
        found = [np.interp(load, result.load_factor, values) for values in result["tip"].T]
        compare(f"{name}: sway and height at {load}", found, reference, rtol=0.01)
    return result


elastica("small side load", loaded(side=1e-4))
elastica("imperfect mesh", loaded(buckled.shapes[0].imperfect_mesh(0.01)))
result = elastica("from the bifurcation", loaded(), branch=1)
compare("the bifurcation", result.critical_points[0].load_factor, 1, rtol=0.005)
result.plot("tip", "output/column.png")

ring = fv.read_mesh(geometry("quarter_ring.geo"))
ring = fv.Solid(ring, fv.SaintVenantKirchhoff(young=12e6, poisson=0.0), degree=4, kind="plane_stress")
ring.fix("xmin", "x")
ring.fix("ymin", "y")
ring.pressure("outside", 1.0)
compare("a ring under a follower pressure, p R³/EI", fv.buckling(ring).load_factors[0], 3, rtol=0.005)
