"""The leading term of a moment or a cumulant at short times, from the Taylor series of the moments by state.

The order of that term is found first, modulo a prime, where a long run of terms that cancel costs next to nothing.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache

import sympy

from orthorun.algebra import ring, univariate
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.modular import point_of
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import ModularPoly, Monomial
from orthorun.symbols import t
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Moment, Polynomial, monomial, order_of
from orthorun.theory.moments.moments import from_moments, orders_within
from orthorun.theory.system import System, Vector, remembered

_SPARE_ORDERS = 400  # a cumulant that vanishes to so many more orders than a moment could is zero


def _modular_series(system: System, polynomials: Sequence[Polynomial], terms: int) -> list[ModularPoly]:
    """The first terms of the Taylor series of the mean of each polynomial, at a random point."""
    point, hierarchy = point_of(system.field), system.hierarchy
    zero = ring.modular_polynomial([], point.prime)

    def times(weight: Frac, series: ModularPoly) -> ModularPoly:
        return series * point.of_fraction(weight)

    def matrix(rows: Sequence[Sequence[object]]) -> ModularPoly:
        return ring.modular_matrix([list(row) for row in rows], point.prime)

    @cache
    def generator(harmonic: int) -> ModularPoly:
        return matrix([[point.of_fraction(c) if c else 0 for c in row] for row in hierarchy.generator(harmonic)])

    @cache
    def by_state(moment: Moment) -> list[ModularPoly]:
        if moment.order:
            drive = hierarchy.drive(moment, by_state, times, lambda each: sum(each, zero))
            start = [0] * len(drive)
        else:
            start = [point.of_fraction(p) for p in hierarchy.start(moment)]
            drive = [times(system.reset, zero + p) for p in start]  # a reset feeds the start
        damping, coefficients = point.of_fraction(system.damping(moment.order)), [matrix([[p] for p in start])]
        for n in range(terms - 1):
            last = coefficients[-1]
            slope = generator(moment.harmonic) * last - last * damping + matrix([[each[n]] for each in drive])
            coefficients.append(slope * pow(n + 1, -1, point.prime))
        rows = zip(*(each.entries() for each in coefficients))
        return [ring.modular_polynomial(list(row), point.prime) for row in rows]

    return [
        sum((times(coefficient, sum(by_state(moment))) for moment, coefficient in hierarchy.total(each)), zero)
        for each in polynomials
    ]


@remembered
def _driven(system: System, moment: Moment, power: int) -> Vector:
    """The coefficient of this power of t in dm/dt, but for the jumps."""
    field, damping = system.field, system.damping(moment.order)
    drive = system.hierarchy.drive(moment, lambda lower: _coefficient(system, lower, power), operator.mul, field.total)
    if not power and not moment.order:  # a reset feeds the start
        drive = [system.reset * p for p in system.hierarchy.start(moment)]
    return [each - damping * own for each, own in zip(drive, _coefficient(system, moment, power))]


@remembered
def _coefficient(system: System, moment: Moment, power: int) -> Vector:
    """That of this power of t in a moment by state. Even diffusion needs the power n/2 to reach the order n."""
    field, hierarchy = system.field, system.hierarchy
    if 2 * power < moment.order:
        return [field.zero] * hierarchy.size(moment.harmonic)
    if not power:
        return hierarchy.start(moment)
    before = _coefficient(system, moment, power - 1)
    slopes = zip(hierarchy.generator(moment.harmonic), _driven(system, moment, power - 1))
    return [(field.dot(row, before) + drive) / power for row, drive in slopes]


def _series(system: System, polynomial: Polynomial, highest: int) -> Vector:
    """Of the mean of a polynomial, up to this power of t. The jumps drop out of the sum over the states."""
    field, moments = system.field, system.hierarchy.total(polynomial)

    def slope(power: int) -> Frac:
        return field.total(field.total(_driven(system, moment, power)) * c for moment, c in moments)

    return [field.zero, *(slope(power) / (power + 1) for power in range(highest))]


def _leading_term(
    system: System,
    polynomial: Polynomial,
    spare: int,
    modular: Callable[[int], ModularPoly],
    exact: Callable[[int], Frac],
) -> Formula:
    """`modular` gives the first terms of the series, and `exact` one coefficient."""
    hierarchy = system.hierarchy
    needed = hierarchy.needed_for(moment for moment, _ in hierarchy.total(polynomial))
    # The mean is a sum of at most so many modes, and cannot vanish to that order without being zero.
    modes = 1 + sum(hierarchy.size(harmonic) for _, harmonic in {(each.order, each.harmonic) for each in needed})
    if not (series := modular(order_of(polynomial) + 4) or modular(modes + spare)):
        return Formula(sympy.S.Zero, note="it is zero at all times")
    power = next(power for power, c in enumerate(series.coeffs()) if c)
    lead = lowest_terms(exact(power))
    return Formula(hold(lead) * t**power, nonzero=(lead,))


def moment(system: System, polynomial: Polynomial) -> Formula:
    return _leading_term(
        system,
        polynomial,
        spare=0,
        modular=lambda terms: _modular_series(system, [polynomial], terms)[0],
        exact=lambda power: _series(system, polynomial, power)[power],
    )


def cumulant(system: System, powers: Monomial) -> Formula:
    orders = orders_within(powers)

    def modular(terms: int) -> ModularPoly:
        series = dict(zip(orders, _modular_series(system, [*map(monomial, orders)], terms)))
        return from_moments(series, powers, lambda a, n, b, c: a - b.mul_low(c, terms) * n)

    def exact(power: int) -> Frac:
        def less(a: Vector, n: int, b: Vector, c: Vector) -> Vector:
            return univariate.subtract(a, [each * n for each in univariate.multiply(b, c)[: power + 1]])

        # A lower moment is always multiplied by another, which starts with t at least.
        series = {each: _series(system, monomial(each), power if each == powers else power - 1) for each in orders}
        return from_moments({each: univariate.trimmed(value) for each, value in series.items()}, powers, less)[power]

    return _leading_term(system, monomial(powers), system.size * sum(powers) + _SPARE_ORDERS, modular, exact)
