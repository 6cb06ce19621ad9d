"""The case file: TOML tables that stand for calls of the public API."""
