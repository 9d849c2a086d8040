"""Formulas in decimals, in which every printed digit is right.

Rounding each coefficient first would be wrong wherever terms cancel. So all arithmetic is done on balls, numbers with a
bound on their error, and is repeated with more bits until the digits are certain.

1. The skeleton is multiplied out into a sum of polynomials times exponentials, with each sum over roots written out:
   `ball_expansion.py`.
2. Conjugate exponentials are joined into damped cosines and sines: `exponential_sums.py`, which also has the
   arithmetic of such sums.
3. The coefficients are rounded and the terms are ordered: `rounded_terms.py`.

`rounding.py` is the way in. It also says which numbers are short enough to stay exact, and how many digits a reader
would lose in adding up the rounded terms.
"""
