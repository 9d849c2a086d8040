"""From a closed form in time back to its Laplace transform, for a row of the table that does not give one."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr

from orthorun.algebra import univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import NumericalRoot, Part, SumOverRoots, expand_parts
from orthorun.symbols import ROOT, s, t

_WAVES = (sympy.cos, sympy.sin, sympy.cosh, sympy.sinh)
_ONE, _ZERO = sympy.S.One, sympy.S.Zero
_ROOT = sympy.Dummy("z")  # in place of ROOT, which a field keeps for its own use


class _NotExponential(Exception):
    """The formula is no sum of powers of t times exponentials."""


class _Term(NamedTuple):
    """weight · t^power · exp(rate · t) · wave. With a `polynomial`, it is summed over the roots z of that."""

    weight: Expr = _ONE
    power: int = 0
    rate: Expr = _ZERO
    wave: Expr = _ONE  # or a cosine or the like, of a multiple of t
    polynomial: Expr = _ONE

    def times(self, other: "_Term") -> "_Term":
        if _ONE not in (self.wave, other.wave) or _ONE not in (self.polynomial, other.polynomial):
            raise _NotExponential
        weight, wave, polynomial = (
            self.weight * other.weight,
            self.wave * other.wave,
            self.polynomial * other.polynomial,
        )
        return _Term(weight, self.power + other.power, self.rate + other.rate, wave, polynomial)


def _slope(argument: Expr) -> Expr:
    slope = argument.diff(t)
    if slope.has(t) or argument.subs(t, 0) != 0:
        raise _NotExponential
    return slope


def _terms(expr: Expr) -> Iterator[_Term]:
    if isinstance(expr, SumOverRoots):
        yield from (term.times(_Term(polynomial=expr.args[0])) for term in _terms(expr.args[1]))
    elif not expr.has(t, SumOverRoots):
        yield _Term(expr)
    elif expr == t:
        yield _Term(power=1)
    elif isinstance(expr, sympy.exp):
        yield _Term(rate=_slope(expr.args[0]))
    elif isinstance(expr, _WAVES):
        yield _Term(wave=expr)
    elif expr.is_Add:
        yield from (term for summand in expr.args for term in _terms(summand))
    elif expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        products = [_Term()]
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            products = [known.times(term) for term in _terms(factor) for known in products]
        yield from products
    else:
        raise _NotExponential


def _frequency(term: _Term) -> Expr:
    return _ZERO if term.wave == 1 else _slope(term.wave.args[0])


def _over_roots(field: Field, term: _Term) -> Frac:
    """The sum of R(z)/(x − z) over the roots of f is (R f′ mod f)/f at x. The rate is a centre plus a unit times z."""
    index = field.index[_ROOT]
    unit, centre = (field.convert(each) for each in (term.rate.diff(_ROOT), term.rate.subs(_ROOT, 0)))
    f = univariate.split(field.convert(term.polynomial), index)
    above, below = univariate.numerator_and_denominator(field.convert(term.weight), index)
    reciprocal = univariate.inverse(univariate.divide(below, f)[1], f)
    remainder = univariate.divide(
        univariate.multiply(univariate.multiply(above, univariate.derivative(f)), reciprocal), f
    )[1]
    x = (field.generator(field.index[s]) - centre) / unit
    return univariate.evaluate(remainder, x) / univariate.evaluate(f, x) / unit


def _transform(field: Field, term: _Term) -> Frac:
    index = field.index[s]
    if term.polynomial != 1:
        value = _over_roots(field, term)
    else:
        shifted, frequency = field.generator(index) - field.convert(term.rate), field.convert(_frequency(term))
        sign = -1 if isinstance(term.wave, sympy.cosh | sympy.sinh) else 1
        above = frequency if isinstance(term.wave, sympy.sin | sympy.sinh) else shifted
        value = field.convert(term.weight) * above / (shifted**2 + frequency**2 * sign)
    for _ in range(term.power):  # a factor t is minus the derivative in s
        above, below = field.polynomial(value.num), field.polynomial(value.den)
        slopes = [field.polynomial(each.derivative(index)) for each in (value.num, value.den)]
        value = (above * slopes[1] - slopes[0] * below) / below**2
    return value


def forward_transform(skeleton: Expr, own: Field) -> Frac | None:
    """None unless the formula is a sum of powers of t times exponentials, damped waves and sums over roots.

    The result is in the walk's `own` field if it can be: the square roots in the formula have then cancelled.
    """
    expr = expand_parts(skeleton, {each: each for each in own.index if isinstance(each, Part)}).xreplace({ROOT: _ROOT})
    try:
        terms = list(_terms(expr))
        pieces = [each for term in terms for each in (term.weight, term.rate, _frequency(term), term.polynomial)]
    except _NotExponential:
        return None
    over_roots = [term for term in terms if term.polynomial != 1]
    if expr.has(NumericalRoot, sympy.I) or any(each.wave != 1 or not each.rate.has(_ROOT) for each in over_roots):
        return None
    field = field_of(pieces, [s, _ROOT])
    transform = lowest_terms(field.total(_transform(field, term) for term in terms), field.index[s])
    try:
        return own.convert(transform.expr())
    except KeyError:
        return transform
