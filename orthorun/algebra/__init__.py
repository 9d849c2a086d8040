"""Exact arithmetic, Laplace inversion, proofs and interval arithmetic. Nothing here knows about walks."""
