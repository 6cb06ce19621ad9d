"""Time and memory of the sheared cube on the iterative path, as it grows and on two ranks.

A row that is named twice counts with its median. Memory is the sum of the ranks' peaks. "Net" leaves out what the
imports take, which would make a small model look costly for each unknown. The split of the time is that of rank 0.
"""

import argparse
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from launch import HERE, Failed, figures_of, heading, middle, row, shares, timing, work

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


def ceiling(size, alone, linear, cache):
    """What two ranks could gain at best: two cores may share their memory bus, or be one core to the host."""
    with ThreadPoolExecutor() as pool:
        both = max(run["seconds"] for run in pool.map(lambda _: measure(size, linear, cache), range(2)))
    print(f"\nTwo separate runs at once, {size.cells} cells a side, do {2 * alone / both:.2f} times the work of one.")


def show(runs):
    costs = "Solve, s", "Peak memory, MB", "µs per unknown", "kB per unknown", "Net kB per unknown"
    split = "Residual / tangent / preconditioner / Krylov solve / rest, s"
    heading("Cells a side", "Ranks", "Steps", "Unknowns", *costs, "Reaction", "Work", "Stolen", split)
    for size, run in runs.items():
        costs = timing(run), f"{run['megabytes']:.0f}", *(f"{value:.2f}" for value in run["each"])
        reaction = ", ".join(f"{value:.7f}" for value in run["answer"])
        row(*size, f"{size.unknowns:,}", *costs, reaction, work(run), f"{run['stolen']:.0%}", shares(run))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    rows = [Size(13), Size(28), Size(13), Size(28, 2), Size(13), Size(34, 2, 1)]
    about = "STEPS counts the first of the ten load steps (default: 13 28 13 28:2 13 34:2:1)"
    parser.add_argument("--rows", nargs="+", type=parse, default=rows, metavar="CELLS[:RANKS[:STEPS]]", help=about)
    parser.add_argument("--linear", default="iterative", choices=("auto", "direct", "iterative"))
    chosen, repeats = parser.parse_args(), {}
    with tempfile.TemporaryDirectory() as cache:
        measure(Size(2, steps=1), "direct", cache)  # compiles, so that no row pays for it in time or memory
        for size in chosen.rows:
            try:
                run = measure(size, chosen.linear, cache)
            except Failed as failure:
                print(f"{size} failed: {failure}", file=sys.stderr)
            else:
                repeats.setdefault(size, []).append(run)
                print(f"{size}: {run['seconds']:.1f} s, {run['stolen']:.0%} stolen, {work(run)}", file=sys.stderr)
        runs = {size: middle(each) for size, each in repeats.items()}
        show(runs)
        agree, serial = compare(runs), [size for size in runs if size.ranks == 1]
        if serial and len(serial) < len(runs):
            ceiling(min(serial), runs[min(serial)]["seconds"], chosen.linear, cache)
    sys.exit(not agree or sum(map(len, repeats.values())) < len(chosen.rows))


if __name__ == "__main__":
    main()
