"""A law as plain UFL forms, for a DOLFINx program of the user's own."""
