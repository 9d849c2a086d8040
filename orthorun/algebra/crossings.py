"""Vary one symbol and hold the others: where do some expressions change sign, and what lies in between?"""

import itertools
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.balls import distinct_roots
from orthorun.algebra.programs import Program, middle, real_sign
from orthorun.algebra.ring import Number
from orthorun.algebra.signs import factors
from orthorun.algebra.subexpressions import coefficients_in
from orthorun.errors import InputError

BITS = 256
Point = dict[Symbol, Number]
_TEN = ring.number(10)
_GRID = [_TEN**power * step for power in range(-12, 13) for step in (1, 3)]
_MOST_MODULI = 4


def decimal(value: float, digits: int = 3) -> Number:
    return ring.number(*Fraction(f"{value:.{digits - 1}e}").as_integer_ratio())


def _rounded(value: Number, tolerance: Number) -> Number:
    """A short decimal that is nearer to `value` than `tolerance`."""
    unit = _TEN ** int((tolerance.p.bit_length() - tolerance.q.bit_length() - 1) * 0.30103 - 1)
    return (value / unit + ring.number(1, 2)).floor() * unit


@dataclass(frozen=True)
class Interval:
    """It never holds 0. An end that is None is infinite."""

    low: Number | None
    high: Number | None

    def _within(self, value: Number) -> Number:
        room = min(abs(value - end) for end in (self.low, self.high) if end is not None)
        return _rounded(value, room / 20)

    def is_outermost(self, upper: bool) -> bool:
        end = self.high if upper else self.low
        return end is None or bool(end == 0)

    def inside(self, generator: random.Random, usual: Number) -> Number:
        """A value well inside, as near to the size of `usual` as that allows."""
        side = 1 if self.low is not None and self.low >= 0 else -1
        near, far = (self.low, self.high) if side > 0 else (self.high, self.low)
        assert near is not None
        reach = max(abs(near), abs(usual) or 1) * 2
        if far is not None:
            reach = min(reach, abs(far - near))
        return self._within(near + side * reach * decimal(generator.uniform(0.25, 0.75)))

    def near_end(self, upper: bool, decades: float, start: Number) -> Number:
        """From `start`, so many decades nearer to one end."""
        end, factor = self.high if upper else self.low, _TEN ** int(decades) * decimal(10 ** (decades % 1))
        return self._within(start * factor if end is None else end + (start - end) / factor)


@lru_cache(maxsize=1024)
def pieces(expr: Expr) -> tuple[Expr, ...]:
    """Factors, one of which is zero wherever `expr` changes sign."""
    moduli = list(sympy.ordered(expr.atoms(sympy.Abs)))
    if 0 < len(moduli) <= _MOST_MODULI:
        either = (expr.xreplace({moduli[0]: side * moduli[0].args[0]}) for side in (1, -1))
        return tuple(piece for each in either for piece in pieces(each))
    try:
        return tuple(factor for factor, _ in factors(expr) if factor.free_symbols)
    except InputError:  # on this side of a modulus it divides by zero
        return ()


class _Zeros:
    """The real zeros of one factor in one symbol."""

    def __init__(self, factor: Expr, symbol: Symbol) -> None:
        self.symbol, self.is_polynomial = symbol, bool(factor.is_polynomial(symbol))
        self.program = Program(coefficients_in(factor, symbol) if self.is_polynomial else [factor])

    def __call__(self, point: Point) -> Iterator[Number]:
        if self.is_polynomial:
            with ring.ball_precision(BITS):
                found = distinct_roots(self.program(point, BITS)) or []
            yield from (middle(root) for root in found if real_sign(root) and abs(abs(root).log()) < 10_000)
            return

        def sign(value: Number) -> int:
            return real_sign(self.program(point | {self.symbol: value}, BITS)[0])

        for side in (1, -1):
            signs = [(side * value, sign(side * value)) for value in _GRID]
            changes = [(a, b, first) for (a, first), (b, second) in itertools.pairwise(signs) if first * second < 0]
            for a, b, first in changes[:3]:  # an oscillation has no last one
                for _ in range(40):
                    a, b = ((a + b) / 2, b) if sign((a + b) / 2) == first else (a, (a + b) / 2)
                yield a


class Crossings:
    def __init__(self, expressions: Iterable[Expr]) -> None:
        self._factors = dict.fromkeys(piece for expr in expressions for piece in pieces(expr) if not piece.is_Symbol)
        self._zeros: dict[Symbol, list[_Zeros]] = {}

    def along(self, point: Point, symbol: Symbol) -> list[Number]:
        """The values of `symbol` at which a sign may change, in order. 0 is always one."""
        if symbol not in self._zeros:
            self._zeros[symbol] = [_Zeros(factor, symbol) for factor in self._factors if factor.has(symbol)]
        found: list[Number] = []
        for value in sorted([ring.number(0), *(zero for zeros in self._zeros[symbol] for zero in zeros(point))]):
            if not found or (value - found[-1]) * 2 ** (BITS - 30) > abs(value):  # not the same zero again
                found.append(value)
        return found

    def intervals(self, point: Point, symbol: Symbol) -> list[Interval]:
        return [Interval(*ends) for ends in itertools.pairwise([None, *self.along(point, symbol), None])]
