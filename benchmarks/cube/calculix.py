"""The sheared cube by CalculiX: C3D10 cells of four points, its default solver (SPOOLES in Debian) and its predictor.

The time and the memory are those of `ccx` alone, from reading its input. It writes no fields.
"""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from problem import BULK, CELLS, MOVEMENT, SHEAR, STEPS, quadratic_tetrahedra
from report import arguments, peak_megabytes, report

# CalculiX compares the largest residual with the mean nodal force of a cell, which is some hundred times smaller than
# the norm of the reactions. So this is like the other peers' tolerance. They have no test of the correction.
RESIDUAL, CORRECTION = 1e-6, 1.0


def deck(cells):
    points, tetrahedra = quadratic_tetrahedra(cells)
    lines = ["*NODE", *(f"{n}, {x:.14g}, {y:.14g}, {z:.14g}" for n, (x, y, z) in enumerate(points, 1))]
    lines += ["*ELEMENT, TYPE=C3D10, ELSET=CUBE"]
    lines += [", ".join(map(str, [n, *nodes])) for n, nodes in enumerate(tetrahedra + 1, 1)]
    for name, height in (("BASE", 0), ("TOP", 1)):
        lines += [f"*NSET, NSET={name}", *map(str, np.flatnonzero(points[:, 2] == height) + 1)]
    lines += ["*MATERIAL, NAME=RUBBER", "*HYPERELASTIC, NEO HOOKE", f"{SHEAR / 2}, {2 / BULK}"]
    lines += ["*SOLID SECTION, ELSET=CUBE, MATERIAL=RUBBER", "*STEP, NLGEOM"]
    lines += ["*CONTROLS, PARAMETERS=FIELD", f"{RESIDUAL:.1e}, {CORRECTION}", "*STATIC, DIRECT", f"{1 / STEPS}, 1.0"]
    lines += ["*BOUNDARY", "BASE, 1, 3", *(f"TOP, {k}, {k}, {value}" for k, value in enumerate(MOVEMENT, 1))]
    return "\n".join([*lines, "*NODE PRINT, NSET=TOP, TOTALS=ONLY", "RF", "*END STEP", ""])


cells = arguments(__doc__, CELLS).parse_args().cells
if not shutil.which("ccx"):
    sys.exit("CalculiX is missing. On Debian or Ubuntu: sudo apt-get install calculix-ccx")
# Without its own variables, CalculiX takes its number of threads from OMP_NUM_THREADS.
environment = {name: value for name, value in os.environ.items() if not name.startswith("CCX_NPROC")}
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "cube.inp").write_text(deck(cells))
    start = time.perf_counter()
    run = subprocess.run(["ccx", "cube"], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    seconds = time.perf_counter() - start
    if run.returncode or "*ERROR" in run.stdout:
        sys.exit(f"{run.stdout[-2000:]}\nCalculiX failed.")
    reaction = Path(folder, "cube.dat").read_text().split()[-3:]

iterations = len(re.findall(r"^ *iteration \d+", run.stdout, re.MULTILINE))
extra = {"megabytes": peak_megabytes(resource.RUSAGE_CHILDREN)}
report(reaction, seconds, 0.0, extra=extra, iterations=iterations, factorisations=run.stdout.count("Factoring the"))
