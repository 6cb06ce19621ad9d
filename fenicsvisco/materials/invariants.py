"""Measures of strain, from the right Cauchy-Green tensor C."""

from __future__ import annotations

import ufl

from .stress import Tensor


def green_strain(C: Tensor) -> Tensor:
    return (C - ufl.Identity(3)) / 2


def volume_ratio(C: Tensor) -> Tensor:
    """J."""
    return ufl.sqrt(ufl.det(C))


def isochoric(C: Tensor) -> Tensor:
    """J^(-2/3) C, whose determinant is 1."""
    return ufl.det(C) ** (-1 / 3) * C


def first_invariant(C: Tensor) -> Tensor:
    """Ī1."""
    return ufl.det(C) ** (-1 / 3) * ufl.tr(C)


def second_invariant(C: Tensor) -> Tensor:
    """Ī2."""
    return (ufl.det(C) ** (-1 / 3)) ** 2 * (ufl.tr(C) ** 2 - ufl.tr(C * C)) / 2


def deviatoric(S: Tensor, C: Tensor) -> Tensor:
    """DEV S: the part of a second Piola-Kirchhoff stress whose Cauchy stress has no trace."""
    return S - ufl.inner(S, C) / 3 * ufl.inv(C)
