"""The inverse Laplace transform of a rational function: factor the denominator, then sum the residues.

Linear factors give exponentials; quadratic and biquadratic ones give damped oscillations or pairs of exponentials;
anything higher gives a sum over roots.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra import labels, ring, univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.factoring import irreducible_factors, lowest_terms, square_root
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import COEFFICIENT, DENOMINATOR, NUMERATOR, SQUARE_ROOT, Label, numbered
from orthorun.algebra.parts import SumOverRoots, hold
from orthorun.algebra.univariate import Univariate
from orthorun.symbols import ROOT, s, t

_LONG = 120  # terms in a transform, beyond which its coefficients get names
_LONG_IRRATIONAL = 40
_FEW_SYMBOLS = 3  # with s
_LONGEST_LADDER = 4000
_SHORT_BITS = 130
_SMALL_BITS = 40  # in a number whose square factors are sought
Factors = list[tuple[Univariate, int]]
# The sign that a value keeps for all admissible parameters, or 0. It chooses between forms that are both right.
Sign = Callable[[Frac], int]


@dataclass
class Inverse:
    """A function of t. It holds where its denominators and `nonzero` do not vanish and `simple` have simple roots."""

    expr: Expr = sympy.S.Zero
    nonzero: list[Frac] = field(default_factory=list)
    simple: list[Expr] = field(default_factory=list)


def _tidy(value: Frac, label: Label | None = None) -> Expr:
    return hold(lowest_terms(value), label)


def _numerator_and_denominator(transform: Frac) -> tuple[Univariate, Univariate]:
    return univariate.numerator_and_denominator(transform, transform.field.index[s])


def polynomial_part(transform: Frac) -> list[Frac]:
    """The coefficients of 1, t, t², … that the pole at s = 0 contributes."""
    num, den = _numerator_and_denominator(transform)
    order = next(power for power, coefficient in enumerate(den) if coefficient)
    laurent = univariate.series(num, den[order:], order)
    return [lowest_terms(coefficient / math.factorial(power)) for power, coefficient in enumerate(reversed(laurent))]


def taylor_coefficients(transform: Frac, terms: int) -> list[Frac]:
    """The function's derivatives at t = 0."""
    num, den = _numerator_and_denominator(transform)
    padded = num + [transform.field.zero] * (len(den) - 1 - len(num))
    return univariate.series(padded[::-1], den[::-1], terms)


def poles(transform: Frac) -> Factors:
    """The factors of the denominator. Complex conjugates such as s ± ikv stay together, to give cosines."""
    field = transform.field
    found = irreducible_factors(field, transform.den, field.index[s])
    merged: Factors = []
    while found:
        factor, power = found.pop(0)
        mirror = factor
        for index in field.imaginary if len(factor) == 2 else ():
            mirror = [coefficient.substitute(index, -field.generator(index)) for coefficient in mirror]
        for place, (other, other_power) in enumerate(found):
            if other_power == power and not univariate.subtract(other, mirror):
                factor = univariate.multiply(factor, found.pop(place)[0])
                break
        merged.append((factor, power))
    return merged


def named_coefficients(poly: Univariate, label: Label) -> list[Expr]:
    """Each coefficient as a monomial times a symbol that holds the rest."""
    contents = [c.field.fraction(c.num.term_content(), c.den) if c else c.field.one for c in poly]
    return [content.expr() * hold(value / content, label) for value, content in zip(poly, contents)]


def named_polynomial(poly: Univariate, label: Label) -> Expr:
    """A polynomial in s with named coefficients."""
    return sympy.Add(*(c * s**power for power, c in enumerate(named_coefficients(poly, label))))


def _with_named_coefficients(transform: Frac) -> Frac:
    """The same fraction in a field of its own, where the residues are short."""
    num, den = _numerator_and_denominator(transform)
    above = named_polynomial([c / den[-1] for c in num], NUMERATOR)
    expr = above / sympy.Mul(*(named_polynomial(factor, DENOMINATOR) ** power for factor, power in poles(transform)))
    return field_of([expr], [s]).convert(expr)


def _is_ladder(transform: Frac) -> bool:
    """Whether it has many short poles, as in a trap. Their product is long, and yet each residue factors well."""
    if (
        len(transform) <= _LONG
        or len(transform) > _LONGEST_LADDER
        or transform.field.relations.keys() & transform.generators()
    ):
        return False
    factors = poles(transform)
    return len(factors) > 4 and all(len(factor) <= 3 and max(map(len, factor)) <= 6 for factor, _ in factors)


def _needs_names(transform: Frac) -> bool:
    """Whether the residues would be too long. Irrational numbers keep their common factors from cancelling."""
    field = transform.field
    symbols = transform.generators() - field.numbers
    if not symbols.isdisjoint(field.imaginary) or _is_ladder(transform):
        return False
    if (
        len(symbols) > 3
        and len(transform) > _LONG_IRRATIONAL
        and not field.numbers.isdisjoint(ring.used(transform.den))
    ):
        return True
    return len(symbols) > 4 and len(transform) > _LONG


def invert(transform: Frac, sign: Sign) -> Inverse:
    """The function of t whose Laplace transform is this proper fraction, given in lowest terms."""
    result = Inverse()
    if not transform:
        return result
    if _needs_names(transform):
        transform = _with_named_coefficients(transform)
    num, den = _numerator_and_denominator(transform)
    num, den = [c / den[-1] for c in num], [c / den[-1] for c in den]
    factors = poles(transform)
    for factor, power in factors:
        centre = -factor[-2] / (len(factor) - 1)
        centred = univariate.shift(factor, centre) if len(factor) <= 5 else factor
        if len(factor) == 2:
            residues = _residues(num, den, factor, power)
            result.expr += sum(_tidy(c[0]) * t**j for j, c in enumerate(residues) if c) * sympy.exp(_tidy(centre) * t)
        elif len(factor) == 3 or (len(factor) == 5 and power == 1 and not centred[1] and len(centred[0]) < 200):
            moved = [univariate.shift(poly, centre) for poly in (num, den)]
            _add_pairs(result, moved[0], moved[1], centred, power, centre, sign)
        else:
            _add_root_sum(result, num, den, factors, factor, power)
    return result


def has_entangled_roots(transform: Frac) -> bool:
    """Whether its residues would be far too long to write out.

    That is so if the poles hold square roots of the parameters, and each residue holds its distance from several more.
    """
    if sum(not _is_number(transform.field.generator(index)) for index in transform.generators()) <= _FEW_SYMBOLS:
        return False
    factors = [(factor, power) for factor, power in poles(transform) if factor[0]]

    def is_irrational(factor: Univariate) -> bool:
        return len(factor) > 3 or (len(factor) == 3 and square_root(factor[0] * 4 - factor[1] ** 2) is None)

    irrational = sum(power for factor, power in factors if is_irrational(factor))
    return irrational > 1 or (irrational == 1 and len(transform) > _LONG and len(factors) > 2)


def invert_by_roots(transform: Frac, *, only_growth: bool = False) -> Inverse:
    """As `invert`, with each residue left as the numerator over the other factors of the denominator at its root.

    `only_growth` keeps just the polynomial in t, which the pole at s = 0 gives.
    """
    num, den = _numerator_and_denominator(transform)
    num, factors = [c / den[-1] for c in num], poles(transform)
    # A factor that all the coefficients share stands in front.
    common = reduce(lambda a, b: a.gcd(b), (c.num for c in num if c))
    scale = transform.field.fraction(common, ring.common_multiple(transform.field.ring, (c.den for c in num)))
    num, modes = [c / scale for c in num], []
    for factor, power in factors:
        if not (only_growth and factor[0]):
            others = [each for each in factors if each[0] is not factor]
            term = _term_by_derivatives(num, others, factor, power, t) * sympy.exp(ROOT * t)
            is_linear = len(factor) == 2
            modes.append(
                term.xreplace({ROOT: _tidy(-factor[0])}) if is_linear else SumOverRoots(_written(factor), term)
            )
    expr = _tidy(scale) * sympy.Add(*modes)
    return Inverse(expr, simple=[sympy.Mul(*(_written(factor) for factor, _ in factors))])


def _residues(num: Univariate, den: Univariate, factor: Univariate, power: int) -> list[Univariate]:
    """The coefficients of e^{zt}, t·e^{zt}, … as polynomials in a root z of `factor`."""

    def taylor(poly: Univariate, terms: int) -> list[Univariate]:
        found = []
        for order in range(terms):
            found.append(univariate.divide(poly, factor)[1])
            poly = [c / (order + 1) for c in univariate.derivative(poly)]
        return found

    above, below = taylor(num, power), taylor(den, 2 * power)[power:]
    reciprocal = univariate.inverse(below[0], factor)
    laurent: list[Univariate] = []
    for term in above:
        for known, coefficient in zip(reversed(laurent), below[1:]):
            term = univariate.subtract(term, univariate.multiply(known, coefficient))
        laurent.append(univariate.divide(univariate.multiply(term, reciprocal), factor)[1])
    return [[c / math.factorial(j) for c in term] for j, term in enumerate(reversed(laurent))]


def _without_squares(value: Frac) -> tuple[Frac, Frac]:
    """a and b such that the value is a²b, where a is real and b has no denominator."""
    field = value.field
    outside = field.one / field.polynomial(value.den)
    if len(value) > _LONG or not set(field.imaginary).isdisjoint(ring.used(value.den)):
        return field.one, value
    number, factors = ring.factor(field.product(value.num, value.den))
    for factor, power in factors:
        if set(field.imaginary).isdisjoint(ring.used(factor)):
            outside *= field.polynomial(factor) ** (power // 2)
    if ring.height(field.ring.constant(number)) <= _SMALL_BITS:
        whole = sympy.sqrt(sympy.Rational(abs(int(number.p)), int(number.q))).as_coeff_Mul()[0]
        outside *= field.convert(whole)
    return outside, value / outside**2


def _add_pairs(
    result: Inverse, num: Univariate, den: Univariate, factor: Univariate, power: int, centre: Frac, sign: Sign
) -> None:
    """The poles of an even quadratic or quartic in s − centre, which come in pairs ±κ."""
    zero = centre.field.zero
    decay = _tidy(centre) * t
    if len(factor) == 5:
        # With y = κ², the pair contributes [E(y) cosh κt + O(y) sinh(κt)/κ]/g′(y), where factor = g(y).
        rest = univariate.inverse(univariate.divide(univariate.divide(den, factor)[0], factor)[1], factor)
        above = [*univariate.divide(univariate.multiply(num, rest), factor)[1], *[zero] * 4]
        half, square = -factor[2] / 2, factor[2] ** 2 / 4 - factor[0]
        result.nonzero += [square, factor[0]]
        gap = hold(sympy.sqrt(_tidy(square)), numbered("Delta"))
        for side in (1, -1):
            kappa = hold(sympy.sqrt(_tidy(half) + side * gap), SQUARE_ROOT)
            odd, even = (_tidy(above[j] + above[j + 2] * half) / gap * side + _tidy(above[j + 2]) for j in (0, 1))
            result.expr += sympy.exp(decay) * (even * sympy.cosh(kappa * t) + odd * sympy.sinh(kappa * t) / kappa) / 2
        return
    square = -factor[0]
    residues = [[*c, zero, zero] for c in _residues(num, den, factor, power)]
    growth = square_root(square)  # exists only for a conjugate pair, where it is imaginary
    frequency = square_root(-square)
    if growth is not None:
        unit = centre.field.generator(centre.field.unit)
        turn = _tidy(growth * unit) * t
        even, odd, divisor, square = sympy.cos(turn), sympy.sin(turn), growth, -square * unit
    elif frequency is not None and not frequency.generators() & set(centre.field.imaginary):
        frequency = -frequency if sign(frequency) < 0 else frequency
        even, odd, divisor = sympy.cos(_tidy(frequency) * t), sympy.sin(_tidy(frequency) * t), frequency
    else:
        known = sign(square)
        # Every term is even in κ, so a square may leave the root with either sign.
        divisor, inside = _without_squares(-square if known < 0 else square)
        divisor = -divisor if sign(divisor) < 0 else divisor
        result.nonzero.append(inside)
        root = sympy.sqrt(_tidy(inside))
        if known > 0:
            symbolic = bool(inside.generators() - inside.field.numbers)
            halves = [(_tidy(c[0]), _tidy(c[1] * square / divisor) / root) for c in residues]
            for side in (1, -1):
                weights = (even + side * odd for even, odd in halves)
                rate = hold(_tidy(-centre) - side * _tidy(divisor) * root, labels.first("lambda") if symbolic else None)
                result.expr += sum(weight * t**j for j, weight in enumerate(weights)) * sympy.exp(-(rate * t))
            return
        cosine, sine = (sympy.cos, sympy.sin) if known < 0 else (sympy.cosh, sympy.sinh)
        even, odd = cosine(_tidy(divisor) * root * t), sine(_tidy(divisor) * root * t) / root
    for j, c in enumerate(residues):
        for coefficient, wave in ((2 * c[0], even), (2 * c[1] * square / divisor, odd)):
            result.expr += _tidy(coefficient) * t**j * wave * sympy.exp(decay)


def _written(poly: Univariate) -> Expr:
    """A polynomial in z. Long coefficients get names."""
    return sympy.Add(*(_tidy(c, COEFFICIENT if len(c) > 4 else None) * ROOT**power for power, c in enumerate(poly)))


def _integral(poly: Univariate) -> Univariate:
    """A monic polynomial with rational coefficients, scaled to integers."""
    values = [c.rational() for c in poly]
    multiple = 1 if any(value is None for value in values) else math.lcm(*(int(v.q) for v in values if v))
    return [c * multiple for c in poly]


def _rescaled(poly: Univariate, centre: Frac, unit: Frac) -> Univariate:
    """In z = (s − centre)/unit, with the same leading coefficient."""
    moved = univariate.shift(poly, centre) if centre else poly
    return [c * unit ** (j + 1 - len(poly)) for j, c in enumerate(moved)]


def _is_number(value: Frac) -> bool:
    field = value.field
    return not any(field.meaning[index].free_symbols or index in field.imaginary for index in value.generators())


def _numeric_scale(factor: Univariate) -> tuple[Frac, Frac] | None:
    """A centre and a unit, if there are any, such that every root is centre + unit·z with z a pure number.

    One rate sets the scale of a numerical Γ, and resetting shifts all its roots alike.
    """
    field, mean = factor[0].field, -factor[-2] / (len(factor) - 1)
    if all(map(_is_number, factor)) and not all(c.rational() is not None for c in factor):
        return field.zero, field.one
    symbolic = [index for index in ring.used(mean.num) if not _is_number(field.generator(index))]
    groups = ring.collect(mean.num, symbolic)
    monomials = {powers: field.fraction(ring.monomial(field.ring, symbolic, powers), mean.den) for powers in groups}
    whole = field.fraction(mean.num / ring.numeric_content(mean.num), mean.den) if mean else -field.one
    choices = [(field.zero, -whole)]
    if len(groups) <= 3:
        choices += [(mean - unit * field.polynomial(groups[powers]), unit) for powers, unit in monomials.items()]
    return next((each for each in choices if all(map(_is_number, _rescaled(factor, *each)))), None)


def _add_root_sum(
    result: Inverse, num: Univariate, den: Univariate, factors: Factors, factor: Univariate, power: int
) -> None:
    field = factor[0].field
    numeric = _numeric_scale(factor)
    centre, unit = numeric or (field.zero, field.one)
    if numeric:
        result.nonzero.append(unit)
    num = [c * unit ** (len(num) - len(den) + 1) for c in _rescaled(num, centre, unit)]
    others = [(_rescaled(other, centre, unit), times) for other, times in factors if other is not factor]
    factor, den = _rescaled(factor, centre, unit), _rescaled(den, centre, unit)
    time = _tidy(unit) * t
    # Inverting modulo the factor multiplies the length of its numbers by its degree.
    short = all(c.rational() is not None and ring.height(c.num) <= _SHORT_BITS for c in factor)
    # In a trap the other poles slide past these as K changes, and an inverse would hold all their distances.
    sliding = numeric and any(other[0] and not all(map(_is_number, other)) for other, _ in others)
    if sliding and power == 1:
        term = _simple_term(num, others, factor)
    elif short and not centre and not sliding and (power > 2 or len(factor) <= 9):
        term = _numeric_term(_residues(num, den, factor, power), _integral(factor), time)
    else:
        term = _term_by_derivatives(num, others, factor, power, time)
    polynomial = _written(_integral(factor))
    if not numeric or (not result.simple and any(len(f) > 3 and not all(map(_is_number, f)) for f, _ in others)):
        result.simple.append(polynomial * sympy.Mul(*(_written(other) for other, _ in others if len(other) > 3)))
    result.expr += SumOverRoots(polynomial, term * sympy.exp(ROOT * time)) * sympy.exp(_tidy(centre) * t)


def _numeric_term(residues: list[Univariate], factor: Univariate, time: Expr) -> Expr:
    """The residue over the powers of z and of the factor's derivative that keep its integers shortest."""
    field, slope = factor[0].field, univariate.derivative(factor)
    variable = [field.zero, field.one]

    def times(polys: list[Univariate], multiplier: Univariate) -> list[Univariate]:
        return [univariate.divide(univariate.multiply(poly, multiplier), factor)[1] for poly in polys]

    options = []
    for slopes in range(2 * len(residues)):
        shifted = residues
        for shifts in range(len(residues) + 3):
            options.append((len(repr(shifted)) + (20 if slopes else 0), slopes, shifts, shifted))
            shifted = times(shifted, variable)
        residues = times(residues, slope)
    _, slopes, shifts, best = min(options, key=lambda option: option[:3])
    root = field.generator(field.root)
    above = sum(_tidy(univariate.evaluate(poly, root)) * time**j for j, poly in enumerate(best))
    return above / (hold(univariate.evaluate(slope, root)) ** slopes * ROOT**shifts)


def _simple_term(num: Univariate, others: Factors, factor: Univariate) -> Expr:
    """The residue at a simple root, over each factor of the denominator by itself."""
    root = factor[0].field.generator(factor[0].field.root)

    def at_root(poly: Univariate) -> Frac:
        return min((univariate.evaluate(each, root) for each in (poly, univariate.divide(poly, factor)[1])), key=len)

    above, below = at_root(num), []
    for poly, times in [(univariate.derivative(factor), 1), *others]:
        value = at_root(poly)
        whole = root.field.polynomial(value.num / (value.num.term_content() * ring.numeric_content(value.num)))
        above *= (whole / value) ** times
        below.append(hold(whole) ** times)
    return _tidy(above) / sympy.Mul(*below)


def _term_by_derivatives(num: Univariate, others: Factors, factor: Univariate, power: int, time: Expr) -> Expr:
    """The residue through derivatives of the factors, so that nothing is inverted modulo a symbolic polynomial."""

    def taylor(poly: Univariate, first: int) -> list[Expr]:
        written = _written(poly)
        return [written.diff(ROOT, order) / math.factorial(order) for order in range(first, first + power)]

    # Series in s − z: first the logarithmic derivative of e^{st}/denominator, then that function itself.
    slope: list[Expr] = [time, *[sympy.S.Zero] * power]
    below = sympy.S.One
    for series, times in [(taylor(factor, 1), power), *((taylor(other, 0), times) for other, times in others)]:
        below *= series[0] ** times
        derivative = [order * coefficient for order, coefficient in enumerate(series)][1:]
        for n, ratio in enumerate(univariate.series(derivative, series, power - 1)):
            slope[n] -= times * ratio
    weights = [sympy.S.One]
    for n in range(1, power):
        weights.append(sum(slope[j] * weights[n - 1 - j] for j in range(n)) / n)
    return sum(a * b for a, b in zip(taylor(num, 0), reversed(weights))) / below


def product(left: Frac, right: Frac) -> Frac:
    """The transform of the product of two functions of t. Its poles are the sums of theirs."""
    field = left.field
    if not left or not right:
        return field.zero
    index, variable, root = field.index[s], field.ring.gen(field.index[s]), field.ring.gen(field.root)
    pieces = []
    for first, first_power in left.den.factor()[1]:
        for second, second_power in right.den.factor()[1]:
            if ring.degree(first, index) > 0 and ring.degree(second, index) > 0:
                shifted = ring.substitute(second, index, variable - root)
                sums = ring.substitute(first, index, root).resultant(shifted, field.root)
                pieces.append(field.reduce(sums) ** (first_power + second_power - 1))
    common = ring.common_multiple(field.ring, pieces)
    # The numerator takes many products, each of them small, which together are about this square.
    limits.require_affordable(len(common) ** 2, limits.TERM_PRODUCTS, "products of terms")
    den = univariate.split(field.polynomial(common), index)
    order = len(den) - 1
    a, b = taylor_coefficients(left, order), taylor_coefficients(right, order)
    both = [field.total(math.comb(n, j) * a[j] * b[n - j] for j in range(n + 1)) for n in range(order)]
    num = [field.dot(den[j + 1 :], both) for j in range(order)]
    at = field.generator(index)
    return lowest_terms(univariate.evaluate(num, at) / univariate.evaluate(den, at), index)
