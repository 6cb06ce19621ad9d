"""Runs that can be stopped and resumed. As a script: NAME FOLDER END, which goes on from any checkpoint there."""

import json
import sys
from pathlib import Path

import numpy as np

import fenicsvisco as fv

DT = 0.05


def kelvin_voigt():
    law = fv.KelvinVoigt(fv.NeoHookean(shear=10.0, bulk=50.0), retardation_time=0.02)
    model = fv.Solid(fv.rectangle((2, 1), (4, 2)), law, density=1.0, kind="plane_strain")
    model.wall((0, -0.02), (0, 1), friction=0.3)
    model.gravity((0.5, -1))
    model.set_velocity((1, 0))
    return model, fv.dynamic, {"scheme": fv.GeneralizedAlpha(0.5)}, (2, 1)


def prony():
    law = fv.Prony(fv.NeoHookean(shear=10.0, bulk=float("inf")), [(0.3, 0.2), (0.3, 2.0)])
    model = fv.Solid(fv.box((2, 1, 1), (2, 1, 2)), law)
    model.fix("xmin")
    model.pressure("zmax", 0.5, history=fv.Table([(0, 0), (0.5, 1), (1, 1), (1, 0.3)]))
    return model, fv.quasistatic, {}, (2, 1, 1)


def plastic():
    points = [(-1, 0), (0, 0), (2, 0), (0, 1)]
    law = fv.Elastoplastic(1000.0, 4.0, isotropic=50.0, kinematic=50.0)
    model = fv.Truss(fv.Mesh.from_arrays(points, [(0, 3), (1, 3), (2, 3)], "interval"), law)
    model.fix("ymin")
    model.force((0, 1), (2, 12), history=fv.Table([(0, 0), (0.5, 1), (1.5, -1.1), (2, 0)]))
    return model, fv.quasistatic, {}, (0, 1)


def rod():
    model = fv.Rod(10.0, fv.Section.channel(1, 0.5, 0.05), 1e4, 4e3, elements=4, density=1.0)
    model.fix(0)
    model.force(10, (0, 0.01, 0))
    return model, fv.dynamic, {}, 10


RUNS = {run.__name__: run for run in (kelvin_voigt, prony, plastic, rod)}


def go(name, end, checkpoint=None, **more):
    model, analysis, options, point = RUNS[name]()
    if checkpoint and Path(checkpoint).exists():
        model.restore(checkpoint)
    if model.time < end:
        analysis(model, end, dt=DT, checkpoint=checkpoint, **options, **more)
    return [*model.displacement(point), *model.energy()]


def assert_same(resumed, whole):
    np.testing.assert_allclose(resumed, whole, rtol=1e-6, atol=1e-7 * np.abs(whole).max())


if __name__ == "__main__":
    names, folder, end = sys.argv[1].split(","), Path(sys.argv[2]), float(sys.argv[3])
    fv.say(json.dumps({name: go(name, end, folder / name, checkpoint_every=0) for name in names}))
