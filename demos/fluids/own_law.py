"""A law written by a user: the first, exploratory fluid of Carvalho (2019, eq. 2.157 and 4.1.3 to 4.1.5).

It is not isotropic and lets cells invert, as its author says. On a fine mesh a corner would invert before the
release. The source's constants are ambiguous, so its release times are shown for comparison only.
"""

import numpy as np
import ufl

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry


class Exploratory(fv.Material):
    """Saint Venant-Kirchhoff's law in plane stress, with no elastic shear, and its normal viscous stresses times k."""

    constants = ("lame", "viscosity", "k")
    instantaneous, fluid = False, True

    def __init__(self, young, viscosity, k):
        self.lame, self.viscosity, self.k = young * 2 / 3, viscosity, k  # both Poisson's ratios are 1/2

    def stress(self, C, point):
        E = (C - ufl.Identity(3)) / 2
        area, rate = E[0, 0] + E[1, 1], 2 * self.viscosity * point.rate(E)
        xx, yy = (self.k * (rate[i, i] + rate[0, 0] + rate[1, 1]) for i in (0, 1))
        elastic = self.lame * ufl.diag(ufl.as_vector([area, area, E[2, 2]]))
        viscous = ufl.as_matrix([[xx, rate[0, 1], 0], [rate[0, 1], yy, 0], [0, 0, 0]])
        return fv.Stress(elastic, self.lame / 2 * (area**2 + E[2, 2] ** 2), viscous)


def drop(name, k, corners, narrowed):
    """Hang a body by its top edge until that has narrowed, and let it fall. Returns the time of release."""
    body = fv.Solid(fv.read_mesh(geometry(name)), Exploratory(1000.0, 100.0, k), 3, density=25.0, kind="plane_stress")
    support = body.fix("ymax", "y")
    body.gravity((0, -10))
    left, right = corners

    def width():
        return right[0] - left[0] + (body.displacement(right) - body.displacement(left))[0]

    fv.dynamic(body, end=5.0, dt=0.005, order=1, until=lambda: width() <= narrowed)
    body.plot("displacement", f"output/own_law_{name[:-4]}.png", title=f"k = {k}, t = {body.time:.2f}")
    support.remove()
    released = body.time
    fall = fv.dynamic(
        body, end=released + 0.006, dt=0.002, order=1, record={"height": lambda: body.centre_of_mass()[1]}
    )
    compare(f"{name}, k = {k}: acceleration in the fall", np.diff(fall["height"], 2).mean() / 0.002**2, -10, rtol=1e-6)
    return released


times = [drop("coarse_square.geo", k, [(0, 1), (1, 1)], 0.3) for k in (0.1, 0.3, 0.5, 0.8, 1.0)]
compare("release times of the square", times, [0.32, 0.50, 0.75, 1.15, 1.41])
confirm("they rise with k", np.all(np.diff(times) > 0))
fv.say(f"the semicircle lets go at t = {drop('semicircle.geo', 0.5, [(-1, 0), (1, 0)], 1.0):.2f}")

heap = fv.Solid(fv.read_mesh(geometry("heap.geo")), Exploratory(5000.0, 500.0, 1.0), 3, 25.0, kind="plane_stress")
heap.fix("xmin", "x")
heap.wall((0, 0), (0, 1))
heap.gravity((0, -10))
try:
    fv.dynamic(heap, end=2.0, dt=0.01, order=1, scheme=fv.Newmark(0.4, 0.7))
except fv.ConvergenceError as error:
    fv.say(error)
fv.say(f"the heap at t = {heap.time:.3g}: its top has dropped by {-heap.displacement((0, 3))[1]:.3f}")
confirm(
    f"it loses material, as the source says: {heap.volume() / heap.mesh.measure:.0%} is left",
    heap.volume() < 0.99 * heap.mesh.measure,
)
heap.plot("displacement", "output/own_law_heap.png", title=f"t = {heap.time:.3g}")
