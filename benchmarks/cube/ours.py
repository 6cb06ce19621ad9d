"""The sheared cube by fenicsvisco, with the default solver unless `--linear` is given. It also runs under MPI."""

from mpi4py import MPI

from problem import BULK, CELLS, MOVEMENT, SHEAR, STEPS
from report import arguments, peak_megabytes, report
from split import Split

from fenicsvisco import NeoHookean, Solid, Solver, box, static
from fenicsvisco.assembly.compiler import seconds_compiling

parser = arguments(__doc__, CELLS)
parser.add_argument("--linear", default="auto", choices=("auto", "direct", "iterative"))
parser.add_argument("--steps", type=int, default=STEPS, help=f"stop after this many of the {STEPS} load steps")
chosen, world = parser.parse_args(), MPI.COMM_WORLD
imports = world.allreduce(peak_megabytes())

split = Split()
rubber = NeoHookean(shear=SHEAR, bulk=BULK, volumetric="quadratic")
cube = Solid(box((1, 1, 1), (chosen.cells,) * 3, cell="tetrahedron"), rubber, degree=2)
cube.fix("zmin")
x, y, z = MOVEMENT * chosen.steps / STEPS
cube.move("zmax", x=x, y=y, z=z)
stats = static(cube, steps=chosen.steps, solver=Solver(linear=chosen.linear)).stats
reaction = cube.reaction("zmax")

parts = split.seconds()
extra = {"split": parts, "megabytes": world.allreduce(peak_megabytes()), "import_megabytes": imports}
if world.rank == 0:
    counts = {"iterations": stats.iterations, "factorisations": stats.factorisations}
    report(reaction, sum(parts.values()), seconds_compiling(), extra=extra, **counts)
