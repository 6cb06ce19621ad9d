"""A rubber block warms under cyclic shear: one of our laws, and a heat equation in plain UFL.

The block is a piece of a wide layer between two plates that stay cold. Its dashpot loses η γ² ω²/2 on average, so its
middle ends up q h²/(8 k) warmer than they are. The constants are chosen, in N, m, s and K.
"""

from mpi4py import MPI

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem, NonlinearProblem

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

HEIGHT, VISCOSITY, CONDUCTIVITY, CAPACITY = 0.01, 2e5, 0.2, 1.8e6
AMPLITUDE, PERIOD, STEPS = 0.8, 10.0, 50  # of the shear; and the steps of one period
DT, OMEGA = PERIOD / STEPS, 2 * np.pi / PERIOD
LU = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}

block = mesh.create_rectangle(MPI.COMM_WORLD, [(0, 0), (HEIGHT, HEIGHT)], (2, 4), mesh.CellType.quadrilateral)
outline = mesh.locate_entities_boundary(block, 1, lambda x: np.full(x.shape[1], True))
plates = mesh.locate_entities_boundary(block, 1, lambda x: np.isclose(x[1], 0) | np.isclose(x[1], HEIGHT))

# The motion
V = fem.functionspace(block, ("Lagrange", 2, (2,)))
y, sheared = fem.Function(V), fem.Function(V)
y.interpolate(lambda x: x[:2])
rubber = fv.KelvinVoigt(fv.NeoHookean(shear=1e6, bulk=2e7), viscosity=VISCOSITY)
form = fv.Formulation(y, rubber, density=1100.0, kind="plane_strain", scheme=fv.GeneralizedAlpha(0.5))
driven = fem.dirichletbc(sheared, fem.locate_dofs_topological(V, 1, outline))
newton = LU | {"snes_error_if_not_converged": True}
motion = NonlinearProblem(form.residual, y, bcs=[driven], petsc_options_prefix="motion_", petsc_options=newton)

# The heat, by implicit Euler steps. The temperature is that above the plates'.
Q = fem.functionspace(block, ("Lagrange", 2))
temperature, trial, test = fem.Function(Q), ufl.TrialFunction(Q), ufl.TestFunction(Q)
flow = (CAPACITY / DT * trial * test + CONDUCTIVITY * ufl.dot(ufl.grad(trial), ufl.grad(test))) * ufl.dx
supply = CAPACITY / DT * temperature * test * ufl.dx + form.dissipation * test * form.dx
cold = fem.dirichletbc(0.0, fem.locate_dofs_topological(Q, 1, plates), Q)
heat = LinearProblem(flow, supply, bcs=[cold], u=temperature, petsc_options_prefix="heat_", petsc_options=LU)

peaks = []
while form.time < 7 * CAPACITY * HEIGHT**2 / (np.pi**2 * CONDUCTIVITY):  # seven time constants
    form.begin(DT)
    sheared.interpolate(lambda x: (x[0] + AMPLITUDE * np.sin(OMEGA * (form.time + DT)) * x[1], x[1]))
    motion.solve()
    form.commit()
    heat.solve()
    peaks.append(block.comm.allreduce(temperature.x.array.max(), MPI.MAX))

power = VISCOSITY * (AMPLITUDE * OMEGA) ** 2 / 2
compare("warming of the middle, K", np.mean(peaks[-STEPS:]), power * HEIGHT**2 / (8 * CONDUCTIVITY), rtol=0.005)
