"""A face of 5,041 nodes is moved, once by `move` and once as a rigid region. Each solve has a process of its own."""

import sys
import tempfile
import time

from launch import figures_of, heading, middle, row, timing
from report import report

REPEATS = 3


def solve(how, linear):
    import fenicsvisco as fv

    start = time.perf_counter()
    block = fv.Solid(fv.box((10, 10, 2), (35, 35, 2), "prism"), fv.NeoHookean(young=3.0, poisson=0.3))
    block.fix("zmin")
    top = "zmax" if how == "move" else block.rigid("zmax")
    if how == "held":
        block.fix(top)
    block.move(top, x=0.3, y=0.0, z=-0.2) if how != "free" else block.move(top, x=0.3, z=-0.2)
    fv.static(block, solver=fv.Solver(linear=linear), progress=False)
    report(block.reaction(top)[2:], time.perf_counter() - start, 0.0)


if sys.argv[1:]:
    solve(*sys.argv[1:])
else:
    heading("Solver", "The face", "Seconds", "Ratio", "Memory, MB", "Ratio", "Force")
    with tempfile.TemporaryDirectory() as cache:
        figures_of([sys.executable, __file__, "move", "direct"], cache)  # it compiles the law
        for linear in ("direct", "iterative"):
            ways = {"move": "`move`", "held": "Rigid, and held", "free": "Rigid, and free to turn"}
            runs = [
                [figures_of([sys.executable, __file__, how, linear], cache) for how in ways] for _ in range(REPEATS)
            ]
            plain, *_ = runs = [middle(each) for each in zip(*runs, strict=True)]
            for words, run in zip(ways.values(), runs, strict=True):
                ratios = [f"{run[key] / plain[key]:.2f}" for key in ("seconds", "megabytes")]
                row(
                    linear,
                    words,
                    timing(run),
                    ratios[0],
                    f"{run['megabytes']:.0f}",
                    ratios[1],
                    f"{run['answer'][0]:.6g}",
                )
