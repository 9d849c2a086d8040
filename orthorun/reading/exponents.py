"""Exponents such as 0.8123/0.37, which measured rates give a density in a trap.

SymPy would take a 3700th root of the base exactly. So a claim holds such an exponent back, and is judged by numbers.
"""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra import guarded
from orthorun.algebra.programs import Numerical
from orthorun.algebra.ring import Ball
from orthorun.algebra.subexpressions import nodes, of_kind

_HIGHEST_ROOT = 24


class Held(Numerical):
    """Its argument, out of SymPy's sight."""

    is_number = False

    def evaluate(self, values: Sequence[Ball], bits: int) -> Ball:
        return values[0]

    def _sympystr(self, printer: Any) -> str:
        return f"({printer.doprint(self.args[0])})"


def held(exponent: Expr) -> Expr:
    """Held back if it is a fraction that is too long or too large to work out."""
    is_unwieldy = exponent.is_Rational and (exponent.q > _HIGHEST_ROOT or abs(exponent) > limits.EXPONENT)
    return guarded.call(Held, exponent) if is_unwieldy else exponent


def released(expr: Expr) -> Expr:
    return expr.xreplace({each: each.args[0] for each in of_kind(expr, Held)})


def power(base: Expr, exponent: Expr) -> Expr:
    return guarded.power(base, exponent if base is sympy.E or isinstance(base, sympy.exp) else held(exponent))


def holding(change: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """`change(expr)`, for a change that may turn exponents into numbers."""

    def is_open(node: Expr) -> bool:
        return bool(node.is_Pow and (node.exp.free_symbols or held(node.exp) != node.exp))

    if expr.is_Matrix or not any(map(is_open, nodes(expr))):
        return change(expr)
    changed = change(expr.replace(is_open, lambda node: sympy.Pow(node.base, Held(node.exp))))
    return guarded.substitute(changed, {each: held(each.args[0]) for each in of_kind(changed, Held)}, is_trusted=True)
