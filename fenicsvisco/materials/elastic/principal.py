"""Sums of powers of the principal stretches, from the invariants.

The sum is smooth, though the stretches themselves are not where two of them coincide. So a stretch is only ever
taken alone if it stands apart, and those that are close together go through a series. Automatic derivatives are
then finite and exact everywhere, with no perturbation.
"""

from __future__ import annotations

import ufl

from ..stress import Tensor


def power_sum(I1: Tensor, I2: Tensor, a: Tensor) -> Tensor:
    """Σ c^a over the eigenvalues c of a tensor whose invariants are I1, I2 and 1."""
    # With c = mean (1 + e), the three e are the roots of e³ - p e - q.
    mean = I1 / 3
    p = 3 - I2 / mean**2
    q = 1 / mean**3 - 1 + p
    close = ufl.lt(p, 1e-4)
    return mean**a * ufl.conditional(close, _all_close(p, q, a), _one_apart(ufl.conditional(close, 1.0, p), q, a))


def _binomials(a: Tensor, count: int) -> list[Tensor]:
    found = [1.0]
    for k in range(count - 1):
        found.append(found[-1] * (a - k) / (k + 1))
    return found


def _all_close(p: Tensor, q: Tensor, a: Tensor) -> Tensor:
    sums = [3.0, 0.0, 2 * p]  # of the powers of e, by Newton's identities
    while len(sums) < 9:
        sums.append(p * sums[-2] + q * sums[-3])
    return sum(b * s for b, s in zip(_binomials(a, len(sums)), sums, strict=True))


def _one_apart(p: Tensor, q: Tensor, a: Tensor) -> Tensor:
    # The root that stands apart is ±2 ρ y, with 4 y³ - 3 y = r between 0 and 1, which Newton's method solves.
    sign, radius = ufl.conditional(ufl.ge(q, 0), 1.0, -1.0), ufl.sqrt(p / 3)
    r = sign * q / (2 * radius**3)
    y = 0.866 + r * (0.16 - 0.026 * r)
    for _ in range(3):
        y = (8 * y**3 + r) / (12 * y**2 - 3)
    apart = 2 * sign * radius * y

    # The other two are middle (1 ± √t).
    middle = 1 - apart / 2
    t = (p - 0.75 * apart**2) / middle**2
    close = ufl.lt(t, 1e-4)
    split = ufl.sqrt(ufl.conditional(close, 0.25, t))
    b = _binomials(a, 9)
    series = 2 * (1 + t * (b[2] + t * (b[4] + t * (b[6] + t * b[8]))))
    return (1 + apart) ** a + middle**a * ufl.conditional(close, series, (1 + split) ** a + (1 - split) ** a)
