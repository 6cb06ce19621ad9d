"""Meshing a `.geo` script in another process, for when the user has a gmsh session open in this one.

gmsh has one set of options, script variables, views and logs for a whole process, so nothing less keeps the two apart.
Nothing that this module imports may start MPI.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from ...base.errors import InputError
from ..gmsh_api import in_use
from ..raw_mesh import RawMesh
from . import geo


def read(path: Path) -> RawMesh:
    if not in_use():
        return geo.read(path)
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "raw"
        command = [sys.executable, "-P", "-m", __name__, str(path), str(answer)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
        if done.returncode or not answer.exists():
            last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise InputError(
                f"gmsh ended with code {done.returncode} while it meshed {path}. {last} Open it in gmsh to mend it."
            )
        raw: RawMesh | InputError = pickle.loads(answer.read_bytes())
    if isinstance(raw, InputError):
        raise raw
    return raw


def _answer(path: Path) -> RawMesh | InputError:
    try:
        return geo.read(path)
    except InputError as error:
        return error


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(_answer(Path(sys.argv[1]))))
