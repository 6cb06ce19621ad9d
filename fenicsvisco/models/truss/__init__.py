"""The truss: straight bars with pinned ends."""
