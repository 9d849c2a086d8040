"""The exponents λ of the modes exp(λx): the roots of det A at k = −iλ."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra import balls, ring, univariate
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import NumericalRoot, Part, PolynomialAt, expand_parts, longest_integer
from orthorun.algebra.programs import Program
from orthorun.errors import NoClosedFormError
from orthorun.model.walls import Side
from orthorun.symbols import ROOT, s
from orthorun.theory.formula import PositivePart
from orthorun.theory.walls.solver.factors import Factor
from orthorun.theory.walls.solver.raw import squares_out_of
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import SINGLE_TERM, Shorthand

_LONGEST_UNNAMED = 24  # terms in a rational component of a mode
_LONGEST_AMONG_NAMES = 4  # the same if it holds names, with which less can cancel
_ISOLATING_DIGITS = 17  # of a numerical root, which is refined when it is printed


@dataclass(frozen=True, eq=False)
class Exponent:
    """λ = `side` · κ, where κ has a positive real part at the sample point.

    So its mode decays away from the wall on that side: −1 is the lower wall and +1 the upper one. For λ = 0 the side is
    0.
    """

    factor: Factor
    side: int
    kappa: Expr  # raw
    rate: Expr  # κ as it stands in an exponential
    shorthand: Shorthand
    known: list[tuple[Frac, Expr]]  # functions of κ that have a name, shared by +κ and −κ

    @property
    def value(self) -> Expr:
        return self.side * self.kappa

    def at(self, value: Frac) -> Expr:
        """A fraction in λ as a raw expression at this root, with no new names."""
        if not self.shorthand.numerical or value.field.root not in value.generators():
            return value.expr().xreplace({ROOT: self.value})
        above, below = (PolynomialAt(self.value, *each, evaluate=False) for each in self.factor.coefficients_of(value))
        return above / below

    def name_if_long(self, value: Frac, label: str) -> Expr:
        """Like `at`, but a long one gets a name. Mirror images share their names, which keeps a symmetry in sight."""
        if not value or self.shorthand.numerical:
            return self.shorthand.name_as_written(self.at(value), label)
        limits.require_affordable(len(value), limits.MODE_TERMS, "terms in a mode")
        factor, value = self.factor, self.factor.shortest(value, self.side)
        if factor.field.root not in value.generators():
            return self.shorthand.name_if_long(
                raw := value.expr(), label, _LONGEST_AMONG_NAMES if raw.has(Part) else _LONGEST_UNNAMED
            )
        of_kappa = factor.mirrored(value) if self.side < 0 else value
        for other, name in self.known:
            for sign in (1, -1):
                difference = of_kappa - other * sign
                if not factor.reduced(factor.mirrored(difference) if self.side < 0 else difference):
                    return sign * name
        name = self.shorthand.name_if_long(self.at(value), label, SINGLE_TERM)
        self.known.append((of_kappa, name))
        if not _has_no_pole(of_kappa, self.shorthand):
            factor.divisors |= dict.fromkeys(name.atoms(Part), value.den)
        return name


def _has_no_pole(of_kappa: Frac, shorthand: Shorthand) -> bool:
    """Whether the denominator is free of κ, or plainly cannot vanish while κ has a positive real part."""
    root, positive = of_kappa.field.root, shorthand.arithmetic.positive_generators(of_kappa.field)
    factors = (factor for factor, _ in ring.factor(of_kappa.den)[1] if ring.degree(factor, root) > 0)
    return all(ring.degree(factor, root) == 1 and sign_of(factor, [*positive, root]) for factor in factors)


def _roots_in_radicals(factor: Factor, shorthand: Shorthand) -> Iterator[Expr]:
    """The roots of a quadratic, or of a quartic that is even about their mean; for any other factor, none."""
    centre = -factor.coefficients[-2] / factor.degree
    centred = univariate.shift(factor.coefficients, centre) if factor.degree in (2, 4) else []
    if factor.degree == 2:
        offsets = [shorthand.layout.square_root(-centred[0])]
    elif factor.degree == 4 and not centred[1]:
        layout, half = shorthand.layout, -centred[2] / 2
        scale, _ = squares_out_of(factor.field.polynomial(half.den), shorthand.arithmetic.signs, Part, s)
        gap = shorthand.name(layout.square_root((half * half - centred[0]) * scale**4), "Delta")
        middle, outside = layout.hold((half * scale**2).expr()), layout.hold(1 / scale.expr())
        offsets = [outside * sympy.sqrt(middle + sign * gap) for sign in (1, -1)]
    else:
        return
    for offset in offsets:
        offset = shorthand.name(offset, "delta") if centre else offset
        yield from (shorthand.layout.hold(centre.expr()) + sign * offset for sign in (-1, 1))


def _numerical_roots(factor: Factor) -> list[Expr]:
    """Each root as a circle in which it lies alone. The factor must be free of symbols."""
    coefficients = [expand_parts(c.expr()) for c in factor.coefficients]
    if symbols := set().union(*(c.free_symbols for c in coefficients)):
        raise no_closed_form(factor.degree, s in symbols)

    def isolate() -> list[tuple[ring.Ball, ring.Ball]]:
        return balls.isolated_roots(Program(coefficients)({}, ring.working_bits()))

    def exact(number: ring.Ball) -> Expr:
        mantissa, exponent = number.mid().man_exp()
        return sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)

    roots = balls.certified(isolate, _ISOLATING_DIGITS, factor.degree * longest_integer(sympy.Tuple(*coefficients)))
    return [NumericalRoot(exact(root.real), exact(root.imag), exact(gap), *coefficients) for root, gap in roots]


def no_closed_form(degree: int, of_s: bool) -> NoClosedFormError:
    values = "every parameter a value with --set" + (", and s one with --at" if of_s else "")
    return NoClosedFormError(
        f"it has no closed form, since its exponents are the roots of a polynomial of degree {degree}; "
        f"for decimals give {values}, or let `orthorun codegen` write the function"
    )


def _has_radicals(factor: Factor) -> bool:
    if factor.degree != 4:
        return factor.degree <= 2
    return not univariate.shift(factor.coefficients, -factor.coefficients[-2] / 4)[1]


def _rational_exponent(
    factor: Factor, shorthand: Shorthand, sample: SamplePoint, either_wall_will_do: bool
) -> Exponent:
    root = -factor.coefficients[0].expr()
    side = sample.sign(root)
    if side and either_wall_will_do and root.free_symbols:
        sign_is_open = root.has(Part) or not shorthand.arithmetic.signs.of(root)
        if sign_is_open:
            side = int(Side.LOWER)
    kappa = side * root
    return Exponent(factor, side, kappa, shorthand.name(shorthand.layout.hold(kappa), "kappa"), shorthand, [])


def exponents(
    factors: list[Factor], shorthand: Shorthand, sample: SamplePoint, *, either_wall_will_do: bool, damped: bool
) -> list[Exponent]:
    """The roots of all the factors: rational, in radicals, or else numerical. The problem is `damped` if s > 0.

    If `either_wall_will_do`, an exponent whose sign is open counts as decaying from the lower wall.
    """
    found: list[Exponent] = []
    known: dict[Expr, list[tuple[Frac, Expr]]] = {}
    numerical = {factor: _numerical_roots(factor) for factor in factors if not _has_radicals(factor)}
    shorthand.arithmetic.numerical = bool(numerical)
    for factor in factors:
        if factor.degree == 1:
            found.append(_rational_exponent(factor, shorthand, sample, either_wall_will_do))
            continue
        for root in numerical.get(factor) or _roots_in_radicals(factor, shorthand):
            side = sample.sign(root)
            # At s = 0, one of a pair that is not ± may pass through zero.
            always_decays = side and (damped or not factor.coefficients[-2])
            kappa = shorthand.name(side * root, "kappa", PositivePart if always_decays else Part)
            if factor.degree == 2 and side and not any(c.expr().has(Part) for c in factor.coefficients):
                quadratic = [c.expr() * side**n for n, c in enumerate(factor.coefficients)]
                shorthand.arithmetic.quadratics[kappa] = quadratic
            found.append(Exponent(factor, side, kappa, kappa, shorthand, known.setdefault(kappa, [])))
    return found


def are_distinct(found: list[Exponent], sample: SamplePoint) -> bool:
    """Whether, at the sample point, the exponents are as distinct as their factors say.

    Names may hide a relation among the rates, which makes an exponent vanish or two of them meet.
    """
    if any(not each.side and not each.factor.is_zero for each in found):
        return False
    values = [each.value for each in found if each.value.has(Part)]
    return not any(sample.vanishes(a - b) for n, a in enumerate(values) for b in values[:n])
