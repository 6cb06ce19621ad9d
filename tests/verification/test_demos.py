"""Every demo agrees with its references, on one rank and on two."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

RUNNER = Path(__file__).resolve().with_name("run_demo.py")
DEMOS = RUNNER.parents[2] / "demos"
ALL = sorted(f"{path.parent.name}/{path.stem}" for path in DEMOS.glob("*/*.py"))
QUICK = ["solids/bar_with_mass", "solids/hanging_block", "solids/pad"]
# What a process that has started MPI leaves behind. A child that saw it would try to join that job.
MPI_VARIABLES = ("PMI_", "PMIX_", "HYDRA_", "HYDI_", "MPI_LOCAL", "MPIR_", "OMPI_", "ORTE_", "PRTE_")
SECONDS = 1800
DISTRUSTED = "not to be trusted"  # a demo is what users copy, so its cells must not lock, nor be said to


def run(script, folder, ranks=1):
    """The exit code and the output. With `-m mpi4py`, an exception on one rank ends them all."""
    launcher = [Path(sys.executable).with_name("mpirun"), "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, sys.executable, "-m", "mpi4py", RUNNER, script]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(MPI_VARIABLES)}
    environment["MPIEXEC_TIMEOUT"] = str(SECONDS)  # mpirun ends its ranks itself, before it is killed
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=SECONDS + 30,
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("demo", QUICK)
def test_quick_demo(demo, tmp_path):
    code, output = run(DEMOS / f"{demo}.py", tmp_path)
    assert code == 0, output
    assert DISTRUSTED not in output, output


@pytest.mark.full
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("demo", ALL)
def test_demo(demo, ranks, tmp_path):
    code, output = run(DEMOS / f"{demo}.py", tmp_path, ranks)
    assert code == 0, output
    assert DISTRUSTED not in output, output


@pytest.mark.parametrize(
    ("body", "ranks", "message"),
    [
        ("compare('no tolerance', 1, 1)", 1, "checked nothing"),
        ("confirm('good', True); compare('bad', 1, 2, rtol=0.1); raise SystemExit", 1, "do not hold"),
        ("confirm('only on rank 0', MPI.COMM_WORLD.rank == 0)", 2, "only on rank 0"),
    ],
)
def test_a_wrong_demo_fails(body, ranks, message, tmp_path):
    script = tmp_path / "wrong.py"
    script.write_text(f"from mpi4py import MPI\nfrom fenicsvisco.demo_tools import compare, confirm\n{body}\n")
    code, output = run(script, tmp_path, ranks)
    assert code != 0, output
    assert message in output
