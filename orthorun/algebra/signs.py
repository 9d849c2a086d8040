"""The sign of an expression in real symbols, as far as it follows from a list of inequalities."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from functools import lru_cache

import sympy
from sympy import Expr

from orthorun.algebra.atoms import field_of
from orthorun.algebra.subexpressions import coefficients_in

_LONGEST_FACTORED = 400  # terms
_MOST_PAIRED = 12  # inequalities, for adding them two by two
_REAL_FOR_REAL = (
    sympy.exp,
    sympy.cos,
    sympy.sin,
    sympy.cosh,
    sympy.sinh,
    sympy.erf,
    sympy.erfc,
    sympy.Heaviside,
    sympy.gamma,
)


@lru_cache(maxsize=4096)
def factors(expr: Expr) -> tuple[tuple[Expr, int], ...]:
    """`expr` as a product of irreducible factors, each with its power. A factor is always written the same way."""
    if expr.is_Atom:
        return ((expr, 1),)
    field = field_of([expr])
    value = field.convert(expr)
    if not value or len(value) > _LONGEST_FACTORED:
        return ((expr if value else sympy.S.Zero, 1),)
    number, found = sympy.S.One, []
    for poly, side in ((value.num, 1), (value.den, -1)):
        content, parts = poly.factor()
        number *= sympy.Rational(int(content.p), int(content.q)) ** side
        for part, power in parts:
            factor = field.expr(part)
            if factor.could_extract_minus_sign():
                factor, number = -factor, number * (-1) ** int(power)
            found.append((factor, side * int(power)))
    return ((number, 1), *found)


class Signs:
    """What follows from `bounds`, none of which is negative. Values at which a factor is zero are left aside.

    >>> a, e = sympy.symbols("a e")
    >>> signs = Signs([a * (1 - e), a * (1 + e)])
    >>> signs.of(a), signs.of(e**2 - 1), signs.of(2 + a - e), signs.of(e)
    (1, -1, 1, 0)
    """

    def __init__(self, bounds: Iterable[Expr] = ()) -> None:
        self.bounds = tuple(dict.fromkeys(bounds))
        self._positive = {bound for bound in self.bounds if bound.is_Symbol}
        self._tried: dict[tuple[Expr, int], int] = {}
        self._facts: dict[frozenset[Expr], int] | None = None  # the sign of each product of these factors

    def given(self, bound: Expr) -> Signs:
        return Signs([*self.bounds, bound])

    def is_real(self, expr: Expr) -> bool:
        if expr.is_Atom:
            return expr is not sympy.I and not expr.is_Dummy
        if isinstance(expr, sympy.Abs | sympy.re | sympy.im):
            return True
        if expr.is_Add or expr.is_Mul or isinstance(expr, _REAL_FOR_REAL) or (expr.is_Pow and expr.exp.is_Integer):
            return all(map(self.is_real, expr.args))
        if expr.is_Pow or isinstance(expr, sympy.log):
            return all(map(self.is_real, expr.args)) and self.of(expr.args[0]) > 0
        return False

    def of(self, expr: Expr, depth: int = 2) -> int:
        """+1 if `expr` is never negative, −1 if it is never positive, and 0 if neither can be shown."""
        if sign := self._plain(expr):
            return sign
        if not self.is_real(expr):
            return 0
        sign, rest = self.split(expr, depth)
        return sign * self._known().get(rest, 0) if rest else sign

    def split(self, expr: Expr, depth: int = 2) -> tuple[int, frozenset[Expr]]:
        """The sign of a real `expr` is this number times the signs of these factors."""
        sign, rest = 1, set()
        for factor, power in factors(expr):
            if power % 2 == 0 and self.is_real(factor):
                continue
            if own := self._irreducible(factor, depth):
                sign *= own
            else:
                rest.add(factor)
        return sign, frozenset(rest)

    def _plain(self, expr: Expr) -> int:
        """The sign, where it shows without any algebra."""
        if expr.is_Rational or expr in (sympy.pi, sympy.E):
            return -1 if expr.is_negative else 1
        if expr in self._positive or isinstance(expr, sympy.Abs):
            return 1
        if expr.is_Mul:
            return math.prod(map(self._plain, expr.args))
        if expr.is_Add:
            signs = set(map(self._plain, expr.args))
            return signs.pop() if len(signs) == 1 else 0
        if expr.is_Pow and expr.exp.is_Integer and expr.exp.is_odd:
            return self._plain(expr.base)
        if expr.is_Pow or isinstance(expr, sympy.exp | sympy.cosh):
            return int(self.is_real(expr))
        if isinstance(expr, sympy.gamma):
            return int(self._plain(expr.args[0]) > 0)
        return 0

    def _irreducible(self, factor: Expr, depth: int) -> int:
        if sign := self._plain(factor) or self._known().get(frozenset([factor]), 0):
            return sign
        if factor.is_number:
            return int(bool(factor.is_positive)) - int(bool(factor.is_negative))
        if not depth or not self.is_real(factor):
            return 0
        if (factor, depth) not in self._tried:
            self._tried[factor, depth] = (
                self._by_bounds(factor, depth - 1)
                or self._by_discriminant(factor, depth - 1)
                or self._by_squares(factor, depth - 1)
            )
        return self._tried[factor, depth]

    def _by_bounds(self, factor: Expr, depth: int) -> int:
        """Take away a multiple of a bound, so that one term cancels: 2 − e is 1 + (1 − e)."""
        terms = factor.as_coefficients_dict()
        for product, sign in list(self._known().items())[:_MOST_PAIRED]:
            bound = sympy.expand_mul(sign * sympy.Mul(*product))
            shared = [(terms[term], own) for term, own in bound.as_coefficients_dict().items() if term in terms]
            for multiple in {ours / theirs for ours, theirs in shared if bound.is_Add}:
                if self.of(factor - multiple * bound, depth) * multiple > 0:
                    return 1 if multiple > 0 else -1
        return 0

    def _by_discriminant(self, factor: Expr, depth: int) -> int:
        """A quadratic with no real root has the sign of its leading coefficient."""
        for symbol in sympy.ordered(factor.free_symbols):
            if factor.is_polynomial(symbol) and len(coefficients := coefficients_in(factor, symbol)) == 3:
                c, b, a = coefficients
                if (sign := self.of(a, depth)) and self.of(4 * a * c - b**2, depth) > 0:
                    return sign
        return 0

    def _in_squares(self, expr: Expr) -> Expr | None:
        """a² − b², which has the sign of `expr` = a − b, if a and b are products with a modulus and not negative."""
        terms = sorted(sympy.Add.make_args(expr), key=self._plain)
        moduli = {each for term in terms for each in sympy.Mul.make_args(term) if isinstance(each, sympy.Abs)}
        if (
            not moduli
            or [*map(self._plain, terms)] != [-1, 1]
            or not all(self.is_real(each.args[0]) for each in moduli)
        ):
            return None
        b, a = (
            sympy.Mul(*(each.args[0] if each in moduli else each for each in sympy.Mul.make_args(term)))
            for term in terms
        )
        return a**2 - b**2

    def _by_squares(self, factor: Expr, depth: int) -> int:
        return 0 if (squares := self._in_squares(factor)) is None else self.of(squares, depth)

    def _squared(self, bound: Expr) -> list[Expr]:
        """|u| ≤ a is u² ≤ a², and |u| ≥ a is u² ≥ a² if a is positive."""
        if len(moduli := list(bound.atoms(sympy.Abs))) != 1 or not self.is_real(moduli[0].args[0]):
            return [] if (squares := self._in_squares(bound)) is None else [squares]
        rest, term = bound.as_independent(moduli[0], as_Add=True)
        weight = term / moduli[0]
        if weight.has(moduli[0]) or not (side := self._plain(weight)):
            return []
        inner = weight * moduli[0].args[0]
        if side < 0:
            return [rest + inner, rest - inner]
        return [inner**2 - rest**2] if self._plain(rest) < 0 else []

    def _known(self) -> dict[frozenset[Expr], int]:
        if self._facts is None:
            self._facts = {}
            bounds = [bound for bound in self.bounds if not bound.is_Symbol]
            bounds += [square for bound in bounds for square in self._squared(bound)]
            # Rates such as a(1 − e) and a(1 + e) show the sign of a only in their sum.
            products = [bound for bound in bounds if len(factors(bound)) > 2]
            pairs = itertools.combinations(products[:_MOST_PAIRED], 2)
            bounds += [a + b for a, b in pairs if a.free_symbols & b.free_symbols]
            for bound in [*bounds, *bounds, *bounds]:  # each round can use what the last one found
                sign, rest = self.split(bound, 0)
                if rest and all(map(self.is_real, rest)):
                    self._facts[rest] = sign
                    if sign > 0 and len(rest) == 1:
                        self._positive |= {factor for factor in rest if factor.is_Symbol}
        return self._facts
