"""The Laplace transform of a moment: multiplied out where that is short, and otherwise in named coefficients."""

import itertools
import math
from collections.abc import Sequence

import sympy

from orthorun import budgets
from orthorun.algebra import laplace
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import DENOMINATOR, NUMERATOR
from orthorun.algebra.ring import Monomial
from orthorun.symbols import s
from orthorun.theory.hierarchy import Polynomial, SeriesInK, order_of
from orthorun.theory.moments.expansion import characteristic, multiplied_out
from orthorun.theory.moments.named_steps import NamedSteps
from orthorun.theory.system import System, remembered
from orthorun.theory.transforms import with_resetting

LONG = 250  # terms, beyond which a moment is written through named coefficients
_SIMPLE_RATES = 6  # terms in a coefficient of det(s − Q), up to which nothing is named
_FEW_RATES = 20  # the same, up to which multiplying out is worth a try at any order
_MOST_TRIED = 5000  # terms that it is expected to take


def _longest_coefficient(system: System, polynomials: Sequence[Polynomial]) -> int:
    """The terms in the longest coefficient of any det(s − Q) that these means need."""
    hierarchy = system.hierarchy
    moments = hierarchy.needed_for(moment for each in polynomials for moment, _ in hierarchy.total(each))
    harmonics = {0, *(moment.harmonic for moment in moments)}
    return max(len(c) for harmonic in harmonics for c in hierarchy.resolvent(harmonic).characteristic())


def has_simple_rates(system: System, polynomial: Polynomial) -> bool:
    """Whether the relaxation rates are so short that every result is best multiplied out, with nothing named."""
    return bool(system.rotation) or _longest_coefficient(system, [polynomial]) <= _SIMPLE_RATES


@remembered
def transform(system: System, polynomial: Polynomial) -> Frac:
    """The Laplace transform of the mean of a polynomial. If it is long, it is in a field of named coefficients."""
    if has_simple_rates(system, polynomial):
        return multiplied_out(system, polynomial)
    terms, value = _longest_coefficient(system, [polynomial]), None
    if system.trap:
        value = Budget(budgets.MOMENT_IN_TRAP).attempt(lambda: multiplied_out(system, polynomial))
    elif terms <= _FEW_RATES or terms ** order_of(polynomial) <= _MOST_TRIED:
        value = multiplied_out(system, polynomial)
    return value if value is not None and len(value) <= LONG else with_named_coefficients(system, [polynomial])[0]


def with_named_coefficients(system: System, polynomials: Sequence[Polynomial]) -> list[Frac]:
    """Several transforms in one field of named coefficients, so that they can be combined."""
    series = None if system.trap else system.hierarchy.propagator_series(max(map(order_of, polynomials)))
    if series is None:
        found = NamedSteps(system).transforms(polynomials)
    else:
        found = _from_propagator(system, series, polynomials)
    return [with_resetting(system, each) for each in found]


def _from_propagator(system: System, series: list[SeriesInK], polynomials: Sequence[Polynomial]) -> list[Frac]:
    """The moments are the Taylor coefficients in i k of the propagator N/Δ, which come from a division of series."""
    # At k = 0 the numerator is Δ/s. Both are kept in factors, so that the poles stay apart.
    at_rest = sympy.S.One
    for factor, power in irreducible_factors(system.field, characteristic(system, 0, 0), system.field.index[s]):
        at_rest *= laplace.named_polynomial(factor, DENOMINATOR) ** power
    named = [
        {powers: laplace.named_polynomial(poly, label) for powers, poly in table.items() if any(powers)}
        for table, label in zip(series, (NUMERATOR, DENOMINATOR))
    ]
    field = field_of([at_rest, system.walk.spec.reset, *named[0].values(), *named[1].values()], [s])
    above, below = ({powers: field.convert(value) for powers, value in table.items()} for table in named)
    quotient = {(0,) * system.dimension: field.one / field.generator(field.index[s])}

    def moment(powers: Monomial) -> Frac:
        for order in itertools.product(*(range(power + 1) for power in powers)):
            if order not in quotient:
                rests = ((tuple(a - b for a, b in zip(order, part)), value) for part, value in below.items())
                known = field.total(value * quotient[rest] for rest, value in rests if min(rest) >= 0)
                quotient[order] = (above.get(order, field.zero) - known) / field.convert(at_rest)
        return quotient[powers] * math.prod(map(math.factorial, powers))

    return [field.total(moment(powers) * coefficient for powers, coefficient in each) for each in polynomials]
