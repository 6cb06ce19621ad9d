"""The line of JSON with which a benchmark program ends. It needs only the standard library, so any peer can use it."""

import json
import resource


def report(answer, seconds, compile_seconds, **counts):
    """`seconds` is the wall time from the mesh to the answer, less `compile_seconds`."""
    figures = {
        "answer": [float(value) for value in answer],
        "seconds": seconds,
        "compile_seconds": compile_seconds,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6,
        "counts": counts,
    }
    print(json.dumps(figures))
