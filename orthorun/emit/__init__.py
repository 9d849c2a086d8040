"""Formulas to text, JSON, LaTeX, Python and plots."""
