"""Run a benchmark program in its own process, with one thread to a rank, and lay out tables."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Failed(Exception):
    """A program gave no answer, or a wrong one."""


def output_of(command, cache=None):
    """What a command prints, run in a temporary folder. Without a `cache` folder, its compile cache starts empty."""
    command = [str(word) for word in command]
    path = os.pathsep.join(filter(None, [str(HERE), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ONE_THREAD | {"XDG_CACHE_HOME": cache or folder, "PYTHONPATH": path}
        try:
            run = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
        except FileNotFoundError:
            raise Failed(f"{command[0]} is not installed") from None
    if run.returncode:
        print(run.stdout, end="", file=sys.stderr)
        raise Failed(f"exit code {run.returncode}")
    return run.stdout


def ticks():
    """The time that the cores have worked, and that the host of a virtual machine has withheld from them."""
    user, nice, system, _, _, _, _, steal = map(int, Path("/proc/stat").read_text().split()[1:9])
    return user + nice + system, steal


def figures_of(command, cache=None):
    """The figures of a program that ends with `report(...)`, with the share of its time that the host withheld."""
    before = ticks()
    lines = [line for line in output_of(command, cache).splitlines() if line.startswith('{"answer"')]
    if not lines:
        raise Failed("no answer was printed")
    worked, stolen = (now - then for now, then in zip(ticks(), before, strict=True))
    return json.loads(lines[-1]) | {"stolen": stolen / max(worked + stolen, 1)}


def middle(runs):
    """The run of median time, or the slower of two, with the range of all."""
    runs = sorted(runs, key=lambda run: run["seconds"])
    return runs[len(runs) // 2] | {"range": (runs[0]["seconds"], runs[-1]["seconds"])}


def timing(run):
    least, most = run["range"]
    return f"{run['seconds']:.1f}" + (f" ({least:.1f} to {most:.1f})" if most > least else "")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*titles):
    row(*titles)
    print("|" + "---|" * len(titles), flush=True)


def work(figures):
    return ", ".join(f"{count} {name}" for name, count in figures["counts"].items())


def shares(figures):
    return " / ".join(f"{seconds:.2f}" for seconds in figures.get("split", {}).values())
