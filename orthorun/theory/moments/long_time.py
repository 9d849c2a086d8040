"""The polynomial in t that remains of a moment or a cumulant at long times. No root of a polynomial is needed.

In free space it comes from the pole at s = 0. With a trap or resetting it is a constant, from one solve for each order.
"""

from collections.abc import Iterable, Sequence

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
from orthorun.theory.moments import expansion, staging, steady_steps, transport
from orthorun.theory.moments.expansion import Observable, feeds, squared_radius
from orthorun.theory.moments.moments import from_moments, moment_name, orders_within, partitions
from orthorun.theory.system import System, Vector, remembered

_SHORT_CUMULANT = 80  # terms


def _conditions(system: System, transforms: Sequence[Frac] = ()) -> tuple[Frac, ...]:
    """What must not vanish if all else is to die out. The `transforms` are those that the result is taken from."""
    if system.trap or system.reset:
        return (*transport.settling(system), system.damping(1))
    if all(each.field is system.field for each in transforms):
        return tuple(map(expansion.slowest_decay, transforms))
    return transport.connected(system)


def _drive(system: System, powers: Monomial) -> Vector:
    terms = [[a * b for a, b in zip(weights, _by_state(system, lower))] for lower, weights in feeds(system, powers)]
    return [system.field.total(term[n] for term in terms) for n in range(system.size)]


@remembered
def _by_state(system: System, powers: Monomial) -> Vector:
    """A steady moment in each state."""
    if not any(powers):
        return transport.stationary_law(system)
    return expansion.resolvent_at(system, system.damping(sum(powers)), _drive(system, powers))


@remembered
def _steady_fraction(system: System, observable: Observable) -> Frac | None:
    """A steady moment multiplied out, unless that is too long."""

    def derive() -> Frac:
        total = system.field.total(each for powers in observable for each in _drive(system, powers))
        return lowest_terms(total / system.damping(sum(observable[0])))

    if staging.is_always_flat(system):
        return derive()
    value = Budget(budgets.MOMENT_IN_TRAP).attempt(derive)
    return value if value is not None and len(value) <= staging.LONG else None


def _steady(system: System, observable: Observable) -> Expr:
    if (value := _steady_fraction(system, observable)) is not None:
        return hold(value)
    return sympy.Add(*(steady_steps.moment(system, powers) for powers in observable))


def _polynomial(coefficients: Iterable[Frac]) -> Expr:
    return sympy.Add(*(hold(c) * t**power for power, c in enumerate(coefficients)))


def moment(system: System, observable: Observable) -> Formula:
    if system.trap or (system.reset and sum(observable[0]) > 2):  # at low orders the pole gives the plainer form
        return Formula(_steady(system, observable), _conditions(system))
    transform = staging.transform(system, observable)
    return Formula(_polynomial(laplace.polynomial_part(transform)), _conditions(system, [transform]))


def steady_msd(system: System) -> Formula:
    formula = moment(system, squared_radius(system))
    if formula.expr.has(t):
        raise UndefinedError(
            "without resetting or a trap the walker spreads for ever, so its mean-square displacement has no limit"
        )
    return formula


def _steady_cumulant(system: System, powers: Monomial) -> Formula:
    """Multiplied out where that is short, and otherwise in named moments."""
    orders = orders_within(powers)
    fractions = {order: value for order in orders if (value := _steady_fraction(system, (order,))) is not None}

    def multiplied_out() -> Frac:
        return lowest_terms(from_moments(fractions, powers, lambda a, n, b, c: a - b * c * n))

    flat = None
    if len(fractions) == len(orders):
        flat = (
            multiplied_out()
            if staging.is_always_flat(system)
            else Budget(budgets.MOMENT_IN_TRAP).attempt(multiplied_out)
        )
    if flat is not None and len(flat) <= _SHORT_CUMULANT:
        return Formula(hold(flat), _conditions(system))
    if not system.reset and any(fractions.get(order, True) for order in orders if sum(order) == 1):
        # In a weak trap the mean is far larger than the spread, and the moments would cancel to no digits.
        if flat is not None and (len(flat) <= staging.LONG or staging.is_always_flat(system)):
            return Formula(hold(flat), _conditions(system))
        return Formula(steady_steps.cumulant(system, powers), _conditions(system))
    values = {order: _steady(system, (order,)) for order in orders}
    named = {order: hold(fractions.get(order, value), moment_name(order)) for order, value in values.items()}
    products = partitions(powers).items()
    plain, staged = (
        sympy.Add(*(c * sympy.Mul(*(table[each] for each in factors)) for factors, c in products))
        for table in (values, named)
    )
    return Formula(plain if flat is None else hold(flat), _conditions(system), staged=staged)


def cumulant(system: System, powers: Monomial) -> Formula:
    if system.trap or system.reset:
        return _steady_cumulant(system, powers)
    orders = orders_within(powers)
    transforms = [staging.transform(system, (order,)) for order in orders]
    if any(value.field is not system.field for value in transforms):  # powers of t cancel only within one field
        transforms = staging.through_propagator(system, [(order,) for order in orders])

    def less(a: Vector, n: int, b: Vector, c: Vector) -> Vector:
        return univariate.subtract(a, [each * n for each in univariate.multiply(b, c)])

    growth = from_moments(dict(zip(orders, map(laplace.polynomial_part, transforms))), powers, less)
    return Formula(_polynomial(map(lowest_terms, growth)), _conditions(system, transforms))
