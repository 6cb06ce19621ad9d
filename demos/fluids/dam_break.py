"""A column of water collapses when its wall is taken away (Carvalho 2019, 4.3.3), with water's true bulk modulus."""

import warnings

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry
from fenicsvisco.output.charts import chart

WIDTH, HEIGHT = 0.35, 0.70
UNIT = np.sqrt(WIDTH / 2)  # the time that makes T = 1
MEASURED = [  # T and Z of Martin and Moyce (1952), for their column of width 1.125 in, as PySPH reads their figure 3
    [0.849, 1.212, 1.602, 2.283, 2.950, 3.598, 3.905, 4.592, 4.961, 5.316],
    [1.245, 1.443, 1.884, 2.689, 3.728, 4.528, 4.999, 5.841, 6.271, 6.717],
]
plane = fv.read_mesh(geometry("water_column.geo"))


def collapse(water, until):
    origin, right, up = np.eye(3, water.mesh.dim, -1)
    water.gravity(-up)
    water.wall(origin, right)
    water.wall(origin, up)
    gate = water.wall(WIDTH * right, -right)
    fv.dynamic(water, end=0.25, dt=0.025, order=1, scheme=fv.Newmark(1.0, 1.5))  # it settles in the closed tank
    gate.remove()
    record = {
        "Z": lambda: 1 + water.displacement(WIDTH * right)[0] / WIDTH,
        "H": lambda: 1 + water.displacement(HEIGHT * up)[1] / HEIGHT,
        "volume": water.volume,
    }
    result = fv.dynamic(water, 0.25 + until * UNIT, dt=2.5e-3, order=1, scheme=fv.Newmark(0.4, 0.7), record=record)
    return result, (result.time - 0.25) / UNIT


mesh = fv.extrude(plane, thickness=0.035)
water = fv.Solid(mesh, fv.Fluid(bulk=2.15e9, viscosity=1e-3), degree=(2, 1), density=1.0)
water.fix("zmin", "z")
water.fix("zmax", "z")
result, T = collapse(water, until=5)
compare("water: front Z at T = 4.004", np.interp(4.004, T, result["Z"]), 5.665, rtol=0.02)
compare("  height H", np.interp(4.004, T, result["H"]), 0.317, rtol=0.02)
compare("  Z at T = 5", result["Z"][-1], 7.4, rtol=0.02)
compare("  largest change of volume", np.abs(result["volume"] / mesh.measure - 1).max(), 0, atol=1e-6)
confirm(
    f"  {result.stats.steps} steps to T = 5 in {result.stats.seconds:.0f} s, with no cut-back",
    result.stats.cutbacks == 0,
)
water.plot("pressure", "output/dam_break_pressure.png", title="T = 5")
result.animate("output/dam_break.gif", "pressure")


def draw(figure):
    axes = figure.subplots()
    axes.plot(T, result["Z"], label="fenicsvisco")
    axes.plot(*MEASURED, "o", label="Martin and Moyce (1952)")
    axes.set(xlabel="T", ylabel="front Z")
    axes.legend()


chart("output/dam_break.png", draw)

# Displacements alone can follow a soft fluid's outline, on cubic triangles. Their pressure is false, as they warn.
warnings.filterwarnings("ignore", "The result is not to be trusted, since the cells of Fluid lock")
for law, front in [("newtonian", [1.534, 2.633, 4.058, 5.699]), ("carvalho", [1.524, 2.605, 4.006, 5.581])]:
    soft = fv.Fluid(bulk=1e3, viscosity=1e-3, law=law)
    result, T = collapse(fv.Solid(plane, soft, degree=3, density=1.0, kind="plane_strain", mixed=False), until=4)
    compare(f"{law}, K = 1000: Z at T = 1 ... 4", np.interp([1, 2, 3, 4], T, result["Z"]), front, rtol=0.02)
    if law == "newtonian":
        compare("  H", np.interp([1, 2, 3, 4], T, result["H"]), [0.895, 0.664, 0.464, 0.318], rtol=0.02)
