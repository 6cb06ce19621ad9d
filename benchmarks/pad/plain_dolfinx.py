"""The pad as DOLFINx is usually written: a generated tangent, and Newton's method with a new LU every iteration."""

import time

from mpi4py import MPI  # noqa: F401  (must load before DOLFINx)

import numpy as np
import ufl
from cubic_prisms import cube, in_cells, on_top_faces, vector_space
from dolfinx import fem
from dolfinx.fem import petsc
from mumps_factor import mumps
from petsc4py import PETSc
from report import arguments, report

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


class Pad:
    """The model and its time loop. A subclass gives `step(load)`, which finds the equilibrium, and `fill()`."""

    def __init__(self, cells, factor):
        self.start, self.compile_seconds = time.perf_counter(), 0.0
        self.domain = cube(10.0, cells)
        self.V = V = vector_space(self.domain)
        self.u, self.previous, v = fem.Function(V), fem.Function(V), ufl.TestFunction(V)
        self.F = F = ufl.variable(ufl.Identity(3) + ufl.grad(self.u))
        S = elastic_stress(F)
        self.P = F * (S + TAU / DT * (S - elastic_stress(ufl.Identity(3) + ufl.grad(self.previous))))
        self.work = in_cells(ufl.inner(self.P, ufl.grad(v)), QUADRATURE)
        self.internal = self.compiled(fem.form, self.work)
        external = self.compiled(fem.form, on_top_faces(self.domain, -PRESSURE * v[2], patch, QUADRATURE))

        X = V.tabulate_dof_coordinates()
        self.fixed = np.flatnonzero(np.abs(X.ravel()) < 1e-9).astype(np.int32)  # the normal components on x, y, z = 0
        self.top = 3 * np.argmin(np.linalg.norm(X - [0, 0, 10], axis=1)) + 2
        self.full_load = fem.assemble_vector(external).array.copy()
        self.limit = TOLERANCE * np.linalg.norm(self.full_load)
        self.solver = mumps(factor)
        self.counts = {"iterations": 0, "factorisations": 0}

    def compiled(self, compiler, *source):
        before = time.perf_counter()
        code = compiler(*source)
        self.compile_seconds += time.perf_counter() - before
        return code

    def use(self, matrix):
        matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        self.matrix, (self.x, self.b) = matrix, matrix.createVecs()

    def residual(self, load):
        residual = fem.assemble_vector(self.internal).array - load
        residual[self.fixed] = 0
        return residual

    def refresh(self):
        self.counts["factorisations"] += 1
        self.fill()
        self.matrix.zeroRowsColumns(self.fixed)
        self.solver.setOperators(self.matrix)

    def solve(self, force):
        self.counts["iterations"] += 1
        self.b.array[:] = force
        self.solver.solve(self.b, self.x)
        return self.x.array.copy()

    def run(self):
        history = [0.0]
        for step in range(1, STEPS + 1):
            self.step(np.interp(step * DT, [0, 5, 10, 15], [0, 1, 1, 0]) * self.full_load)
            self.previous.x.array[:] = self.u.x.array
            history.append(self.u.x.array[self.top])
        seconds = time.perf_counter() - self.start - self.compile_seconds
        report(history[25::25], seconds, self.compile_seconds, **self.counts)


class Plain(Pad):
    def __init__(self, cells):
        super().__init__(cells, "lu")
        self.tangent = self.compiled(fem.form, ufl.derivative(self.work, self.u))
        self.use(petsc.create_matrix(self.tangent))

    def fill(self):
        self.matrix.zeroEntries()
        petsc.assemble_matrix(self.matrix, self.tangent).assemble()

    def step(self, load):
        for _ in range(25):
            residual = self.residual(load)
            if np.linalg.norm(residual) <= self.limit:
                return
            self.refresh()
            self.u.x.array[:] -= self.solve(residual)
        raise RuntimeError("Newton's method does not converge.")


if __name__ == "__main__":
    Plain(arguments(__doc__, 4).parse_args().cells).run()
