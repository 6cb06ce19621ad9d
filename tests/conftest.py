"""Fixtures for the whole suite."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

TESTS = Path(__file__).parent
# Taken before MPI starts in this process, which leaves variables that would mislead a second `mpirun`.
ENVIRONMENT = dict(os.environ)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with Ctrl-C ignored
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def mpirun():
    """`mpirun(ranks, script, *arguments, cwd=None)` gives what a script prints. The script can import `helpers`."""

    def run(ranks, script, *arguments, cwd=None, timeout=600):
        launcher = Path(sys.executable).with_name("mpirun")
        command = [launcher if launcher.exists() else "mpirun", "-n", ranks, sys.executable, "-m", "mpi4py", script]
        path = os.pathsep.join(filter(None, [str(TESTS), ENVIRONMENT.get("PYTHONPATH")]))
        # The launcher's own time limit ends all the ranks, should they wait for each other for ever.
        environment = ENVIRONMENT | {"PYTHONPATH": path, "OMP_NUM_THREADS": "1", "MPIEXEC_TIMEOUT": str(timeout)}
        words = [str(word) for word in (*command, *arguments)]
        done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True, timeout=timeout + 30)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
