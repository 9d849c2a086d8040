"""The exponents λ of the modes exp(λx): the roots of det A at k = −iλ."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr

from orthorun import budgets, limits
from orthorun.algebra import balls, ring, univariate
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.budget import Budget
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import NumericalRoot, Part, PolynomialAt, expand_parts, hold, longest_integer
from orthorun.algebra.programs import Program
from orthorun.algebra.univariate import Univariate
from orthorun.errors import NoClosedFormError
from orthorun.symbols import ROOT, s
from orthorun.theory.formula import PositivePart
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand

_MOST_REDUCED = 6  # the degree of a factor
_UNNAMED = 24  # terms in a rational component of a mode
_AMONG_NAMES = 4  # the same if it holds names, with which less can cancel


class Factor:
    """An irreducible factor, and arithmetic with any of its roots. A value is a fraction in the generator `root`."""

    def __init__(self, coefficients: Univariate, multiplicity: int) -> None:
        self.coefficients, self.multiplicity = coefficients, multiplicity
        self.field, self.degree = coefficients[0].field, len(coefficients) - 1
        self.is_zero = not coefficients[0]
        self.divisors: dict[Part, ring.Poly] = {}  # of named functions of a root, where they may vanish
        self._held: dict[int, tuple[Frac, list[list[Expr]]]] = {}

    def _remainder(self, poly: ring.Poly) -> Univariate:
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
        """Above and below the bar. Then it is zero only if it is written as zero."""
        if self.degree > _MOST_REDUCED:  # its numbers would swell, and ball arithmetic finds a zero too
            return value
        if max(ring.degree(poly, self.field.root) for poly in (value.num, value.den)) < self.degree:
            return value
        return self._value(self._remainder(value.num)) / self._value(self._remainder(value.den))

    def shortest(self, value: Frac, side: int) -> Frac:
        """With irrational rates a fraction can swell without bound on the way, so the search may be given up."""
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

        def effort(form: Frac) -> tuple[int, int]:
            form = self.mirrored(form) if side < 0 else form
            signs = ([c > 0 for c in poly.coeffs()] for poly in (form.num, form.den))
            return len(form), sum(min(each.count(True), each.count(False)) for each in signs)

        return min(map(lowest_terms, forms), key=effort)

    def held(self, value: Frac) -> list[list[Expr]]:
        """The coefficients above and below the bar, which all the roots share."""
        if id(value) not in self._held:
            sides = (ring.coefficients(poly, self.field.root) for poly in (value.num, value.den))
            self._held[id(value)] = value, [[hold(self.field.polynomial(c)) for c in side] for side in sides]
        return self._held[id(value)][1]

    def norm(self, poly: ring.Poly) -> Frac:
        """It vanishes where the polynomial does at any root."""
        return self.field.polynomial(ring.resultant(poly, self._value(self.coefficients).num, self.field.root))

    def mirrored(self, value: Frac) -> Frac:
        return value.substitute(self.field.root, -self.field.generator(self.field.root))


@dataclass(frozen=True, eq=False)
class Exponent:
    """λ = `side` · κ, where κ has a positive real part at the sample. So it decays away from the wall on that side."""

    factor: Factor
    side: int
    kappa: Expr  # raw
    rate: Expr  # κ as it stands in an exponential
    shorthand: Shorthand
    known: list[tuple[Frac, Expr]]  # functions of κ that have been written, shared by +κ and −κ

    @property
    def value(self) -> Expr:
        return self.side * self.kappa

    def at(self, value: Frac) -> Expr:
        """A function of the root, with nothing named."""
        if not self.shorthand.numerical or value.field.root not in value.generators():
            return value.expr().xreplace({ROOT: self.value})
        above, below = (PolynomialAt(self.value, *each, evaluate=False) for each in self.factor.held(value))
        return above / below

    def written(self, value: Frac, label: str) -> Expr:
        """The same, by a name unless it is short. Mirror images share their names, which keeps a symmetry in sight."""
        if not value or self.shorthand.numerical:
            return self.shorthand.name_as_written(self.at(value), label)
        limits.require_affordable(len(value), limits.MODE_TERMS, "terms in a mode")
        factor, value = self.factor, self.factor.shortest(value, self.side)
        if factor.field.root not in value.generators():
            return self.shorthand.name_if_long(raw := value.expr(), label, _AMONG_NAMES if raw.has(Part) else _UNNAMED)
        of_kappa = factor.mirrored(value) if self.side < 0 else value
        for other, name in self.known:
            for sign in (1, -1):
                difference = of_kappa - other * sign
                if not factor.reduced(factor.mirrored(difference) if self.side < 0 else difference):
                    return sign * name
        name = self.shorthand.name_if_long(self.at(value), label, 1)
        self.known.append((of_kappa, name))
        if not _is_sum(of_kappa, self.shorthand):
            factor.divisors |= dict.fromkeys(name.atoms(Part), value.den)
        return name


def _is_sum(of_kappa: Frac, shorthand: Shorthand) -> bool:
    """Whether the denominator is free of κ, or plainly cannot vanish while κ has a positive real part."""
    root, positive = of_kappa.field.root, shorthand.positive(of_kappa.field)
    factors = (factor for factor, _ in ring.factor(of_kappa.den)[1] if ring.degree(factor, root) > 0)
    return all(ring.degree(factor, root) == 1 and sign_of(factor, [*positive, root]) for factor in factors)


def _in_radicals(factor: Factor, shorthand: Shorthand) -> Iterator[Expr]:
    """The roots of a quadratic, or of a quartic that is even about their mean; for any other factor, none."""
    centre = -factor.coefficients[-2] / factor.degree
    centred = univariate.shift(factor.coefficients, centre) if factor.degree in (2, 4) else []
    if factor.degree == 2:
        offsets = [shorthand.square_root(-centred[0])]
    elif factor.degree == 4 and not centred[1]:
        half = -centred[2] / 2
        gap = shorthand.name(shorthand.square_root(half * half - centred[0]), "Delta")
        offsets = [sympy.sqrt(shorthand.hold(half.expr()) + side * gap) for side in (1, -1)]
    else:
        return
    for offset in offsets:
        offset = shorthand.name(offset, "delta") if centre else offset
        yield from (shorthand.hold(centre.expr()) + side * offset for side in (-1, 1))


def _numerical(factor: Factor) -> list[Expr]:
    coefficients = [expand_parts(c.expr()) for c in factor.coefficients]
    if symbols := set().union(*(c.free_symbols for c in coefficients)):
        raise no_closed_form(factor.degree, s in symbols)

    def isolate() -> list[tuple[ring.Ball, ring.Ball]]:
        return balls.isolated_roots(Program(coefficients)({}, ring.working_bits()))

    def exact(number: ring.Ball) -> Expr:
        mantissa, exponent = number.mid().man_exp()
        return sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)

    roots = balls.certified(isolate, 17, factor.degree * longest_integer(sympy.Tuple(*coefficients)))
    return [NumericalRoot(exact(root.real), exact(root.imag), exact(gap), *coefficients) for root, gap in roots]


def no_closed_form(degree: int, of_s: bool) -> NoClosedFormError:
    values = "every parameter a value with --set" + (", and s one with --at" if of_s else "")
    return NoClosedFormError(
        f"it has no closed form, since its exponents are the roots of a polynomial of degree {degree}; "
        f"for decimals give {values}, or let `orthorun codegen` write the function"
    )


def has_radicals(factor: Factor) -> bool:
    if factor.degree != 4:
        return factor.degree <= 2
    return not univariate.shift(factor.coefficients, -factor.coefficients[-2] / 4)[1]


def exponents(
    factors: list[Factor], shorthand: Shorthand, sample: SamplePoint, sided: bool, damped: bool
) -> list[Exponent]:
    """Unless the problem is `sided`, an exponent whose sign is open counts as decaying from the lower wall.

    It is `damped` if s > 0.
    """
    found: list[Exponent] = []
    known: dict[Expr, list[tuple[Frac, Expr]]] = {}
    numerical = {id(factor): _numerical(factor) for factor in factors if not has_radicals(factor)}
    shorthand.numerical = bool(numerical)
    for factor in factors:
        if factor.degree == 1:
            root = -factor.coefficients[0].expr()
            side = sample.sign(root)
            side = (
                -1
                if side and not sided and root.free_symbols and (root.has(Part) or not shorthand.signs.of(root))
                else side
            )
            found.append(
                Exponent(factor, side, side * root, shorthand.name(shorthand.hold(side * root), "kappa"), shorthand, [])
            )
            continue
        for root in numerical.get(id(factor)) or _in_radicals(factor, shorthand):
            side = sample.sign(root)
            # At s = 0, one of a pair that is not ± may pass through zero.
            decays = side and (damped or not factor.coefficients[-2])
            kappa = shorthand.name(side * root, "kappa", PositivePart if decays else Part)
            if factor.degree == 2 and side and not any(c.expr().has(Part) for c in factor.coefficients):
                shorthand.quadratics[kappa] = [c.expr() * side**n for n, c in enumerate(factor.coefficients)]
            found.append(Exponent(factor, side, kappa, kappa, shorthand, known.setdefault(kappa, [])))
    return found


def are_distinct(found: list[Exponent], sample: SamplePoint) -> bool:
    """Names may hide a relation among the rates, which makes an exponent vanish or two of them meet."""
    if any(not each.side and not each.factor.is_zero for each in found):
        return False
    values = [each.value for each in found if each.value.has(Part)]
    return not any(sample.vanishes(a - b) for n, a in enumerate(values) for b in values[:n])
