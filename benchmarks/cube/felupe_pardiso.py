"""The sheared cube by FElupe: its hand-derived neo-Hookean law, and Newton's method with Pardiso's Cholesky."""

import time

import felupe as fem
import numpy as np
from problem import BULK, CELLS, MOVEMENT, SHEAR, STEPS, TOLERANCE, quadratic_tetrahedra
from pypardiso import PyPardisoSolver
from report import arguments, report
from scipy import sparse

cells = arguments(__doc__, CELLS).parse_args().cells
pardiso = PyPardisoSolver(mtype=2)  # symmetric and positive definite; the default is an LU factorisation


def solve(matrix, force):
    return pardiso.solve(sparse.csr_matrix(sparse.triu(matrix, format="csr")), force)


start = time.perf_counter()
mesh = fem.Mesh(*quadratic_tetrahedra(cells), "tetra10")
field = fem.FieldContainer([fem.Field(fem.RegionQuadraticTetra(mesh), dim=3)])  # four points in a cell
body = fem.SolidBody(fem.NeoHooke(mu=SHEAR, bulk=BULK), field)
held = {"base": fem.Boundary(field[0], fz=0)}
held |= {axis: fem.Boundary(field[0], fz=1, skip=np.arange(3) != k) for k, axis in enumerate("xyz")}
ramp = {held[axis]: end * np.arange(1, STEPS + 1) / STEPS for axis, end in zip("xyz", MOVEMENT, strict=True)}
iterations = 0
for result in fem.Step([body], ramp, held).generate(x0=field, solver=solve, tol=TOLERANCE, verbose=False):
    iterations += result.iterations

reaction = fem.tools.force(field, result.fun, held["x"])
report(reaction, time.perf_counter() - start, 0.0, iterations=iterations, factorisations=iterations)
