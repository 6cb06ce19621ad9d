"""The rod: a straight member of thin-walled open section, in flexure and torsion (Lima 2004)."""
