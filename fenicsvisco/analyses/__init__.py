"""Analyses. Each works on the `System` of any model."""
