"""Eigenvalues that the round-off of the assembled matrix hides, as it does those of a very slender body.

Such a body bends with little strain, so the terms of φᵀ K φ all but cancel. Taken from the strains at the quadrature
points, the energy loses only half as many digits. The factor then serves as a preconditioner.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from ...assembly.integral import Stiffness, add_products
from ...assembly.matrix import times
from ...base import parallel
from ...base.arrays import Floats
from .pencil import ROUND_OFF, Pencil
from .slicing import Mode

ACCURATE = 1e-5  # the share of an eigenvalue that may be in doubt, for it to need no refining
APART = 1e-3  # the most that a zero may be of the smallest other value
ITERATIONS = 12
CLEAR = 10  # the shift stays so many doubts under the lowest value


def _forces(pencil: Pencil, terms: Sequence[Stiffness], vectors: Floats) -> tuple[Floats, Floats]:
    """K φ for each row, and the gross energies, which set the size of the round-off."""
    system, layout = pencil.system, pencil.system.layout
    motions = np.array([system.constraints.motion(vector) for vector in vectors])
    local = np.array([layout.spread(motion) for motion in motions])
    forces = np.zeros_like(local)
    gross = sum(add_products(*term, local, forces) for term in terms)
    forces = np.array([layout.collect(force) for force in forces])
    if (rest := pencil.rest) is not None:
        forces += [times(rest, motion) for motion in motions]
        gross += motions @ (np.abs(rest.getDiagonal().array) * motions).T
    return np.array([system.constraints.force(force) for force in forces]) * ~system.fixed, parallel.total(gross)


def refined(pencil: Pencil, terms: Sequence[Stiffness], modes: Sequence[Mode], count: int) -> list[Mode]:
    """Subspace iteration on the residuals, until the lowest `count` settle. K is the `terms` and the rest.

    A motion that strains nothing gets a value of exactly 0, and no doubt.
    """
    values, doubts, vectors = (np.array(column) for column in zip(*modes, strict=True))
    shift, blur = values[0] - CLEAR * doubts.max(), doubts.max()
    for _ in range(ITERATIONS):
        forces, gross = _forces(pencil, terms, vectors)
        duals = np.array([times(pencil.B, vector) for vector in vectors])
        last = values
        try:
            values, shares = linalg.eigh(parallel.total(vectors @ forces.T), parallel.total(vectors @ duals.T))
        except linalg.LinAlgError:  # the iteration diverges, and the vectors have fallen together
            return list(modes)
        vectors, residuals = shares.T @ vectors, shares.T @ forces - values[:, None] * (shares.T @ duals)
        noise = ROUND_OFF * (np.abs(np.diag(shares.T @ gross @ shares)) + np.abs(values).max() + blur)
        # A zero lies within its noise, and stands well apart from all that do not.
        zero = np.abs(values) <= noise
        zero &= np.abs(values) < APART * np.abs(values[~zero]).min(initial=np.inf)
        doubts = np.where(zero, 0.0, np.abs(values - last) + noise)
        if (doubts <= ACCURATE * np.abs(values))[:count].all():
            break
        pencil.move_to(shift)
        vectors = vectors - [pencil.factor.solve(residual) for residual in residuals]
    return list(map(Mode, np.where(zero, 0.0, values), doubts, vectors))
