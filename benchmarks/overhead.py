"""What fenicsvisco costs besides solving: over a long run with output, and from a command to its result."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from launch import HERE, Failed, figures_of, heading, output_of, row, work

BARE = "from mpi4py import MPI; import dolfinx, gmsh"
DEMOS = HERE.parent / "demos"
SMALL = "solids/stretched_sheet", "rods/strip", "trusses/three_bars"  # one model; eight; and four with pictures


def long_runs(counts, cells, cache):
    command = [sys.executable, HERE / "long_run.py", cells, "--steps"]
    figures_of([*command, 2], cache)  # compiles, so that no row pays for it in time or memory
    heading("Steps", "Time per step, ms", "Ratio", "Peak memory, MB", "Ratio", "Work")
    first = None
    for steps in counts:
        run = figures_of([*command, steps], cache)
        each, memory = 1000 * run["seconds"] / steps, run["megabytes"]
        first = first or (each, memory)
        row(steps, f"{each:.2f}", f"{each / first[0]:.2f}", f"{memory:.0f}", f"{memory / first[1]:.2f}", work(run))
    print()


def start_up(demos, repeats, cache):
    commands = {f"`{BARE}`": ["-c", BARE]}
    commands |= {demo.name: [demo.resolve()] for demo in demos}
    times = {name: [] for name in commands}
    for _ in range(1 + repeats):  # in turns, so that a change in the machine's load falls on all alike
        for name, command in commands.items():
            start = time.perf_counter()
            output_of([sys.executable, *command], cache)
            times[name].append(time.perf_counter() - start)
    heading("Command", "First run, s", f"Later runs, median of {repeats}, s", "Ratio to the bare import")
    bare = statistics.median(times[f"`{BARE}`"][1:])
    for name, (first, *later) in times.items():
        row(name, f"{first:.2f}", f"{statistics.median(later):.2f}", f"{statistics.median(later) / bare:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("steps", "start"), help="take one of the two measures alone")
    parser.add_argument("--steps", type=int, nargs="+", default=[1000, 10000], help="the lengths of the long runs")
    parser.add_argument("--cells", type=int, default=2, help="cells across the model of the long runs")
    parser.add_argument("--repeats", type=int, default=5, help="timed runs of each command after its first")
    parser.add_argument("--demos", type=Path, nargs="*", default=[DEMOS / f"{name}.py" for name in SMALL])
    chosen = parser.parse_args()
    if min(*chosen.steps, chosen.cells, chosen.repeats) < 1:
        parser.error("steps, cells and repeats must be at least 1")
    with tempfile.TemporaryDirectory() as cache:
        try:
            if chosen.only != "start":
                long_runs(chosen.steps, chosen.cells, cache)
            if chosen.only != "steps":
                start_up(chosen.demos, chosen.repeats, cache)
        except Failed as failure:
            sys.exit(f"A run failed: {failure}.")


if __name__ == "__main__":
    main()
