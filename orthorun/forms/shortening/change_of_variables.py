"""Changes of variables from a model's parameters to named combinations of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

import sympy

from orthorun.algebra import budget, ring
from orthorun.algebra.factoring import lowest_terms, rationalised
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import Label
from orthorun.forms.shortening.polynomial_search import Factorer
from orthorun.symbols import VARIABLES

_BEAM = 3
_DEEPEST = 4


def _symbolic(field: Field, poly: ring.Poly) -> ring.Poly:
    """A monomial without a numerical factor such as 5 − √5; anything else as it is."""
    return poly.term_content() if set(ring.used(poly / poly.term_content())) <= field.numbers else poly


def _beyond(field: Field, poly: ring.Poly, old: ring.Poly) -> ring.Poly:
    """What is left of `poly` without the factors that it shares with `old`."""
    while not (common := poly.gcd(old)).is_constant():
        poly /= common
    if field.numbers.intersection(ring.used(poly)) and _can_vanish(field, poly):
        return lowest_terms(field.fraction(old, poly)).den
    return poly


def _can_vanish(field: Field, poly: ring.Poly) -> bool:
    symbolic = [field.meaning[index] for index in ring.used(poly) if index not in field.numbers]
    exponentials = len(poly) == 1 and all(isinstance(meaning, sympy.exp) for meaning in symbolic)
    return bool(symbolic) and not exponentials


class Claim(Enum):
    """How good a right a combination has to a name."""

    WEAK = auto()  # it must save more than it costs
    FAIR = auto()
    STRONG = auto()  # it is used like one of the author's own


@dataclass(frozen=True)
class Offer:
    """A numbered label gets its number when it is first used. Any other is the name, and is taken at once."""

    value: Frac
    label: Label
    claim: Claim = Claim.FAIR


@dataclass(eq=False)
class Candidate:
    """A combination that may get a name. `price` is what using it adds to a formula's cost; a bonus is negative."""

    value: Frac
    label: Label
    price: float
    given: bool = False  # the author chose it, and its name is final


@dataclass(frozen=True)
class Change:
    """Each step removes one generator, and gives its place in the ring to a candidate."""

    values: tuple[Frac, ...]
    steps: tuple[tuple[int, Frac, Candidate], ...] = ()

    @property
    def slots(self) -> dict[int, Candidate]:
        return {index: candidate for index, _, candidate in self.steps}

    def apply(self, value: Frac) -> Frac:
        for index, replacement, _ in self.steps:
            value = value.substitute(index, replacement)
        return value

    def extended(self, candidate: Candidate) -> Iterator[Change]:
        value, field = self.apply(candidate.value), candidate.value.field
        fixed = {index for relation in field.relations.values() for index in ring.used(relation)} | self.slots.keys()
        fixed |= {index for symbol, index in field.index.items() if symbol in VARIABLES}
        present = set().union(*(each.generators() for each in self.values))
        for index in sorted((value.generators() & present) - fixed, reverse=True):
            above, below = ([*ring.coefficients(poly, index), field.zero.num] for poly in (value.num, value.den))
            name = field.ring.gen(index)
            slope = above[1] - name * below[1]
            if max(len(above), len(below)) <= 3 and (candidate.given or len(_symbolic(field, slope)) == 1):
                budget.spend(100 + 10 * sum(map(len, self.values)))
                replacement = field.fraction(name * below[0] - above[0], slope)
                values = tuple(rationalised(each.substitute(index, replacement)) for each in self.values)
                yield Change(values, (*self.steps, (index, replacement, candidate)))

    def _meant(self, field: Field, poly: ring.Poly) -> Frac:
        """A polynomial in the new variables, written in the old ones."""
        values = [candidate.value for candidate in self.slots.values()]
        return field.total(
            math.prod((value**power for value, power in zip(values, powers)), start=field.polynomial(coefficient))
            for powers, coefficient in ring.collect(poly, list(self.slots)).items()
        )

    def new_poles(self, originals: Sequence[Frac], excluded: Sequence[Frac]) -> list[Frac]:
        """What the formula, or a name in it, now divides by, and could vanish where the original is finite.

        The conditions of the document already say that the `excluded` values are not zero.
        """
        if not self.steps:
            return []
        field = self.values[0].field
        present = set().union(*(value.generators() for value in self.values))
        divisors = [candidate.value.den for index, candidate in self.slots.items() if index in present]
        for value in self.values:
            divisors += [self._meant(field, factor).num for factor, _ in ring.factor(value.den)[1]]
        old = ring.common_multiple(field.ring, (value.den for value in originals))
        for known in (old, *(value.num for value in excluded)):
            divisors = [_beyond(field, divisor, known) for divisor in divisors if _can_vanish(field, divisor)]
        return [field.polynomial(pole) for pole in divisors if _can_vanish(field, pole)]

    def spoils(self, originals: Sequence[Frac], excluded: Sequence[Frac]) -> bool:
        """Whether a formula would now hold an irrational number, or divide by something, that it did not before."""
        numbers = self.values[0].field.numbers
        irrational = any((new.generators() - old.generators()) & numbers for new, old in zip(self.values, originals))
        return irrational or bool(self.new_poles(originals, excluded))

    def estimate(self, factor: Factorer) -> float:
        present = set().union(*(each.generators() for each in self.values))
        prices = sum(candidate.price if index in present else 1 for index, candidate in self.slots.items())
        return prices + sum(factor.estimate(poly) for each in self.values for poly in (each.num, each.den))


def promising(
    values: Sequence[Frac], candidates: Sequence[Candidate], excluded: Sequence[Frac], factor: Factorer, few: bool
) -> list[Change]:
    """No change, and the few changes that a beam search expects to give the shortest formulas."""
    beam, seen = [Change(tuple(values))], set()
    found: list[tuple[float, Change]] = []
    for _ in range(_DEEPEST):
        if factor.exhausted:
            break
        level = []
        for change in beam:
            for candidate in candidates:
                for new in change.extended(candidate) if candidate not in change.slots.values() else ():
                    key = (frozenset(new.slots), frozenset(map(id, new.slots.values())))
                    if key not in seen:
                        seen.add(key)
                        level.append((new.estimate(factor), new))
        level.sort(key=lambda pair: pair[0])
        beam = [change for _, change in level[:_BEAM]]
        found += level
    found.sort(key=lambda pair: pair[0])
    plain = Change(tuple(values))
    bound = 1.3 * plain.estimate(factor) + 3
    own = [change for cost, change in found if cost <= bound and change.steps[-1][2].given][:1]
    fair = (change for cost, change in found if cost <= bound and not change.spoils(values, excluded))
    if few:  # no full searches to compare: the estimate decides
        return own or [min([*islice(fair, 1), plain], key=lambda change: change.estimate(factor))]
    best = [*own, *(change for change in islice(fair, 2) if change not in own)]
    return [*best[:1], plain, *best[1:]]
