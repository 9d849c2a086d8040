"""The walk: immutable, and valid by construction."""
