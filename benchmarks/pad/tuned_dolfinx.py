"""The pad in DOLFINx with the ideas of fenicsvisco's solver in their first form, and no further tuning.

They are a tangent at the points with a batched contraction, a cubic predictor, and L-BFGS on a kept Cholesky factor.
"""

from mpi4py import MPI

import numpy as np
import ufl
from cubic_prisms import cell_rule
from dolfinx import fem
from petsc4py import PETSc
from plain_dolfinx import QUADRATURE, Pad
from report import arguments

PREDICTORS = {1: [1], 2: [-1, 2], 3: [1, -3, 3], 4: [-1, 4, -6, 4]}
PAIRS = 8  # of L-BFGS, after which the factor is renewed


class Tuned(Pad):
    def __init__(self, cells):
        super().__init__(cells, "cholesky")
        points, weights = cell_rule(QUADRATURE)
        nodes = self.V.dofmap.list
        self.cells = np.arange(len(nodes), dtype=np.int32)
        self.moduli = self.compiled(fem.Expression, ufl.diff(self.P, self.F), points)
        inverse = self.compiled(fem.Expression, ufl.JacobianInverse(self.domain), points).eval(self.domain, self.cells)
        table = self.V.ufl_element().sub_elements[0].tabulate(1, points)[1:]
        self.gradient = np.einsum("kqa,cqkj->cqja", table, inverse)  # cell, point, direction, node
        self.weighted = self.gradient * (weights / np.abs(np.linalg.det(inverse)))[..., None, None]
        dofs = (3 * nodes[:, :, None] + np.arange(3)).astype(np.int32)
        rows, columns = np.broadcast_arrays(dofs[:, :, :, None, None], dofs.transpose(0, 2, 1)[:, None, None])
        matrix = PETSc.Mat().createAIJ(self.u.x.array.size, comm=MPI.COMM_SELF)
        matrix.setPreallocationCOO(rows.ravel().copy(), columns.ravel().copy())
        self.use(matrix)
        self.states = [self.u.x.array.copy()]

    def fill(self):
        c, q, _, n = self.gradient.shape
        A = self.moduli.eval(self.domain, self.cells).reshape(c, q, 3, 3, 3, 3).transpose(0, 1, 3, 2, 4, 5)
        AB = (A.reshape(c, q, 27, 3) @ self.gradient).reshape(c, 3 * q, 9 * n)
        self.matrix.setValuesCOO((self.weighted.reshape(c, 3 * q, n).transpose(0, 2, 1) @ AB).ravel())

    def correction(self, residual, pairs):
        d, alphas = residual.copy(), []
        for s, y in reversed(pairs):
            alphas.append(s @ d / (s @ y))
            d -= alphas[-1] * y
        d = self.solve(d)
        for (s, y), alpha in zip(pairs, reversed(alphas), strict=True):
            d += (alpha - y @ d / (s @ y)) * s
        return -d

    def step(self, load):
        u = self.u.x.array
        u[:] = np.dot(PREDICTORS[len(self.states)], self.states)
        pairs, residual = [], self.residual(load)
        for _ in range(200):
            if np.linalg.norm(residual) <= self.limit:
                self.states = [*self.states[-3:], u.copy()]
                return
            if not self.counts["factorisations"] or len(pairs) >= PAIRS:
                self.refresh()
                pairs = []
            move = self.correction(residual, pairs)
            u += move
            residual, before = self.residual(load), residual
            pairs.append((move, residual - before))
        raise RuntimeError("L-BFGS does not converge.")


if __name__ == "__main__":
    Tuned(arguments(__doc__, 4).parse_args().cells).run()
