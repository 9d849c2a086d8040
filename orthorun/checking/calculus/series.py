"""Exact expansions in a small positive number, and through them the value of a formula where it is 0/0.

SymPy's own series and limits can take minutes, and may be wrong when a coefficient is a disguised zero.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

import sympy
from sympy import Expr, Symbol, oo

from orthorun import limits
from orthorun.algebra import ring, univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.guarded import call, substitute
from orthorun.algebra.identity import vanishes, with_signs
from orthorun.algebra.parts import SumOverRoots, collected
from orthorun.algebra.programs import Program
from orthorun.algebra.signs import Signs
from orthorun.algebra.subexpressions import nodes
from orthorun.checking.comparing.comparison import cancelled
from orthorun.checking.undecided import DivergentError, UndecidedError
from orthorun.errors import InputError
from orthorun.symbols import s, t

SMALL = sympy.Dummy("epsilon")
_DEPTHS = (1, 3, 6, 10, 18)  # orders beyond the first, tried in turn until enough are left after cancelling
_LONGEST_COEFFICIENT = 2000
_ANALYTIC = (sympy.exp, sympy.log, sympy.cos, sympy.sin, sympy.cosh, sympy.sinh, sympy.atan, sympy.erf, sympy.erfc)
_BESSEL = (sympy.besseli, sympy.besselj)


class ScaledBessel(sympy.Function):  # type: ignore[misc]
    """(n, z): exp(−z) Iₙ(z), for a z that grows without bound."""


class Tail(sympy.Function):  # type: ignore[misc]
    """(f,): the integral of f from the time that grows without bound, to infinity."""


class _TooShallow(Exception):
    """Every term that was kept has cancelled."""


@dataclass(frozen=True)
class Series:
    """Σ terms[p] ε^p + O(ε^error). No coefficient is zero."""

    terms: Mapping[Expr, Expr]
    error: Expr = oo

    @property
    def valuation(self) -> Expr:
        return min(self.terms, default=self.error)

    def __getitem__(self, power: Expr) -> Expr:
        return self.terms.get(power, sympy.S.Zero)


def _is_noise(expr: Expr) -> bool:
    """Zero at an arbitrary point. This only ever chooses between routes, or spots a zero sum over roots."""
    program = Program([expr])
    point = {symbol: ring.number(37 + 11 * n, 97) for n, symbol in enumerate(sympy.ordered(program.symbols))}
    return bool(program(point, 400)[0].contains(0))


class _Expansion:
    def __init__(self, signs: Signs, depth: int) -> None:
        self.signs, self.depth = signs, depth
        self._done: dict[Expr, Series] = {}

    def _series(self, terms: Iterable[tuple[Expr, Expr]], error: Expr) -> Series:
        sums: dict[Expr, list[Expr]] = {}
        for power, coefficient in terms:
            if power < error:
                sums.setdefault(sympy.Rational(power), []).append(coefficient)
        tidy = {power: cancelled(with_signs(sympy.Add(*parts), self.signs)) for power, parts in sums.items()}
        hidden = {power for power, value in tidy.items() if value.has(SumOverRoots) and _is_noise(value)}
        return Series({power: value for power, value in tidy.items() if value != 0 and power not in hidden}, error)

    def _sum(self, parts: list[Series]) -> Series:
        return self._series((term for part in parts for term in part.terms.items()), min(part.error for part in parts))

    def _product(self, a: Series, b: Series) -> Series:
        pairs = itertools.product(a.terms.items(), b.terms.items())
        error = min(a.error + b.valuation, b.error + a.valuation)
        return self._series(((p + q, x * y) for (p, x), (q, y) in pairs), error)

    def _composed(self, coefficient: Callable[[int], Expr], step: Series) -> Series:
        """Σ coefficient(n)·stepⁿ, for a step that tends to zero."""
        if step.valuation <= 0:
            raise _TooShallow
        error = step.error if not step.terms else min(step.error, sympy.Integer(self.depth))
        terms, power = [(sympy.S.Zero, coefficient(0))], Series({sympy.S.Zero: sympy.S.One}, error)
        for n in itertools.count(1):
            power = self._product(power, step)
            if not (power := Series({p: value for p, value in power.terms.items() if p < error}, error)).terms:
                break
            terms += [(p, value * coefficient(n)) for p, value in power.terms.items()]
        return self._series(terms, error)

    def _power(self, base: Series, exponent: Expr) -> Series:
        if not base.terms:
            if base.error is oo and self.signs.of(exponent) > 0:
                return base
            raise InputError("division by zero") if base.error is oo else _TooShallow
        first, lead = base.valuation, base[base.valuation]
        if first and not exponent.is_Rational:
            raise UndecidedError("a power whose exponent is no plain number cannot be expanded at its zero")
        if not exponent.is_Integer and self.signs.of(lead) <= 0 and any(c.has(sympy.I) for c in base.terms.values()):
            raise UndecidedError("a root of a complex number cannot be expanded")
        rest = Series({p - first: value / lead for p, value in base.terms.items() if p != first}, base.error - first)
        relative = self._composed(lambda n: sympy.Mul(*((exponent - m) / (m + 1) for m in range(n))), rest)
        return self._product(Series({first * exponent: lead**exponent}), relative)

    def _function(self, node: Expr) -> Series:
        argument, z = self(node.args[-1]), sympy.Dummy()
        start = argument[sympy.S.Zero]
        if min(argument.terms, default=0) < 0 or (isinstance(node, sympy.log) and start == 0):
            raise UndecidedError(f"{node.func.__name__} has no series of powers in this limit")
        derivatives = [node.func(*node.args[:-1], z)]

        def coefficient(n: int) -> Expr:
            while len(derivatives) <= n:
                derivatives.append(derivatives[-1].diff(z))
            return substitute(derivatives[n], {z: start}) / math.factorial(n)

        return self._composed(coefficient, Series({p: c for p, c in argument.terms.items() if p}, argument.error))

    def _scaled_bessel(self, order: Expr, argument: Series) -> Series:
        """Hankel's expansion (DLMF 10.40.1)."""

        def coefficient(n: int) -> Expr:
            return sympy.Mul(*(((2 * m - 1) ** 2 - 4 * order**2) / (8 * m) for m in range(1, n + 1)))

        series = self._composed(coefficient, self._power(argument, sympy.S.NegativeOne))
        scale = self._product(
            self._power(argument, -sympy.S.Half), Series({sympy.S.Zero: 1 / sympy.sqrt(2 * sympy.pi)})
        )
        return self._product(scale, series)

    def _tail(self, density: Series) -> Series:
        if density.valuation <= 1:  # a density can be integrated, so these terms are yet to cancel
            raise _TooShallow
        return self._series(((p - 1, c / (p - 1)) for p, c in density.terms.items()), density.error - 1)

    def _switch(self, node: Expr) -> Series:
        if not (argument := self(node.args[0])).terms:
            raise _TooShallow
        if not all(map(self.signs.is_real, argument.terms.values())):
            raise UndecidedError("the modulus of a complex number cannot be expanded")
        lead = argument[argument.valuation]
        if isinstance(node, sympy.Heaviside):
            return self._series([(sympy.S.Zero, call(sympy.Heaviside, lead))], oo)
        return self._product(Series({sympy.S.Zero: call(sympy.Abs, lead) / lead}), argument)

    def _rational(self, expr: Expr) -> Series:
        """In the ring, where long coefficients are cheap."""
        field = field_of([expr], [SMALL])
        if not (value := field.convert(expr)):
            return Series({})
        above, below = univariate.numerator_and_denominator(value, field.index[SMALL])
        up, down = (next(n for n, each in enumerate(poly) if each) for poly in (above, below))
        is_finite = len(below) == down + 1
        found = univariate.series(above[up:], below[down:], len(above) - up if is_finite else self.depth)
        limits.require(max(map(len, found)), _LONGEST_COEFFICIENT, "terms in a coefficient of a series")
        terms = {sympy.Integer(up - down + n): collected(each) for n, each in enumerate(found) if each}
        return Series(terms, oo if is_finite else sympy.Integer(up - down + self.depth))

    def _expand(self, node: Expr) -> Series:
        if not node.has(SMALL):
            return self._series([(sympy.S.Zero, node)], oo)
        inner = [each for each in nodes(node) if not (each.is_Atom or each.is_Add or each.is_Mul)]
        if all((each.is_Pow and each.exp.is_Integer) or not each.has(SMALL) for each in inner):
            return self._rational(node)
        if node.is_Add:
            return self._sum([*map(self, node.args)])
        if node.is_Mul:
            return reduce(self._product, map(self, node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return reduce(self._product, [self(node.base)] * int(node.exp))
        if node.is_Pow and not node.exp.has(SMALL):
            return self._power(self(node.base), node.exp)
        if isinstance(node, _ANALYTIC) or (isinstance(node, _BESSEL) and node.args[0].is_Integer):
            return self._function(node)
        if isinstance(node, Tail):
            return self._tail(self(node.args[0]))
        if isinstance(node, ScaledBessel):
            return self._scaled_bessel(node.args[0], self(node.args[1]))
        if isinstance(node, sympy.Abs | sympy.Heaviside):
            return self._switch(node)
        if isinstance(node, SumOverRoots) and not node.args[0].has(SMALL):
            term = self(node.args[1])
            return self._series(((p, SumOverRoots(node.args[0], c)) for p, c in term.terms.items()), term.error)
        raise UndecidedError("it cannot be expanded in this limit")

    def __call__(self, node: Expr) -> Series:
        if node not in self._done:
            self._done[node] = self._expand(node)
        return self._done[node]


def expansion(expr: Expr, signs: Signs, is_enough: Callable[[Series], object]) -> Series:
    """`expr` in powers of `SMALL`, taken as far as the caller needs."""
    for depth in _DEPTHS:
        try:
            found = _Expansion(signs, depth)(expr)
        except _TooShallow:
            continue
        if found.error is oo or is_enough(found):
            return found
    raise UndecidedError("too many of its terms cancel for it to be expanded in this limit")


def constant_term(expr: Expr, signs: Signs) -> Expr:
    """The limit as `SMALL` tends to zero."""
    found = expansion(expr, signs, lambda series: series.error > 0)
    if found.valuation < 0:
        raise DivergentError("a limit in it is infinite")
    return found[sympy.S.Zero]


def _is_singular(expr: Expr, changes: Mapping[Symbol, Expr]) -> bool:
    divisors = [node.base for node in nodes(expr) if node.is_Pow and node.exp.is_negative]
    try:
        return any(_is_noise(substitute(divisor, changes)) for divisor in divisors if divisor.has(*changes))
    except InputError:
        return True


def value_at(expr: Expr, point: Mapping[Symbol, Expr], signs: Signs | None = None) -> Expr:
    """Put values in. Where that gives 0/0, take the limit, which must be the same from both sides."""
    if not point or not _is_singular(expr, point):
        return substitute(expr, point)
    if expr.is_Matrix:
        return expr.applyfunc(lambda entry: value_at(entry, point, signs))
    for variable, value in point.items():
        if not _is_singular(expr, {variable: value}):
            expr = substitute(expr, {variable: value})
            continue
        sides = (1,) if variable in (s, t) else (1, -1)
        near = (substitute(expr, {variable: value + side * SMALL}) for side in sides)
        expr, *other = (constant_term(each, signs or Signs()) for each in near)
        if other and not vanishes(expr - other[0]):
            raise UndecidedError(f"it is 0/0 at {variable} = {value}, and its limit depends on the side")
    return expr
