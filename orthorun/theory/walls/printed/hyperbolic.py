"""A fraction in exponentials, written in hyperbolic functions.

Each factor is taken about the middle of its own range of exponents, and then exp(±θ) is cosh θ ± sinh θ. Since the
whole is even in κ, the exponentials that this leaves over cancel, except for those of a drift.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part
from orthorun.algebra.resolvent import cleared
from orthorun.algebra.ring import Poly
from orthorun.theory.walls.printed.dispersion import DispersionRelation, Zeros, length_of
from orthorun.theory.walls.printed.opening import Exponential, is_root
from orthorun.theory.walls.solver.layout import Layout
from orthorun.theory.walls.solver.raw import COORDINATES, factors_of
from orthorun.theory.walls.solver.samples import SamplePoint

Powers = tuple[sympy.Rational, ...]  # of each exponential of the basis


class _Function(NamedTuple):
    """cosh or sinh of root · length."""

    is_odd: bool
    root: Expr
    length: Expr


class _Shape(NamedTuple):
    """What a term has besides its coefficient: at most one function of each root, and the exponentials of a drift."""

    functions: tuple[_Function, ...]
    drift: Powers


@dataclass(frozen=True)
class _Factor:
    terms: dict[_Shape, Poly]
    power: int


class NoHyperbolicForm(Exception):
    """The value is not even in its roots, or its form would have a new pole."""


class HyperbolicForm:
    """With a `relation`, the components of the modes have been written out, and it is used to remove them."""

    def __init__(
        self,
        value: Frac,
        basis: Sequence[Exponential],
        relation: DispersionRelation | None,
        zeros: Zeros,
        layout: Layout,
        sample: SamplePoint,
    ) -> None:
        self._field, self._relation, self._zeros = value.field, relation, zeros
        self._layout, self._sample = layout, sample
        self._basis = basis
        self._indices = [value.field.index[each.symbol] for each in self._basis]
        self._is_paired = [isinstance(each.rate, Part) and is_root(each.rate) for each in self._basis]
        self._constant, self._left_over = self._field.one, [sympy.S.Zero] * len(self._basis)
        self._factors: list[_Factor] = []
        for poly, power in self._merged(self._with_exponentials(value)):
            self._include(poly, power)
        if any(power for power, is_paired in zip(self._left_over, self._is_paired) if is_paired):
            raise NoHyperbolicForm

    def _with_exponentials(self, value: Frac) -> list[tuple[Poly, int]]:
        """The factors that hold an exponential. The others go into the constant."""
        found = []
        for poly, power in factors_of(value):
            if set(ring.used(poly)).isdisjoint(self._indices):
                self._constant *= self._field.polynomial(poly) ** power
            else:
                found.append((poly, power))
        return found

    def _count(self, poly: Poly) -> int:
        return len(ring.collect(poly, self._indices))

    def _merged(self, factors: list[tuple[Poly, int]]) -> list[tuple[Poly, int]]:
        """(1 + ρe)(1 − ρe) is one factor, and not two with half angles."""
        for (m, (a, power)), (n, (b, other)) in itertools.combinations(enumerate(factors), 2):
            counts = self._count(a), self._count(b)
            if power == other and min(counts) > 1 and self._count(product := ring.multiply(a, b)) <= max(counts):
                return self._merged([*factors[:m], (product, power), *factors[m + 1 : n], *factors[n + 1 :]])
        return factors

    def _functions(self, powers: Powers) -> list[tuple[tuple[_Function, ...], int]]:
        """The products of hyperbolic functions that add up to these exponentials, each with its sign."""
        lengths: dict[Expr, Expr] = {}
        for each, power, is_paired in zip(self._basis, powers, self._is_paired):
            if is_paired:
                lengths[each.rate] = lengths.get(each.rate, sympy.S.Zero) + power * each.length
        found: list[tuple[tuple[_Function, ...], int]] = [((), 1)]
        for root, length in lengths.items():
            if length != 0:
                sign = self._sample.sign(length) or 1
                pair = ((_Function(False, root, sign * length), 1), (_Function(True, root, sign * length), sign))
                found = [((*others, function), a * b) for others, a in found for function, b in pair]
        return found

    def _include(self, poly: Poly, power: int) -> None:
        coefficients = ring.collect(poly, self._indices)
        if relation := self._relation:  # by which a term may be zero, and must not count in the range
            coefficients = {n: c for n, c in coefficients.items() if relation.reduced(self._field.polynomial(c))}
        if not coefficients:
            raise NoHyperbolicForm
        ranges = [(min(column), max(column)) for column in zip(*coefficients)]
        centre = [
            sympy.Rational(low + high, 2) if pairs else low for (low, high), pairs in zip(ranges, self._is_paired)
        ]
        self._left_over = [old + power * own for old, own in zip(self._left_over, centre)]
        if len(coefficients) == 1:  # a bare exponential
            self._constant *= self._field.polynomial(*coefficients.values()) ** power
            return
        terms: dict[_Shape, Poly] = {}
        for powers, coefficient in coefficients.items():
            centred = tuple(sympy.Integer(own) - middle for own, middle in zip(powers, centre))
            drift = tuple(sympy.S.Zero if pairs else own for own, pairs in zip(centred, self._is_paired))
            for functions, sign in self._functions(centred):
                shape = _Shape(functions, drift)
                terms[shape] = terms.get(shape, 0) + sign * coefficient
        terms = self._without_common_factor({shape: each for shape, each in terms.items() if each}, power)
        if power < 0 and self._relation and not self._zeros.never_vanish_together([*terms.values()]):
            raise NoHyperbolicForm
        same = next((each for each in self._factors if each.terms == terms), _Factor(terms, 0))
        self._factors = [*(each for each in self._factors if each is not same), _Factor(terms, same.power + power)]

    def _without_common_factor(self, terms: dict[_Shape, Poly], power: int) -> dict[_Shape, Poly]:
        """The shortest multiple of a sum that is positive at the sample point. The constant makes up for it."""
        values = {shape: self._field.polynomial(poly) for shape, poly in terms.items()}
        if self._relation:
            reduced = ((shape, self._relation.reduced(value)) for shape, value in values.items())
            values = {shape: value for shape, value in reduced if value}
            if not values or not (polys := self._relation.proportional([*values.values()])):
                raise NoHyperbolicForm
            terms = dict(zip(values, polys))
        common = reduce(lambda a, b: a.gcd(b), terms.values())
        numbers = [ring.as_fraction(ring.numeric_content(poly / common)) for poly in terms.values()]
        common *= ring.number(math.gcd(*(n.numerator for n in numbers)), math.lcm(*(n.denominator for n in numbers)))
        with self._sample.precision():
            sizes = (self._value(poly / common) * self._sample.value(self._shape(each)) for each, poly in terms.items())
            common *= -1 if sum(sizes).real < 0 else 1
        terms = {shape: poly / common for shape, poly in terms.items()}
        shape = min(terms, key=lambda each: len(values[each]))
        self._constant *= (values[shape] / self._field.polynomial(terms[shape])) ** power
        return terms

    def _value(self, poly: Poly) -> ring.Ball:
        return self._sample.value(self._field.polynomial(poly))

    def _times_length(self, rate: Expr, length: Expr) -> Expr:
        constant, variable = sympy.expand(length).as_independent(*COORDINATES, as_Add=True)
        return rate * (self._layout.hold(constant) + variable)

    def _shape(self, shape: _Shape) -> Expr:
        lengths: dict[Expr, Expr] = {}
        for each, power in zip(self._basis, shape.drift):
            lengths[each.rate] = lengths.get(each.rate, sympy.S.Zero) + power * each.length
        drift = sympy.Add(*(self._times_length(*each) for each in lengths.items() if each[1] != 0))
        functions = (
            (sympy.sinh if is_odd else sympy.cosh)(self._times_length(root, length), evaluate=False)
            for is_odd, root, length in shape.functions
        )
        return sympy.Mul(sympy.exp(drift), *functions)

    def _sum(self, terms: dict[_Shape, Poly]) -> Expr:
        coefficient = self._layout.of_fraction
        return sympy.Add(*(coefficient(self._field.polynomial(c)) * self._shape(shape) for shape, c in terms.items()))

    def _coefficient(self, value: Frac) -> Expr:
        if (shortest := self._relation.shortest(value) if self._relation else value) is None:
            raise NoHyperbolicForm
        return self._layout.of_fraction(shortest)

    def _divided(self, above: _Factor, below: _Factor) -> tuple[Frac, dict[_Shape, Frac]] | None:
        """The quotient and the remainder, if that is no longer: a term without hyperbolic functions stands apart."""
        shapes, nothing, relation = {**above.terms, **below.terms}, self._field.zero.num, self._relation
        top, bottom = (
            {n: self._field.polynomial(each.terms.get(n, nothing)) for n in shapes} for each in (above, below)
        )
        options = []
        for shape in (shape for shape in below.terms if shape in above.terms):
            quotient = top[shape] / bottom[shape]
            if not self._zeros.is_never_zero(quotient.den):
                continue
            rest = {each: top[each] - quotient * bottom[each] for each in shapes}
            rest = {each: relation.reduced(value) if relation else value for each, value in rest.items()}
            rest = {each: value for each, value in rest.items() if value}
            options.append((len(quotient.num) + sum(len(value.num) for value in rest.values()), quotient, rest))
        if not options or (best := min(options, key=lambda each: each[0]))[0] > sum(map(len, above.terms.values())):
            return None
        return best[1], best[2]

    def _balanced(self, factor: _Factor) -> _Factor:
        """The factor, or κ times it, whichever is shorter together with the constant."""
        if not (relation := self._relation):
            return factor

        def length(polys: Iterable[Poly], constant: Frac) -> float:
            values = [*map(self._field.polynomial, polys), relation.shortest(constant) or constant]
            return sum(map(length_of, values))

        polys, multiplier = relation.times_kappa([*factor.terms.values()])
        constant = self._constant / multiplier**factor.power
        if length(polys, constant) >= length(factor.terms.values(), self._constant):
            return factor
        if factor.power < 0 and not self._zeros.never_vanish_together(polys):
            return factor
        self._constant = constant
        return _Factor(dict(zip(factor.terms, polys)), factor.power)

    def skeleton(self) -> Expr:
        factors = [self._balanced(each) for each in sorted(self._factors, key=lambda each: -each.power) if each.power]
        drift = tuple(self._left_over)
        whole_part = sympy.S.Zero
        # The drift that is left over joins the sum that has others of its kind, where it is read as exp(c (L − x₀)).
        drifting = [each for each in factors if any(any(shape.drift) for shape in each.terms)]
        if len(drifting) == 1 and (only := drifting[0]).power == 1:
            moved = {
                shape._replace(drift=tuple(a + b for a, b in zip(shape.drift, drift))): poly
                for shape, poly in only.terms.items()
            }
            factors[factors.index(only)], drift = replace(only, terms=moved), (sympy.S.Zero,) * len(drift)
        if [each.power for each in factors] == [1, -1] and not any(drift) and (division := self._divided(*factors)):
            whole_part = self._coefficient(self._constant * division[0])
            polys, below = cleared(self._field, [*division[1].values()])
            self._constant /= self._field.polynomial(below)
            factors[0] = self._balanced(_Factor(self._without_common_factor(dict(zip(division[1], polys)), 1), 1))
        product = sympy.Mul(*(self._sum(each.terms) ** each.power for each in factors))
        return whole_part + self._coefficient(self._constant) * self._shape(_Shape((), drift)) * product
