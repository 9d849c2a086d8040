"""Formulas in decimals."""
