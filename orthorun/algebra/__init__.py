"""Exact arithmetic, Laplace inversion and compact forms. Nothing here knows about walks."""
