"""Two independent guards on a rewritten formula: an exact proof of each fraction, and one value of the whole."""

import math
import zlib
from collections.abc import Mapping
from typing import Any, TypeAlias

import mpmath

from orthorun.algebra import budget, ring
from orthorun.algebra.field import Field, Frac
from orthorun.forms.tree import Bulk, Call, Node, Product, Sum

Numeric: TypeAlias = Any  # a real or complex number of mpmath
BITS = 270
_mp = mpmath.MPContext()  # with a precision of its own
_mp.prec = BITS
_KNOWN_FUNCTIONS = {"atan", "besseli", "exp", "log", "sqrt", "cos", "sin", "cosh", "sinh"}


def with_explicit_i(field: Field, poly: ring.Poly) -> ring.Poly:
    """The polynomial in k and i. In the field, the generator of a wave number stands for i k."""
    indices = [*field.imaginary, field.unit]
    if set(indices).isdisjoint(ring.used(poly)):
        return poly
    result = poly * 0
    for powers, coefficient in ring.collect(poly, indices).items():
        turns = sum(powers)
        result += coefficient * ring.monomial(field.ring, indices, (*powers[:-1], turns % 2)) * (-1) ** (turns // 2)
    return result


def proved_equal(node: Node, value: Frac, meanings: Mapping[str, Frac]) -> bool:
    """Whether the node, multiplied out in the field, is the fraction. `meanings` has the value of each leaf's key."""
    field = value.field
    known = dict(meanings)

    def power_of(base: Node, power: int) -> Frac:
        if base.key == "k":  # only its square is in the field
            return sum((field.generator(index) ** 2 for index in field.imaginary), field.zero) ** (power // 2)
        return multiplied_out(base) ** power

    def multiplied_out(each: Node) -> Frac:
        if each.key not in known:
            if isinstance(each, Sum):
                known[each.key] = field.total(map(multiplied_out, each.children))
            elif isinstance(each, Product):
                number = field.constant(ring.number(*each.number.as_integer_ratio()))
                known[each.key] = math.prod((power_of(*factor) for factor in each.factors), start=number)
        return known[each.key]

    try:
        printed = multiplied_out(node)
    except KeyError:
        return False
    above, below = with_explicit_i(field, value.num), with_explicit_i(field, value.den)
    difference = field.product(printed.num, below) - field.product(printed.den, above)
    return not difference % (field.ring.gen(field.unit) ** 2 + 1)


def midpoint(value: ring.Ball) -> Numeric:
    """A value from the evaluator, for the spot check."""
    if not value.is_finite():
        return _mp.nan
    return _mp.convert(value.real if value.imag.is_zero() else value)


class SpotCheck:
    """Values of printed forms at one point, where a name that has no value gets an arbitrary one.

    Sums over roots, integrals and the like are replaced by simple functions of their arguments, which is enough to
    tell whether those arguments have changed. This is a guard and no evaluator: its values mean nothing outside.
    """

    def __init__(self, values: Mapping[str, Numeric], definitions: Mapping[str, Node]) -> None:
        self.values = {**values, "I": _mp.j, "pi": +_mp.pi}
        self._definitions = definitions

    def agree(self, a: Node, b: Node) -> bool:
        """Whether two forms have the same value, to 25 digits."""
        try:
            first, second = self.value(a), self.value(b)
        except ArithmeticError:
            return False
        return bool(abs(first - second) <= 1e-25 * abs(second) + 1e-60)

    def value(self, node: Node) -> Numeric:
        if node.key not in self.values:
            budget.spend(20 + 10 * len(node.children))
            self.values[node.key] = self._computed(node)
        return self.values[node.key]

    def _arbitrary(self, text: str) -> Numeric:
        """A number between 1/2 and 1 that depends only on the text."""
        return _mp.mpf(zlib.crc32(text.encode())) / 2**33 + 0.5

    def _computed(self, node: Node) -> Numeric:
        if isinstance(node, Bulk):
            budget.spend(100 * len(node.poly))
            return self.value(node.expanded)
        if isinstance(node, Sum):
            return _mp.fsum(map(self.value, node.children))
        if isinstance(node, Product):
            factors = (self.value(base) ** power for base, power in node.factors)
            return _mp.fprod(factors) * node.number.numerator / node.number.denominator
        if not isinstance(node, Call):
            body = self._definitions.get(node.key)
            return self._arbitrary(node.key) if body is None else self.value(body)
        arguments = [self.value(argument) for argument in node.children]
        if node.head == "RootSum":  # linear in its term
            return arguments[1] * (1 + arguments[0])
        if node.head == "Abs":
            return abs(arguments[0])
        if node.head == "pow":
            return _mp.power(*arguments)
        if node.head in _KNOWN_FUNCTIONS:
            return getattr(_mp, node.head)(*arguments)
        return _mp.fsum(self._arbitrary(f"{node.head} {n}") * (1 + argument) for n, argument in enumerate(arguments))
