"""The leading term of a moment or a cumulant at short times, from the Taylor series of the moments by state.

The order of that term is found first, modulo a prime, where a long run of terms that cancel costs next to nothing.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from functools import reduce

import sympy

from orthorun.algebra import ring, univariate
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.modular import point_of
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial
from orthorun.symbols import t
from orthorun.theory.expansion import Observable, feeds
from orthorun.theory.formula import Formula
from orthorun.theory.moments import partitions
from orthorun.theory.system import System, Vector, remembered

Products = Mapping[tuple[Monomial, ...], int]  # a polynomial in moments: each product with its coefficient
_SPARE_ORDERS = 400  # that are searched in a cumulant, beyond those that would settle its moments


def _below(powers: Monomial) -> Iterator[Monomial]:
    return itertools.product(*(range(power + 1) for power in powers))


def _modular_series(system: System, moments: set[Monomial], terms: int) -> dict[Monomial, ring.ModularPoly]:
    """The Taylor series of each moment, at a random point."""
    point, size = point_of(system.field), system.size

    def matrix(rows: list[Vector]) -> ring.ModularPoly:
        return ring.modular_matrix([[point.of_fraction(c) if c else 0 for c in row] for row in rows], point.prime)

    def diagonal(entries: Vector) -> ring.ModularPoly:
        return matrix([[c if m == n else system.field.zero for n in range(size)] for m, c in enumerate(entries)])

    generator, start = matrix(system.generator), matrix([[p] for p in system.initial])
    total, origin = matrix([[system.field.one] * size]), (0,) * system.dimension
    orders = {lower for powers in moments for lower in _below(powers)}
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


def _leading_order(system: System, products: Products) -> int | None:
    """None if the sum is zero at all times."""

    # A sum of d modes cannot vanish to order d, and a moment of order n has at most N(n + 1) + 1 of them.
    def modes(powers: Monomial) -> int:
        return system.size * (sum(powers) + 1) + 1

    moments = {powers for blocks in products for powers in blocks}
    bound = sum(math.prod(map(modes, blocks)) for blocks in products)
    bound = min(bound, 2 * max(map(modes, moments)) + _SPARE_ORDERS)
    for terms in (max(map(sum, moments)) + 4, bound):
        series = _modular_series(system, moments, terms)
        total = sum(
            c * reduce(lambda a, b: a.mul_low(b, terms), (series[powers] for powers in blocks))
            for blocks, c in products.items()
        )
        if total:
            return next(order for order, c in enumerate(total.coeffs()) if c)
    return None


@remembered
def _driven(system: System, powers: Monomial, order: int) -> Vector:
    """The coefficient of t^order in the rate of change of a moment by state, but for the jumps."""
    field, damping = system.field, system.reset + system.trap * sum(powers)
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


def _leading_term(system: System, products: Products) -> Formula:
    if (order := _leading_order(system, products)) is None:
        return Formula(sympy.S.Zero, note="it is zero at all times")
    # Every other factor of a product starts with t at least.
    factors = {blocks: [_series(system, each, order + 1 - len(blocks)) for each in blocks] for blocks in products}
    terms = []
    for blocks, c in products.items():
        product = reduce(lambda a, b: univariate.multiply(a, b)[: order + 1], factors[blocks])
        terms += [each * c for each in product[order:]]
    lead = lowest_terms(system.field.total(terms))
    return Formula(hold(lead) * t**order, nonzero=(lead,))


def moment(system: System, observable: Observable) -> Formula:
    return _leading_term(system, {(powers,): 1 for powers in observable})


def cumulant(system: System, powers: Monomial) -> Formula:
    return _leading_term(system, partitions(powers))
