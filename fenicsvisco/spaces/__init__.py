"""Distributed finite element spaces: who computes which cells, and how nodes and unknowns are numbered."""
