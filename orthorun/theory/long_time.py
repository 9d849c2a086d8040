"""The polynomial in t that remains of a moment or a cumulant at long times. No root of a polynomial is needed.

In free space it comes from the pole at s = 0. With a trap or resetting it is a constant, from one solve for each order.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import zip_longest

import sympy
from sympy import Expr

from orthorun.algebra import laplace, univariate
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import eliminate
from orthorun.algebra.ring import Monomial
from orthorun.errors import UndefinedError
from orthorun.symbols import t
from orthorun.theory import expansion, staging, transport
from orthorun.theory.expansion import Observable, feeds, squared_radius
from orthorun.theory.formula import Formula
from orthorun.theory.moments import moment_name, partitions, settling
from orthorun.theory.system import System, Vector, remembered

_SHORT_CUMULANT = 80  # terms, beyond which a steady cumulant is written in named moments


def _conditions(system: System) -> tuple[Frac, ...]:
    return (*settling(system), system.trap) if system.trap and not system.reset else settling(system)


def _damping(system: System, powers: Monomial) -> Frac:
    return system.reset + system.trap * sum(powers)


def _drive(system: System, powers: Monomial) -> Vector:
    terms = [[a * b for a, b in zip(weights, _by_state(system, lower))] for lower, weights in feeds(system, powers)]
    return [system.field.total(term[n] for term in terms) for n in range(system.size)]


@remembered
def _by_state(system: System, powers: Monomial) -> Vector:
    """A steady moment in each state."""
    if not any(powers):
        return transport.stationary_law(system)
    return expansion.resolvent_at(system, _damping(system, powers), _drive(system, powers))


@remembered
def _steady_fraction(system: System, observable: Observable) -> Frac | None:
    """A steady moment multiplied out, unless that is too long."""

    def derive() -> Frac:
        total = system.field.total(each for powers in observable for each in _drive(system, powers))
        return lowest_terms(total / _damping(system, observable[0]))

    if staging.is_always_flat(system):
        return derive()
    value = Budget(staging.WORK).attempt(derive)
    return value if value is not None and len(value) <= staging.LONG else None


def _weighted(system: System, powers: Monomial, state: int) -> Expr:
    return sympy.Add(*(hold(w[state]) * _in_steps(system, lower)[state] for lower, w in feeds(system, powers)))


@remembered
def _in_steps(system: System, powers: Monomial) -> list[Expr]:
    """A steady moment in each state, by name."""
    states = range(system.size)
    if any(powers):
        drive = [_weighted(system, powers, n) for n in states]
    elif system.reset:
        drive = [hold(system.reset * p) for p in system.initial]
    else:
        return [hold(transport.stationary(system, n).expr, "p_") for n in states]
    return eliminate(expansion.damped(system, _damping(system, powers)), [drive], [])[0][0]


def _steady(system: System, observable: Observable) -> Expr:
    if (value := _steady_fraction(system, observable)) is not None:
        return hold(value)
    total = sympy.Add(*(_weighted(system, powers, n) for powers in observable for n in range(system.size)))
    return total / hold(_damping(system, observable[0]))


def _polynomial(coefficients: Iterable[Frac]) -> Expr:
    return sympy.Add(*(hold(c) * t**power for power, c in enumerate(coefficients)))


def moment(system: System, observable: Observable) -> Formula:
    if system.trap or system.reset:
        return Formula(_steady(system, observable), _conditions(system))
    return Formula(_polynomial(laplace.polynomial_part(staging.transform(system, observable))), _conditions(system))


def steady_msd(system: System) -> Formula:
    formula = moment(system, squared_radius(system))
    if formula.expr.has(t):
        raise UndefinedError(
            "without resetting or a trap the walker spreads for ever, so its mean-square displacement has no limit"
        )
    return formula


def _steady_cumulant(system: System, powers: Monomial, blocks: Sequence[Monomial]) -> Formula:
    products = partitions(powers).items()
    fractions = {block: value for block in blocks if (value := _steady_fraction(system, (block,))) is not None}

    def multiplied_out() -> Frac:
        terms = (
            math.prod((fractions[each] for each in factors), start=system.field.one) * c for factors, c in products
        )
        return lowest_terms(system.field.total(terms))

    flat = Budget(staging.WORK).attempt(multiplied_out) if len(fractions) == len(blocks) else None
    if flat is not None and len(flat) <= _SHORT_CUMULANT:
        return Formula(hold(flat), _conditions(system))
    values = {block: _steady(system, (block,)) for block in blocks}
    named = {block: hold(fractions.get(block, value), moment_name(block)) for block, value in values.items()}
    plain, staged = (
        sympy.Add(*(c * sympy.Mul(*(table[each] for each in factors)) for factors, c in products))
        for table in (values, named)
    )
    return Formula(plain if flat is None else hold(flat), _conditions(system), staged=staged)


def cumulant(system: System, powers: Monomial) -> Formula:
    products = partitions(powers)
    blocks = sorted({block for factors in products for block in factors}, key=lambda block: (sum(block), block))
    if system.trap or system.reset:
        return _steady_cumulant(system, powers, blocks)
    transforms = [staging.transform(system, (block,)) for block in blocks]
    if any(value.field is not system.field for value in transforms):  # powers of t cancel only within one field
        transforms = staging.through_propagator(system, [(block,) for block in blocks])
    field, growth = transforms[0].field, dict(zip(blocks, map(laplace.polynomial_part, transforms)))
    terms = [
        reduce(univariate.multiply, (growth[each] for each in factors), [field.constant(c)])
        for factors, c in products.items()
    ]
    coefficients = (lowest_terms(field.total(each)) for each in zip_longest(*terms, fillvalue=field.zero))
    return Formula(_polynomial(coefficients), _conditions(system))
