"""Run a demo, and fail unless it compared something with a reference and every comparison held."""

import runpy
import sys

from mpi4py import MPI  # noqa: F401  (must load before DOLFINx)

from fenicsvisco.demo_tools import verdicts

if __name__ == "__main__":
    sys.argv = sys.argv[1:]
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as stop:  # leaving early does not spare a demo its verdicts
        if stop.code:
            raise
    if not verdicts:
        sys.exit("The demo checked nothing. Call compare() with a tolerance, or confirm().")
    if failed := [claim for claim, holds in verdicts if not holds]:
        sys.exit("\n".join(["These do not hold:", *failed]))
