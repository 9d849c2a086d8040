"""The conditions under which a symbolic formula holds, without those that the others imply."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import ring
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import Part, divisions_of, fractions_of, hold
from orthorun.algebra.regions import Region
from orthorun.algebra.ring import Poly
from orthorun.errors import UndefinedError
from orthorun.model.assumptions import Relation
from orthorun.symbols import s
from orthorun.theory.formula import Formula, PositivePart
from orthorun.theory.headings.means import NamedMean
from orthorun.theory.system import System, remembered

_FACTORED = 3000  # terms
_PAIRED = 16  # rates, up to which the sums of two are tried


@dataclass(frozen=True)
class Condition:
    expr: Expr
    relation: Relation


def _rootless(field: Field, poly: Poly) -> bool:
    """A polynomial in one real parameter that has no real root."""
    index, *others = ring.used(poly)
    if others or not field.meaning[index].is_Symbol or index in field.imaginary or ring.degree(poly, index) % 2:
        return False
    return bool(sympy.Poly(field.expr(poly)).count_roots() == 0)


@lru_cache(maxsize=4096)
def _symbols(expr: Expr) -> frozenset[Expr]:
    """Through the parts that it holds too."""
    if isinstance(expr, Part) and isinstance(value := expr.value, Frac):
        return frozenset().union(*(_symbols(value.field.meaning[index]) for index in value.generators()))
    if isinstance(expr, Part):
        return _symbols(expr.value)
    return frozenset().union(*(_symbols(each) if isinstance(each, Part) else {each} for each in expr.free_symbols))


def _is_open(*exprs: Expr) -> bool:
    """Whether the parameters decide if it vanishes. A number is no condition, and neither is a pole in s."""
    symbols = frozenset().union(*map(_symbols, exprs))
    return bool(symbols) and s not in symbols


def _is_positive_by_a_part(system: System, field: Field, poly: Poly) -> bool:
    """Such as α + vκ, for a speed v and an exponent κ with a positive real part."""
    parts = [n for n in ring.used(poly) if isinstance(field.meaning[n], PositivePart)]
    if len(parts) != 1 or ring.degree(poly, parts[0]) != 1:
        return False
    walk, slope = system.walk, ring.coefficients(poly, parts[0])[1]
    nonnegative = [n for n in ring.used(poly) if field.meaning[n] in walk.nonnegative | walk.speeds]
    return {field.meaning[n] for n in ring.used(slope)} <= walk.speeds and bool(sign_of(poly, [*nonnegative, *parts]))


def _is_sure(system: System, pivot: Part) -> bool:
    if isinstance(value := pivot.value, Frac):
        return _is_positive_by_a_part(system, value.field, value.num)
    return isinstance(pivot, PositivePart)


def _factors(system: System, field: Field, poly: Poly) -> Iterator[Frac]:
    """The factors that parameters or wave numbers can make vanish."""
    for factor, _ in ring.factor(poly)[1] if len(poly) <= _FACTORED else [(poly, 1)]:
        used = ring.used(factor)
        meanings = [field.meaning[index] for index in used]
        if len(factor) == 1 and field is not system.field and isinstance(meanings[0], Part):
            named = meanings[0].value
            if isinstance(named, Frac):  # a named coefficient
                yield from _factors(system, named.field, named.num)
                continue
        exponential = len(factor) == 1 and all(isinstance(meaning, sympy.exp) for meaning in meanings)
        if exponential or _is_positive_by_a_part(system, field, factor):
            continue
        is_number = (
            not any(map(_symbols, meanings)) and field.root not in used and set(used).isdisjoint(field.imaginary)
        )
        if is_number and system.walk.spec.heading and system.sample(field.polynomial(factor)).contains(0):
            raise UndefinedError(
                "two rates coincide through a relation among the cosines of these angles; "
                "give the law by its means, under 'cos' and 'sin' or 'legendre', or move an angle a little"
            )
        if _is_open(*meanings) and field.root not in used and not _rootless(field, factor):
            yield field.polynomial(factor)


def must_not_vanish(system: System, formula: Formula, poles: Sequence[Frac] = ()) -> list[Frac]:
    """The irreducible factors of a formula's denominators, of its `nonzero`, and of further `poles`."""
    fractions = fractions_of(formula.printed)
    fractions += [value for expr in formula.singular_part for value in fractions_of(expr)]
    meanings = {value.field.meaning[index] for value in fractions for index in value.generators()}
    names = sorted((each for each in meanings if isinstance(each, Part)), key=lambda part: part.dummy_index)
    fractions += [value for name in names for value in fractions_of(name)]
    polys = [(value.field, value.den) for value in fractions]
    polys += [(value.field, value.num) for value in (*formula.nonzero, *poles)]
    factors = []
    for field, poly in map(_without_s, polys):
        key = (_factors, field, str(poly))  # the results of one walk mostly divide by the same things
        if key not in system.memory:
            system.memory[key] = list(_factors(system, field, poly))
        factors += system.memory[key]
    return list({(id(factor.field), repr(factor)): factor for factor in factors}.values())


def _without_s(entry: tuple[Field, Poly]) -> tuple[Field, Poly]:
    """The factor of a polynomial that is free of s. The rest has poles in s, which are no condition."""
    field, poly = entry
    common = poly * 0
    for coefficient in reversed(ring.coefficients(poly, field.index[s])):
        if (common := common.gcd(coefficient)).is_one():
            break
    return field, common


def _sign_carrier(value: Frac) -> Poly:
    """A polynomial with the sign of the fraction."""
    poly = value.field.product(value.num, value.den)
    return poly / ring.numeric_content(poly) if poly else poly


def _rates(system: System) -> list[Frac]:
    """What cannot be negative, by the model itself."""
    entries = dict.fromkeys(value for _, value in system.walk.spec.nonnegative() if value.free_symbols)
    found = [system.field.convert(value) for value in entries]
    if not found:
        return []
    if len(found) <= _PAIRED:  # α(1 + ε) and α(1 − ε) show that α is not negative
        found += [a + b for a, b in itertools.combinations(found, 2) if len(a + b) < min(len(a), len(b))]
    if not system.walk.spec.alpha:
        leaving = [-row[n] for n, row in enumerate(system.generator)]
        found += [*leaving, system.field.total(leaving)]
    return found + (system.rotation.decays if system.rotation else [])


class _Reasoner:
    """Knows what the model and its assumptions demand of the parameters."""

    def __init__(self, system: System) -> None:
        self.field = field = system.field
        exponentials = [field.ring.gen(n) for n, meaning in enumerate(field.meaning) if isinstance(meaning, sympy.exp)]
        self.speeds = [field.convert(speed).num for speed in sorted(system.walk.speeds, key=str)]
        self.rates = list({str(poly): poly for poly in map(_sign_carrier, _rates(system))}.values())
        self._bounds, self._nonzero = [*exponentials, *self.speeds, *self.rates], list(exponentials)
        for index, meaning in enumerate(field.meaning) if system.walk.spec.heading else ():
            is_mean = isinstance(meaning, NamedMean) and meaning.value != 0
            if is_mean or isinstance(meaning, sympy.cos):
                self._bounds += [1 - field.ring.gen(index), 1 + field.ring.gen(index)]
                # The angle of such a law is never sure to be 0 or π.
                self._nonzero += self._bounds[-2:] if is_mean and meaning.is_below_one else []
        for assumption in system.walk.spec.assumptions:
            with suppress(KeyError):  # it is about something that no formula holds
                poly = _sign_carrier(field.convert(assumption.value))
                self._bounds += [] if assumption.relation is Relation.NONZERO else [poly]
                self._nonzero += [] if assumption.relation is Relation.NONNEGATIVE else [poly]

    @cached_property
    def _plainly_nonnegative(self) -> list[int]:
        plain = (bound for bound in self._bounds if len(bound) == bound.total_degree() == 1 and bound.coeffs()[0] > 0)
        return [ring.used(bound)[0] for bound in plain]

    def _region(self, positive: Iterable[Poly], nonzero: Iterable[Poly]) -> Region:
        positive = list(positive)
        return Region(self.field, (), (*self._nonzero, *positive, *nonzero)).within([*self._bounds, *positive])

    def signs(self, positive: list[Poly], nonzero: list[Poly], budget: Budget) -> list[int]:
        """The sign of each of `nonzero`, or 0."""
        region = budget.attempt(lambda: self._region(positive, nonzero))
        if region is None:
            return [0] * len(nonzero)
        return [budget.attempt(partial(region.sign, poly)) or 0 for poly in nonzero]

    def _is_needed_by(self, parameter: Poly, positive: list[Poly], relation: Relation) -> bool:
        """Whether a parameter must have this relation for another value to be positive, as a must for a v − b w."""
        if parameter in self.speeds or (relation is Relation.POSITIVE and parameter not in self._bounds):
            return False
        at_zero = (each.subs({ring.used(parameter)[0]: 0}) for each in positive)
        return any(each and sign_of(each, self._plainly_nonnegative) < 0 for each in at_zero)

    def implies(
        self, positive: list[Poly], nonzero: list[Poly], poly: Poly, relation: Relation, budget: Budget
    ) -> bool:
        def prove() -> bool:
            region = self._region(positive, nonzero)
            if relation is Relation.NONZERO and any(not known % poly for known in region.nonzero):
                return True
            if len(poly) == poly.total_degree() == 1 and self._is_needed_by(poly, positive, relation):
                return True
            # A bound such as a ≥ 0 would hide a sharper one such as a ≥ b.
            kept = (b for b in region.bounds if min(b.coeffs()) < 0 or set(ring.used(b)).isdisjoint(ring.used(poly)))
            sharper = replace(region, bounds=tuple(kept))
            wanted = (1,) if relation is Relation.POSITIVE else (1, -1)
            return any(each.sign(poly) in wanted and each.cannot_vanish(poly) for each in (region, sharper))

        return bool(budget.attempt(prove))


@remembered
def _reasoner(system: System) -> _Reasoner:
    return _Reasoner(system)


def _without_repeats(field: Field, polys: list[Poly]) -> list[Poly]:
    """Factoring over the rationals leaves in irrational numbers, and powers such as (a + √2 b)² multiplied out."""
    found: list[Poly] = []
    for poly in sorted(polys, key=len):
        for known in found if not field.numbers.isdisjoint(ring.used(poly)) else ():
            main = max(set(ring.used(known)) - field.numbers)
            while (quotient := lowest_terms(field.fraction(poly, known), main)).den.is_constant():
                poly = quotient.num
        if symbols := [index for index in ring.used(poly) if index not in field.numbers]:
            lead = max(ring.collect(poly, symbols).items(), key=lambda item: item[0])[1]
            found.append(poly if lead.is_constant() else field.fraction(poly, lead).num)
    return found


def _vanishes_only_with(field: Field, poly: Poly, parameter: Poly) -> bool:
    """Whether a homogeneous polynomial in this parameter and one other has no real root but the origin."""
    used, own = ring.used(poly), ring.used(parameter)
    if len(used) != 2 or len(own) != 1 or len(parameter) != 1 or own[0] not in used:
        return False
    return len({sum(powers) for powers in poly.monoms()}) == 1 and _rootless(field, poly.subs({own[0]: 1}))


def _simplified(system: System, positive: list[Poly], nonzero: list[Poly]) -> tuple[list[Poly], list[Poly]]:
    """The same demands, with signs where those are known, and with nothing said twice."""
    reasoner, budget = _reasoner(system), Budget(budgets.CONDITIONS)
    nonzero = Budget(budgets.CONDITIONS).attempt(lambda: _without_repeats(system.field, nonzero)) or nonzero
    signs = reasoner.signs(positive, nonzero, budget)
    # A speed is positive by convention only, so a formula that holds for either sign says so.
    signs = [0 if poly in reasoner.speeds else sign for poly, sign in zip(nonzero, signs)]
    positive = [*positive, *(poly * sign for poly, sign in zip(nonzero, signs) if sign)]
    nonzero = [poly for poly, sign in zip(nonzero, signs) if not sign]
    # If a rate is α(p + q) and neither factor has a sign of its own, it is the rate that must be positive.
    for rate in reasoner.rates if len(nonzero) > 1 else ():
        factors = [factor for factor, _ in ring.factor(rate)[1]]
        if len(factors) > 1 and all(factor in nonzero for factor in factors):
            positive, nonzero = [*positive, rate], [poly for poly in nonzero if poly not in factors]
    # Damped rotation in a trap gives forms such as (α − K)² + α², which vanish only where K does.
    nonzero = [poly for poly in nonzero if not any(_vanishes_only_with(system.field, poly, each) for each in positive)]
    positive = sorted({str(poly): poly for poly in positive}.values(), key=lambda poly: (len(poly), str(poly)))
    for poly in sorted(nonzero, key=len, reverse=True):
        others = [other for other in nonzero if other is not poly]
        nonzero = others if reasoner.implies(positive, others, poly, Relation.NONZERO, budget) else nonzero
    for poly in positive[::-1]:
        others = [other for other in positive if other is not poly]
        positive = others if reasoner.implies(others, nonzero, poly, Relation.POSITIVE, budget) else positive
    return positive, nonzero


def must_be_positive(formula: Formula) -> list[Frac]:
    return [value for value in formula.positive if value.generators() - value.field.numbers]


def conditions(system: System, formula: Formula, poles: Sequence[Frac] = ()) -> list[Condition]:
    """The assumptions of the walk, and what this formula needs besides. Its printed form divides by `poles`."""
    field = system.field
    assumed = [Condition(each.value, each.relation) for each in system.walk.spec.assumptions]
    if formula.is_numerical:
        return assumed
    factors = must_not_vanish(system, formula, poles)
    real = [each for each in factors if each.field is field and each.generators().isdisjoint(field.imaginary)]
    positive, nonzero = [*map(_sign_carrier, must_be_positive(formula))], [each.num for each in real]
    if positive or nonzero:
        key = (_simplified, frozenset(map(str, positive)), frozenset(map(str, nonzero)))
        if key not in system.memory:
            system.memory[key] = _simplified(system, positive, nonzero)
        positive, nonzero = system.memory[key]
    pivots = divisions_of(formula.printed)
    return [
        *assumed,
        *(Condition(hold(field.polynomial(poly)), Relation.POSITIVE) for poly in positive),
        *(Condition(hold(field.polynomial(poly)), Relation.NONZERO) for poly in nonzero),
        *(Condition(hold(each), Relation.NONZERO) for each in factors if each not in real),
        *(Condition(part, Relation.NONZERO) for part in pivots if _is_open(part) and not _is_sure(system, part)),
        *(Condition(poly, Relation.SIMPLE) for poly in formula.simple),
    ]
