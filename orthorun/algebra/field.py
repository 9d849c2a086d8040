"""Exact fractions of polynomials, in generators that may satisfy algebraic relations.

A generator stands for a symbol or for an atom such as exp(-E/T) or sqrt(3). Algebraic generators form a tower:
each has a monic, irreducible relation over those below it. A reduced polynomial is therefore zero only when it
is written as zero. `atoms.field_of` builds the field that a set of expressions needs.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import budget, ring
from orthorun.algebra.ring import Number, Poly
from orthorun.errors import InputError
from orthorun.symbols import ROOT

LARGEST_POWER = 400  # of a generator, when another atom is written through it


class Frac:
    """numerator/denominator, reduced by the field's relations, with no common factor over the rationals."""

    __slots__ = ("den", "field", "num")

    def __init__(self, field: Field, num: Poly, den: Poly) -> None:
        self.field, self.num, self.den = field, num, den

    def _lift(self, other: Frac | int) -> Frac:
        return other if isinstance(other, Frac) else self.field.constant(other)

    def __bool__(self) -> bool:
        return bool(self.num)

    def __len__(self) -> int:
        """The number of terms: a measure of size."""
        return len(self.num) + len(self.den) - 1

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    def __neg__(self) -> Frac:
        return Frac(self.field, -self.num, self.den)

    def __add__(self, other: Frac | int) -> Frac:
        other = self._lift(other)
        if not self or not other:
            return self if self else other
        if self.den == other.den:
            return self.field.fraction(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        numerator = ring.multiply(self.num, theirs) + ring.multiply(other.num, mine)
        return self.field.fraction(numerator, ring.multiply(self.den, theirs))

    def __mul__(self, other: Frac | int) -> Frac:
        other = self._lift(other)
        return self.field.fraction(ring.multiply(self.num, other.num), ring.multiply(self.den, other.den))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Frac | int) -> Frac:
        return self + -other

    def __truediv__(self, other: Frac | int) -> Frac:
        other = self._lift(other)
        return self * Frac(self.field, other.den, other.num)

    def __pow__(self, power: int) -> Frac:
        base = self if power >= 0 else self.field.one / self
        result = self.field.one
        for _ in range(abs(power)):
            result *= base
        return result

    def generators(self) -> set[int]:
        return {*ring.used(self.num), *ring.used(self.den)}

    def rational(self) -> Number | None:
        """The value, if it is a rational number."""
        return ring.constant_of(self.num) if self.den.is_one() and self.num.is_constant() else None

    def substitute(self, index: int, value: Frac) -> Frac:
        """Put `value` in place of one generator."""

        def cleared(poly: Poly) -> tuple[Poly, int]:
            terms = ring.coefficients(poly, index)
            top = max(len(terms) - 1, 0)
            return ring.horner([term * value.den ** (top - j) for j, term in enumerate(terms)], value.num), top

        (num, above), (den, below) = cleared(self.num), cleared(self.den)
        return self.field.fraction(num * value.den ** max(below - above, 0), den * value.den ** max(above - below, 0))

    def expr(self) -> Expr:
        return self.field.expr(self.num) / self.field.expr(self.den)


class Field:
    """The fractions in `symbols` and in up to `slots` atoms.

    A symbol in `imaginary` has a generator that stands for i times the symbol, which keeps i out of the arithmetic.
    """

    def __init__(self, symbols: Sequence[Symbol], slots: int, imaginary: Sequence[Symbol] = ()) -> None:
        # Atoms come first and are filled backwards, so that each relation leads with its own generator.
        # The last three are for working with: the root of a polynomial, a conjugate, and i for display.
        self.meaning: list[Expr] = [*[sympy.nan] * slots, *symbols, ROOT, sympy.nan, sympy.I]
        self.root, self.conjugate, self.unit = range(len(self.meaning) - 3, len(self.meaning))
        self.index = {symbol: slots + place for place, symbol in enumerate(symbols)}
        self.imaginary = [self.index[symbol] for symbol in imaginary]
        names = [f"_{index}_" for index in range(len(self.meaning))]
        for symbol, index in self.index.items():
            # Real names let flint print a huge polynomial with no help.
            if type(symbol) is Symbol and symbol.name.isascii() and symbol.name.isidentifier():
                names[index] = symbol.name
        self.ring = ring.make_ring(names)
        self._unity = self.ring.constant(1)
        self.zero, self.one = self.constant(0), self.constant(1)
        self.relations: dict[int, Poly] = {}  # from the bottom of the tower up
        self.numbers: set[int] = set()  # the algebraic generators that involve no symbol
        self.known: dict[Expr, Frac] = {symbol: self.generator(index) for symbol, index in self.index.items()}
        self.factors: dict[int, dict[str, list[Frac]]] = {}  # irreducible ones met so far, by their main generator
        self.named: dict[int, Frac] = {}  # the values of the generators that only abbreviate other elements
        self.independent = True  # False if the generators may have a relation that is not listed
        self._slots, self._next_slot = slots, slots - 1

    def constant(self, value: Number | int) -> Frac:
        return Frac(self, self.ring.constant(value), self._unity)

    def generator(self, index: int) -> Frac:
        return Frac(self, self.ring.gen(index), self._unity)

    def polynomial(self, poly: Poly) -> Frac:
        return Frac(self, self.reduce(poly), self._unity)

    def adjoin(self, meaning: Expr, relation: Poly | None = None) -> Frac:
        """Add a generator; `relation` is its monic minimal polynomial, written in the generator `root`."""
        index, self._next_slot = self._next_slot, self._next_slot - 1
        self.meaning[index] = meaning
        if relation is not None:
            if set(ring.used(relation)) <= {self.root, *self.numbers}:
                self.numbers.add(index)
            self.relations[index] = ring.substitute(relation, self.root, self.ring.gen(index))
        return self.generator(index)

    def reduce(self, poly: Poly) -> Poly:
        for relation in reversed(self.relations.values()):
            poly = poly % relation
        return poly

    def product(self, a: Poly, b: Poly) -> Poly:
        return self.reduce(ring.multiply(a, b))

    def fraction(self, num: Poly, den: Poly) -> Frac:
        budget.spend(10 + (len(num) + len(den) + 5) * (1 + 2 * len(self.relations)))
        if self.relations:
            num, den = self.reduce(num), self.reduce(den)
            if self.numbers and set(ring.used(den)) <= self.numbers:
                cofactor = self.cofactor(den)
                num, den = self.product(num, cofactor), self.product(den, cofactor)
        if den.is_one():
            return Frac(self, num, den)
        if not den:
            raise InputError("division by zero")
        common = num.gcd(den)
        common *= den.leading_coefficient()
        return Frac(self, num / common, den / common)

    def cofactor(self, poly: Poly) -> Poly:
        """The product of the conjugates of `poly`, which makes it free of algebraic generators."""
        result, other = self._unity, self.ring.gen(self.conjugate)
        for index, relation in reversed(self.relations.items()):
            if ring.degree(poly, index) > 0:
                moved = ring.substitute(relation, index, other)
                other_roots = (moved - relation) / (other - self.ring.gen(index))
                conjugated = ring.substitute(poly, index, other)
                step = self.reduce(ring.resultant(other_roots, conjugated, self.conjugate))
                result, poly = self.product(result, step), self.product(poly, step)
        return result

    def total(self, terms: Iterable[Frac]) -> Frac:
        """A sum, with one cancellation for each distinct denominator."""
        groups: list[list[Poly]] = []
        for term in terms:
            for group in groups:
                if group[1] == term.den:
                    group[0] = group[0] + term.num
                    break
            else:
                groups.append([term.num, term.den])
        return sum((self.fraction(num, den) for num, den in groups), self.zero)

    def dot(self, left: Iterable[Frac], right: Iterable[Frac]) -> Frac:
        return self.total(a * b for a, b in zip(left, right) if a and b)

    def convert(self, expr: Expr) -> Frac:
        """The element for a SymPy expression. Raises KeyError for a symbol or atom that the field lacks."""
        if expr.is_Rational:
            return self.constant(ring.number(expr.p, expr.q))
        if (value := self.known.get(expr)) is not None:
            return value
        if expr.is_Add:
            value = self.total(map(self.convert, expr.args))
        elif expr.is_Mul:
            value = self.one
            for factor in expr.args:
                value *= self.convert(factor)
        elif expr.is_Pow and expr.exp.is_Integer:
            value = self.convert(expr.base) ** int(expr.exp)
        else:
            value = self._power_of_an_atom(expr)
        self.known[expr] = value
        return value

    def _power_of_an_atom(self, expr: Expr) -> Frac:
        """SymPy turns exp(f)² into exp(2f) and (√a)³ into a^(3/2), which hides the generator."""
        base, exponent = expr.as_base_exp()
        for index in range(self._next_slot + 1, self._slots):
            own_base, own_exponent = self.meaning[index].as_base_exp()
            if own_base != base:
                continue
            power = sympy.cancel(exponent / own_exponent)
            if power.is_Integer and abs(power) <= LARGEST_POWER:
                return self.generator(index) ** int(power)
        raise KeyError(expr)

    def expr(self, poly: Poly) -> Expr:
        """A polynomial as a SymPy expression."""
        bases = [
            (index, self.meaning[index] * (sympy.I if index in self.imaginary else 1)) for index in ring.used(poly)
        ]
        return sympy.Add(
            *(
                sympy.Mul(
                    sympy.Rational(int(coefficient.p), int(coefficient.q)),
                    *(base ** int(powers[index]) for index, base in bases if powers[index]),
                )
                for powers, coefficient in poly.terms()
            )
        )
