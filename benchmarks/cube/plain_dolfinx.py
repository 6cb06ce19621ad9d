"""The sheared cube as DOLFINx is usually written: a generated tangent, and Newton's method with MUMPS's Cholesky."""

import time

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mumps_factor import mumps
from petsc4py import PETSc
from problem import BULK, CELLS, MOVEMENT, SHEAR, STEPS, TOLERANCE
from report import arguments, report

cells = arguments(__doc__, CELLS).parse_args().cells
start = time.perf_counter()
domain = mesh.create_unit_cube(MPI.COMM_SELF, cells, cells, cells)
V = fem.functionspace(domain, ("Lagrange", 2, (3,)))
u = fem.Function(V)
F = ufl.Identity(3) + ufl.grad(u)
J = ufl.det(F)
energy = SHEAR / 2 * (J ** (-2 / 3) * ufl.inner(F, F) - 3) + BULK / 2 * (J - 1) ** 2
work = ufl.derivative(energy * ufl.dx(metadata={"quadrature_degree": 2}), u)  # four points in a cell

before = time.perf_counter()
options = {"cffi_extra_compile_args": ["-O3", "-march=native"]}  # as the DOLFINx tutorial advises for speed
internal, tangent = (fem.form(form, jit_options=options) for form in (work, ufl.derivative(work, u)))
compile_seconds = time.perf_counter() - before

height = V.tabulate_dof_coordinates()[:, 2]
top, base = height > 1 - 1e-9, height < 1e-9
fixed = np.flatnonzero(np.repeat(top | base, 3)).astype(np.int32)
matrix = petsc.create_matrix(tangent)
matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
correction, residual = matrix.createVecs()
gap, solver = correction.duplicate(), mumps("cholesky")

iterations, forces = 0, np.zeros_like(u.x.array)
for step in range(1, STEPS + 1):
    target = np.outer(top, MOVEMENT * step / STEPS).ravel()
    for _ in range(25):
        matrix.zeroEntries()
        petsc.assemble_matrix(matrix, tangent).assemble()
        residual.array[:] = forces
        gap.array[:] = u.x.array - target
        matrix.zeroRowsColumns(fixed, 1.0, gap, residual)  # lifts the movement of the top into the right-hand side
        solver.setOperators(matrix)
        solver.solve(residual, correction)
        u.x.array[:] -= correction.array
        iterations += 1
        forces = fem.assemble_vector(internal).array.copy()
        if np.linalg.norm(np.delete(forces, fixed)) <= TOLERANCE * np.linalg.norm(forces[fixed]):
            break
    else:
        raise RuntimeError(f"Newton's method does not converge in step {step}.")

reaction = forces.reshape(-1, 3)[top].sum(axis=0)
seconds = time.perf_counter() - start - compile_seconds
report(reaction, seconds, compile_seconds, iterations=iterations, factorisations=iterations)
