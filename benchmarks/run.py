"""Time fenicsvisco beside other programs, one after another, on one thread and with an empty compile cache.

To add a program, write CASE/NAME.py, end it with `report(...)`, and list it in CASES.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Case:
    title: str
    reference: tuple[float, ...]
    tolerance: float  # absolute, between an answer and the reference
    agreement: float  # absolute, between the answers of any two programs
    programs: dict[str, str]  # the name of each script, ours first, and the Python that runs it


CASES = {
    "pad": Case(
        title="Viscoelastic pad: 128 cubic prisms, 6,591 unknowns, 100 steps",
        reference=(-2.244775, -2.940297, -0.820951, -0.010116),
        tolerance=2e-4,  # the reference has 64 quadrature points in a cell, and these programs have 48
        agreement=1e-6,
        programs={"ours": sys.executable, "plain_dolfinx": sys.executable},
    ),
}


def measure(name, program):
    """The figures of one run. A time counts only with the right answer."""
    case = CASES[name]
    print(f"Running {name}/{program}.py", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ONE_THREAD | {"XDG_CACHE_HOME": folder, "PYTHONPATH": str(HERE)}
        command = [case.programs[program], HERE / name / f"{program}.py"]
        run = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
    if run.returncode:
        sys.exit(f"{run.stdout}{name}/{program}.py failed with exit code {run.returncode}.")
    figures = json.loads(run.stdout.splitlines()[-1])
    print(f"    {figures['seconds']:.1f} s", file=sys.stderr)
    if not all(abs(a - b) <= case.tolerance for a, b in zip(figures["answer"], case.reference, strict=True)):
        sys.exit(f"{name}/{program}.py gives {figures['answer']}, not {case.reference} within {case.tolerance:g}.")
    return figures


def show(case, runs):
    answers = {program: run["answer"] for program, run in runs.items()}
    spread = max(max(entry) - min(entry) for entry in zip(*answers.values(), strict=True))
    if spread > case.agreement:
        sys.exit(f"The answers differ by {spread:.1e}, so the times cannot be compared: {answers}")
    first = next(iter(runs))
    print(f"\n{case.title}\n")
    print(f"| Program | Solve, s | Ratio to {first} | First-run compilation, s | Peak memory, MB | Work |")
    print("|---|---:|---:|---:|---:|---|")
    for program, run in runs.items():
        ratio = run["seconds"] / runs[first]["seconds"]
        work = ", ".join(f"{count} {name}" for name, count in run["counts"].items())
        times = f"{run['seconds']:.1f} | {ratio:.1f} | {run['compile_seconds']:.1f}"
        print(f"| {program} | {times} | {run['megabytes']:.0f} | {work} |")
    if len(runs) > 1:
        print(f"\nThe answers differ by at most {spread:.1e}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=CASES, help="run one case alone")
    parser.add_argument("--program", choices=sorted({p for case in CASES.values() for p in case.programs}))
    chosen = parser.parse_args()
    for name, case in CASES.items():
        programs = [program for program in case.programs if chosen.program in (None, program)]
        if programs and chosen.case in (None, name):
            show(case, {program: measure(name, program) for program in programs})


if __name__ == "__main__":
    main()
