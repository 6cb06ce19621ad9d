"""Signals and closed pipes, each in a process of its own."""

import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import restartable
from conftest import ENVIRONMENT, TESTS
from numpy.testing import assert_allclose

import fenicsvisco as fv

MPIRUN = [Path(sys.executable).with_name("mpirun"), "-n", "2"]
CASE = TESTS / "cli" / "version_1.toml"
# It sends itself a signal twice at some time. Under MPI, the last rank alone does.
SCRIPT = """
import os, sys
import restartable
import fenicsvisco as fv
from mpi4py import MPI
model, analysis, _, point = restartable.plastic()

def read():
    if abs(model.time - float(sys.argv[2])) < 1e-9 and MPI.COMM_WORLD.rank == MPI.COMM_WORLD.size - 1:
        os.kill(os.getpid(), int(sys.argv[1]))
        os.kill(os.getpid(), int(sys.argv[1]))
    return model.displacement(point)

analysis(model, 1.0, dt=0.05, record={"u": read}, output="a.pvd", checkpoint="run")
fv.say("went on")
"""
COMMAND = """
import os, signal, sys
import fenicsvisco as fv
from fenicsvisco.cli.main import main
stress = fv.Truss.stress

def terminating(self):
    if abs(self.time - 0.5) < 1e-9:
        os.kill(os.getpid(), signal.SIGTERM)
    return stress(self)

fv.Truss.stress = terminating
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def python(tmp_path):
    def run(*words, launcher=(), stdout=subprocess.PIPE):
        path = os.pathsep.join(filter(None, [str(TESTS), ENVIRONMENT.get("PYTHONPATH")]))
        environment = ENVIRONMENT | {"PYTHONPATH": path, "MPIEXEC_TIMEOUT": "200"}
        command = [str(word) for word in (*launcher, sys.executable, *words)]
        streams = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": subprocess.PIPE}
        return subprocess.run(command, cwd=tmp_path, env=environment, text=True, **streams)

    return run


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def times(table):
    return [float(row["time"]) for row in csv.DictReader(table.read_text().splitlines())]


@pytest.mark.parametrize(
    ("launcher", "number", "moment"),
    [((), signal.SIGTERM, 0.5), (MPIRUN, signal.SIGTERM, 0.5), ((), signal.SIGHUP, 1.0)],
    ids=["SIGTERM", "on one rank of two", "a hang-up in the last step"],
)
def test_a_script_that_is_ended_leaves_a_checkpoint(python, tmp_path, launcher, number, moment):
    if signal.getsignal(number) is signal.SIG_IGN:
        launcher = ["env", f"--default-signal={number:d}", *launcher]  # the tests themselves run under nohup
    done = python("-c", SCRIPT, int(number), moment, launcher=launcher)
    assert (done.returncode, done.stdout, done.stderr) == (128 + number, "", "")
    model = restartable.plastic()[0]
    model.restore(tmp_path / "run")
    assert model.time == times(tmp_path / "a_interrupted.csv")[-1] == pytest.approx(moment)
    assert_allclose(restartable.go("plastic", 2.0, tmp_path / "run"), restartable.go("plastic", 2.0), atol=1e-8)


def test_a_hang_up_under_nohup_changes_nothing(python):
    done = python("-c", SCRIPT, int(signal.SIGHUP), 0.5, launcher=["nohup"])
    assert (done.returncode, done.stdout, done.stderr) == (0, "went on\n", "")


def test_the_scripts_own_handler_outlasts_petsc_and_gmsh(python, tmp_path):
    (tmp_path / "line.geo").write_text("Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};\n")
    own = "import signal; signal.signal(signal.SIGTERM, lambda *_: print('mine'))\n"
    meshing = "fv.read_mesh('line.geo'); signal.raise_signal(signal.SIGTERM)"
    done = python("-c", own + SCRIPT + meshing, int(signal.SIGTERM), 0.5)
    assert (done.returncode, done.stdout.split("\n")) == (0, ["mine", "mine", "went on", "mine", ""])


@pytest.mark.parametrize("launcher", [(), MPIRUN], ids=["one rank", "two"])
def test_sigterm_stops_a_case_where_it_can_resume(python, tmp_path, launcher):
    done = python("-c", COMMAND, "run", CASE, "-o", "out", "--no-pictures", launcher=launcher)
    assert (done.returncode, done.stderr) == (143, "Stopped by SIGTERM.\n")
    assert times(tmp_path / "out/1_quasistatic.csv")[-1] == pytest.approx(0.5, abs=0.051)
    assert (tmp_path / "out/1_quasistatic.checkpoint").exists()
    assert "Stopped by SIGTERM" in (tmp_path / "out/report.html").read_text()


def test_a_closed_pipe_ends_a_script_quietly_with_a_checkpoint(python, tmp_path, closed_pipe):
    talking = SCRIPT.replace("    return model", "    model.time > 0.49 and fv.say('row')\n    return model")
    done = python("-c", talking, 0, -1, stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (1, "")
    model = restartable.plastic()[0]
    model.restore(tmp_path / "run")
    assert model.time == pytest.approx(0.45)


def test_a_closed_pipe_ends_a_command_quietly(python, closed_pipe):
    done = python("-m", "fenicsvisco", "run", CASE, "--no-pictures", stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (1, "")


def test_ctrl_c_in_the_last_step_is_not_lost():
    model, *_ = restartable.plastic()
    with pytest.raises(KeyboardInterrupt) as stop:
        fv.quasistatic(
            model, 0.1, dt=0.1, record={"": lambda: (model.time and signal.raise_signal(signal.SIGINT)) or 0}
        )
    assert stop.value.result.time.tolist() == [0, 0.1]
