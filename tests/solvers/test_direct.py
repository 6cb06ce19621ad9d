"""What a large factor tells of a matrix, against the eigenvalues of the seven-point Laplacian."""

import json

import numpy as np
import pytest
from scipy import sparse

import fenicsvisco as fv
from fenicsvisco.base.errors import StepFailure
from fenicsvisco.base.parallel import COMM
from fenicsvisco.solvers.linear.direct import Direct, PETSc

SIDE = 22  # over 10,000 unknowns, so that the factor is made in blocks
LINE = 2 - 2 * np.cos(np.pi * np.arange(1, SIDE + 1) / (SIDE + 1))
EIGENVALUES = np.add.outer(np.add.outer(LINE, LINE), LINE)
SHIFTS = [0.05, 0.06, 1.0]


def laplacian(shift=0.0):
    line = sparse.diags_array([-1.0, 2.0 - shift / 3, -1.0], offsets=[-1, 0, 1], shape=(SIDE, SIDE))
    mine = np.array_split(np.arange(SIDE**3), COMM.size)[COMM.rank]
    rows = sparse.kronsum(sparse.kronsum(line, line), line, format="csr")[mine]
    return PETSc.Mat().createAIJ([(len(mine), SIDE**3)] * 2, csr=(rows.indptr, rows.indices, rows.data), comm=COMM)


def factorised(shift=0.0):
    factor = Direct(PETSc.KSP().create(COMM))
    factor.update(laplacian(shift))
    factor.cost = 20  # iterations that a proof may take
    return factor


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_pivots_count_the_negative_eigenvalues(ranks, mpirun):
    assert json.loads(mpirun(ranks, __file__)) == [np.sum(shift > EIGENVALUES) for shift in SHIFTS]


@pytest.mark.parametrize("share", [0.9, 1.1])
def test_an_old_factor_proves_only_a_definite_matrix_so(share):
    factor = factorised()
    proved = factor.proves_definite(laplacian(share * EIGENVALUES.min()), np.zeros(SIDE**3, bool), factor.solve)
    assert proved == (share < 1)


def test_a_solve_that_fails_proves_nothing():
    def fail(force):
        raise StepFailure("singular")

    assert not factorised().proves_definite(laplacian(), np.zeros(SIDE**3, bool), fail)


if __name__ == "__main__":
    fv.say(json.dumps([factorised(shift).negative_pivots() for shift in SHIFTS]))
