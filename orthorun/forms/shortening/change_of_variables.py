"""Changes of variables from a model's parameters to named combinations of them.

With λ = a + b, for example, a formula in a and b may be shorter in a and λ. The ring stays the same: the generator of
the parameter that goes stands for the new name from then on.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

import sympy

from orthorun.algebra import budget, ring
from orthorun.algebra.factoring import lowest_terms, rationalised
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import Label
from orthorun.forms.shortening.factorer import Factorer
from orthorun.symbols import VARIABLES

_BEAM_WIDTH = 3  # changes that are extended by a further step
_MOST_STEPS = 4  # parameters that one change replaces


def _without_number(field: Field, poly: ring.Poly) -> ring.Poly:
    """A monomial without a numerical factor such as 5 − √5; anything else as it is."""
    return poly.term_content() if set(ring.used(poly / poly.term_content())) <= field.numbers else poly


def _without_factors_of(field: Field, poly: ring.Poly, old: ring.Poly) -> ring.Poly:
    """What is left of `poly` without the factors that it shares with `old`."""
    while not (common := poly.gcd(old)).is_constant():
        poly /= common
    if field.numbers.intersection(ring.used(poly)) and _can_vanish(field, poly):
        return lowest_terms(field.fraction(old, poly)).den
    return poly


def _can_vanish(field: Field, poly: ring.Poly) -> bool:
    """Whether it is anything but a number or a product of exponentials."""
    symbolic = [field.meaning[index] for index in ring.used(poly) if index not in field.numbers]
    exponentials = len(poly) == 1 and all(isinstance(meaning, sympy.exp) for meaning in symbolic)
    return bool(symbolic) and not exponentials


class Priority(Enum):
    """How readily a combination gets a name."""

    LOW = auto()  # it must save more than it costs
    NORMAL = auto()
    HIGH = auto()  # it is used like one of the author's own


@dataclass(frozen=True)
class Offer:
    """A combination of parameters that the caller thinks may deserve a name.

    A numbered label gets its number when it is first used. Any other is the name, and is taken at once.
    """

    value: Frac
    label: Label
    priority: Priority = Priority.NORMAL
    terms: tuple[Frac, ...] = ()  # of the value, if each has a meaning and is to be written by itself


@dataclass(eq=False)
class Candidate:
    """An offer that was accepted. `price` is what using it adds to a formula's cost; a bonus is negative."""

    value: Frac
    label: Label
    price: float
    given: bool = False  # the author chose it, and its name is final


class Replacement(NamedTuple):
    """One `generator` is replaced by `value`, in which that same generator now stands for the candidate."""

    generator: int
    value: Frac
    candidate: Candidate


@dataclass(frozen=True)
class ChangeOfVariables:
    """The fractions of a formula in new variables, and the steps that lead there from the old ones."""

    values: tuple[Frac, ...]
    steps: tuple[Replacement, ...] = ()

    @property
    def slots(self) -> dict[int, Candidate]:
        """The candidate that each replaced generator now stands for."""
        return {index: candidate for index, _, candidate in self.steps}

    def apply(self, value: Frac) -> Frac:
        """Another fraction in the new variables."""
        for index, replacement, _ in self.steps:
            value = value.substitute(index, replacement)
        return value

    def extended(self, candidate: Candidate) -> Iterator[ChangeOfVariables]:
        """The changes with one more step, in which the candidate replaces a parameter that it is linear in."""
        value, field = self.apply(candidate.value), candidate.value.field
        fixed = {index for relation in field.relations.values() for index in ring.used(relation)} | self.slots.keys()
        fixed |= {index for symbol, index in field.index.items() if symbol in VARIABLES}
        present = set().union(*(each.generators() for each in self.values))
        for index in sorted((value.generators() & present) - fixed, reverse=True):
            # The candidate is (a₀ + a₁ p)/(b₀ + b₁ p) in the parameter p, and so p = (name b₀ − a₀)/(a₁ − name b₁).
            above, below = ([*ring.coefficients(poly, index), field.zero.num] for poly in (value.num, value.den))
            name = field.ring.gen(index)
            slope = above[1] - name * below[1]
            is_linear = max(len(above), len(below)) <= 3  # with the zero that was appended
            if is_linear and (candidate.given or len(_without_number(field, slope)) == 1):
                budget.spend(100 + 10 * sum(map(len, self.values)))
                replacement = field.fraction(name * below[0] - above[0], slope)
                values = tuple(rationalised(each.substitute(index, replacement)) for each in self.values)
                yield ChangeOfVariables(values, (*self.steps, Replacement(index, replacement, candidate)))

    def _in_old_variables(self, field: Field, poly: ring.Poly) -> Frac:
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
            divisors += [self._in_old_variables(field, factor).num for factor, _ in ring.factor(value.den)[1]]
        old = ring.common_multiple(field.ring, (value.den for value in originals))
        for known in (old, *(value.num for value in excluded)):
            divisors = [
                _without_factors_of(field, divisor, known) for divisor in divisors if _can_vanish(field, divisor)
            ]
        return [field.polynomial(pole) for pole in divisors if _can_vanish(field, pole)]

    def adds_pole_or_surd(self, originals: Sequence[Frac], excluded: Sequence[Frac]) -> bool:
        """Whether a formula would now hold an irrational number, or divide by something, that it did not before."""
        numbers = self.values[0].field.numbers
        irrational = any((new.generators() - old.generators()) & numbers for new, old in zip(self.values, originals))
        return irrational or bool(self.new_poles(originals, excluded))

    def estimate(self, factorer: Factorer) -> float:
        """About how long the formula would be, from factoring alone."""
        present = set().union(*(each.generators() for each in self.values))
        prices = sum(candidate.price if index in present else 1 for index, candidate in self.slots.items())
        return prices + sum(factorer.estimate(poly) for each in self.values for poly in (each.num, each.den))


def promising(
    values: Sequence[Frac],
    candidates: Sequence[Candidate],
    excluded: Sequence[Frac],
    factorer: Factorer,
    by_estimate: bool,
) -> list[ChangeOfVariables]:
    """The few changes that are worth a full search, the unchanged variables among them.

    A beam search adds one candidate at a time and keeps the changes with the best estimates. With `by_estimate` only
    the best is returned. A change to one of the author's own abbreviations always comes first.
    """
    beam, seen = [ChangeOfVariables(tuple(values))], set()
    found: list[tuple[float, ChangeOfVariables]] = []
    for _ in range(_MOST_STEPS):
        if factorer.is_low_on_budget:
            break
        level = []
        for change in beam:
            for candidate in candidates:
                if candidate in change.slots.values():
                    continue
                for new in change.extended(candidate):
                    key = (frozenset(new.slots), frozenset(map(id, new.slots.values())))
                    if key not in seen:
                        seen.add(key)
                        level.append((new.estimate(factorer), new))
        level.sort(key=lambda pair: pair[0])
        beam = [change for _, change in level[:_BEAM_WIDTH]]
        found += level
    found.sort(key=lambda pair: pair[0])
    plain = ChangeOfVariables(tuple(values))
    bound = 1.3 * plain.estimate(factorer) + 3  # an estimate is rough, so a somewhat worse one is still tried
    authors = [change for cost, change in found if cost <= bound and change.steps[-1].candidate.given][:1]
    harmless = (change for cost, change in found if cost <= bound and not change.adds_pole_or_surd(values, excluded))
    if by_estimate:  # no full searches to compare: the estimate decides
        return authors or [min([*islice(harmless, 1), plain], key=lambda change: change.estimate(factorer))]
    best = [*authors, *(change for change in islice(harmless, 2) if change not in authors)]
    return [*best[:1], plain, *best[1:]]
