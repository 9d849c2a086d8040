"""A walk as a stand-alone Python module, for NumPy or for mpmath.

A formula that is fit to print is seldom fit to evaluate: its terms cancel at short times, it divides by zero where two
rates meet, and some quantities have none. So a module holds the formulas, and beside them the walk itself and the
numerical code that takes over from them. It is written in these steps, which `module.py` goes through.

1. Decide what exists, and which closed forms are worth deriving: `formulas.py`. A function of time is also kept as its
   Laplace transform (`transforms.py`, and `forward_transform.py` for a row of the table that gives none).
2. Write each function: `functions.py`, with `numpy_writer.py` and `mpmath_writer.py` for what differs. Some formulas
   are first put in a form that doubles can hold: `cancellation.py`, `one_rate.py`, `densities.py`, `long_numbers.py`.
   The quantities with walls are in `along_axis.py`. `statements.py` turns a formula into lines of Python.
3. Write the refusal of bad values, `guards.py`, and the walk: its Markov chain in `walk_code.py` or its heading in
   `heading_code.py`, and its motion along one axis in `axis_code.py`.
4. Fill in `templates/`. What serves only templates that were copied from an earlier version is in `released.py`.
5. Copy in from `runtime/` whatever the text uses and does not define: `linking.py`.

Nothing here knows a quantity by its name. It reads the fields of `theory.family.Family`.
"""
