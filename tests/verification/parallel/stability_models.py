"""Run the analyses of stability, and print what each rank found."""

import json

from mpi4py import MPI

import numpy as np
from structures import EULER, LIMIT, TOP, chain, column, free_strip, loads, side_by_side, strut_and_tie, two_bars

import fenicsvisco as fv


def pressed():
    solid = column()
    solid.force("ymax", (0, -EULER))
    return solid


def truss():
    model, apex = two_bars(material=chain())
    model.force("ymax", (0, -0.8 * LIMIT))
    return model, apex


buckled, solid, (bars, apex) = fv.buckling(pressed(), count=2), pressed(), truss()
branch = fv.path(solid, until=lambda: solid.displacement(TOP)[0] > 20, branch=1)
found = {
    "buckling": buckled.load_factors,
    "shape": buckled.shapes[1].displacement(TOP),
    "modes": fv.modes(column(support="free"), count=5).frequencies,
    "copies": fv.modes(column(mesh=side_by_side([1] * 8)), count=10).frequencies,
    "slender": fv.modes(free_strip(5000), count=5).frequencies,
    "beside a tie": fv.buckling(strut_and_tie(0.01), count=2).load_factors,
    "bifurcation": loads(branch),
    "branch": solid.displacement(TOP),
    "limits": loads(fv.path(bars, "gdcm", until=lambda: apex()[1] < -0.2)),
    "critical time": fv.creep_buckling(truss()[0], end=100.0).critical_time,
}
fv.say(json.dumps(MPI.COMM_WORLD.allgather({name: np.array(values).tolist() for name, values in found.items()})))
