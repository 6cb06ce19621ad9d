"""An energy of the user's own, as a term. UFL differentiates it to its force and its tangent."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import ufl

from ...assembly.integral import Integral, Operator
from ...assembly.kernel import Constant, Kernel
from ...assembly.law import Law
from ...base import parallel
from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.history import History
from ...spaces.layout import Layout
from ...system.term import Term
from ..loads import FollowerLoad
from .integrand import Integrand

ROUND_OFF = 1e-10  # of its largest stiffness: it does not resist a motion that it feels less
PROBE = 1e-3  # the strain at which it is tried, as to tell it from another in a checkpoint


class Potential(Term):
    """A part of the model, as a spring is: it acts in full at once, and its energy is stored."""

    def __init__(self, integrals: Sequence[Integral], levels: Sequence[Constant], history: History | None) -> None:
        Term.__init__(self, history)
        self.integrals, self.levels = integrals, levels
        self.parameters = [float(parallel.total(sum(_signature(integral) for integral in integrals)))]

    def resisted(self, layout: Layout, motion: Floats) -> Floats:
        local, felt, largest = layout.spread(motion), [], []
        for integral, level in zip(self.integrals, self.levels, strict=True):
            law = integral.law
            level.set(1.0)
            law.inputs["strain"] = law.data["strain"]
            moduli = law.tangent(law.rows)
            felt.append(moduli @ integral.operators[0](local).reshape(*moduli.shape[:2], 1))
            largest.append(np.abs(moduli).max(initial=0.0))
        shares = np.concatenate(felt, axis=None) / (parallel.largest(np.array(largest)) or 1.0)
        return shares * (np.abs(shares) > ROUND_OFF)


class PotentialLoad(Potential, FollowerLoad):
    """One with a history, which analyses scale as they do any load. Its force does work."""

    symmetric = True


def potential(
    integrand: Integrand,
    parts: Sequence[tuple[Operator, Floats, Ints, dict[str, Floats]]],
    x: Floats,
    history: History | None,
) -> Potential:
    """Each part has an operator, weights, cells and data. x is the present displacement, a local array."""
    if shape := integrand.expression.ufl_shape:
        raise InputError(
            f"energy must be a scalar, but it has the shape {shape}. For a spring, write k / 2 * ufl.dot(p.u, p.u)."
        )
    if "across" in integrand.reads and _feels_thickness(integrand):
        raise InputError("In plane stress, a potential cannot depend on the thickness, p.F[2, 2]. Leave that out.")
    if not {"u", "slopes"} & set(integrand.reads):
        raise InputError("energy does not depend on the motion, so it would have no effect. Use p.u, p.y or p.F.")
    integrals, levels = [], []
    for operator, weights, cells, data in parts:
        point, energy = integrand.bound()
        levels.append(point.symbols.constant(1.0))
        force, start = levels[-1].symbol * ufl.diff(energy, point.strain), operator(x).reshape(-1, operator.width)
        force += point.constant(0.0) * point.strain  # FFCx cannot compile a tangent that is nothing at all
        data = data | {"strain": start, "across": np.ones((len(start), 1))}
        law = Law(point, force, weights.size, data, {"stored": energy})
        finite = law.stress(start)[1].all() and np.isfinite(law.tangent(law.rows)).all()
        if parallel.anywhere(not (finite and np.isfinite(law.memory["stored"]).all())):
            raise InputError(
                "energy, or its first or second derivative, is not finite in the present state, as that of "
                "sqrt(dot(p.u, p.u)) is not at rest. Smooth it there."
            )
        integrals.append(Integral([operator], weights, law, cells))
    return (Potential if history is None else PotentialLoad)(integrals, levels, history)


def _feels_thickness(integrand: Integrand) -> bool:
    """By trial, since a part of F such as F[:, 0] has all of F in its expression."""
    point, energy = integrand.bound()
    inputs = {name: np.tile(_probe(block.ufl_shape[0]), (2, 1)) for name, block in point.symbols.blocks.items()}
    thin, thick = Kernel(point.symbols, {"energy": energy})(inputs | {"across": np.array([[0.5], [1]])}, range(2))[
        "energy"
    ]
    return not np.array_equal(thin, thick, equal_nan=True)


def _probe(width: int) -> Floats:
    return PROBE * (1.5 + np.sin(np.arange(width)))


def _signature(integral: Integral) -> float:
    law = integral.law.at(np.arange(integral.weights.size))
    strain = np.tile(_probe(integral.operators[0].width), (len(law.rows), 1))
    forces = [np.nan_to_num(law.stress(sign * strain)[0]) for sign in (1, -1)]
    return float(integral.weights.ravel() @ (2 * np.abs(forces) + forces).sum(axis=(0, 2)))
