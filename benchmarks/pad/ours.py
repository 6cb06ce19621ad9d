"""The pad by fenicsvisco, with the default solver."""

from mpi4py import MPI  # noqa: F401  (must load before DOLFINx)

from report import arguments, report
from split import Split

from fenicsvisco import KelvinVoigt, MooneyRivlin, Solid, Table, box, quasistatic
from fenicsvisco.assembly.compiler import seconds_compiling


def patch(x):
    return (x[0] < 5.001) & (x[1] < 5.001) & (x[2] > 9.999)


cells = arguments(__doc__, 4).parse_args().cells
split = Split()
rubber = KelvinVoigt(MooneyRivlin(young=30.0, poisson=0.49), retardation_time=1.0)
pad = Solid(box(size=(10, 10, 10), cells=(cells,) * 3, cell="prism"), rubber, degree=3)
for axis in "xyz":
    pad.fix(f"{axis}min", axis)
pad.pressure(patch, 15.0, follower=False, history=Table([(0, 0), (5, 1), (10, 1), (15, 0)]))
result = quasistatic(pad, end=20.0, dt=0.2, order=1, record={"top": lambda: pad.displacement((0, 0, 10))[2]})

parts = split.seconds()
counts = {"iterations": result.stats.iterations, "factorisations": result.stats.factorisations}
report(result["top"][25::25], sum(parts.values()), seconds_compiling(), extra={"split": parts}, **counts)
