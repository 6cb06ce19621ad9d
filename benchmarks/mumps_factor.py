"""The linear solver of the programs that are written directly in DOLFINx."""

from mpi4py import MPI

from petsc4py import PETSc


def mumps(kind):
    """A direct solver, "lu" or "cholesky". It keeps its symbolic analysis while the matrix keeps its pattern."""
    solver = PETSc.KSP().create(MPI.COMM_SELF)
    solver.setType("preonly")
    solver.pc.setType(kind)
    solver.pc.setFactorSolverType("mumps")
    return solver
