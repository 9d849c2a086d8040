"""Polynomials in one generator over a field, as lists of coefficients with the lowest power first."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

from orthorun.algebra import ring
from orthorun.algebra.field import Frac

Univariate: TypeAlias = list[Frac]


def split(value: Frac, index: int) -> Univariate:
    """The coefficients of a fraction whose denominator is free of the generator."""
    return [value.field.fraction(term, value.den) for term in ring.coefficients(value.num, index)]


def numerator_and_denominator(value: Frac, index: int) -> tuple[Univariate, Univariate]:
    return split(value.field.polynomial(value.num), index), split(value.field.polynomial(value.den), index)


def evaluate(poly: Sequence[Frac], at: Frac) -> Frac:
    result = at.field.zero
    for coefficient in reversed(poly):
        result = result * at + coefficient
    return result


def trimmed(poly: Univariate) -> Univariate:
    while poly and not poly[-1]:
        poly.pop()
    return poly


def subtract(a: Univariate, b: Univariate) -> Univariate:
    if not b:
        return a
    return trimmed([x - y for x, y in zip_longest(a, b, fillvalue=b[0].field.zero)])


def multiply(a: Univariate, b: Univariate) -> Univariate:
    if not a or not b:
        return []
    return [
        a[0].field.total(a[i] * b[n - i] for i in range(max(0, n - len(b) + 1), min(n + 1, len(a))))
        for n in range(len(a) + len(b) - 1)
    ]


def divide(a: Univariate, b: Univariate) -> tuple[Univariate, Univariate]:
    """Quotient and remainder."""
    remainder, quotient = list(a), []
    while len(remainder) >= len(b):
        lead = remainder.pop() / b[-1]
        quotient.append(lead)
        for place, coefficient in enumerate(b[:-1], start=len(remainder) - len(b) + 1):
            remainder[place] -= lead * coefficient
    return quotient[::-1], trimmed(remainder)


def derivative(poly: Univariate) -> Univariate:
    return [coefficient * power for power, coefficient in enumerate(poly) if power]


def monic(poly: Univariate) -> Univariate:
    """Divided by the leading coefficient. Denominators are rationalised, so equal polynomials look equal."""
    field = poly[0].field
    scaled = [coefficient / poly[-1] for coefficient in poly]
    cofactors = [field.cofactor(coefficient.den) for coefficient in scaled]
    return [field.fraction(c.num * cofactor, c.den * cofactor) for c, cofactor in zip(scaled, cofactors)]


def gcd(a: Univariate, b: Univariate) -> Univariate:
    while b:
        b = monic(b)
        a, b = b, divide(a, b)[1]
    return monic(a)


def inverse(a: Univariate, modulus: Univariate) -> Univariate:
    """1/a modulo a polynomial that is coprime to it."""
    previous: Univariate = []
    current = [a[0].field.one]
    while len(a) > 1:
        quotient, remainder = divide(modulus, a)
        modulus, a = a, remainder
        previous, current = current, subtract(previous, multiply(quotient, current))
    return [coefficient / a[0] for coefficient in current]


def shift(poly: Univariate, by: Frac) -> Univariate:
    """p(x + by)."""
    result = list(poly)
    for start in range(len(result) - 1):
        for place in range(len(result) - 2, start - 1, -1):
            result[place] += by * result[place + 1]
    return result


def series(num: Sequence[Any], den: Sequence[Any], terms: int) -> list[Any]:
    """The first Taylor coefficients of num/den. The coefficients are fractions, balls or SymPy expressions."""
    result: list[Any] = []
    for n in range(terms):
        products = [a * b for a, b in zip(den[1:], reversed(result)) if a and b]
        known = den[0].field.total(products) if isinstance(den[0], Frac) else sum(products)
        result.append((num[n] - known if n < len(num) else -known) / den[0])
    return result
