"""Exact arithmetic, Laplace inversion, proofs and numbers with error bounds. Nothing here knows about walks.

SymPy is too slow for the polynomials of a derivation, and cannot always tell when one is zero. So a calculation leaves
SymPy at its start and comes back at its end.

1. Find the field that the input lives in, with the relations among its roots and exponentials: `atoms.py`. Its
   elements are the fractions of `field.py`, over the polynomials of `ring.py`, the one file that imports python-flint.
2. Calculate. `resolvent.py` solves linear systems, `lu.py` does so in named steps, and `laplace.py` goes back to time.
   They rest on `univariate.py` for polynomials in one variable, and on `factoring.py`, which `lifting.py` and
   `modular.py` serve.
3. Hand the result over as a skeleton, a small SymPy expression whose parts hold the large fractions: `parts.py`.
   `labels.py` says what a part is to be called in print.

Three kinds of question can then be asked of a formula.

- What is its value? `programs.py` is the one evaluator. It works with the balls and the root finder of `balls.py`, and
  integrates with `quadrature.py`.
- Is it zero? `identity.py` proves that, with `special_functions.py`.
- What is its sign? `signs.py` answers for an expression and `regions.py` for a polynomial, and `crossings.py` finds
  where a sign changes.

`budget.py` counts optional work, `guarded.py` builds expressions from a user's pieces without a stall, and
`subexpressions.py` looks into large ones.
"""
