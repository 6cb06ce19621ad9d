"""An old tangent, carried along with the body.

Most of a rubber's stiffness is against change of volume, and which motions keep the volume changes as the body turns
and shears. If w kept it at the deformation gradient F₀, then T w keeps it at F, where T = F F₀⁻¹. So T K₀⁻¹ Tᵀ is far
nearer to the present K⁻¹ than K₀⁻¹ is. It is exact for a rigid rotation, and as symmetric and definite as K₀.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...system.system import System
from ..linear.krylov import Solve


class PushForward:
    """Solves by `solve`, whose matrix is the tangent at the last `anchor`. Both moves refer to the last `forces`."""

    def __init__(self, system: System, solve: Solve) -> None:
        self._system, self._solve = system, solve
        self._origin: Floats | None = None
        self._map: Floats | None = None

    def anchor(self, wanted: bool) -> None:
        continuum, self._map = self._system.continuum, None
        self._origin = np.linalg.inv(continuum.deformation_gradients()) if continuum and wanted else None

    def follow(self) -> None:
        if self._origin is not None and self._system.continuum:
            self._map = self._system.continuum.deformation_gradients() @ self._origin

    def solve(self, force: Floats) -> Floats:
        if self._map is None:
            return self._solve(force)
        return self._times(self._map, self._solve(self._times(self._map.swapaxes(1, 2), force)))

    def _times(self, matrices: Floats, vector: Floats) -> Floats:
        """The displacements come first among the unknowns. Any pressures stay as they are."""
        nodal = vector[: matrices[..., 0].size].reshape(matrices.shape[:2])
        mapped = np.concatenate([np.einsum("nij,nj->ni", matrices, nodal).ravel(), vector[nodal.size :]])
        return np.where(self._system.fixed, 0.0, mapped)
