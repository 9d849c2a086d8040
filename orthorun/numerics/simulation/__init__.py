"""Simulated walkers."""
