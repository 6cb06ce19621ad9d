"""The analyses of stability give the same numbers on one rank and on two."""

import json
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose


def test_the_same_numbers(mpirun):
    printed = [mpirun(ranks, Path(__file__).with_name("stability_models.py")) for ranks in (1, 2)]
    (serial,), (first, second) = (json.loads(text.splitlines()[-1]) for text in printed)
    assert first == second and printed[1].count("It buckles") == 1
    for name, values in serial.items():
        assert_allclose(first[name], values, 0, 1e-6 * np.abs(values).max(), err_msg=name)
