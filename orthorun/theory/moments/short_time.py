"""The leading term of a moment or a cumulant at short times, from the Taylor series of the moments by state.

The order of that term is found first, modulo a prime, where a long run of terms that cancel costs next to nothing.
"""

from collections.abc import Callable, Sequence

import sympy

from orthorun.algebra import ring, univariate
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.modular import point_of
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial
from orthorun.symbols import t
from orthorun.theory.formula import Formula
from orthorun.theory.moments.expansion import Observable, feeds
from orthorun.theory.moments.moments import from_moments, orders_within
from orthorun.theory.system import System, Vector, remembered

_SPARE_ORDERS = 400  # a cumulant that vanishes to so many more orders than a moment could is zero


def _modular_series(system: System, moments: Sequence[Monomial], terms: int) -> dict[Monomial, ring.ModularPoly]:
    """The Taylor series of each moment, at a random point."""
    point, size = point_of(system.field), system.size

    def matrix(rows: list[Vector]) -> ring.ModularPoly:
        return ring.modular_matrix([[point.of_fraction(c) if c else 0 for c in row] for row in rows], point.prime)

    def diagonal(entries: Vector) -> ring.ModularPoly:
        return matrix([[c if m == n else system.field.zero for n in range(size)] for m, c in enumerate(entries)])

    generator, start = matrix(system.generator), matrix([[p] for p in system.initial])
    total, origin = matrix([[system.field.one] * size]), (0,) * system.dimension
    orders = {origin, *(lower for powers in moments for lower in orders_within(powers))}
    drives = {powers: [(lower, diagonal(weights)) for lower, weights in feeds(system, powers)] for powers in orders}
    reset, stiffness = point.of_fraction(system.reset), point.of_fraction(system.trap)
    current = {powers: start * int(powers == origin) for powers in orders}
    series: dict[Monomial, list[int]] = {powers: [] for powers in moments}
    for step in range(1, terms + 1):
        for powers, coefficients in series.items():
            coefficients.append(int((total * current[powers])[0, 0]))
        slopes = {
            powers: sum(
                (weights * current[lower] for lower, weights in drives[powers]),
                generator * vector - vector * ((reset + sum(powers) * stiffness) % point.prime),
            )
            for powers, vector in current.items()
        }
        if step == 1:
            slopes[origin] += start * reset
        current = {powers: slope * pow(step, -1, point.prime) for powers, slope in slopes.items()}
    return {powers: ring.modular_polynomial(coefficients, point.prime) for powers, coefficients in series.items()}


@remembered
def _driven(system: System, powers: Monomial, order: int) -> Vector:
    """The coefficient of t^order in the rate of change of a moment by state, but for the jumps."""
    field, damping = system.field, system.damping(sum(powers))
    terms = [[-damping * each for each in _coefficient(system, powers, order)]]
    if not order and not any(powers):
        terms.append([system.reset * p for p in system.initial])
    for lower, weights in feeds(system, powers):
        terms.append([a * b for a, b in zip(weights, _coefficient(system, lower, order))])
    return [field.total(each) for each in zip(*terms)]


@remembered
def _coefficient(system: System, powers: Monomial, order: int) -> Vector:
    """That of t^order in a moment by state."""
    field = system.field
    if not order or 2 * order < sum(powers):
        return [field.zero] * system.size if any(powers) else system.initial
    before = _coefficient(system, powers, order - 1)
    slopes = zip(system.generator, _driven(system, powers, order - 1))
    return [(field.dot(row, before) + drive) / order for row, drive in slopes]


def _series(system: System, powers: Monomial, order: int) -> Vector:
    """Of a moment, up to t^order. The jumps drop out of the sum over states."""
    return [system.field.zero, *(system.field.total(_driven(system, powers, n)) / (n + 1) for n in range(order))]


def _leading_term(
    system: System, degree: int, spare: int, modular: Callable[[int], ring.ModularPoly], exact: Callable[[int], Frac]
) -> Formula:
    """`modular` gives the first terms of the series, and `exact` one coefficient."""
    # A moment of this degree is a sum of at most so many modes, and cannot vanish to that order without being zero.
    modes = system.size * (degree + 1) + 1
    if not (series := modular(degree + 4) or modular(modes + spare)):
        return Formula(sympy.S.Zero, note="it is zero at all times")
    order = next(order for order, c in enumerate(series.coeffs()) if c)
    lead = lowest_terms(exact(order))
    return Formula(hold(lead) * t**order, nonzero=(lead,))


def moment(system: System, observable: Observable) -> Formula:
    return _leading_term(
        system,
        sum(observable[0]),
        0,
        lambda terms: sum(_modular_series(system, observable, terms).values()),
        lambda order: system.field.total(_series(system, powers, order)[order] for powers in observable),
    )


def cumulant(system: System, powers: Monomial) -> Formula:
    def modular(terms: int) -> ring.ModularPoly:
        series = _modular_series(system, orders_within(powers), terms)
        return from_moments(series, powers, lambda a, n, b, c: a - b.mul_low(c, terms) * n)

    def exact(order: int) -> Frac:
        def less(a: Vector, n: int, b: Vector, c: Vector) -> Vector:
            return univariate.subtract(a, [each * n for each in univariate.multiply(b, c)[: order + 1]])

        # A lower moment is always multiplied by another, which starts with t at least.
        series = {each: _series(system, each, order - (each != powers)) for each in orders_within(powers)}
        return from_moments({each: univariate.trimmed(value) for each, value in series.items()}, powers, less)[order]

    return _leading_term(system, sum(powers), system.size * sum(powers) + _SPARE_ORDERS, modular, exact)
