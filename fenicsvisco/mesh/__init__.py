"""Meshes, their regions and the ways to make them."""
