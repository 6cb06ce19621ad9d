"""The lowest eigenvalues of a pencil, symmetric or not, and how far they can be trusted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...assembly.integral import Stiffness
from ...base import parallel
from ...base.arrays import Floats
from .krylov_schur import with_copies
from .pencil import Pencil
from .refinement import ACCURATE, refined
from .slicing import Mode, Slicing

TOLERANCE = 1e-10  # without symmetry, an eigenvalue is no better than its vector
GUARDS = (0, 4, 12, 36)  # modes beyond those asked for, in one attempt after another to get clear of round-off
DOUBTFUL = 1e-2  # a value that may be off by this share gets a warning
UNDER = 1e-4  # a shift keeps this share under a bound on the eigenvalues


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues in ascending order, which are complex only without symmetry.

    Attributes:
        doubtful: Those that round-off may have spoilt.
        complete: Whether none is missing. They may be fewer than were asked for, if there are no more.
        unstable: Whether K has negative eigenvalues that do not show among these.
    """

    values: Any
    vectors: list[Floats]
    doubtful: Any
    complete: bool
    unstable: bool

    def warn(self, what: str, kept: Any = slice(None)) -> None:
        """Tell of all that cannot be trusted in the values that are `kept`, which the user knows as `what`."""
        if not self.complete:
            parallel.warn(f"The search for the {what} did not converge, so some may be missing, even the lowest.")
        if doubtful := np.flatnonzero(self.doubtful[kept]).tolist():
            parallel.warn(
                f"Round-off spoils {len(doubtful)} of the {what}, from number {doubtful[0] + 1} on. The model is too "
                "slender, or its parts differ too much in stiffness, for double precision. Longer cells help."
            )


def lowest(pencil: Pencil, terms: Sequence[Stiffness], count: int) -> Spectrum:
    """Up to `count` eigenpairs. `terms` are the integrals in K."""
    found = _lowest(pencil, terms, count)
    return replace(found, vectors=list(map(pencil.system.constraints.motion, found.vectors)))


def _lowest(pencil: Pencil, terms: Sequence[Stiffness], count: int) -> Spectrum:
    # With neither matrix definite, the inertia counts nothing.
    unstable = not pencil.definite and not pencil.steady()
    if unstable or not pencil.symmetric:
        return _without_inertia(pencil, count, unstable)
    slicing = Slicing(pencil)
    complete, modes = slicing.extend(count), slicing.found
    if any(mode.doubt > ACCURATE * abs(mode.value) for mode in modes[:count]):
        clear = _guard(slicing, count)
        modes = refined(pencil, terms, slicing.found, count)
        if not clear:  # the iteration is then too slow for its last change to tell its error
            modes = [mode._replace(doubt=np.inf) if mode.value else mode for mode in modes]
    return _spectrum(modes[:count], complete, slicing.hidden > 0)


def _guard(slicing: Slicing, count: int) -> bool:
    """Round-off mixes the modes that it blurs. Find more, and say whether the last lies clear of the first `count`."""
    for guards in GUARDS:
        if not slicing.extend(count + guards):
            return False
        modes = slicing.found
        if len(modes) < count + guards or max(mode.doubt for mode in modes[:count]) < DOUBTFUL * abs(modes[-1].value):
            return True
    return False


def _spectrum(modes: Sequence[Mode], complete: bool, unstable: bool) -> Spectrum:
    values, doubts = np.array([mode.value for mode in modes]), np.array([mode.doubt for mode in modes])
    return Spectrum(values, [mode.vector for mode in modes], doubts > DOUBTFUL * np.abs(values), complete, unstable)


def _without_inertia(pencil: Pencil, count: int, unstable: bool) -> Spectrum:
    """SLEPc's verdict has to do. A shift for the lowest eigenvalues comes from the symmetric part."""
    # Negative eigenvalues far from the start would be passed over.
    shift = _bound(pencil, negative_only=True) if pencil.definite else pencil.start
    found = _near(pencil, shift, count, unstable)
    if not found.complete and not unstable:
        other = _bound(pencil) if shift == pencil.start else pencil.start
        if other == pencil.ceiling:
            return _spectrum([], True, False)
        if other != shift and (again := _near(pencil, other, count, unstable)).complete:
            return again
    return found


def _bound(pencil: Pencil, negative_only: bool = False) -> float:
    """A shift just under every real eigenvalue; or the start, if the symmetric part tells nothing better."""
    part, bound = pencil.symmetric_part(), pencil.start
    negative = part.inertia(part.start) > 0
    if part.definite if negative else not negative_only:
        slicing = Slicing(part)
        if slicing.extend(1):
            bounds = (value - UNDER * abs(value) - 2 * doubt for value, doubt, _ in slicing.found)
            bound = min(bounds, default=pencil.ceiling)
    pencil.factorisations += part.factorisations
    part.factor.ksp.destroy()
    part.close()
    return bound


def _near(pencil: Pencil, shift: float, count: int, unstable: bool) -> Spectrum:
    pencil.move_to(shift)
    inverses, vectors, converged = with_copies(
        pencil.system, pencil.inverse, count, TOLERANCE, pencil.spares, rightmost=not pencil.definite
    )
    sizes = np.abs(inverses) if pencil.definite else inverses.real
    kept = np.flatnonzero(sizes * (pencil.ceiling - shift) > 1)[:count]
    modes = [Mode(shift + 1 / inverses[k], pencil.round_off(vectors[k]), vectors[k]) for k in kept]
    modes.sort(key=lambda mode: mode.value.real)
    if pencil.definite:
        # Values within round-off are taken for zeros. If a true one is among them, the next is in doubt too.
        modes = [Mode(0.0, 0.0, mode.vector) if abs(mode.value) < mode.doubt else mode for mode in modes]
    return _spectrum(modes, converged, unstable)
