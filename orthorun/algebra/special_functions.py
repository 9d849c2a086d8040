"""Write gamma functions, symbolic powers and Bessel functions through as few as their identities allow.

What is left are free generators to the prover, so an identity that is missing here can hide a zero but not invent one.
"""

from collections.abc import Iterable
from functools import cache

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.guarded import call
from orthorun.algebra.signs import Signs, factors
from orthorun.algebra.subexpressions import nodes

_MOST_DOUBLINGS = 3
_LARGEST_PRIME = 1000  # that is looked for in the base of a power


def _split(expr: Expr) -> tuple[Expr, Expr, Expr]:
    """(m, u, c) with `expr` = m u + c. The numbers m and c are rational, and u is the same for any such m and c."""
    field = field_of([expr])
    value = field.convert(expr)
    constant = (value.num // value.den).to_dict().get((0,) * len(field.meaning), ring.number(0))
    rest = value - field.constant(constant)
    scale = rest.num.leading_coefficient() if rest else ring.number(1)
    multiple, shift = (sympy.Rational(int(each.p), int(each.q)) for each in (scale, constant))
    return multiple, (rest / field.constant(scale)).expr(), shift


def _logarithm(value: Expr) -> Expr:
    """Of the modulus of one factor."""
    if value.is_Rational:
        primes = sympy.factorrat(abs(value), limit=_LARGEST_PRIME)
        return sympy.Add(*(power * sympy.log(prime) for prime, power in primes.items()))
    if isinstance(value, sympy.exp) and Signs().is_real(value):
        return value.args[0]
    if value.is_Pow and value.exp.is_Rational:
        return value.exp * _logarithm(value.base)
    return sympy.log(value**2, evaluate=False) / 2


def _power(base: Expr, exponent: Expr) -> Expr:
    """Of a positive base. The rational part of the exponent stays algebraic."""
    multiple, unit, shift = _split(exponent)
    limits.require(abs(shift), limits.EXPONENT, "on an exponent")
    logarithm = sympy.Add(*(power * _logarithm(factor) for factor, power in factors(base)))
    return base**shift * sympy.exp(multiple * unit * logarithm, evaluate=False)


def _gamma(multiple: Expr, unit: Expr, shift: Expr, smallest: Expr) -> Expr:
    """Γ(2z) = 2^(2z − 1) Γ(z) Γ(z + 1/2)/√π brings the multiple down, and Γ(z + 1) = z Γ(z) the shift."""
    argument = multiple * unit + shift
    if unit != 0 and multiple / smallest in [2**n for n in range(1, _MOST_DOUBLINGS + 1)]:
        one, other = (_gamma(multiple / 2, unit, (shift + n) / 2, smallest) for n in (0, 1))
        return _power(sympy.Integer(2), argument - 1) * one * other / sympy.sqrt(sympy.pi)
    if abs(steps := int(sympy.floor(shift))) > limits.EXPONENT or (unit == 0 and shift.is_Integer):
        return call(sympy.gamma, argument)
    start = argument - steps
    rising = sympy.Mul(*(start + n for n in range(steps))) / sympy.Mul(*(start + n for n in range(steps, 0)))
    return rising * call(sympy.gamma, start)


def _gammas(functions: Iterable[Expr]) -> dict[Expr, Expr]:
    split = {each: _split(each.args[0]) for each in functions}
    return {
        each: _gamma(multiple, unit, shift, min((m for m, u, _ in split.values() if u == unit), key=abs))
        for each, (multiple, unit, shift) in split.items()
    }


def _bessel(function: Expr) -> Expr:
    """A whole order through the orders 0 and 1."""
    order, argument = function.args
    sign = 1 if isinstance(function, sympy.besseli) else -1

    @cache
    def lowered(n: int) -> Expr:
        if n < 2:
            return call(function.func, sympy.Integer(n), argument)
        return sign * (lowered(n - 2) - 2 * (n - 1) / argument * lowered(n - 1))

    return lowered(int(order))


def in_fewest_functions(expr: Expr, signs: Signs) -> Expr:
    """The same value wherever `signs` hold.

    >>> a = sympy.Symbol("a")
    >>> in_fewest_functions(sympy.gamma(a + 2), Signs())
    a*(a + 1)*gamma(a)
    """
    inside = nodes(expr)
    changes = _gammas(each for each in inside if isinstance(each, sympy.gamma))
    for each in inside:
        if each.is_Pow and not each.exp.is_Rational and each.base != 0 and signs.of(each.base) > 0:
            changes[each] = _power(*each.args)
        elif isinstance(each, sympy.besseli | sympy.besselj) and each.args[0] in range(2, 9):
            changes[each] = _bessel(each)
    return expr.xreplace(changes) if changes else expr
