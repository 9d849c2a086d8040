"""Exact proofs that an expression of rational functions, roots and exponentials is zero."""

from collections.abc import Collection
from itertools import product

from sympy import Expr, Symbol

from orthorun.algebra.atoms import Builder
from orthorun.errors import InputError

_MOST_BRANCHES = 3


def vanishes(expr: Expr, nonnegative: Collection[Symbol] = ()) -> bool | None:
    """True if `expr` is identically zero, False if it is not, None if the algebra cannot tell.

    Where the sign of a square root is open, the expression must vanish for both signs.

    >>> from sympy import cos, sin, sqrt
    >>> a = Symbol("a")
    >>> vanishes(cos(2 * a) - 1 + 2 * sin(a) ** 2), vanishes(a - 1), vanishes(sqrt(a**2) - a)
    (True, False, None)
    """
    if expr.is_Rational:
        return bool(expr == 0)
    first = Builder([expr], nonnegative=nonnegative, branches=())
    if first.undecided > _MOST_BRANCHES:
        return None
    zero = []
    for branches in product((1, -1), repeat=first.undecided):
        try:
            field = Builder([expr], nonnegative=nonnegative, branches=branches).field if -1 in branches else first.field
            zero.append(not field.convert(expr))
        except InputError:  # a denominator vanishes on this branch
            if not first.undecided:
                raise
            return None
    if all(zero):
        return True
    return False if first.field.independent and not any(zero) else None
