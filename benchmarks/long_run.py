"""Many steps of a small viscoelastic beam under a load that keeps cycling, with a record and field output."""

import math
import time

from report import arguments, report

import fenicsvisco as fv
from fenicsvisco.assembly.compiler import seconds_compiling

DT = 0.05
parser = arguments(__doc__, 2)
parser.add_argument("--steps", type=int, default=1000)
chosen = parser.parse_args()

rubber = fv.KelvinVoigt(fv.NeoHookean(young=100.0, poisson=0.3), retardation_time=0.5)
beam = fv.Solid(fv.rectangle((4, 1), (4 * chosen.cells, chosen.cells)), rubber, degree=2, kind="plane_strain")
beam.fix("xmin")
beam.force("xmax", (0, -0.2), history=lambda t: math.sin(math.pi * t))
record = {"tip": lambda: beam.displacement((4, 0.5))[1]}

start = time.perf_counter() - seconds_compiling()  # the set-up above would weigh more on the steps of a short run
result = fv.quasistatic(beam, end=DT * chosen.steps, dt=DT, record=record, output="output/beam.pvd", progress=False)
seconds = time.perf_counter() - seconds_compiling() - start
counts = {"iterations": result.stats.iterations, "factorisations": result.stats.factorisations}
report(result["tip"][-1:], seconds, seconds_compiling(), **counts)
