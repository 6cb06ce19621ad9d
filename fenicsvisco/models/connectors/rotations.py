"""Finite rotations, as vectors whose length is the angle."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial.transform import Rotation

from ...base.arrays import Floats

STRAY = 1e-3  # radians across its axis, which a rotation near a whole turn may have and still keep that axis


def skew(vector: Floats) -> Floats:
    """The matrix of the cross product with a vector."""
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def _ratios(vector: Floats) -> tuple[float, float, float]:
    """sin a / a, (1 - cos a)/a² and (a - sin a)/a³, of its angle a."""
    if (a := math.hypot(*vector)) < 1e-2:
        return 1 - a**2 / 6 + a**4 / 120, 1 / 2 - a**2 / 24 + a**4 / 720, 1 / 6 - a**2 / 120 + a**4 / 5040
    return math.sin(a) / a, 2 * (math.sin(a / 2) / a) ** 2, (a - math.sin(a)) / a**3


def turned(vector: Floats) -> Floats:
    """R - I, by Rodrigues's formula. A small rotation keeps all its digits so."""
    (first, second, _), W = _ratios(vector), skew(vector)
    return first * W + second * W @ W


def spin_map(vector: Floats) -> Floats:
    """T, by which a change of the vector is a small rotation T δ about axes that are fixed in space."""
    (_, first, second), W = _ratios(vector), skew(vector)
    return np.eye(3) + first * W + second * W @ W


def principal(R: Floats) -> Floats:
    """The vector of at most half a turn."""
    return np.asarray(Rotation.from_matrix(R).as_rotvec())


def continued(vector: Floats, near: Floats) -> Floats:
    """Of all the vectors of a rotation, which differ by whole turns, that which is nearest to another."""
    angle, far = float(np.linalg.norm(vector)), float(np.linalg.norm(near))
    keeps = far > math.pi / 2 and np.linalg.norm(np.cross(vector, near)) <= STRAY * far
    if not (keeps or angle):
        return vector
    axis = near / far if keeps and angle < math.pi / 2 else vector / angle
    return vector + 2 * math.pi * round(float((near - vector) @ axis) / (2 * math.pi)) * axis


def best_fit(products: Floats) -> Floats:
    """The R that brings arms a nearest to b, from the sum of b aᵀ. Where they leave it open, it is the least one."""
    left, _, right = np.linalg.svd(products + 1e-9 * (np.abs(products).max() or 1.0) * np.eye(len(products)))
    left[:, -1] *= np.sign(np.linalg.det(left @ right))
    R = np.eye(3)
    R[: len(left), : len(left)] = left @ right
    return R
