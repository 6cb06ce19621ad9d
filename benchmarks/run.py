"""Time fenicsvisco beside other programs, one after another, on one thread and with an empty compile cache.

To add a program, write CASE/NAME.py, end it with `report(...)`, and list it in CASES.
"""

import argparse
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from launch import HERE, Failed, figures_of, heading, middle, row, shares, timing, work

PEERS = Path(os.environ.get("PEERS", HERE.parent / ".venv-peers")).absolute() / "bin" / "python"


@dataclass(frozen=True)
class Case:
    cells: int  # a side, for the reference
    reference: tuple[float, ...]
    tolerance: float  # absolute, between an answer and the reference
    agreement: float  # absolute, between the answers of any two programs
    programs: dict[str, str | Path]  # the name of each script, ours first, and the Python that runs it


CASES = {
    "pad": Case(  # 128 cubic prisms, 6,591 unknowns, 100 steps
        cells=4,
        reference=(-2.244775, -2.940297, -0.820951, -0.010116),
        tolerance=2e-4,  # the reference has 64 quadrature points in a cell, and these programs have 48
        agreement=1e-6,
        programs={"ours": sys.executable, "plain_dolfinx": sys.executable, "tuned_dolfinx": sys.executable},
    ),
    "cube": Case(  # 6,000 quadratic tetrahedra, 27,783 unknowns, 10 steps
        cells=10,
        reference=(0.1799295, 0.0029743, -0.5966332),
        tolerance=1e-6,
        agreement=1e-6,
        programs={"ours": sys.executable, "plain_dolfinx": sys.executable, "felupe_pardiso": PEERS, "calculix": PEERS},
    ),
}


def distance(first, second):
    return max(abs(a - b) for a, b in zip(first, second, strict=True))


def check(answer, other, name, tolerance):
    if not all(abs(a - b) <= tolerance for a, b in zip(answer, other, strict=True)):
        raise Failed(f"{answer} is not within {tolerance:g} of {name}, {list(other)}")


def measure(name, programs, cells):
    """The figures of each program, or its failure. A time counts only with the right answer.

    Ours is short, and so at the mercy of a moment's load. It runs again after each peer, and its median counts.
    """
    case, runs, failures = CASES[name], {}, {}
    ours = [program for program in programs if program == "ours"]
    for program in ours + [turn for peer in programs if peer != "ours" for turn in (peer, *ours)]:
        print(f"Running {name}/{program}.py", file=sys.stderr)
        try:
            figures = figures_of([case.programs[program], HERE / name / f"{program}.py", cells])
            if cells == case.cells:
                check(figures["answer"], case.reference, "the reference", case.tolerance)
            for other, run in runs.items():
                check(figures["answer"], run[0]["answer"], other, case.agreement)
        except Failed as failure:
            failures[program] = failure
            print(f"    failed: {failure}", file=sys.stderr)
        else:
            runs.setdefault(program, []).append(figures)
            print(f"    {figures['seconds']:.2f} s, {work(figures)}", file=sys.stderr)
    return {program: middle(run) for program, run in runs.items() if program not in failures}, failures


def show(results):
    print()
    times = "Solve, s", "Ratio to ours", "First-run compilation, s"
    split = "Residual / tangent / factorisation / back-substitution / rest, s"
    heading("Case", "Program", *times, "Peak memory, MB", "Difference from ours", "Work", "Stolen", split)
    for title, (runs, failures) in results.items():
        ours = runs.get("ours")
        for program, run in runs.items():
            ratio = f"{run['seconds'] / ours['seconds']:.1f}" if ours else ""
            gap = f"{distance(run['answer'], ours['answer']):.0e}" if ours and run is not ours else ""
            times = timing(run), ratio, f"{run['compile_seconds']:.1f}"
            row(title, program, *times, f"{run['megabytes']:.0f}", gap, work(run), f"{run['stolen']:.0%}", shares(run))
        for program, failure in failures.items():
            row(title, program, *[""] * 5, f"failed: {failure}", "", "")


def main():
    names = sorted({program for case in CASES.values() for program in case.programs})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=CASES, help="run one case alone")
    parser.add_argument("--program", choices=names, nargs="+", default=names, help="run these programs alone")
    parser.add_argument("--cells", type=int, help="cells a side; answers are then checked only against each other")
    chosen = parser.parse_args()
    results = {}
    for name, case in CASES.items():
        programs = [program for program in case.programs if program in chosen.program]
        if programs and chosen.case in (None, name):
            cells = chosen.cells or case.cells
            results[f"{name}, {cells} a side"] = measure(name, programs, cells)
    if not results:
        parser.error(f"the programs of {chosen.case} are {', '.join(CASES[chosen.case].programs)}")
    show(results)
    sys.exit(any(failures for _, failures in results.values()))


if __name__ == "__main__":
    main()
