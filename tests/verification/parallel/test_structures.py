"""Trusses and rods give the same numbers on any number of ranks. This file is also the script that the ranks run."""

import json
from functools import cache
from pathlib import Path

from mpi4py import MPI

import numpy as np
import pytest
from helpers import svk
from numpy.testing import assert_allclose

import fenicsvisco as fv


def girder():
    """Bars of two materials and many areas, in no order."""
    points = [(i, j) for i in range(9) for j in (0, 1)]
    bars = [(2 * i + a, 2 * i + b) for i in range(8) for a, b in ((0, 2), (1, 3), (0, 3), (1, 2), (2, 3))]
    mesh = fv.Mesh.from_arrays(points, np.random.default_rng(1).permutation(bars), "interval")
    materials = {lambda x: x[0] < 2.1: fv.Elastoplastic(1e4, 4.0, kinematic=500.0), lambda x: x[0] > 2.1: svk(1e4)}
    truss = fv.Truss(mesh, materials, np.linspace(1, 2, len(bars)), density=0.01)
    truss.fix("xmin")
    truss.force((8, 1), (0, -1))
    truss.gravity((0, -1))
    truss.temperature(lambda x: x[1], 1e-4)
    fv.static(truss, steps=4)
    found = {"stress": truss.stress(), "plastic": truss.plastic_strain(), "reaction": truss.reaction("xmin")}
    return found | {"tip": truss.displacement((8, 0)), "modes": fv.modes(truss, 2).frequencies}


def two_bars():
    """There are fewer bars than three ranks."""
    truss = fv.Truss(fv.Mesh.from_arrays([(-10, 0), (0, 1), (10, 0)], [(0, 1), (1, 2)], "interval"), svk())
    truss.fix("ymin")
    truss.force((0, 1), (0, -1))
    result = fv.path(truss, until=lambda: truss.displacement((0, 1))[1] < -2)
    return {"limits": [point.load_factor for point in result.critical_points]}


def channel():
    rod = fv.Rod(200.0, fv.Section.channel(12, 8, 0.4), 21000.0, 8000.0, elements=6, density=1e-3)
    rod.fix(0)
    rod.line_load((0.01, 0.002), at=(6, 8))
    fv.static(rod, output="rod.pvd")
    rod.fix(77, "w")
    rod.force(155, (-10, 0, 0))
    found = {"buckling": fv.buckling(rod).load_factors, "modes": fv.modes(rod, 2).frequencies}
    found["twist"] = fv.dynamic(rod, end=0.1, dt=0.02, record={"twist": lambda: rod.twist(200)})["twist"]
    rod.plot_resultants("diagrams.png")
    return found | {"reaction": rod.reaction(0), "resultants": rod.resultants(50), "strain": rod.strain(9, (6, 8))}


def mechanism():
    truss = fv.Truss(fv.Mesh.from_arrays([(0, 0), (2, 0), (1, 0)], [(0, 2), (2, 1)], "interval"), svk())
    truss.fix("xmin")
    truss.fix("xmax")
    truss.force((1, 0), (0, 1))
    with pytest.raises(fv.InputError) as caught:
        fv.static(truss)
    return str(caught.value)


@pytest.fixture(scope="module")
def run(mpirun, tmp_path_factory):
    @cache
    def on(ranks):
        folder = tmp_path_factory.mktemp(f"structures{ranks}")
        mpirun(ranks, Path(__file__).resolve(), cwd=folder, timeout=300)
        return [json.loads((folder / f"rank{rank}.json").read_text()) for rank in range(ranks)]

    return on


@pytest.mark.parametrize("ranks", [2, pytest.param(3, marks=pytest.mark.full)])
def test_the_same_numbers(run, ranks):
    (serial,), (first, *others) = run(1), run(ranks)
    assert all(other == first for other in others)
    assert first["mechanism"] == serial["mechanism"]
    assert np.any(serial["girder"]["plastic"]) and len(serial["two_bars"]["limits"]) == 2
    for model in ("girder", "two_bars", "channel"):
        for name, values in serial[model].items():
            assert_allclose(first[model][name], values, 0, 1e-6 * np.abs(values).max(), err_msg=f"{model}: {name}")


if __name__ == "__main__":
    seen = {case.__name__: case() for case in (girder, two_bars, channel, mechanism)}
    Path(f"rank{MPI.COMM_WORLD.rank}.json").write_text(json.dumps(seen, default=np.ndarray.tolist))
