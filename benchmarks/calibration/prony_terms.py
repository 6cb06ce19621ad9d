"""The cost of 31 Prony terms against that of one, on the pad's 128 cubic prisms. Times are those of the CPU."""

import os
import tempfile

import numpy as np

import fenicsvisco as fv

STEPS = 50


def seconds():
    return sum(os.times()[:4])  # with the C compiler's


def run(terms, steps):
    times = np.geomspace(1e-3, 1e3, terms) if terms > 1 else [1.0]
    rubber = fv.Prony(fv.MooneyRivlin(young=60.0, poisson=0.49), [(0.5 / terms, time) for time in times])
    start = seconds()
    pad = fv.Solid(fv.box(size=(10, 10, 10), cells=(4, 4, 4), cell="prism"), rubber, degree=3)
    for axis in "xyz":
        pad.fix(f"{axis}min", axis)
    ramp = fv.Table([(0, 0), (5, 1)])
    pad.pressure(lambda x: (x[0] < 5.001) & (x[1] < 5.001) & (x[2] > 9.999), 15.0, follower=False, history=ramp)
    stats = fv.quasistatic(pad, end=0.2 * steps, dt=0.2, progress=False).stats
    return seconds() - start, stats


with tempfile.TemporaryDirectory() as cache:
    os.environ["XDG_CACHE_HOME"] = cache
    for terms in (31, 1):
        print(f"{terms:2} terms: the first step, with any compilation, takes {run(terms, 1)[0]:.1f} s")
    for terms in (31, 1):
        spent, stats = run(terms, STEPS)
        counts = f"{stats.iterations} iterations, {stats.factorisations} factorisations"
        print(f"{terms:2} terms: {1000 * spent / STEPS:.0f} ms a step ({counts})")
