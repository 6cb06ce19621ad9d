"""Creep and recovery of a bar at small strain, for the four Kelvin-Voigt laws (Carvalho 2019, 4.2.2 and 4.2.3)."""

from itertools import product

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.extrude(fv.read_mesh(geometry("block.geo")), thickness=1.0)
YOUNG, TAU, TRACTION = 11.0, 45.4545, 0.005
LAWS = {"S": fv.SaintVenantKirchhoff(young=YOUNG, poisson=0.0), "C": fv.MooneyRivlin(young=YOUNG, poisson=0.0)}


def creep(a, b, end, dt=1.0, order=1, history=None, traction=TRACTION):
    bar = fv.Solid(mesh, fv.KelvinVoigt(LAWS[a], TAU, viscous=LAWS[b]), degree=(3, 1))
    for side in ("xmin", "ymin", "zmin", "zmax"):
        bar.fix(side, side[0])
    bar.traction("xmax", (traction, 0, 0), history=history)
    record = {"strain": lambda: bar.displacement((1, 0, 0))[0]}
    return bar, fv.quasistatic(bar, end=end, dt=dt, order=order, record=record)


for a, b in product("SC", "SC"):
    bar, result = creep(a, b, end=100)
    exact = TRACTION / YOUNG * (1 - (1 + 1 / TAU) ** -result.time)
    compare(f"L{a}{b}: strain on days 25 ... 100", result["strain"][25::25], exact[25::25], rtol=0.001)
    parts = [bar.stress((0.5, 0.5, 0.5), part)[0, 0] for part in ("elastic", "viscous")]
    compare("     elastic + viscous stress", sum(parts), TRACTION, rtol=0.001)

for (up, rise), (down, fall) in product(
    {"linear": [(0, 0), (200, 1)], "sudden": [(0, 1), (200, 1)]}.items(),
    {"linear": [(400, 0)], "sudden": [(200, 0)]}.items(),
):
    history = fv.Table(rise + fall)
    bar, result = creep("C", "C", end=600, history=history)
    exact = [0.0]
    for day in range(1, 601):  # the linear law, stepped in the same way
        exact.append((TAU * exact[-1] + history(day) * TRACTION / YOUNG) / (TAU + 1))
    compare(f"{up} on, {down} off: days 200, 400, 600", result["strain"][200::200], exact[200::200], atol=4.5e-7)
result.plot("strain", "output/creep_and_recovery.png")

for order in (1, 2):  # under a load so small that the linear solution is exact
    runs = [creep("S", "S", end=64, dt=dt, order=order, traction=1e-6)[1] for dt in (2.0, 1.0)]
    errors = [run["strain"][-1] - 1e-6 / YOUNG * (1 - np.exp(-64 / TAU)) for run in runs]
    compare(f"order of convergence for order={order}", np.log2(errors[0] / errors[1]), order, atol=0.1)
