"""Cancelling and factoring where flint alone would miss a factor such as s + √5."""

import random
from collections.abc import Iterable

from orthorun.algebra import ring, univariate
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.lifting import lifted
from orthorun.algebra.modular import ModularPoint, point_of
from orthorun.algebra.ring import Poly
from orthorun.algebra.univariate import Univariate

_SMALL = 40  # terms in a fraction that is worth cancelling in its parameters too


def _in_relations(field: Field) -> set[int]:
    return {index for relation in field.relations.values() for index in ring.used(relation)}


def _only_numbers(field: Field) -> bool:
    """Whether every algebraic generator is a number, so that the symbols can be given any values."""
    return field.relations.keys() <= field.numbers


def _common_factor(num: Poly, den: Poly, index: int, field: Field, point: ModularPoint) -> Univariate | None:
    """A factor of both. Euclid's algorithm swells, so it comes last, and on polynomials as small as possible."""

    def is_shared(factor: Univariate) -> bool:
        candidate = univariate.evaluate(factor, field.generator(index)).num
        return not point.coprime(num, candidate, index) and not point.coprime(den, candidate, index)

    if known := next(filter(is_shared, field.factors.get(index, {}).values()), None):
        return known
    for piece, _ in _rational_factors(den, index):
        if point.coprime(num, piece, index):
            continue
        if _only_numbers(field):
            return next(filter(is_shared, _split_over_tower(field, piece, index)), None)
        # A common factor holds no generator that this piece lacks, so those may take any values.
        others = set(ring.used(num)) - set(ring.used(piece)) - _in_relations(field)
        image = num.subs({each: point.values[each] for each in others})
        return univariate.gcd(*(univariate.split(field.polynomial(poly), index) for poly in (image, piece)))
    return None


def lowest_terms(value: Frac, main: int | None = None) -> Frac:
    """Cancel over the whole field: always in the generator `main`, and in the others where that is shorter."""
    field = value.field
    if not value.generators() & field.relations.keys():
        return value
    point = point_of(field)
    for index in sorted(set(ring.used(value.den)) - _in_relations(field), key=lambda each: each != main):
        while (index == main or len(value) <= _SMALL) and not point.coprime(value.num, value.den, index):
            common = _common_factor(value.num, value.den, index, field, point)
            if common is None or len(common) < 2:
                break
            sides = [univariate.divide(side, common) for side in univariate.numerator_and_denominator(value, index)]
            above, below = (univariate.evaluate(quotient, field.generator(index)) for quotient, _ in sides)
            if any(remainder for _, remainder in sides) or (index != main and len(above / below) > len(value)):
                break
            value = above / below
    return rationalised(value)


def rationalised(value: Frac) -> Frac:
    """Without a numerical factor such as 1 + √5 that stands above and below."""
    field = value.field
    if field.numbers.isdisjoint(ring.used(value.den)):
        return value
    free = [index for index in ring.used(value.den) if index not in field.numbers]
    cofactor = field.cofactor(max(ring.collect(value.den, free).items(), key=lambda item: item[0])[1])
    tidied = field.fraction(value.num * cofactor, value.den * cofactor)
    return tidied if len(tidied.den) < len(value.den) or len(tidied) <= len(value) else value


def _norm(field: Field, poly: Poly, index: int) -> tuple[Poly, Poly]:
    """A square-free norm of poly(x − shift) over the rationals, and that shift (Trager's method)."""
    generator = random.Random(0)
    for attempt in range(1, 20):
        shift = field.ring.constant(0)
        for each in field.relations:
            shift += generator.randint(1, 3 * attempt) * field.ring.gen(each)
        norm = field.reduce(ring.substitute(poly, index, field.ring.gen(index) - shift))
        for each, relation in reversed(field.relations.items()):
            norm = field.reduce(ring.resultant(relation, norm, each))
        if ring.degree(norm.gcd(norm.derivative(index)), index) < 1:
            return norm, shift
    raise ArithmeticError("no square-free norm")


def _rational_factors(poly: Poly, index: int) -> list[tuple[Poly, int]]:
    return [(factor, power) for factor, power in ring.factor(poly)[1] if ring.degree(factor, index) > 0]


def _surely_irreducible(field: Field, poly: Poly, index: int) -> bool:
    """A polynomial that stays irreducible at integer values of the other generators is irreducible."""
    generator = random.Random(0)
    free = set(ring.used(poly)) - _in_relations(field) - {index}
    image = poly.subs({each: generator.randint(50, 5000) for each in sorted(free)})
    if ring.degree(image, index) < ring.degree(poly, index):
        return False
    if field.relations:
        if not point_of(field).coprime(image.derivative(index), image, index):
            return False
        image = _norm(field, image, index)[0]
    return [power for _, power in _rational_factors(image, index)] == [1]


def _divided_out(whole: Univariate, factors: Iterable[Univariate]) -> tuple[list[Univariate], Univariate]:
    """Each of `factors` as often as it divides, and what is left."""
    found = []
    for factor in factors:
        quotient, remainder = univariate.divide(whole, factor)
        while not remainder:
            found.append(factor)
            whole = quotient
            quotient, remainder = univariate.divide(whole, factor)
    return found, whole


def _factors_by_norm(whole: Univariate, index: int) -> list[Univariate]:
    """The distinct irreducible factors, as greatest common divisors with the factors of a norm."""
    field = whole[0].field
    variable = field.generator(index)
    poly = univariate.evaluate(whole, variable).num
    if not point_of(field).coprime(poly.derivative(index), poly, index):
        whole = univariate.divide(whole, univariate.gcd(whole, univariate.derivative(whole)))[0]
    norm, shift = _norm(field, univariate.evaluate(whole, variable).num, index)
    moved = (ring.substitute(f, index, variable.num + shift) for f, _ in _rational_factors(norm, index))
    return [univariate.gcd(univariate.split(field.polynomial(each), index), whole) for each in moved]


def _factors_by_lifting(whole: Univariate, index: int, generator: random.Random) -> list[Univariate] | None:
    """The same from the factors at one random value of the symbols. None if that value was unlucky."""
    field = whole[0].field
    whole = univariate.split(field.polynomial(univariate.evaluate(whole, field.generator(index)).num), index)
    # In the variable lead·x the polynomial is monic, and so are its factors.
    lead, degree = whole[-1], len(whole) - 1
    whole = [*(c * lead ** (degree - 1 - power) for power, c in enumerate(whole[:-1])), field.one]
    symbols = set().union(*(c.generators() for c in whole)) - field.numbers
    point = {each: generator.randint(20, 500) for each in sorted(symbols)}
    image = [field.polynomial(c.num.subs(point)) for c in whole]
    found = []
    for start in _factors_by_norm(image, index):
        # A repeated factor is a simple factor of a derivative.
        source = whole
        for _ in _divided_out(image, [start])[0][1:]:
            source = [c / (len(source) - 1) for c in univariate.derivative(source)]
        if (factor := lifted(source, start, point)) is None or univariate.divide(whole, factor)[1]:
            return None
        found.append(univariate.monic([c * lead**power for power, c in enumerate(factor)]))
    return found


def _distinct_factors(whole: Univariate, index: int) -> list[Univariate]:
    field, generator = whole[0].field, random.Random(0)
    if _only_numbers(field) and any(c.generators() - field.numbers for c in whole):
        for _ in range(3):
            if found := _factors_by_lifting(whole, index, generator):
                return found
    return _factors_by_norm(whole, index)


def _split_over_tower(field: Field, poly: Poly, index: int) -> list[Univariate]:
    whole = univariate.split(field.polynomial(poly), index)
    if len(whole) == 2 or not field.relations:
        return [univariate.monic(whole)]
    known = field.factors.setdefault(index, {})
    found, whole = _divided_out(whole, known.values() if index != field.root else ())
    if len(whole) > 2 and not _surely_irreducible(field, univariate.evaluate(whole, field.generator(index)).num, index):
        found += _divided_out(whole, _distinct_factors(whole, index))[0]
    elif len(whole) > 1:
        found.append(univariate.monic(whole))
    known.update((repr(factor), factor) for factor in found)
    return found


def irreducible_factors(field: Field, poly: Poly, index: int) -> list[tuple[Univariate, int]]:
    """The monic irreducible factors in one generator, with multiplicities, lowest degree first."""
    whole = len(poly) > 2000 and not field.relations and _surely_irreducible(field, poly, index)
    found: dict[str, tuple[Univariate, int]] = {}
    for piece, power in [(poly, 1)] if whole else _rational_factors(poly, index):
        for factor in _split_over_tower(field, piece, index):
            key = repr(factor)
            found[key] = factor, found.get(key, (factor, 0))[1] + power
    return [found[key] for key in sorted(found, key=lambda key: (len(found[key][0]), len(key), key))]


def square_root(value: Frac) -> Frac | None:
    """A square root in the field, of either sign, if there is one."""
    field = value.field
    if not value:
        return value
    root = field.ring.gen(field.root)
    factor = irreducible_factors(field, root**2 - field.reduce(value.num * value.den), field.root)[0][0]
    return factor[0] / field.polynomial(value.den) if len(factor) == 2 else None
