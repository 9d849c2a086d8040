"""The one evaluator: values of SymPy expressions as balls, each a midpoint and a bound on its error.

A `Program` evaluates the same expressions at many points, and `Values` many expressions at the same point. Both follow
the rules of `_Arithmetic`, and both look inside parts. Only an integral has an estimated error. What has no value, or
none that can be found, is a ball that is not finite. The unit step is 1/2 at 0.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from typing import Any, ClassVar, TypeAlias

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls, quadrature, ring
from orthorun.algebra.balls import NO_VALUE
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Computed, NumericalRoot, Part, PolynomialAt, SumOverRoots, Wrapper, longest_integer
from orthorun.algebra.ring import Ball, Number, ball
from orthorun.algebra.subexpressions import coefficients_in, outermost
from orthorun.errors import InputError, LimitError, UndefinedError
from orthorun.symbols import ROOT

_MOST_NESTED = 2
_Point: TypeAlias = Mapping[Symbol, Number | Ball | Expr | float]


def middle(value: Ball) -> Number:
    """The midpoint of the real part, as a fraction."""
    mantissa, exponent = value.real.mid().man_exp()
    return ring.number(mantissa) * ring.number(2) ** int(exponent)


def real_sign(value: Ball) -> int:
    """+1 or −1 for a real number that surely has that sign, else 0."""
    if not value.imag.contains(0):
        return 0
    return int(value.real > 0) - int(value.real < 0)


def _step(argument: Ball, *_: Ball) -> Ball:
    if argument.is_zero():
        return ball(0.5)
    return {1: ball(1), -1: ball(0), 0: NO_VALUE}[real_sign(argument)]


def _product(*factors: Ball) -> Ball:
    return reduce(operator.mul, factors)


def _switched_product(*factors: Ball) -> Ball:
    """A step that is off spares the factors beside it, which may be undefined there."""
    return ball(0) if any(factor.is_zero() for factor in factors) else _product(*factors)


def _polynomial(poly: ring.Poly, generators: Mapping[int, Ball]) -> Ball:
    total = ball(0)
    for powers, coefficient in poly.terms():
        term = ball(coefficient)
        for index, value in generators.items():
            if powers[index]:
                term *= value ** powers[index]
        total += term
    return total


def _fraction(fraction: Frac, indices: Sequence[int], *meanings: Ball) -> Ball:
    """`meanings` are the values of what the generators at these indices stand for."""
    generators = dict(zip(indices, meanings))
    for index in generators.keys() & fraction.field.imaginary:
        generators[index] *= ball(0, 1)
    return _polynomial(fraction.num, generators) / _polynomial(fraction.den, generators)


@lru_cache(maxsize=256)
def _numerical_root(root: NumericalRoot, bits: int) -> Ball:
    """With as many more bits as it took to tell the root from the others."""
    bits += 170 + max(coordinate.q.bit_length() for coordinate in root.args[:2])
    real, imaginary, radius, *coefficients = Program(root.args)({}, bits)
    try:
        with ring.ball_precision(bits):
            return balls.root_near(coefficients, real + imaginary * ball(0, 1), radius)
    except balls.Imprecise:
        return NO_VALUE


FUNCTIONS: dict[type, Callable[..., Ball]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Pow: operator.pow,
    sympy.Abs: lambda value: ball(abs(value)),
    sympy.Heaviside: _step,
    PolynomialAt: lambda value, *coefficients: ring.ball_polynomial(list(coefficients))(value),
    sympy.re: lambda value: ball(value.real),
    sympy.im: lambda value: ball(value.imag),
    sympy.conjugate: lambda value: value.conjugate(),
    sympy.besseli: lambda order, value: value.bessel_i(order),
    sympy.besselj: lambda order, value: value.bessel_j(order),
    **{
        getattr(sympy, name): getattr(ball, name)
        for name in ("exp", "log", "cos", "sin", "cosh", "sinh", "atan", "erf", "erfc", "gamma")
    },
}
CONSTANTS: dict[Expr, Callable[[], Ball]] = {
    sympy.pi: ball.pi,
    sympy.E: lambda: ball(1).exp(),
    sympy.I: lambda: ball(0, 1),
}


def _nesting(integral: Expr) -> int:
    return len(integral.limits) + max(map(_nesting, outermost(integral.function, (sympy.Integral,))), default=0)


@dataclass(frozen=True)
class _RootsOf:
    """An operand whose value is a list: the roots are found once, however many sums and points they serve."""

    polynomial: Expr


_Operand: TypeAlias = Expr | Frac | _RootsOf


class _Arithmetic:
    """How the value of an expression follows from those of its operands, at the current point and precision."""

    def __init__(self, integral_digits: int | None = None) -> None:
        self.symbols: set[Symbol] = set()  # the free ones met so far
        self.has_integral = False
        self._integral_digits = integral_digits
        self._point: _Point = {}
        self._bits = 0

    def _operation(self, expr: _Operand) -> tuple[Callable[..., Any], Sequence[_Operand]]:
        """A function of balls, and the operands whose values it takes."""
        if isinstance(expr, _RootsOf):
            return lambda *coefficients: balls.distinct_roots(coefficients), coefficients_in(expr.polynomial, ROOT)
        if isinstance(expr, Part) and not isinstance(expr.value, Frac):
            return lambda value: value, [expr.value]
        if isinstance(expr, Part | Frac):
            fraction = expr if isinstance(expr, Frac) else expr.value
            indices = sorted(fraction.generators())
            return partial(_fraction, fraction, indices), [fraction.field.meaning[index] for index in indices]
        if expr.is_Symbol:
            self.symbols.add(expr)
            return partial(self._symbol, expr), ()
        if expr.is_Rational:
            return partial(ball, ring.number(expr.p, expr.q)), ()
        if expr in CONSTANTS:
            return CONSTANTS[expr], ()
        if expr.is_Mul:
            switched = any(isinstance(factor, sympy.Heaviside) for factor in expr.args)
            return _switched_product if switched else _product, expr.args
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2:
            power = int(expr.exp.p)
            if expr.exp.q == 2:
                return lambda base: base.sqrt() ** power, [expr.base]
            return lambda base: base**power, [expr.base]
        if isinstance(expr, SumOverRoots):
            return partial(self._root_sum, self._inner(expr.args[1], ROOT)), [_RootsOf(expr.args[0])]
        if isinstance(expr, Wrapper):
            return lambda value: value, expr.args
        if isinstance(expr, NumericalRoot):
            return lambda: _numerical_root(expr, self._bits), ()
        if isinstance(expr, Computed):
            return expr.calculate, ()
        if isinstance(expr, Numerical):
            return lambda *values: expr.evaluate(values, self._bits), expr.args
        if isinstance(expr, sympy.Integral):
            self.has_integral = True
            if _nesting(expr) > _MOST_NESTED:
                raise InputError(f"more than {_MOST_NESTED} nested integrals cannot be evaluated")
            *inner, (variable, low, high) = expr.limits
            integrand = sympy.Integral(expr.function, *inner) if inner else expr.function
            return partial(self._integral, self._inner(integrand, variable), variable), (low, high)
        if expr.func in FUNCTIONS:
            return FUNCTIONS[expr.func], expr.args
        raise InputError(f"cannot evaluate {expr.func.__name__}")

    def _symbol(self, symbol: Symbol) -> Ball:
        value = self._point[symbol]
        if not isinstance(value, Expr):
            return ball(value)
        if value.is_Rational:
            return ball(ring.number(value.p, value.q))
        return Program([value])(self._point, self._bits)[0]  # it may be written in the other symbols

    def _inner(self, expr: Expr, bound: Symbol) -> "Program":
        """The term of a sum, or an integrand."""
        inner = Program([expr], self._integral_digits)
        self.symbols |= inner.symbols - {bound}
        return inner

    def _root_sum(self, term: "Program", roots: list[Ball] | None) -> Ball:
        if roots is None:
            return NO_VALUE
        return sum((term({**self._point, ROOT: root}, self._bits)[0] for root in roots), ball(0))

    def _integral(self, integrand: "Program", variable: Symbol, low: Ball, high: Ball) -> Ball:
        point, bits = {symbol: self._symbol(symbol) for symbol in self._point}, self._bits

        def function(node: Ball) -> Ball:
            return integrand(point | {variable: node}, bits)[0]

        def estimate(nodes: int) -> Ball:
            rule = quadrature.gauss_rule(nodes, low, high, bits)
            return sum((weight * function(node) for node, weight in rule), ball(0))

        if self._integral_digits:
            return quadrature.adaptive(function, low, high, self._integral_digits, bits)
        # The work of nested integrals multiplies.
        return quadrature.converged(estimate, quadrature.NODES[:3] if integrand.has_integral else quadrature.NODES)


class Program(_Arithmetic):
    """Expressions as one list of steps, to be run at many points. What they share is computed once.

    An integral is given up if it is not easy, unless `integral_digits` asks for so many digits at any cost.

    >>> x = Symbol("x")
    >>> [real_sign(value) for value in Program([sympy.exp(x) - 1 - x, sympy.sqrt(x)])({x: ring.number(-1, 10**9)}, 99)]
    [1, 0]
    """

    def __init__(self, expressions: Iterable[Expr | Frac], integral_digits: int | None = None) -> None:
        super().__init__(integral_digits)
        self._slots: dict[_Operand, int] = {}
        self._steps: list[tuple[Callable[..., Any], tuple[int, ...]]] = []
        self._varying: dict[int, None] = {}  # the steps that depend on the point, in their order
        self._first_run: dict[int, list[Ball]] = {}  # at each precision, from which the other steps are taken
        self._results = [self._slot(expr) for expr in expressions]

    def __call__(self, point: _Point, bits: int) -> list[Ball]:
        self._point, self._bits = point, bits
        if bits in self._first_run:
            values, pending = self._first_run[bits].copy(), list(self._varying)
        else:
            values, pending = [NO_VALUE] * len(self._steps), list(range(len(self._steps)))
        with ring.ball_precision(bits):
            for place in pending:
                function, slots = self._steps[place]
                values[place] = function(*[values[slot] for slot in slots])
        self._first_run.setdefault(bits, values)
        return [values[slot] for slot in self._results]

    def _slot(self, expr: _Operand) -> int:
        """The place of the step that computes `expr`."""
        if expr not in self._slots:
            function, operands = self._operation(expr)
            slots = tuple(map(self._slot, operands))
            self._slots[expr] = len(self._steps)
            self._steps.append((function, slots))
            reads_point = isinstance(expr, SumOverRoots | sympy.Integral) or expr in self.symbols
            if reads_point or any(slot in self._varying for slot in slots):
                self._varying[self._slots[expr]] = None
        return self._slots[expr]


class Values(_Arithmetic):
    """The values at one point of whatever expressions are asked for later. Each subexpression is computed once.

    >>> x = Symbol("x")
    >>> float(Values({x: sympy.Rational(1, 4)}, 53)(sympy.sqrt(x) + sympy.Heaviside(4 * x - 1)).real)
    1.0
    """

    def __init__(self, point: _Point, bits: int) -> None:
        super().__init__()
        self.point = self._point = dict(point)
        self.bits = self._bits = bits
        self._known: dict[_Operand, Ball] = {}

    def __call__(self, expr: Expr | Frac) -> Ball:
        with ring.ball_precision(self.bits):
            return self._value(expr)

    def _value(self, expr: _Operand) -> Ball:
        if expr not in self._known:
            function, operands = self._operation(expr)
            self._known[expr] = function(*map(self._value, operands))
        return self._known[expr]


class RealFunction:
    """A real formula with no integral, whose values are certain to so many digits: the precision rises until they are.

    >>> x = Symbol("x")
    >>> float(RealFunction(sympy.exp(x) - 1)({x: 1e-200}))
    1e-200
    """

    def __init__(self, expr: Expr, digits: int = 16) -> None:
        self._program, self._digits = Program([expr]), digits
        self._input_bits = longest_integer(expr)

    def __call__(self, point: _Point) -> Ball:
        def attempt() -> Ball:
            (value,) = self._program(point, ring.working_bits())
            if not value.is_finite():
                raise balls.Imprecise
            if balls.is_zero(value.real):
                return ring.real_ball(0)
            if value.real.rel_accuracy_bits() < balls.BITS_PER_DIGIT * self._digits:
                raise balls.Imprecise
            return value.real

        # A time of 10⁻³⁰⁰ makes as much cancel as such a number in the formula.
        numbers = (value for value in point.values() if isinstance(value, Expr))
        try:
            return balls.certified(attempt, self._digits, self._input_bits + sum(map(longest_integer, numbers)))
        except LimitError:
            raise UndefinedError("the formula has a pole at these values") from None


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
