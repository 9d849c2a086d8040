"""From a raw expression to the skeleton that is printed (see `algebra/parts.py`).

A result is written in factors. Within a factor, terms are ordered by their exponentials and by their powers of the
lengths, and each coefficient is held as a part, for `forms/` to shorten.
"""

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import ring
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import Part, hold
from orthorun.algebra.ring import Poly
from orthorun.symbols import s
from orthorun.theory.walls.solver.raw import (
    COORDINATES,
    Decay,
    RawArithmetic,
    factors_of,
    is_decay_or_coordinate,
    squares_out_of,
    terms_in_factors,
)
from orthorun.theory.walls.solver.samples import SamplePoint

_LONGEST_UNSPLIT = 10  # terms in a fraction, beyond which it may be split into two


class Layout:
    def __init__(self, arithmetic: RawArithmetic, sample: SamplePoint) -> None:
        self._arithmetic, self._sample = arithmetic, sample
        self._skeletons: dict[Expr, Expr] = {}  # a raw expression is always written as it was the first time

    def hold(self, raw: Expr) -> Expr:
        """A raw expression without exponentials, as one part."""
        if raw.is_Atom:
            return raw
        if raw not in self._skeletons:
            self._skeletons[raw] = hold(self._arithmetic.fraction(raw))
        return self._skeletons[raw]

    def as_written(self, raw: Expr) -> Expr:
        """With its exponentials put back, and nothing else changed."""
        return raw.xreplace({decay: self._exponential([(decay, 1)]) for decay in raw.atoms(Decay)})

    def skeleton(self, raw: Expr) -> Expr:
        """In factors; or as it is written, if those are too costly to find."""
        if raw.is_Rational or self._arithmetic.numerical:
            return self.as_written(raw)
        if raw not in self._skeletons:
            found = Budget(budgets.WALL_FACTORS).attempt(lambda: self._arranged(self._arithmetic.fraction(raw)))
            self._skeletons[raw] = self.as_written(raw) if found is None else found
        return self._skeletons[raw]

    def of_fraction(self, value: Frac) -> Expr:
        """The skeleton of a fraction without exponentials, whose names mostly stand as mere factors."""
        field, names = value.field, _names_in(value.field, value.num * value.den)

        def monomial(poly: Poly) -> Poly:
            return ring.monomial(field.ring, names, map(min, zip(*ring.collect(poly, names))))

        outside = field.fraction(monomial(value.num), monomial(value.den)) if value else field.one
        return self.skeleton((value / outside).expr()) * outside.expr()

    def term_by_term(self, terms: list[Expr]) -> Expr:
        """Their raw sum, which `skeleton` will then not bring over one denominator."""
        total = sympy.Add(*terms)
        self._skeletons[total] = sympy.Add(*map(self.skeleton, terms))
        return total

    def square_root(self, square: Frac) -> Expr:
        """The principal root, with the squares of factors of known sign taken out of it.

        Between two walls either branch would do. Otherwise a factor with s leaves only if the root keeps its branch.
        """
        outside, inside = squares_out_of(square, self._arithmetic.signs, Part)
        if not self._arithmetic.in_a_box and not self._stays_off_the_cut(inside):
            outside, inside = squares_out_of(square, self._arithmetic.signs, Part, s)
        return self.hold(outside.expr()) * sympy.sqrt(self.hold(inside.expr()))

    def _stays_off_the_cut(self, value: Frac) -> bool:
        """It does for Re s > 0 if it has at most two factors s + a, with a ≥ 0, on each side of the bar."""
        field, index = value.field, value.field.index[s]
        if any(ring.degree(poly, index) > 2 for poly in (value.num, value.den)):
            return False
        factors = (poly for poly, _ in factors_of(value) if ring.degree(poly, index) > 0)
        return all(ring.degree(poly, index) == 1 and self._arithmetic.signs.of(field.expr(poly)) for poly in factors)

    def _arranged(self, value: Frac) -> Expr:
        """As a polynomial in the lengths, as the sum of two shorter fractions, or else as a product."""
        field, lengths = value.field, self._arithmetic.lengths(value.field)
        if not value:
            return sympy.S.Zero
        outer = [n for n in sorted(value.generators()) if is_decay_or_coordinate(field.meaning[n])]
        if not outer and set(lengths).isdisjoint(ring.used(value.den)):
            return self._by_degree(value, lengths)
        if not outer and len(value) > _LONGEST_UNSPLIT and (below := value.den.subs(dict.fromkeys(lengths, 0))):
            # What remains in a box of no width is a time of waiting, whose denominator the rest mostly lacks.
            rest = field.fraction(value.num.subs(dict.fromkeys(lengths, 0)), below)
            if rest and len(value - rest) < len(value) and self._have_one_sign(rest, value - rest):
                return self._arranged(rest) + self._arranged(value - rest)
        if lengths and ring.degree(value.den, lengths[0]) < 1 and len(value) > _LONGEST_UNSPLIT:
            # The part that is a polynomial in the start often has a much shorter denominator.
            rest = field.fraction(value.num.subs({lengths[0]: 0}), value.den)
            is_shorter = rest and value - rest and terms_in_factors(rest, value - rest) < terms_in_factors(value)
            if is_shorter and (outer or self._have_one_sign(rest, value - rest)):
                return self._arranged(rest) + self._arranged(value - rest)
        return self._in_factors(value, outer, lengths)

    def _have_one_sign(self, a: Frac, b: Frac) -> bool:
        """At the sample point. A positive quantity is not to be printed as a difference."""
        return self._sample.sign(hold(a)) == self._sample.sign(hold(b))

    def _in_factors(self, value: Frac, outer: list[int], lengths: list[int]) -> Expr:
        """`outer` are its generators that stand for exponentials and coordinates."""
        field, plain, product = value.field, sympy.S.One, sympy.S.One
        decays: list[tuple[Decay, int]] = []
        for factor, power in factors_of(value):
            symbols = [field.meaning[n] for n in ring.used(factor)]
            if len(factor) == 1 and symbols and isinstance(symbols[0], Decay):
                decays.append((symbols[0], power))
                continue
            if self._is_negative_sum(field, factor):
                factor, plain = -factor, plain * (-1) ** abs(power)
            if any(map(is_decay_or_coordinate, symbols)) or (outer and _names_in(field, factor)):
                product *= self._by_exponentials(field, factor, outer) ** power
            elif len(factor) > 1 and not set(lengths).isdisjoint(ring.used(factor)):
                product *= self._by_degree(field.polynomial(factor), lengths) ** power
            else:
                plain *= field.expr(factor) ** power
        return self.hold(plain) * product * self._exponential(decays)

    def _is_negative_sum(self, field: Field, poly: Poly) -> bool:
        """It is judged at the sample point, and without its exponentials unless nothing else is left."""
        if len(poly) <= 1:
            return False
        in_a_wide_box = poly.subs({n: 0 for n in ring.used(poly) if isinstance(field.meaning[n], Decay)})
        return bool(self._sample.value(field.polynomial(in_a_wide_box or poly)).real < 0)

    def _by_degree(self, value: Frac, lengths: list[int]) -> Expr:
        """A polynomial in the lengths has one term for each degree: diffusive, ballistic, and waiting."""
        field, degrees = value.field, dict[int, Poly]()
        for powers, coefficient in ring.collect(value.num, lengths).items():
            term = coefficient * ring.monomial(field.ring, lengths, powers)
            degrees[sum(powers)] = degrees.get(sum(powers), 0) + term
        return sympy.Add(*(self._with_names_apart(field.fraction(term, value.den)) for term in degrees.values()))

    def _with_names_apart(self, value: Frac) -> Expr:
        """The factors without names form one part, and those with names stand beside it."""
        field, plain, with_names = value.field, sympy.S.One, sympy.S.One
        if not _names_in(field, value.num * value.den):
            return self.hold(value.expr())
        for factor, power in factors_of(value):
            if _names_in(field, factor):
                if self._is_negative_sum(field, factor):
                    factor, plain = -factor, plain * (-1) ** abs(power)
                with_names *= self._coefficient(field, factor) ** power
            else:
                plain *= field.expr(factor) ** power
        return self.hold(plain) * with_names

    def _by_exponentials(self, field: Field, poly: Poly, outer: list[int]) -> Expr:
        """A sum with one term for each product of exponentials and coordinates."""
        terms = []
        for powers, coefficient in ring.collect(poly, outer).items():
            factors = [(field.meaning[n], power) for n, power in zip(outer, powers) if power]
            decays = [(each, power) for each, power in factors if isinstance(each, Decay)]
            coordinates = sympy.Mul(*(each**power for each, power in factors if not isinstance(each, Decay)))
            terms.append(self._coefficient(field, coefficient) * coordinates * self._exponential(decays))
        return sympy.Add(*terms)

    def _coefficient(self, field: Field, poly: Poly) -> Expr:
        """Sums of parameters are held apart from one name or two, so that they can be put in the walk's own rates."""
        names = _names_in(field, poly)
        by_names = ring.collect(poly, names) if len(names) in (1, 2) else {}
        if not any(len(coefficient) > 1 for coefficient in by_names.values()):
            return self.hold(field.expr(poly))
        return sympy.Add(
            *(
                self.hold(field.expr(coefficient)) * field.expr(ring.monomial(field.ring, names, powers))
                for powers, coefficient in by_names.items()
            )
        )

    def _exponential(self, decays: list[tuple[Decay, int]]) -> Expr:
        """The product of these decays, each to its power, as one exponential."""
        lengths: dict[Expr, Expr] = {}
        for decay, power in decays:
            lengths[decay.rate] = lengths.get(decay.rate, 0) + power * decay.length
        terms = []
        for rate, length in lengths.items():
            constant, variable = length.as_independent(*COORDINATES, as_Add=True)
            terms.append(rate * (self.hold(constant) + variable))
        return sympy.exp(-sympy.Add(*terms))


def _names_in(field: Field, poly: Poly) -> list[int]:
    return [n for n in ring.used(poly) if isinstance(field.meaning[n], Part)]
