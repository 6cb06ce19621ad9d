"""What the benchmark programs share. It needs only the standard library, so any peer can use it."""

import argparse
import json
import resource


def arguments(description, cells):
    """A parser of the command line, with the size of the mesh as its optional argument."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cells", nargs="?", type=int, default=cells, help=f"cells a side (default: {cells})")
    return parser


def peak_megabytes(who=resource.RUSAGE_SELF):
    return resource.getrusage(who).ru_maxrss * 1024 / 1e6


def report(answer, seconds, compile_seconds, *, extra=None, **counts):
    """Print the line of JSON with which a program ends.

    `seconds` is the wall time from the mesh to the answer, less `compile_seconds`. `extra` adds or replaces figures.
    """
    figures = {
        "answer": [float(value) for value in answer],
        "seconds": seconds,
        "compile_seconds": compile_seconds,
        "megabytes": peak_megabytes(),
        "counts": counts,
    }
    print(json.dumps(figures | (extra or {})))
