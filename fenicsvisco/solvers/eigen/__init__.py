"""Eigenvalues of the tangent: stability, buckling and vibration."""
