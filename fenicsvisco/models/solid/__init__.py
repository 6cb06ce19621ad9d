"""The solid: a continuum in three dimensions, in a plane, or of revolution."""
