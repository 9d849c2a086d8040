"""Laplace transforms of moments. The propagator is expanded in q = i k, and never differentiated.

Each order costs one more product with the resolvent of Q alone. In a trap, order n takes it at s + nK.
"""

import math
from collections.abc import Iterator, Sequence

from orthorun.algebra import laplace, ring, univariate
from orthorun.algebra.factoring import irreducible_factors, lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.resolvent import cleared, solve
from orthorun.algebra.ring import Monomial, Poly
from orthorun.symbols import s
from orthorun.theory.states.propagator import with_resetting
from orthorun.theory.system import System, Vector, remembered

# A moment is a sum of monomials in the coordinates, all of one order: ⟨r²⟩ in the plane is ((2, 0), (0, 2)).
Observable = tuple[Monomial, ...]
_MOST_STATES = 24


def squared_radius(system: System) -> Observable:
    axes = range(system.dimension)
    return tuple(tuple(2 if axis == other else 0 for other in axes) for axis in axes)


def feeds(system: System, powers: Monomial) -> Iterator[tuple[Monomial, Vector]]:
    """The lower moments that drive this one, each with its weight in every state.

    By state, a moment m of order n obeys dm/dt = (Q − nK) m + Σ weights · lower.
    """
    for axis, power in enumerate(powers):
        for by, weights in ((1, system.velocity[axis]), (2, system.diffusivity)):
            if power >= by and any(weights):
                lower = (*powers[:axis], power - by, *powers[axis + 1 :])
                yield lower, [weight * math.perm(power, by) for weight in weights]


def _at(system: System, coefficients: Sequence[Poly], shift: Frac) -> Poly:
    """A polynomial at s + shift, times the Nth power of the denominator of the shift."""
    if not shift:
        return system.polynomial_in_s(coefficients)
    scaled = [c * shift.den ** (system.size - power) for power, c in enumerate(coefficients)]
    return system.field.reduce(ring.horner(scaled, system.s.num * shift.den + shift.num))


@remembered
def characteristic(system: System, order: int = 0) -> Poly:
    """det(s + order·K − Q)."""
    if order and not system.trap:
        return characteristic(system)
    field, poly = system.field, _at(system, system.resolvent.characteristic(), system.trap * order)
    # Every pole of a moment is one of these. The field remembers them, and need not factor their products.
    for shift in (field.zero, system.reset) if field.relations and system.size <= _MOST_STATES else ():
        irreducible_factors(
            field, field.polynomial(poly).substitute(field.index[s], system.s + shift).num, field.index[s]
        )
    return poly


def _adjugate_times(system: System, vector: Sequence[Poly], order: int = 0) -> list[Poly]:
    return [_at(system, entry, system.trap * order) for entry in zip(*system.resolvent.adjugate_times(vector))]


def _cancelled(vector: list[Poly], den: Poly) -> tuple[list[Poly], Poly]:
    common = den
    for entry in sorted(vector, key=len):
        if not (common := common.gcd(entry)).total_degree():
            return vector, den
    return [entry / common for entry in vector], den / common


@remembered
def _source(system: System, powers: Monomial) -> tuple[list[Poly], Poly]:
    """(s + nK − Q) times the vector of moments by state, over one denominator."""
    field = system.field
    if not any(powers):
        return cleared(field, system.initial)
    terms = []
    for below, weights in feeds(system, powers):
        (lower, den), (factors, common) = by_state(system, below), cleared(field, weights)
        terms.append(([a * b for a, b in zip(factors, lower)], den * common))
    den = ring.common_multiple(field.ring, (den for _, den in terms))
    vector = [field.zero.num] * system.size
    for entries, own in terms:
        vector = [total + ring.multiply(entry, den / own) for total, entry in zip(vector, entries)]
    return [field.reduce(entry) for entry in vector], field.reduce(den)


@remembered
def by_state(system: System, powers: Monomial) -> tuple[list[Poly], Poly]:
    """The transform of a moment in each state, without resetting, over one denominator."""
    vector, den = _source(system, powers)
    den = system.field.reduce(ring.multiply(den, characteristic(system, sum(powers))))
    return _cancelled(_adjugate_times(system, vector, sum(powers)), den)


@remembered
def flat(system: System, observable: Observable) -> Frac:
    """Summing over the states turns the last resolvent into 1/(s + nK), as the columns of Q sum to zero."""
    field = system.field
    sources = [_source(system, powers) for powers in observable]
    total = field.total(field.fraction(sum(vector[1:], vector[0]), den) for vector, den in sources)
    total /= system.s + system.trap * sum(observable[0])
    return with_resetting(system, lowest_terms(total, field.index[s]))


def slowest_decay(transform: Frac) -> Frac:
    """The product of the poles that are not at s = 0. Where it vanishes, one of them stops decaying."""
    field = transform.field
    return field.polynomial(next(filter(None, ring.coefficients(transform.den, field.index[s]))))


def covariance_growth(system: System, a: int, b: int) -> list[Frac]:
    """The coefficients of 1, t, t² in the covariance of two coordinates at long times."""

    def growth(*axes: int) -> list[Frac]:
        return laplace.polynomial_part(flat(system, (tuple(axes.count(axis) for axis in range(system.dimension)),)))

    return univariate.subtract(growth(a, b), univariate.multiply(growth(a), growth(b)))


def damped(system: System, rate: Frac) -> list[Vector]:
    """rate − Q."""
    return [
        [rate - entry if m == n else -entry for n, entry in enumerate(row)] for m, row in enumerate(system.generator)
    ]


def resolvent_at(system: System, rate: Frac, vector: Vector) -> Vector:
    """(rate − Q)⁻¹·vector."""
    field = system.field
    if not system.rotation:
        return solve(field, damped(system, rate), [vector])[0]
    entries, common = cleared(field, vector)
    values = (field.fraction(entry, common * characteristic(system)) for entry in _adjugate_times(system, entries))
    return [value.substitute(field.index[s], rate) for value in values]


def resolved(system: System, left: Vector, right: Vector) -> Frac:
    """leftᵀ (s − Q)⁻¹ right."""
    field = system.field
    vector, den = cleared(field, right)
    column = [field.polynomial(entry) for entry in _adjugate_times(system, vector)]
    return field.dot(left, column) / field.polynomial(den * characteristic(system))
