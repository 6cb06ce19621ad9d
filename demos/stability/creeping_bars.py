"""Creep, relaxation and creep bending of a Kelvin chain, against closed forms (Guimarães 2006, 4.2.1 to 4.2.3)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm

YOUNG, TAU = 12000.0, 10.0
STANDARD = [(YOUNG, TAU)]


def solid(mesh, units=STANDARD):
    return fv.Solid(mesh, fv.KelvinChain(young=YOUNG, poisson=0.0, units=units), degree=4, kind="plane_stress")


def bar(units=STANDARD):
    model = solid(fv.rectangle((1, 1), (1, 1), "quadrilateral"), units)
    model.fix("xmin", "x")
    model.fix("ymin", "y")
    return model


def stepped_load(units):
    model, steps = bar(units), {0: 1.0, 10: 0.5, 20: -1.5}
    model.traction("xmax", (1, 0), history=fv.Table([(10, 1), (10, 1.5), (20, 1.5), (20, 0)]))
    result = fv.quasistatic(model, end=30.0, dt=0.5, record={"strain": lambda: model.displacement((1, 0))[0]})

    def compliance(t):
        return 1 / YOUNG + sum(-np.expm1(-t / tau) / modulus for modulus, tau in units)

    exact = [sum(rise * compliance(t - at) for at, rise in steps.items() if t > at) for t in (5, 15, 25)]
    compare(f"stepped load, {len(units)} units: t = 5, 15, 25", result["strain"][10::20], exact, rtol=0.001)


stepped_load(STANDARD)
stepped_load([(2 * YOUNG, 1.0), (YOUNG, TAU), (YOUNG / 2, 100.0)])

heated = bar()
heated.fix("xmax", "x")
heated.temperature(10.0, expansion=1e-5)
result = fv.quasistatic(heated, end=20.0, dt=0.5, record={"stress": lambda: heated.stress((0.5, 0.5))[0, 0]})
exact = -1e-4 * YOUNG / 2 * (1 + np.exp(-2 * result.time / TAU))
compare("held and heated: stress at t = 0 ... 20", result["stress"][::10], exact[::10], rtol=0.001)


def pinned(mesh, share):
    column = solid(mesh)
    column.fix((0, 0))
    column.fix((0, 100), "x")
    column.force((0, 100), (0, -share * np.pi**2 * 1000 / 100**2))
    return column


def bowed(share, bow=0.02):
    straight = pinned(fv.rectangle((1, 100), (1, 12), "quadrilateral", origin=(-0.5, 0)), share)
    column = pinned(fv.buckling(straight).shapes[0].imperfect_mesh(bow), share)
    result = fv.creep_buckling(column, 40.0, dt=10.0, record={"bow": lambda: bow + column.displacement((0, 50))[0]})
    first, last = bow / (1 - share), bow * 0.5 / (0.5 - share)
    exact = last + (first - last) * np.exp(2 * (share - 0.5) / (1 - share) * result.time / TAU)
    compare(f"  bow at t = 0 ... 40 under {share} of Euler's load", result["bow"], exact, rtol=0.01)
    confirm("  the verdict is right", result.critical_time is None and ("safe" in result.verdict) == (share < 0.5))
    compare("  long-term load factor", result.long_term_load_factor, 0.5 / share, rtol=0.005)


for share in (0.3, 0.45, 0.6):
    bowed(share)
