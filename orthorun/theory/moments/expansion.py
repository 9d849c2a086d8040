"""Laplace transforms of moments, multiplied out. The propagator is never differentiated.

In Laplace space each equation of the hierarchy reads (s + nK − Q) m = drive, so each order costs one product with the
resolvent of one Q. A vector is kept as polynomials over one denominator, which saves cancelling each entry.
"""

from collections.abc import Sequence

from orthorun.algebra import laplace, ring, univariate
from orthorun.algebra.factoring import irreducible_factors, lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.resolvent import cleared, solve
from orthorun.algebra.ring import Poly
from orthorun.symbols import s
from orthorun.theory.hierarchy import Moment, Polynomial, monomial, order_of
from orthorun.theory.system import System, Vector, remembered
from orthorun.theory.transforms import with_resetting

_MOST_STATES = 24


def _shifted(system: System, coefficients: Sequence[Poly], shift: Frac, size: int) -> Poly:
    """A polynomial at s + shift, times the denominator of the shift to the power `size`."""
    if not shift:
        return system.polynomial_in_s(coefficients)
    scaled = [c * shift.den ** (size - power) for power, c in enumerate(coefficients)]
    return system.field.reduce(ring.horner(scaled, system.s.num * shift.den + shift.num))


@remembered
def characteristic(system: System, harmonic: int, order: int) -> Poly:
    """det(s + order·K − Q)."""
    if order and not system.trap:
        return characteristic(system, harmonic, 0)
    field, resolvent = system.field, system.hierarchy.resolvent(harmonic)
    poly = _shifted(system, resolvent.characteristic(), system.trap * order, resolvent.size)
    # Every pole of a moment is one of these. The field remembers them, and need not factor their products.
    for shift in (field.zero, system.reset) if field.relations and system.size <= _MOST_STATES else ():
        irreducible_factors(
            field, field.polynomial(poly).substitute(field.index[s], system.s + shift).num, field.index[s]
        )
    return poly


def _adjugate_times(system: System, vector: Sequence[Poly], harmonic: int, order: int) -> list[Poly]:
    """adj(s + order·K − Q)·vector."""
    resolvent = system.hierarchy.resolvent(harmonic)
    entries = zip(*resolvent.adjugate_times(vector))
    return [_shifted(system, entry, system.trap * order, resolvent.size) for entry in entries]


def _cancelled(vector: list[Poly], den: Poly) -> tuple[list[Poly], Poly]:
    common = den
    for entry in sorted(vector, key=len):
        if not (common := common.gcd(entry)).total_degree():
            return vector, den
    return [entry / common for entry in vector], den / common


@remembered
def _source(system: System, moment: Moment) -> tuple[list[Poly], Poly]:
    """(s + nK − Q) times the moment: its start if its order is 0, and otherwise its drive."""
    field, hierarchy = system.field, system.hierarchy
    if not moment.order:
        return cleared(field, hierarchy.start(moment))
    feeds = list(hierarchy.feeds(moment))
    of_weights = ring.common_multiple(field.ring, (weight.den for _, weights in feeds for weight in weights))
    of_moments = ring.common_multiple(field.ring, (by_state(system, lower)[1] for lower, _ in feeds))

    def numerators(lower: Moment) -> list[Poly]:
        entries, den = by_state(system, lower)
        missing = of_moments / den
        return [ring.multiply(entry, missing) for entry in entries]

    vector = hierarchy.drive(
        moment,
        numerators,
        times=lambda weight, entry: weight.num * (of_weights / weight.den) * entry,
        total=lambda terms: field.reduce(sum(terms, field.zero.num)),
    )
    return vector, field.reduce(of_weights * of_moments)


@remembered
def by_state(system: System, moment: Moment) -> tuple[list[Poly], Poly]:
    """The transform of a moment in each state, without resetting, over one denominator."""
    vector, den = _source(system, moment)
    den = system.field.reduce(ring.multiply(den, characteristic(system, moment.harmonic, moment.order)))
    return _cancelled(_adjugate_times(system, vector, moment.harmonic, moment.order), den)


@remembered
def multiplied_out(system: System, polynomial: Polynomial) -> Frac:
    """The transform of the mean of a polynomial.

    Summing over the states turns the last resolvent into 1/(s + nK), as the columns of a true generator sum to zero.
    """
    field, terms = system.field, []
    for moment, coefficient in system.hierarchy.total(polynomial):
        vector, den = _source(system, moment)
        terms.append(field.fraction(sum(vector[1:], vector[0]) * coefficient.num, den))
    total = field.total(terms) / (system.s + system.trap * order_of(polynomial))
    return with_resetting(system, lowest_terms(total, field.index[s]))


def slowest_decay(transform: Frac) -> Frac:
    """The product of the poles that are not at s = 0. Where it vanishes, one of them stops decaying."""
    field = transform.field
    return field.polynomial(next(filter(None, ring.coefficients(transform.den, field.index[s]))))


def covariance_growth(system: System, a: int, b: int) -> list[Frac]:
    """The coefficients of 1, t, t² in the covariance of two coordinates at long times."""

    def growth(*axes: int) -> list[Frac]:
        powers = tuple(axes.count(axis) for axis in range(system.dimension))
        return laplace.polynomial_part(multiplied_out(system, monomial(powers)))

    return univariate.subtract(growth(a, b), univariate.multiply(growth(a), growth(b)))


def damped(system: System, rate: Frac, harmonic: int = 0) -> list[Vector]:
    """rate − Q."""
    rows = enumerate(system.hierarchy.generator(harmonic))
    return [[rate - entry if m == n else -entry for n, entry in enumerate(row)] for m, row in rows]


def resolvent_at(system: System, rate: Frac, vector: Vector, harmonic: int = 0) -> Vector:
    """(rate − Q)⁻¹·vector."""
    field = system.field
    if not system.rotation:
        return solve(field, damped(system, rate, harmonic), [vector])[0]
    return [value.substitute(field.index[s], rate) for value in _resolvent_times(system, vector, harmonic)]


def _resolvent_times(system: System, vector: Vector, harmonic: int) -> Vector:
    entries, common = cleared(system.field, vector)
    den = common * characteristic(system, harmonic, 0)
    return [system.field.fraction(entry, den) for entry in _adjugate_times(system, entries, harmonic, 0)]


def resolved(system: System, left: Vector, right: Vector, harmonic: int = 0) -> Frac:
    """leftᵀ (s − Q)⁻¹ right."""
    field = system.field
    vector, den = cleared(field, right)
    column = [field.polynomial(entry) for entry in _adjugate_times(system, vector, harmonic, 0)]
    return field.dot(left, column) / field.polynomial(den * characteristic(system, harmonic, 0))
