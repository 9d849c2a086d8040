"""Values of SymPy expressions as balls: a midpoint and a bound on its error, however much cancels.

Only an integral has an estimated error. What has no value, or none that can be found, is a ball that is not finite.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial, reduce
from typing import ClassVar

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls, ring
from orthorun.algebra.parts import NumericalRoot, PolynomialAt, SumOverRoots
from orthorun.algebra.ring import Ball, Number, ball
from orthorun.algebra.subexpressions import coefficients_in, outermost
from orthorun.errors import InputError
from orthorun.symbols import ROOT

NO_VALUE = ball("nan")
_NODES = (16, 24, 36, 54, 81, 122)  # of the Gauss rules that are tried in turn
_MOST_NESTED = 2
_INTEGRAL_TOLERANCE = 1e-28


def middle(value: Ball) -> Number:
    """The midpoint of the real part, as a fraction."""
    mantissa, exponent = value.real.mid().man_exp()
    return ring.number(mantissa) * ring.number(2) ** int(exponent)


def real_sign(value: Ball) -> int:
    """+1 or −1 for a real number that surely has that sign, else 0."""
    if not value.imag.contains(0):
        return 0
    return int(value.real > 0) - int(value.real < 0)


def _widened(value: Ball, error: Ball) -> Ball:
    spread = ball("0 +/- 1").real * abs(error).upper()
    return value + ball(spread, 0 if value.imag.is_zero() else spread)


@cache
def _gauss_rule(nodes: int, bits: int) -> list[tuple[Ball, Ball]]:
    with ring.ball_precision(bits):
        return [tuple(map(ball, ring.real_ball.legendre_p_root(nodes, n, weight=True))) for n in range(nodes)]


def gauss_rule(nodes: int, low: Ball, high: Ball, bits: int) -> list[tuple[Ball, Ball]]:
    """Nodes and weights on an interval."""
    half = (high - low) / 2
    return [(low + half * (1 + node), half * weight) for node, weight in _gauss_rule(nodes, bits)]


def converged(estimate: Callable[[int], Ball], rules: Sequence[int] = _NODES) -> Ball:
    """The value of a quadrature, given as a function of its number of nodes, once two rules agree."""
    coarse = estimate(rules[0])
    for nodes in rules[1:]:
        fine = estimate(nodes)
        if not fine.is_finite():
            break
        if abs(fine - coarse) <= abs(fine) * _INTEGRAL_TOLERANCE or (fine.contains(0) and coarse.contains(0)):
            return _widened(fine, fine - coarse)
        coarse = fine
    return NO_VALUE


def roots(coefficients: Sequence[Ball], bits: int) -> list[Ball] | None:
    """The roots of a polynomial, lowest power first. None if they cannot be told apart."""
    if not all(each.is_finite() for each in coefficients) or coefficients[-1].contains(0):
        return None
    if len(coefficients) <= 2:
        return [-coefficients[0] / lead for lead in coefficients[1:]]
    polynomial = ring.ball_polynomial(list(coefficients))
    try:
        rough = polynomial.roots(maxprec=2 * bits)
    except ValueError:
        return None
    slope, found = polynomial.derivative(), []
    for root in rough:
        for _ in range(bits.bit_length()):  # Newton's method doubles the digits
            root = (root.mid() - polynomial(root.mid()) / slope(root.mid())).mid()
        # A disc of n Newton steps around any point holds a root.
        spread = ball("0 +/- 1", "0 +/- 1") * abs(len(rough) * polynomial(root) / slope(root)).upper()
        found.append(root + spread)
    return found


def _root_near(real: Ball, imaginary: Ball, radius: Ball, *coefficients: Ball) -> Ball:
    try:
        return balls.root_near(coefficients, real + imaginary * ball(0, 1), radius)
    except balls.Imprecise:
        return NO_VALUE


def _step(argument: Ball, *_: Ball) -> Ball:
    if argument.is_zero():
        return ball(0.5)
    return {1: ball(1), -1: ball(0), 0: NO_VALUE}[real_sign(argument)]


def _product(*factors: Ball) -> Ball:
    return reduce(operator.mul, factors)


def _switched_product(*factors: Ball) -> Ball:
    """A step that is off spares the factors beside it, which may be undefined there."""
    return ball(0) if any(factor.is_zero() for factor in factors) else _product(*factors)


_FUNCTIONS: dict[type, Callable[..., Ball]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Pow: operator.pow,
    sympy.Abs: lambda value: ball(abs(value)),
    sympy.Heaviside: _step,
    NumericalRoot: _root_near,
    PolynomialAt: lambda value, *coefficients: ring.ball_polynomial(list(coefficients))(value),
    sympy.re: lambda value: ball(value.real),
    sympy.im: lambda value: ball(value.imag),
    sympy.conjugate: lambda value: value.conjugate(),
    sympy.besseli: lambda order, value: value.bessel_i(order),
    sympy.besselj: lambda order, value: value.bessel_j(order),
    **{
        getattr(sympy, name): getattr(ball, name)
        for name in ("exp", "log", "cos", "sin", "cosh", "sinh", "erf", "erfc", "gamma")
    },
}
_CONSTANTS = {sympy.pi: ball.pi, sympy.E: lambda: ball(1).exp(), sympy.I: lambda: ball(0, 1)}


def _nesting(integral: Expr) -> int:
    return len(integral.limits) + max(map(_nesting, outermost(integral.function, (sympy.Integral,))), default=0)


class Program:
    """Expressions as one list of steps, in which what they share is computed once.

    >>> x = Symbol("x")
    >>> [real_sign(value) for value in Program([sympy.exp(x) - 1 - x, sympy.sqrt(x)])({x: ring.number(-1, 10**9)}, 99)]
    [1, 0]
    """

    def __init__(self, expressions: Iterable[Expr]) -> None:
        self.symbols: set[Symbol] = set()
        self.has_integral = False
        self._slots: dict[Expr, int] = {}
        self._steps: list[tuple[Callable[..., Ball], tuple[int, ...]]] = []
        self._point: Mapping[Symbol, Number | Ball] = {}
        self._bits = 0
        self._results = [self._slot(expr) for expr in expressions]

    def __call__(self, point: Mapping[Symbol, Number | Ball], bits: int) -> list[Ball]:
        self._point, self._bits = point, bits
        values: list[Ball] = []
        with ring.ball_precision(bits):
            for function, slots in self._steps:
                values.append(function(*[values[slot] for slot in slots]))
        return [values[slot] for slot in self._results]

    def _slot(self, expr: Expr) -> int:
        if expr not in self._slots:
            function, arguments = self._operation(expr)
            self._steps.append((function, tuple(map(self._slot, arguments))))
            self._slots[expr] = len(self._steps) - 1
        return self._slots[expr]

    def _operation(self, expr: Expr) -> tuple[Callable[..., Ball], Sequence[Expr]]:
        if expr.is_Symbol:
            self.symbols.add(expr)
            return lambda: ball(self._point[expr]), ()
        if expr.is_Rational:
            return partial(ball, ring.number(expr.p, expr.q)), ()
        if expr in _CONSTANTS:
            return _CONSTANTS[expr], ()
        if expr.is_Mul:
            switched = any(isinstance(factor, sympy.Heaviside) for factor in expr.args)
            return _switched_product if switched else _product, expr.args
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2:
            power = int(expr.exp.p)
            if expr.exp.q == 2:
                return lambda base: base.sqrt() ** power, [expr.base]
            return lambda base: base**power, [expr.base]
        if isinstance(expr, SumOverRoots):
            return partial(self._root_sum, self._inner(expr.args[1], ROOT)), coefficients_in(expr.args[0], ROOT)
        if isinstance(expr, Numerical):
            return lambda *values: expr.evaluate(values, self._bits), expr.args
        if isinstance(expr, sympy.Integral):
            self.has_integral = True
            if _nesting(expr) > _MOST_NESTED:
                raise InputError(f"more than {_MOST_NESTED} nested integrals cannot be evaluated")
            *inner, (variable, low, high) = expr.limits
            integrand = sympy.Integral(expr.function, *inner) if inner else expr.function
            return partial(self._integral, self._inner(integrand, variable), variable), (low, high)
        if expr.func in _FUNCTIONS:
            return _FUNCTIONS[expr.func], expr.args
        raise InputError(f"cannot evaluate {expr.func.__name__}")

    def _inner(self, expr: Expr, bound: Symbol) -> "Program":
        inner = Program([expr])
        self.symbols |= inner.symbols - {bound}
        return inner

    def _root_sum(self, term: "Program", *coefficients: Ball) -> Ball:
        if (found := roots(coefficients, self._bits)) is None:
            return NO_VALUE
        return sum((term({**self._point, ROOT: root}, self._bits)[0] for root in found), ball(0))

    def _integral(self, integrand: "Program", variable: Symbol, low: Ball, high: Ball) -> Ball:
        point, bits = {symbol: ball(value) for symbol, value in self._point.items()}, self._bits

        def estimate(nodes: int) -> Ball:
            rule = gauss_rule(nodes, low, high, bits)
            return sum((weight * integrand(point | {variable: node}, bits)[0] for node, weight in rule), ball(0))

        # The work of nested integrals multiplies.
        return converged(estimate, _NODES[:3] if integrand.has_integral else _NODES)


class Numerical(sympy.Function):  # type: ignore[misc]
    """A step of a long or numerical solution, as a function of its symbols. Each has a subclass of its own.

    Written out, the steps of an elimination would repeat each other without end.
    """

    program: ClassVar[Program]
    variables: ClassVar[Sequence[Symbol]]
    latest: ClassVar[dict[int, tuple[object, Ball]]]  # the last point and value, at each precision
    _count = itertools.count()

    @classmethod
    def of(cls, expr: Expr) -> Expr:
        program = Program([expr])
        variables = sorted(program.symbols, key=str)
        own = {"program": program, "variables": variables, "latest": {}}
        return type(f"numerical_{next(cls._count)}", (cls,), own)(*variables)

    def evaluate(self, values: Sequence[Ball], bits: int) -> Ball:
        key = [(value.mid(), value.rad().mid()) for value in values]
        if bits not in self.latest or self.latest[bits][0] != key:
            self.latest[bits] = key, self.program(dict(zip(self.variables, values)), bits)[0]
        return self.latest[bits][1]

    def _eval_evalf(self, bits: int) -> Expr | None:
        """For the limits on the size of a number."""
        if not self.is_number or not (value := Program([self])({}, 4 * bits + 200)[0]).is_finite():
            return None
        real, imaginary = (sympy.Float(part.mid().str(30, radius=False)) for part in (value.real, value.imag))
        return real + sympy.I * imaginary
