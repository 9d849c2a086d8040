"""Formulas as sums of exponentials in one variable: what remains of them far out, and their integrals."""

import itertools
import math
from collections.abc import Iterable
from functools import reduce

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.crossings import BITS
from orthorun.algebra.guarded import substitute
from orthorun.algebra.identity import vanishes, with_signs
from orthorun.algebra.parts import SumOverRoots
from orthorun.algebra.programs import Numerical, Program
from orthorun.algebra.subexpressions import coefficients_in, is_fraction, nodes
from orthorun.checking.calculus.series import SMALL, ScaledBessel, Tail, expansion
from orthorun.checking.comparing.survey import Survey
from orthorun.checking.comparing.switches import switches
from orthorun.checking.undecided import GrowthError, UndecidedError
from orthorun.checking.wording import text
from orthorun.model.domain import Domain
from orthorun.model.values import normal
from orthorun.reading.tex.notation import INFINITY

Modes = dict[Expr, Expr]  # each rate, with what multiplies its exponential
_WAVES = (sympy.cos, sympy.sin, sympy.cosh, sympy.sinh)
_MOST_MODES = 400
# A term of unknown size that decays, however slowly: what is left out of a root or a quotient.
_REMAINDER, _SLOWEST = sympy.Dummy("remainder"), sympy.Rational(1, 10**60)


def decays(rate: Expr, domain: Domain) -> bool:
    """Whether the real part of a rate is negative at all admissible values."""
    rest = sympy.expand_mul(rate).as_independent(sympy.I, as_Add=True)
    if rate == 0 or (domain.signs.is_real(sympy.expand_mul(rest[1] * sympy.I)) and rest[0] == 0):
        return False
    if domain.signs.is_real(sympy.expand_mul(rest[1] * sympy.I)) and (sign := domain.signs.of(rest[0])):
        return sign < 0
    program = Program([rate])
    survey = Survey(domain, program.symbols, [each.argument for each in switches([rate])])
    return all(program(point, 2 * BITS)[0].real < 0 for point, _ in survey.points())


def _may_grow_fast(node: Expr, variable: Symbol) -> bool:
    """Faster than any power."""
    kinds = (sympy.exp, *_WAVES, sympy.besseli, sympy.gamma, sympy.Integral, Numerical)
    return bool(node.exp.has(variable) if node.is_Pow else isinstance(node, kinds) and node.has(variable))


class _Splitter:
    """Splits a formula into modes in `variable`."""

    def __init__(self, variable: Symbol, domain: Domain) -> None:
        self.variable, self.domain = variable, domain

    def _gathered(self, terms: Iterable[tuple[Expr, Expr]]) -> Modes:
        found: Modes = {}
        for rate, weight in terms:
            rate = normal(with_signs(rate, self.domain.signs))
            found[rate] = found.get(rate, sympy.S.Zero) + weight
        limits.require(len(found), _MOST_MODES, "exponentials in a limit or an integral")
        return found

    def _product(self, a: Modes, b: Modes) -> Modes:
        return self._gathered((p + q, x * y) for (p, x), (q, y) in itertools.product(a.items(), b.items()))

    def _rate(self, exponent: Expr) -> Expr:
        """How fast an exponent grows with the variable."""
        near = substitute(exponent, {self.variable: 1 / SMALL})
        series = expansion(near, self.domain.signs, lambda series: series.error >= 0)
        if any(power < 0 and power != -1 for power in series.terms):
            raise UndecidedError("an exponent in it does not grow linearly")
        return series[sympy.S.NegativeOne]

    def _stays_finite(self, argument: Expr) -> bool:
        near = substitute(argument, {self.variable: 1 / SMALL})
        return bool(expansion(near, self.domain.signs, lambda series: series.error >= 0).valuation >= 0)

    def _leading(self, modes: Modes) -> tuple[Expr, Expr]:
        """The mode that outlives all the others."""
        alive = {rate: weight for rate, weight in modes.items() if not vanishes(weight)}
        for rate, weight in alive.items():
            if not weight.has(_REMAINDER) and all(decays(each - rate, self.domain) for each in alive if each != rate):
                return rate, weight
        raise UndecidedError("no one term of it outgrows the others in this limit")

    def __call__(self, node: Expr) -> Modes:
        zero, variable = sympy.S.Zero, self.variable
        if not any(_may_grow_fast(each, variable) for each in nodes(node)):
            return {zero: node}
        if node.is_Add:
            return self._gathered(mode for term in node.args for mode in self(term).items())
        if node.is_Mul:
            return reduce(self._product, map(self, node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return reduce(self._product, [self(node.base)] * int(node.exp))
        if isinstance(node, _WAVES):
            return self(node.rewrite(sympy.exp, deep=False)) if self._rate(node.args[0]) != 0 else {zero: node}
        if isinstance(node, sympy.exp):
            rate = self._rate(node.args[0])
            return self._gathered([(rate, sympy.exp(sympy.expand_mul(node.args[0] - rate * variable)))])
        if isinstance(node, Tail):
            return {rate: Tail(weight) if rate == 0 else _REMAINDER for rate, weight in self(node.args[0]).items()}
        if isinstance(node, sympy.besseli):
            order, argument = node.args
            if not order.has(variable) and self._stays_finite(argument):
                return {zero: node}
            if not order.has(variable) and (rate := self._rate(argument)) != 0 and decays(-rate, self.domain):
                return self._product(self(sympy.exp(argument)), {zero: ScaledBessel(order, argument)})
        if isinstance(node, SumOverRoots) and not node.args[0].has(variable):
            # Its roots are poles of the walk that are neither zero nor undamped, so they all decay.
            grows = any(self._rate(each.args[0]) != 0 for each in node.atoms(sympy.exp))
            return {-_SLOWEST: _REMAINDER} if grows else {zero: node}
        if node.is_Pow and node.exp.is_Rational:
            if list(modes := self(node.base)) == [zero]:
                return {zero: node}
            rate, weight = self._leading(modes)
            if node.exp.is_Integer or self.domain.signs.is_real(rate):
                rest = [(node.exp * rate - _SLOWEST, _REMAINDER)] if len(modes) > 1 else []
                return self._gathered([(node.exp * rate, weight**node.exp), *rest])
        elif not _may_grow_fast(node, variable) and all(
            list(self(argument)) == [zero] for argument in node.args if isinstance(argument, Expr)
        ):
            return {zero: node}
        raise UndecidedError("its exponentials cannot be sorted by how fast they decay")


def without_decay(expr: Expr, variable: Symbol, domain: Domain) -> tuple[Expr, bool]:
    """What remains as `variable` grows, and whether anything has died out."""
    modes = _Splitter(variable, domain)(expr)
    others = {rate: weight for rate, weight in modes.items() if rate != 0 and not vanishes(weight)}
    for rate in others:
        if not decays(rate, domain):
            is_plain = all(map(is_fraction, modes)) and not any(weight.has(_REMAINDER) for weight in modes.values())
            grows = is_plain and domain.signs.is_real(rate) and not domain.given([rate]).is_empty
            kind = GrowthError if grows and vanishes(others[rate]) is False else UndecidedError
            raise kind(f"an exponential in it, with the rate {text(rate)}, does not always die out")
    return modes.get(sympy.S.Zero, sympy.S.Zero), bool(others)


def integral(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    """In closed form for polynomials times exponentials. Anything else is left to quadrature, if it is finite."""
    is_infinite = low.has(INFINITY) or high.has(INFINITY)
    try:
        modes = _Splitter(variable, domain)(integrand)
        if any(weight.has(_REMAINDER) or not weight.is_polynomial(variable) for weight in modes.values()):
            raise UndecidedError("an integral to infinity can be done only for polynomials times exponentials")
    except UndecidedError:
        if is_infinite:
            raise
        return sympy.Integral(integrand, (variable, low, high))
    total = sympy.S.Zero
    for rate, weight in modes.items():
        for power, coefficient in enumerate(coefficients_in(sympy.expand(weight, power_exp=False), variable)):
            for end, sign in ((high, 1), (low, -1)):
                if not end.has(INFINITY):
                    total += sign * coefficient * _primitive(rate, power, end)
                elif not decays(rate * end / INFINITY, domain) and not vanishes(coefficient):
                    raise UndecidedError("an integral in it does not converge at all admissible values")
    return total


def _primitive(rate: Expr, power: int, end: Expr) -> Expr:
    """Of u^power·exp(rate·u), at u = end."""
    if rate == 0:
        return end ** (power + 1) / (power + 1)
    terms = ((-1) ** n * math.perm(power, n) * end ** (power - n) / rate ** (n + 1) for n in range(power + 1))
    return sympy.exp(rate * end) * sympy.Add(*terms)
