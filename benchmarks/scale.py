"""Time and memory of the sheared cube on the iterative path, as it grows and on two ranks.

Each row is printed when it is done. Memory is the sum of the ranks' peaks. "Net" leaves out what the imports take,
which would make a small model look costly for each unknown. The split of the time is that of rank 0.
"""

import argparse
import re
import shutil
import sys
import tempfile
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from launch import HERE, Failed, figures_of, heading, row, shares, work

AGREEMENT = 1e-6  # between the reactions on different numbers of ranks


class Size(NamedTuple):
    cells: int
    ranks: int = 1
    steps: int = 10

    @property
    def unknowns(self):
        return 3 * (2 * self.cells + 1) ** 3


def parse(text):
    if not re.fullmatch(r"[1-9]\d*(:[1-9]\d*){0,2}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not CELLS[:RANKS[:STEPS]], such as 28:2")
    return Size(*map(int, text.split(":")))


def measure(size, linear, cache):
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    launcher = [mpiexec, "-n", size.ranks] if size.ranks > 1 else []
    script = [HERE / "cube" / "ours.py", size.cells, "--linear", linear, "--steps", size.steps]
    run = figures_of([*launcher, sys.executable, *script], cache)
    totals = 1e6 * run["seconds"], 1e3 * run["megabytes"], 1e3 * (run["megabytes"] - run["import_megabytes"])
    return run | {"each": [total / size.unknowns for total in totals]}


def compare(runs):
    """Print the growth with size and the gain from ranks, and return whether the answers agree."""
    agree = True
    for a, b in combinations(sorted(runs), 2):
        if a.cells < b.cells and (a.ranks, a.steps) == (b.ranks, b.steps):
            time, memory, net = (y / x - 1 for x, y in zip(runs[a]["each"], runs[b]["each"], strict=True))
            growth = f"time {time:+.0%}, memory {memory:+.0%}, net memory {net:+.0%}"
            print(f"\nFrom {a.cells} to {b.cells} cells a side on {a.ranks} rank(s), per unknown: {growth}.")
        elif (a.cells, a.steps) == (b.cells, b.steps):
            gap = max(abs(x - y) for x, y in zip(runs[a]["answer"], runs[b]["answer"], strict=True))
            gain = f"{runs[a]['seconds'] / runs[b]['seconds']:.2f} times as fast" if gap <= AGREEMENT else "no ratio"
            print(f"\n{b.ranks} ranks against {a.ranks}, {a.cells} cells a side: {gain}; answers differ by {gap:.0e}.")
            agree &= gap <= AGREEMENT
    return agree


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    rows = [Size(13), Size(28), Size(28, 2), Size(34, 2, 1)]
    about = "STEPS counts the first of the ten load steps (default: 13 28 28:2 34:2:1)"
    parser.add_argument("--rows", nargs="+", type=parse, default=rows, metavar="CELLS[:RANKS[:STEPS]]", help=about)
    parser.add_argument("--linear", default="iterative", choices=("auto", "direct", "iterative"))
    chosen, runs = parser.parse_args(), {}
    costs = "Solve, s", "Peak memory, MB", "µs per unknown", "kB per unknown", "Net kB per unknown"
    split = "Residual / tangent / preconditioner / Krylov solve / rest, s"
    heading("Cells a side", "Ranks", "Steps", "Unknowns", *costs, "Reaction", "Work", split)
    with tempfile.TemporaryDirectory() as cache:
        measure(Size(2, steps=1), "direct", cache)  # compiles, so that no row pays for it in time or memory
        for size in chosen.rows:
            try:
                runs[size] = run = measure(size, chosen.linear, cache)
            except Failed as failure:
                row(*size, f"{size.unknowns:,}", *[""] * 6, f"failed: {failure}", "")
                continue
            costs = f"{run['seconds']:.1f}", f"{run['megabytes']:.0f}", *(f"{value:.2f}" for value in run["each"])
            reaction = ", ".join(f"{value:.7f}" for value in run["answer"])
            row(*size, f"{size.unknowns:,}", *costs, reaction, work(run), shares(run))
    sys.exit(not compare(runs) or len(runs) < len(set(chosen.rows)))


if __name__ == "__main__":
    main()
