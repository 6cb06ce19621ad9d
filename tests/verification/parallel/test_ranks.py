"""The same script gives the same numbers on any number of ranks."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from helpers import CELLS, cell_sizes, read_series
from matplotlib.image import imread
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

pytestmark = [pytest.mark.parametrize("ranks", [2, pytest.param(3, marks=pytest.mark.full)])]


@pytest.fixture(scope="module")
def run(mpirun, tmp_path_factory):
    """The folder of a run on so many ranks, and what each rank saw."""

    @cache
    def on(ranks):
        folder = tmp_path_factory.mktemp(f"ranks{ranks}")
        mpirun(ranks, Path(__file__).with_name("many_models.py"), cwd=folder)
        return folder, [json.loads((folder / f"rank{rank}.json").read_text()) for rank in range(ranks)]

    return on


def test_the_same_numbers(run, ranks):
    (serial,), (first, *others) = run(1)[1], run(ranks)[1]
    for model in serial.keys() - {"cells", "refusals"}:
        assert all(other[model] == first[model] for other in others), model
        for name, values in serial[model].items():
            assert_allclose(first[model][name], values, 0, 1e-6 * np.abs(values).max(), err_msg=f"{model}: {name}")


def test_the_mesh_is_distributed(run, ranks):
    shares = [seen["cells"] for seen in run(ranks)[1]]
    assert sum(shares) == 128 and max(shares) < 1.3 * 128 / ranks


def test_every_rank_refuses_bad_input_in_the_same_words(run, ranks):
    (serial,) = run(1)[1]
    assert all(serial["refusals"])
    assert [seen["refusals"] for seen in run(ranks)[1]] == [serial["refusals"]] * ranks


def test_the_same_fields(run, ranks):
    for name in (*CELLS, "curved_prism", "one_cell", "two_prisms"):
        (times, serial), (same_times, parallel) = (read_series(run(n)[0] / f"{name}.pvd") for n in (1, ranks))
        assert_allclose(same_times, times)
        whole, pieces = serial[-1], parallel[-1]
        assert pieces.n_cells == whole.n_cells and cell_sizes(pieces).min() > 0
        distance, twin = KDTree(whole.points).query(pieces.points)
        assert distance.max() < 1e-12
        for field in ("displacement", "velocity", "stress", "von_mises", "J"):
            assert_allclose(pieces[field], whole[field][twin], 0, 1e-6 * np.abs(whole[field]).max(), err_msg=name)


def test_the_same_files(run, ranks):
    folders = run(1)[0], run(ranks)[0]
    serial, parallel = (np.loadtxt(folder / "history.csv", delimiter=",", skiprows=1) for folder in folders)
    assert_allclose(parallel, serial, atol=1e-7)
    for name in ("picture.png", "chart.png"):
        assert np.abs(imread(folders[0] / name) - imread(folders[1] / name)).mean() < 0.002
