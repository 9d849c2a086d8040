"""Moments in time, in Laplace space, and at short and long times; transport."""
