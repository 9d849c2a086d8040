"""Text to objects: models, matrices, formulas and manuscripts. Nothing read here is ever evaluated as code.

A MODEL becomes a `Spec` in these steps:

1. `sources.py` tells a built-in name (`builtin.py`) from a file or an inline matrix, and applies the options.
2. `files.py` and `text.py` decode it (`code_pages.py`). A matrix in any form goes to `matrices/`, by way of `gamma.py`.
3. `keys.py` reads each key that `key_types.py` lists, with `velocities.py` and `geometry.py`, `headings.py`, `walls.py`
   and `inequalities.py`. `frames.py` takes the logarithm of a matrix for one frame.

Each single value goes through `entries.py` to the grammar in `expressions.py`; `scope.py` says what its names mean, and
`exponents.py` keeps long powers from being worked out. `points.py` reads the values of `--at`, and `tex/` reads LaTeX.
"""
