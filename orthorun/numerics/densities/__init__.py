"""Densities in real space, for any walk."""
