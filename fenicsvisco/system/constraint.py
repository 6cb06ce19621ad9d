"""Constraints, which give some unknowns in terms of others and of the time or the load factor.

A constrained unknown is x = g(masters) + offset. The offset is what an analysis prescribes, and with no masters it is
all there is. The solvers see the offset in place of x, so to them every constraint is a fixed unknown. With G the
slopes of g and L = I + G, their motion δz is δx = L δz, their force is Lᵀ f and their matrix is Lᵀ A L. So a constraint
holds exactly and keeps a symmetric matrix symmetric, and what is left of the force at its unknowns is its reaction.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ..assembly.matrix import from_entries
from ..base import parallel
from ..base.arrays import Floats, Ints, Mask
from ..base.errors import InputError
from ..base.history import History
from ..spaces.layout import Layout
from ..spaces.shared import Shared
from .action import Action, Fingerprint

_NUDGE = 1e-6  # of the model's size: the move of the masters over which the slopes are differenced


class Constraint(Action):
    """The offsets of some owned `unknowns` are `values`, times the history's factor if there is one.

    Attributes:
        masters: Global numbers, the same on every rank. A constraint that has any defines `relation`.
        moves: False if the values are those that the unknowns have already, even in a model that is restored.
    """

    masters: Ints = np.zeros(0, dtype=int)

    def __init__(self, unknowns: Ints, values: Floats, history: History | None = None, moves: bool = True) -> None:
        super().__init__(history)
        self.unknowns, self.values = unknowns, values
        self.moves = self.new = moves

    def relation(self, masters: Floats) -> tuple[Floats, Any]:
        """g for this rank's unknowns, and its slopes (unknown, master): dense, or sparse with a constant pattern."""
        raise NotImplementedError

    def curvature(self, masters: Floats, weights: Floats) -> Floats | None:
        """The weighted sum of the second derivatives of this rank's g, (master, master). None if g is linear."""
        return None

    def fingerprint(self, layout: Layout) -> Fingerprint:
        held, values = np.zeros((2, layout.size))
        held[self.unknowns], values[self.unknowns] = 1.0, self.values
        return Fingerprint([held], [held, *[values] * self.moves])


class _Link:
    """A constraint with masters, on those of its unknowns that no later one has taken."""

    def __init__(self, layout: Layout, constraint: Constraint, kept: Mask) -> None:
        self.constraint, self.kept, self.masters = constraint, kept, Shared(layout, constraint.masters)
        self.unknowns = constraint.unknowns[kept]

    def value(self, x: Floats) -> Floats:
        return self.constraint.relation(self.masters.values(x))[0][self.kept]

    def linearise(self, x: Floats) -> None:
        self.at = self.masters.values(x)
        slopes = self.constraint.relation(self.at)[1]
        if not sparse.issparse(slopes):  # its zeros must keep their places in the pattern
            slopes = sparse.coo_array((np.ravel(slopes), np.indices(slopes.shape).reshape(2, -1)), slopes.shape)
        self.slopes = sparse.csr_array(slopes)[np.flatnonzero(self.kept)]


class Constraints:
    """All those of a system, on owned arrays. Where they overlap, the later one holds.

    The slopes are those of the last `linearise`. `unused` unknowns stay at zero, and belong to no constraint.
    """

    def __init__(self, layout: Layout, unused: Mask, constraints: Sequence[Constraint], x: Floats, size: float) -> None:
        self._layout, self._size, holder = layout, size, np.full(layout.size, -1)
        for k, constraint in enumerate(constraints):
            holder[constraint.unknowns] = k
        self.fixed: Mask = unused | (holder >= 0)
        self.links = [_Link(layout, c, holder[c.unknowns] == k) for k, c in enumerate(constraints) if len(c.masters)]
        self.linked: Mask = np.isin(holder, [k for k, constraint in enumerate(constraints) if len(constraint.masters)])
        if any(link.masters.values(self.linked.astype(float)).any() for link in self.links):
            raise InputError("A constraint depends on unknowns that follow others in their turn. Name those others.")
        self.linearise(x)

    def linearise(self, x: Floats) -> None:
        for link in self.links:
            link.linearise(x)

    def offsets(self, x: Floats) -> Floats:
        """x - g, which is x itself at every unknown that has no masters."""
        offsets = x.copy() if self.links else x
        for link in self.links:
            offsets[link.unknowns] -= link.value(x)
        return offsets

    def gap(self, x: Floats, prescribed: Floats) -> Floats:
        """What the offsets lack of their prescribed values."""
        return np.where(self.fixed, prescribed - self.offsets(x), 0.0)

    def enforced(self, x: Floats, prescribed: Floats) -> Floats:
        """x, with the unknowns that have masters brought to where those put them."""
        return x + self.linked * self.gap(x, prescribed) if self.links else x

    def motion(self, solved: Floats, sign: int = 1) -> Floats:
        """L δz. With a `sign` of -1 it is the inverse, which gives the change of the offsets."""
        motion = solved.copy() if self.links else solved
        for link in self.links:
            motion[link.unknowns] += sign * (link.slopes @ link.masters.values(solved))
        return motion

    def force(self, nodal: Floats, sign: int = 1) -> Floats:
        """Lᵀ f. With a `sign` of -1 it is the inverse, which spreads reactions over all the unknowns they act on."""
        force = nodal.copy() if self.links else nodal
        for link in self.links:
            link.masters.add(force, sign * parallel.total(link.slopes.T @ nodal[link.unknowns]))
        return force

    def acceleration(self, solved: Floats, velocity: Floats) -> Floats:
        """L z̈, and the centripetal part that a curved g adds."""
        acceleration = self.motion(solved)
        for link in self.links:
            rates = link.masters.values(velocity)
            if speed := np.abs(rates).max():
                h = _NUDGE * self._size / speed
                ahead, behind = (link.constraint.relation(link.at + k * h * rates)[1] @ rates for k in (1, -1))
                acceleration[link.unknowns] += (ahead - behind)[link.kept] / (2 * h)
        return acceleration

    def add_curvature(self, matrix: PETSc.Mat, reactions: Floats) -> None:
        """The stiffness of reactions that turn with a curved g."""
        for link in self.links:
            curvature = link.constraint.curvature(link.at, link.kept * reactions[link.constraint.unknowns])
            if curvature is not None:
                link.masters.add_matrix(matrix, parallel.total(curvature))
                matrix.assemble()

    def transformation(self) -> PETSc.Mat:
        """L as a new matrix."""
        own = np.arange(self._layout.size)
        entries = [(own, self._layout.start + own, np.ones(len(own)))]
        for link in self.links:
            slopes = link.slopes.tocoo()
            entries.append((link.unknowns[slopes.row], link.masters.numbers[slopes.col], slopes.data))
        return from_entries(self._layout, *map(np.concatenate, zip(*entries, strict=True)))

    def impose(self, matrix: PETSc.Mat, diagonal: float) -> None:
        """Change A to Lᵀ A L, in which the fixed unknowns couple to nothing. Its pattern must have room for that."""
        if self.links:
            transformation = self.transformation()
            product = matrix.ptap(transformation)
            matrix.zeroEntries()
            matrix.axpy(1.0, product, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
            product.destroy()
            transformation.destroy()
        matrix.zeroRowsColumns(self._layout.numbers[: self._layout.size][self.fixed], diagonal)
