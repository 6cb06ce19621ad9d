"""The unknowns of a rod on a line mesh.

v, w and the twist are cubic with continuous slopes. u is quintic, so that u' can cancel v'² and the rod does not
lock. A section that does not warp lets the rate of twist jump, so each element then has its own.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from ...assembly.integral import Operator
from ...base.arrays import Floats, Ints
from ...base.parallel import COMM
from ...mesh.element import gauss
from ...spaces.layout import Layout
from ...spaces.nodes import Nodes

NODAL = ("u", "v", "w", "twist", "dv", "dw", "warping")
# What the operator gives at a point: a field (u, v, w, twist) and the order of its derivative.
ROWS = ((0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1), (2, 1), (3, 1), (1, 2), (2, 2), (3, 2))
_CUBIC = [Polynomial(c) for c in ([1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1])]
_QUINTIC = [Polynomial([1, -1]), Polynomial([0, 1])]
_QUINTIC += [Legendre.basis(k, domain=[0, 1]).convert(kind=Polynomial).integ() for k in range(1, 5)]


def _coefficients() -> tuple[Floats, Floats]:
    """Those of the powers 0 to 5, (power, row, unknown), and the power of the element's size, (row, unknown)."""
    table, powers = np.zeros((6, len(ROWS), 18)), np.zeros((len(ROWS), 18))
    for row, (field, order) in enumerate(ROWS):
        for k, shape in enumerate(_CUBIC if field else _QUINTIC):
            column, terms = k + (4 * field + 2 if field else 0), shape.deriv(order).coef
            table[: len(terms), row, column], powers[row, column] = terms, (bool(field) and k % 2) - order
    return table, powers


_COEFFICIENTS, _POWERS = _coefficients()


class Line:
    """A rod has so few unknowns that rank 0 owns them all."""

    def __init__(self, nodes: Floats, warps: bool) -> None:
        self.nodes, self.sizes = nodes, np.diff(nodes)
        count = len(self.sizes)
        self.nodal = np.arange(7 * len(nodes)).reshape(-1, 7)
        own = self.nodal.size + np.arange(count * (4 if warps else 6)).reshape(count, -1)
        first, last = self.nodal[:-1], self.nodal[1:]
        cubics = [np.column_stack([first[:, k], first[:, k + 3], last[:, k], last[:, k + 3]]) for k in (1, 2, 3)]
        if not warps:
            cubics[2][:, 1::2] = own[:, 4:]
        self.unknowns: Ints = np.hstack([first[:, :1], last[:, :1], own[:, :4], *cubics])  # (element, 18)
        self.total = self.nodal.size + own.size
        self.layout = Layout([(Nodes(self.unknowns, self.total if COMM.rank == 0 else 0, np.zeros(0, int)), 1)])

    def mine[A: np.ndarray](self, whole: A) -> A:
        return whole if COMM.rank == 0 else whole[:0]  # type: ignore[return-value]

    def whole[A: np.ndarray](self, owned: A) -> A:
        return COMM.bcast(owned)

    def lengths(self, turn: float) -> Floats:
        """What makes a length of each unknown, if a radian of twist counts as `turn`."""
        lengths, h = np.ones(self.total), self.sizes.mean()
        lengths[self.nodal] = [1, 1, 1, turn, h, h, turn * h]
        lengths[self.unknowns[:, [15, 17]]] = turn * h
        return self.mine(lengths)

    def place(self, unknown: int) -> str:
        if unknown < self.nodal.size:
            return f"{NODAL[unknown % 7]} at x = {self.nodes[unknown // 7]:g}"
        element = (self.unknowns == unknown).any(axis=1).argmax()
        return f"the element from x = {self.nodes[element]:g}"

    def node(self, x: float) -> int:
        return int(np.abs(self.nodes - x).argmin())

    def element(self, x: Floats) -> Ints:
        """At a node, the element on its left."""
        return np.clip(np.searchsorted(self.nodes, x - 1e-9 * self.nodes[-1]) - 1, 0, len(self.sizes) - 1)

    def table(self, elements: Ints, x: Floats) -> Floats:
        """(element, point, row, unknown), at the places x (element, point)."""
        h = self.sizes[elements, None]
        s = (x - self.nodes[elements, None]) / h
        return np.tensordot(s[..., None] ** np.arange(6), _COEFFICIENTS, 1) * h[..., None, None] ** _POWERS

    def sample(self, whole: Floats, x: Floats, elements: Ints | None = None) -> Floats:
        """The rows at some places, each by the polynomials of the given element or else of its own."""
        elements = self.element(x) if elements is None else elements
        return np.einsum("pru,pu->pr", self.table(elements, x[:, None])[:, 0], whole[self.unknowns[elements]])

    def operator(self, elements: Ints, x: Floats) -> Operator:
        return Operator(
            self.mine(self.unknowns[elements, :, None].astype(np.int32)), self.mine(self.table(elements, x))
        )

    def quadrature(self, start: float, end: float) -> tuple[Operator, Floats, Ints]:
        """The operator, the weights and the elements between two places."""
        ends, (points, weights) = self.nodes.clip(start, end), gauss("interval", 10)
        elements = np.flatnonzero(np.diff(ends))
        h = np.diff(ends)[elements, None]
        return self.operator(elements, ends[elements, None] + h * points.T), self.mine(h * weights), self.mine(elements)

    def fitted(self, rows: Floats) -> Floats:
        """The unknowns of the fields that have these values at `self.samples`."""
        elements, whole = np.arange(len(self.sizes)), np.zeros(self.total)
        table = self.table(elements, self.samples)[:, :, :4].reshape(len(elements), -1, 18)
        whole[self.unknowns] = (np.linalg.pinv(table) @ rows[:, :4].reshape(len(elements), -1, 1))[..., 0]
        return whole

    @property
    def samples(self) -> Floats:
        return self.nodes[:-1, None] + self.sizes[:, None] * gauss("interval", 10)[0].T
