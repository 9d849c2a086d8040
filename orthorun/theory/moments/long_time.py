"""The polynomial in t that remains of a moment or a cumulant at long times. No root of a polynomial is needed.

In free space it comes from the pole at s = 0. With a trap or resetting it is a constant, from one solve for each order.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import laplace, univariate
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial
from orthorun.errors import UndefinedError
from orthorun.symbols import t
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Moment, Polynomial, monomial, order_of, power_of_radius
from orthorun.theory.moments import expansion, staging, steady_steps, transport
from orthorun.theory.moments.moments import from_moments, moment_name, orders_within, partitions
from orthorun.theory.system import System, Vector, remembered

_SHORT_CUMULANT = 80  # terms


def _conditions(system: System, polynomials: Sequence[Polynomial], transforms: Sequence[Frac] = ()) -> tuple[Frac, ...]:
    """What must not vanish if all else is to die out. The `transforms` are those that the result is taken from."""
    hierarchy = system.hierarchy
    needed = hierarchy.needed_for(moment for each in polynomials for moment, _ in hierarchy.total(each))
    if system.trap or system.reset:  # which damp every order but 0
        undamped = [moment.harmonic for moment in needed if not moment.order and moment.harmonic]
        forgetting = (system.reset,) if system.reset and undamped else hierarchy.decay_conditions(undamped)
        return (*transport.settling(system), system.damping(1), *forgetting)
    decaying = hierarchy.decay_conditions(moment.harmonic for moment in needed)
    if all(each.field is system.field for each in transforms):
        return (*map(expansion.slowest_decay, transforms), *decaying)
    return (*transport.connected(system), *decaying)


def _drive(system: System, moment: Moment) -> Vector:
    return system.hierarchy.drive(moment, partial(_by_state, system), operator.mul, system.field.total)


@remembered
def _by_state(system: System, moment: Moment) -> Vector:
    """A steady moment in each state."""
    if not moment.order:
        return transport.stationary_moment(system, moment)
    return expansion.resolvent_at(system, system.damping(moment.order), _drive(system, moment), moment.harmonic)


def _within_budget(system: System, polynomial: Polynomial, multiply_out: Callable[[], Frac]) -> Frac | None:
    if staging.has_simple_rates(system, polynomial):
        return multiply_out()
    return Budget(budgets.MOMENT_IN_TRAP).attempt(multiply_out)


def _is_printable(system: System, polynomial: Polynomial, value: Frac) -> bool:
    return len(value) <= staging.LONG or staging.has_simple_rates(system, polynomial)


@remembered
def _steady_fraction(system: System, polynomial: Polynomial) -> Frac | None:
    """A steady mean multiplied out, unless that is too long."""
    field = system.field

    def multiply_out() -> Frac:
        terms = (each * c for moment, c in system.hierarchy.total(polynomial) for each in _drive(system, moment))
        return lowest_terms(field.total(terms) / system.damping(order_of(polynomial)))

    value = _within_budget(system, polynomial, multiply_out)
    return value if value is not None and _is_printable(system, polynomial, value) else None


def _steady(system: System, polynomial: Polynomial) -> Expr:
    if (value := _steady_fraction(system, polynomial)) is not None:
        return hold(value)
    return sympy.Add(*(c.expr() * steady_steps.total(system, each) for each, c in system.hierarchy.total(polynomial)))


def _polynomial(coefficients: Iterable[Frac]) -> Expr:
    return sympy.Add(*(hold(c) * t**power for power, c in enumerate(coefficients)))


def moment(system: System, polynomial: Polynomial) -> Formula:
    if system.trap or (system.reset and order_of(polynomial) > 2):  # at low orders the pole gives the plainer form
        return Formula(_steady(system, polynomial), _conditions(system, [polynomial]))
    transform = staging.transform(system, polynomial)
    conditions, growth = _conditions(system, [polynomial], [transform]), laplace.polynomial_part(transform)
    if system.walk.spec.heading and sum(map(len, growth)) > staging.LONG:
        staged = laplace.invert_by_roots(transform, only_growth=True).expr
        return Formula(_polynomial(growth), conditions, staged=staged)
    return Formula(_polynomial(growth), conditions)


def steady_msd(system: System) -> Formula:
    formula = moment(system, power_of_radius(system.dimension, 2))
    if formula.expr.has(t):
        raise UndefinedError(
            "without resetting or a trap the walker spreads for ever, so its mean-square displacement has no limit"
        )
    return formula


def _steady_cumulant(system: System, powers: Monomial) -> Formula:
    """Multiplied out where that is short, and otherwise in named moments."""
    orders = orders_within(powers)
    conditions = _conditions(system, [*map(monomial, orders)])
    fractions = {order: value for order in orders if (value := _steady_fraction(system, monomial(order))) is not None}

    def multiplied_out() -> Frac:
        return lowest_terms(from_moments(fractions, powers, lambda a, n, b, c: a - b * c * n))

    flat = _within_budget(system, monomial(powers), multiplied_out) if len(fractions) == len(orders) else None
    if flat is not None and len(flat) <= _SHORT_CUMULANT:
        return Formula(hold(flat), conditions)
    has_a_mean = any(fractions.get(order, True) for order in orders if sum(order) == 1)
    if has_a_mean and not system.reset and not system.walk.spec.heading:
        # In a weak trap the mean is far larger than the spread, and the moments would cancel to no digits.
        if flat is not None and _is_printable(system, monomial(powers), flat):
            return Formula(hold(flat), conditions)
        return Formula(steady_steps.cumulant(system, powers), conditions)
    values = {order: _steady(system, monomial(order)) for order in orders}
    named = {order: hold(fractions.get(order, value), moment_name(order)) for order, value in values.items()}
    products = partitions(powers).items()
    plain, staged = (
        sympy.Add(*(c * sympy.Mul(*(table[each] for each in factors)) for factors, c in products))
        for table in (values, named)
    )
    return Formula(plain if flat is None else hold(flat), conditions, staged=staged)


def cumulant(system: System, powers: Monomial) -> Formula:
    if system.trap or system.reset:
        return _steady_cumulant(system, powers)
    orders = orders_within(powers)
    transforms = [staging.transform(system, monomial(order)) for order in orders]
    if any(value.field is not system.field for value in transforms):  # powers of t cancel only within one field
        transforms = staging.with_named_coefficients(system, [*map(monomial, orders)])

    def less(a: Vector, n: int, b: Vector, c: Vector) -> Vector:
        return univariate.subtract(a, [each * n for each in univariate.multiply(b, c)])

    growth = from_moments(dict(zip(orders, map(laplace.polynomial_part, transforms))), powers, less)
    return Formula(_polynomial(map(lowest_terms, growth)), _conditions(system, [*map(monomial, orders)], transforms))
