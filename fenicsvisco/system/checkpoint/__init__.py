"""Checkpoints: the file, how its supports and loads are recognised, and what older versions lack."""
