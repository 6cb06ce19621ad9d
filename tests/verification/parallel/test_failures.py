"""An error on one rank, or on all, ends the run with one message."""

import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ENVIRONMENT

START = """
import fenicsvisco as fv
from mpi4py import MPI
solid = fv.Solid(fv.rectangle((1, 1), (4, 4)), fv.NeoHookean(shear=1.0, bulk=5.0), kind="plane_strain")
solid.fix("xmin")
solid.force("xmax", (0.1, 0))
"""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fv.read_mesh('absent.msh')", "InputError: There is no mesh file"),
        ("solid.fix('nowhere')", "InputError: The mesh has no region"),
        ("fv.static(solid, record={'a': lambda: 1 / (1 - MPI.COMM_WORLD.rank)})", "ZeroDivisionError"),
    ],
)
def test_no_rank_is_left_waiting(line, message, tmp_path):
    command = [Path(sys.executable).with_name("mpirun"), "-n", "2", sys.executable, "-c", START + line]
    environment = ENVIRONMENT | {"MPIEXEC_TIMEOUT": "200"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode != 0
    assert "TIMED OUT" not in done.stdout + done.stderr
    assert done.stderr.count(message) == 1
