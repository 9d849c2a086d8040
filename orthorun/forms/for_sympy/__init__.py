"""The SymPy expressions that the library hands out, on which `subs`, `diff`, `evalf` and `lambdify` must work.

`plain_sympy.py` writes out the abbreviations of a printed tree, or the parts of a skeleton. Where plain SymPy would
then fail, it puts in one of three objects of our own:

- `root_sum.py`, for a sum over the roots of a polynomial that has parameters;
- `long_fraction.py`, for a fraction with more digits than Python prints;
- `long_number.py`, for an exact number made of hundreds of operations.
"""
