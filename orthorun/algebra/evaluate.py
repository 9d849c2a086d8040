"""High-precision values of SymPy expressions, with no generated code and no change to mpmath's global precision."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import mpmath
import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import NumericalRoot, Part, PolynomialAt, SumOverRoots
from orthorun.algebra.quadrature import integral
from orthorun.algebra.subexpressions import coefficients_in
from orthorun.errors import InputError
from orthorun.symbols import ROOT

_FUNCTIONS = {"exp", "log", "cos", "sin", "cosh", "sinh", "besseli", "gamma"}
_INTEGRAL_DIGITS = 28
_LARGEST_BITS = 10_000  # in the argument of a function


@cache
def context(digits: int) -> Any:
    """A private mpmath context."""
    private = mpmath.MPContext()
    private.dps = digits
    return private


@lru_cache(maxsize=4096)
def _symbols(expr: Expr) -> frozenset[Symbol] | None:
    """None if a part may hide some."""
    return None if expr.has(Part) else frozenset(expr.free_symbols)


@lru_cache(maxsize=256)
def _polished(root: NumericalRoot, digits: int) -> Any:
    """By Newton's method, with as many more digits as it took to tell the root from the others."""
    value = Evaluator({}, digits + 50 * (1 + max(each.q.bit_length() for each in root.args[:2]) // 150))
    real, imaginary, _, *coefficients = map(value, root.args)
    found = value.mp.mpc(real, imaginary) if imaginary else real
    for _ in range(digits.bit_length()):
        height, slope = value.mp.polyval(coefficients[::-1], found, derivative=True)
        found -= height / slope
    return found


class Evaluator:
    """Values at one point. Shared subexpressions are evaluated once."""

    def __init__(self, point: Mapping[Symbol, Any], digits: int = 50) -> None:
        self.point, self.digits = dict(point), digits
        self.mp = context(digits)
        self._values: dict[Expr, Any] = {}
        self._parent: tuple[Evaluator, frozenset[Symbol]] | None = None

    def at(self, changes: Mapping[Symbol, Any]) -> "Evaluator":
        """At a nearby point. What does not depend on the changes is not evaluated again."""
        child = Evaluator({**self.point, **changes}, self.digits)
        child._parent = self, frozenset(changes)
        return child

    def integral(self, expr: Expr, digits: int) -> Any:
        (variable, low, high), integrand = expr.limits[-1], expr.function
        if len(expr.limits) > 1:
            integrand = sympy.Integral(integrand, *expr.limits[:-1])
        return integral(self.mp, lambda node: self.at({variable: node})(integrand), self(low), self(high), digits)

    def __call__(self, expr: Expr) -> Any:
        if expr not in self._values:
            parent = self._parent
            unchanged = parent and (symbols := _symbols(expr)) is not None and symbols.isdisjoint(parent[1])
            self._values[expr] = parent[0](expr) if parent and unchanged else self._compute(expr)
        return self._values[expr]

    def polynomial(self, value: Frac, poly: ring.Poly) -> Any:
        field = value.field
        bases = [(i, self(field.meaning[i]) * (1j if i in field.imaginary else 1)) for i in ring.used(poly)]
        return self.mp.fsum(
            self.mp.fprod(base ** int(powers[i]) for i, base in bases if powers[i]) * int(c.p) / int(c.q)
            for powers, c in poly.terms()
        )

    def fraction(self, value: Frac) -> Any:
        return self.polynomial(value, value.num) / self.polynomial(value, value.den)

    def _compute(self, expr: Expr) -> Any:
        mp = self.mp
        if isinstance(expr, Part):
            return self.fraction(expr.value) if isinstance(expr.value, Frac) else self(expr.value)
        if expr.is_Symbol:
            value = self.point[expr]
            return self(value) if isinstance(value, Expr) else mp.convert(value)
        if expr.is_Rational:
            return mp.mpf(expr.p) / expr.q
        if expr in (sympy.pi, sympy.E, sympy.I):
            return {sympy.pi: +mp.pi, sympy.E: +mp.e, sympy.I: mp.j}[expr]
        if isinstance(expr, SumOverRoots):
            return mp.fsum(self.at({ROOT: root})(expr.args[1]) for root in self._roots(expr.args[0]))
        if isinstance(expr, NumericalRoot):
            return mp.convert(_polished(expr, self.digits))
        if isinstance(expr, sympy.Integral):
            return self.integral(expr, min(self.digits - 8, _INTEGRAL_DIGITS))
        if expr.is_Mul:
            # A step that is off spares the factors beside it, which may be undefined there.
            if any(isinstance(factor, sympy.Heaviside) and not self(factor) for factor in expr.args):
                return mp.zero
            return mp.fprod(map(self, expr.args))
        arguments = [self(argument) for argument in expr.args]
        if expr.is_Add:
            return mp.fsum(arguments)
        if isinstance(expr, PolynomialAt):
            return mp.polyval(arguments[:0:-1], arguments[0])
        if isinstance(expr, sympy.Heaviside):
            return mp.one if mp.re(arguments[0]) > 0 else mp.zero
        if isinstance(expr, sympy.Abs):
            return abs(arguments[0])
        if arguments and mp.mag(arguments[-1]) > _LARGEST_BITS and expr.func is not sympy.log:
            raise InputError("a value is too large to evaluate")
        if expr.is_Pow:
            return mp.power(*arguments)
        if expr.func.__name__ in _FUNCTIONS:
            return getattr(mp, expr.func.__name__)(*arguments)
        raise InputError(f"cannot evaluate {expr.func.__name__}")

    def _roots(self, polynomial: Expr) -> Any:
        coefficients = [self(each) for each in reversed(coefficients_in(polynomial, ROOT))]
        try:
            return self.mp.polyroots(coefficients, maxsteps=500, extraprec=2 * self.mp.prec)
        except self.mp.NoConvergence:
            raise ZeroDivisionError("two roots coincide") from None
