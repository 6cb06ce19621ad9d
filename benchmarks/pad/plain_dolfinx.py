"""The pad as DOLFINx is usually written: a generated tangent, and Newton's method with a new LU every iteration."""

import time

from mpi4py import MPI

import numpy as np
import ufl
from cubic_prisms import cube, in_cells, on_top_faces, vector_space
from dolfinx import fem
from dolfinx.fem import petsc
from petsc4py import PETSc
from report import report

YOUNG, POISSON, TAU, PRESSURE = 30.0, 0.49, 1.0, 15.0
DT, STEPS, QUADRATURE, TOLERANCE = 0.2, 100, 6, 1e-8
G, K = YOUNG / (2 + 2 * POISSON), YOUNG / (3 - 6 * POISSON)


def elastic_stress(F):
    C = ufl.variable(F.T * F)
    I1, I3 = ufl.tr(C), ufl.det(C)
    I2 = (I1**2 - ufl.tr(C * C)) / 2
    return 2 * ufl.diff(K / 8 * (I3 + 1 / I3 - 2) + G / 4 * (I1 * I3 ** (-1 / 3) + I2 * I3 ** (-2 / 3) - 6), C)


def patch(x):
    return (x[0] < 5.001) & (x[1] < 5.001) & (x[2] > 9.999)


start = time.perf_counter()
domain = cube(10.0, 4)
V = vector_space(domain)
u, previous, v = fem.Function(V), fem.Function(V), ufl.TestFunction(V)
F = ufl.Identity(3) + ufl.grad(u)
S = elastic_stress(F)
P = F * (S + TAU / DT * (S - elastic_stress(ufl.Identity(3) + ufl.grad(previous))))
work = in_cells(ufl.inner(P, ufl.grad(v)), QUADRATURE)
forms = [work, ufl.derivative(work, u), on_top_faces(domain, -PRESSURE * v[2], patch, QUADRATURE)]

before = time.perf_counter()
internal, tangent, external = map(fem.form, forms)
compile_seconds = time.perf_counter() - before

X = V.tabulate_dof_coordinates()
fixed = np.flatnonzero(np.abs(X.ravel()) < 1e-9).astype(np.int32)  # the normal components on x, y, z = 0
top = 3 * np.argmin(np.linalg.norm(X - [0, 0, 10], axis=1)) + 2
load = fem.assemble_vector(external).array.copy()

matrix = petsc.create_matrix(tangent)
matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
correction, residual = matrix.createVecs()
lu = PETSc.KSP().create(MPI.COMM_SELF)
lu.setType("preonly")
lu.pc.setType("lu")
lu.pc.setFactorSolverType("mumps")

history, iterations = [0.0], 0
for step in range(1, STEPS + 1):
    factor = np.interp(step * DT, [0, 5, 10, 15], [0, 1, 1, 0])
    for _ in range(25):
        residual.array[:] = fem.assemble_vector(internal).array - factor * load
        residual.array[fixed] = 0
        if np.linalg.norm(residual.array) <= TOLERANCE * np.linalg.norm(load):
            break
        matrix.zeroEntries()
        petsc.assemble_matrix(matrix, tangent).assemble()
        matrix.zeroRowsColumns(fixed)
        lu.setOperators(matrix)
        lu.solve(residual, correction)
        u.x.array[:] -= correction.array
        iterations += 1
    else:
        raise RuntimeError(f"Newton's method does not converge in step {step}.")
    previous.x.array[:] = u.x.array
    history.append(u.x.array[top])

seconds = time.perf_counter() - start - compile_seconds
report(history[25::25], seconds, compile_seconds, iterations=iterations, factorisations=iterations)
