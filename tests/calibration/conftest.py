"""Measured data are not part of the repository, as their licences differ from ours."""

import os
from pathlib import Path

import pytest

import fenicsvisco as fv

FOLDER = Path(os.environ.get("FENICSVISCO_DATA") or Path(__file__).parents[3] / "shared" / "data") / "experiments"


@pytest.fixture
def measured():
    """`measured(name)` gives the columns of a file of measurements, and skips the test if there is no such file."""

    def columns(name):
        if not (FOLDER / name).exists():
            pytest.skip(f"{name} is absent: set FENICSVISCO_DATA to a folder that has it under experiments/")
        return fv.read_table(FOLDER / name).columns

    return columns
