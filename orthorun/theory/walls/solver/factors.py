"""An irreducible factor of the characteristic polynomial, and arithmetic with any one of its roots."""

from sympy import Expr

from orthorun import budgets
from orthorun.algebra import ring, univariate
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, hold
from orthorun.algebra.univariate import Univariate

_MOST_REDUCED = 6  # the degree of a factor, up to which values are reduced by it


class Factor:
    """`coefficients` are lowest first, and the last is 1.

    A *value* is a fraction in the field's generator `root`, which stands for λ.
    """

    def __init__(self, coefficients: Univariate, multiplicity: int) -> None:
        self.coefficients, self.multiplicity = coefficients, multiplicity
        self.field, self.degree = coefficients[0].field, len(coefficients) - 1
        self.is_zero = not coefficients[0]  # whether its root is λ = 0
        self.divisors: dict[Part, ring.Poly] = {}  # of named functions of λ, where they may vanish
        self._coefficients_of: dict[int, tuple[Frac, list[list[Expr]]]] = {}

    def _remainder(self, poly: ring.Poly) -> Univariate:
        """Of a polynomial in λ, on division by the factor."""
        field = self.field
        if not all(c.den.is_one() for c in self.coefficients):
            return univariate.divide(univariate.split(field.polynomial(poly), field.root), self.coefficients)[1]
        terms = ring.coefficients(poly, field.root)  # with no fractions to cancel it is far quicker
        while len(terms) > self.degree:
            lead = field.reduce(terms.pop())
            for place, c in enumerate(self.coefficients[:-1], start=len(terms) - self.degree):
                terms[place] = terms[place] - ring.multiply(lead, c.num)
        return univariate.trimmed([*map(field.polynomial, terms)])

    def _value(self, poly: Univariate) -> Frac:
        return univariate.evaluate(poly, self.field.generator(self.field.root))

    def reduced(self, value: Frac) -> Frac:
        """With both sides of the bar reduced by the factor. The value is then zero only if it is written as zero."""
        if self.degree > _MOST_REDUCED:  # its numbers would swell, and ball arithmetic finds a zero too
            return value
        if max(ring.degree(poly, self.field.root) for poly in (value.num, value.den)) < self.degree:
            return value
        return self._value(self._remainder(value.num)) / self._value(self._remainder(value.den))

    def shortest(self, value: Frac, side: int) -> Frac:
        """The shortest form of a value, for an exponent that decays from the wall on this side.

        With irrational rates a fraction can swell without bound on the way, so the search may be given up.
        """
        if not self.field.relations:
            return self._shortest(value, side)
        return Budget(budgets.WALL_MODE_COMPONENT).attempt(lambda: self._shortest(value, side)) or value

    def _shortest(self, value: Frac, side: int) -> Frac:
        """The root of a quadratic can stand above the bar alone, or below it alone. A sum beats a difference."""
        if self.degree != 2 or self.field.root not in value.generators():
            return lowest_terms(value)
        above, below = self._remainder(value.num), self._remainder(value.den)
        forms = [value]
        for poly in (above, below):
            cofactor = univariate.inverse(poly, self.coefficients)
            top, bottom = (self._value(univariate.multiply(each, cofactor)) for each in (above, below))
            forms.append(self.reduced(top) / self.reduced(bottom))

        def cost(form: Frac) -> tuple[int, int]:
            form = self.mirrored(form) if side < 0 else form
            signs = ([c > 0 for c in poly.coeffs()] for poly in (form.num, form.den))
            return len(form), sum(min(each.count(True), each.count(False)) for each in signs)

        return min(map(lowest_terms, forms), key=cost)

    def coefficients_of(self, value: Frac) -> list[list[Expr]]:
        """The coefficients above and below the bar, which all the roots share."""
        if id(value) not in self._coefficients_of:
            sides = (ring.coefficients(poly, self.field.root) for poly in (value.num, value.den))
            self._coefficients_of[id(value)] = value, [[hold(self.field.polynomial(c)) for c in side] for side in sides]
        return self._coefficients_of[id(value)][1]

    def norm(self, poly: ring.Poly) -> Frac:
        """The resultant with the factor, which vanishes wherever the polynomial does at any of the roots."""
        return self.field.polynomial(ring.resultant(poly, self._value(self.coefficients).num, self.field.root))

    def mirrored(self, value: Frac) -> Frac:
        """With −λ in place of λ."""
        return value.substitute(self.field.root, -self.field.generator(self.field.root))
