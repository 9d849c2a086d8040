"""Functions of time in which the parameters only set the scales: factor · tᵐ · shape(rate · t).

Every numerical Γ gives these. The shape has no parameters, so its roots, its Taylor series and the range in which
its terms cancel can all be found when the module is written.
"""

import cmath
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from orthorun.algebra import ring, univariate
from orthorun.algebra.field import Frac
from orthorun.algebra.programs import Values
from orthorun.algebra.ring import Ball
from orthorun.algebra.univariate import Univariate
from orthorun.emit.python.transforms import Transform
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node, Rank, Rounded

_BITS = 400
# By how much the terms may cancel: by little if the series can reach that far, and never beyond 12 good digits.
_CANCELLATIONS = (400, 1000)
_SERIES_REACH = 5  # times the fastest rate; beyond it the series itself cancels
_SERIES_TERMS = 45
_GAP = 6  # the ratio of two rates, from which on they are different time scales


@dataclass(frozen=True)
class OneRate:
    """factor · t^power · shape(rate · t)"""

    factor: Frac
    power: int
    rate: Frac
    shape: Node  # in x
    below: float  # the series replaces the shape for smaller x
    series: list[Node]


class _Residue(NamedTuple):
    """weight · xᵖ · exp(root · x)"""

    weight: Ball
    power: int
    root: Ball


@dataclass(frozen=True)
class _Term:
    """A residue in doubles. Its real part stands for a conjugate pair."""

    weight: complex
    power: int
    root: complex

    def parts(self, x: float) -> tuple[float, float]:
        """The one with the cosine, and the one with the sine."""
        wave = x**self.power * cmath.exp(self.root * x)
        return self.weight.real * wave.real, -self.weight.imag * wave.imag


@dataclass(frozen=True)
class _Shape:
    """Σ terms / xᵐ, where x is the time multiplied by 10^decade."""

    terms: list[_Term]
    power: int
    decade: int
    below: float
    series: list[float]

    def __call__(self, time: float) -> float:
        x = time * 10.0**self.decade
        if x < self.below:
            return sum(coefficient * x**n for n, coefficient in enumerate(self.series))
        return sum(sum(term.parts(x)) for term in self.terms) / x**self.power


def one_rate(transform: Transform) -> list[OneRate]:
    """The function as one such term or, if its rates are far apart, as one for each time scale.

    Empty if the function is of another kind, or if its terms cancel beyond the reach of a series.
    """
    if len(transform.denominator) < 2 or not (total_rate := transform.denominator[-2] / transform.denominator[-1]):
        return []
    rate, power = _unit(total_rate), len(transform.denominator) - len(transform.numerator) - 1
    with ring.ball_precision(_BITS):
        scaled = []
        for polynomial in (transform.numerator, transform.denominator, *(factor for factor, _ in transform.poles)):
            if (coefficients := _dimensionless(polynomial, rate)) is None:
                return []
            scaled.append(coefficients)
        numerator, denominator, *factors = scaled
        numerator = [each * math.factorial(power) for each in numerator]  # so that the shape starts at 1
        residues = _residues(numerator, denominator, [(f, times) for f, (_, times) in zip(factors, transform.poles)])
        if not residues:
            return []
        shapes = _shapes([residues], power) or _shapes(_by_time_scale(residues), power)
    factor = transform.numerator[-1] / transform.denominator[-1] / math.factorial(power)
    return [
        OneRate(
            factor,
            power,
            rate * rate.field.constant(10) ** shape.decade,
            tree.product(1, [(_written(shape.terms), 1), (Leaf("x"), -power)]),
            shape.below,
            [*map(_number, shape.series)],
        )
        for shape in shapes
    ]


def _unit(total_rate: Frac) -> Frac:
    """The sum of the rates without its number, except for a power of ten that keeps x of order one."""
    number = ring.numeric_content(total_rate.num) / ring.numeric_content(total_rate.den)
    if number.height_bits() > 20:  # a long content says nothing of the size
        number = abs(total_rate.num.leading_coefficient())
    decades = math.log10(int(number.p)) - math.log10(int(number.q))
    power_of_ten = ring.number(10) ** (round(decades) if abs(decades) > 2 else 0)
    return total_rate * total_rate.field.constant(power_of_ten / number)


def _dimensionless(polynomial: Univariate, rate: Frac) -> list[Ball] | None:
    """The monic polynomial in s/rate, if it has no parameters left."""
    value_of, found, divisor = Values({}, 2 * _BITS), [], polynomial[-1]
    for coefficient in reversed(polynomial):
        ratio = coefficient / divisor
        if ratio.generators() - ratio.field.numbers:
            return None
        exact = ratio.rational()
        found.append(ring.ball(value_of(ratio).real if exact is None else exact))
        divisor *= rate
    return found[::-1]


def _double(value: Ball) -> complex:
    """A part that cannot be told from zero is zero."""
    return complex(*(0.0 if part.contains(0) else float(part) for part in (value.real, value.imag)))


def _residues(numerator: list[Ball], denominator: list[Ball], poles: list[tuple[list[Ball], int]]) -> list[_Residue]:
    """Empty if the roots are too close together, or too far apart, for doubles."""
    found = []
    for factor, times in poles:
        try:
            roots = [-factor[0]] if len(factor) == 2 else ring.ball_polynomial(factor).roots(1e-70, 4 * _BITS)
        except ValueError:
            return []
        for root in roots:
            shift = ring.ball_polynomial([root, 1])
            above, below = (ring.ball_polynomial(each)(shift).coeffs() for each in (numerator, denominator))
            for power, residue in enumerate(reversed(univariate.series(above, below[times:], times))):
                if not (residue.rad() < 1e-50 and abs(residue) < 1e100 and (root.is_zero() or root.real < -1e-12)):
                    return []
                found.append(_Residue(residue / math.factorial(power), power, root))
    return found


def _by_time_scale(residues: list[_Residue]) -> list[list[_Residue]]:
    """From slow to fast. The polynomial part goes with the slowest."""
    groups: list[list[_Residue]] = [[]]
    previous = 0.0
    for residue in sorted(residues, key=lambda each: abs(_double(each.root))):
        rate = abs(_double(residue.root))
        if previous and rate > _GAP * previous:
            groups.append([])
        groups[-1].append(residue)
        previous = rate
    return groups


def _shapes(groups: list[list[_Residue]], power: int) -> list[_Shape]:
    """One for each group. Empty if one of them cancels in itself, or against the others."""
    shapes = [shape for group in groups if (shape := _shape(group, power))]
    if len(shapes) < len(groups):
        return []
    probes = _probes([_double(each.root) for group in groups for each in group])
    return [] if _cancelling([[shape(x) for shape in shapes] for x in probes], 10) else shapes


def _shape(group: list[_Residue], power: int) -> _Shape | None:
    """The residues without the first terms of their Taylor series, which are zero in the whole function."""
    decade = round(math.log10(max(abs(_double(each.root)) for each in group)))
    decade = decade if abs(decade) > 1 else 0
    unit = ring.ball(10) ** decade
    kept = [_Residue(w * unit ** (power - p), p, z / unit) for w, p, z in group if p >= power or not z.is_zero()]
    taylor = [
        sum((w * z ** (n - p) / math.factorial(n - p) for w, p, z in kept if p <= n), ring.ball(0))
        for n in range(power + _SERIES_TERMS)
    ]
    terms = [_Term(-_double(taylor[n]), n, 0) for n in range(power)]
    for weight, exponent, root in kept:
        if (rate := _double(root)).imag >= 0:
            terms.append(_Term(_double(2 * weight if rate.imag else weight), exponent, rate))
    roots, series = [term.root for term in terms], [_double(each).real for each in taylor[power:]]

    probes = _probes(roots)
    parts = [[part for term in terms for part in term.parts(x)] for x in probes]
    for allowed in _CANCELLATIONS:
        first_good = max(_cancelling(parts, allowed), default=-1) + 1
        if first_good < len(probes) and (below := probes[first_good]) * max(map(abs, roots)) <= _SERIES_REACH:
            sizes = [abs(coefficient) * below**n for n, coefficient in enumerate(series)]
            needed = max(n for n, size in enumerate(sizes) if size >= 2e-17 * max(sizes)) + 1
            return _Shape(terms, power, decade, below, series[:needed])
    return None


def _probes(roots: list[complex]) -> list[float]:
    """Powers of √2, from well before the fastest term has decayed to well after the slowest has."""
    fastest, slowest = max(map(abs, roots)), min(-root.real for root in roots if root)
    steps = range(-2 * math.ceil(math.log2(fastest)) - 16, -2 * math.floor(math.log2(slowest)) + 14)
    return [float(f"{2 ** (step / 2):.3g}") for step in steps]


def _cancelling(sums: list[list[float]], allowed: float) -> list[int]:
    """The probes at which a sum is much smaller than its terms. One that changes sign is also measured just before."""
    values = [abs(sum(terms)) for terms in sums]
    return [n for n, terms in enumerate(sums) if sum(map(abs, terms)) > allowed * max(values[max(n - 1, 0) : n + 1])]


def _number(value: float) -> Node:
    """A short fraction where that is the same double."""
    short = Fraction(value).limit_denominator(1000)
    if float(short) == value and abs(short) < 10**6:
        return tree.number(short)
    return tree.product(1 if value > 0 else -1, [(Rounded(repr(abs(value))), 1)])


def _written(terms: list[_Term]) -> Node:
    x = Leaf("x", Rank(t=1))

    def polynomial(coefficients: dict[int, float]) -> Node:
        return tree.add(tree.product(1, [(_number(c), 1), (x, n)]) for n, c in coefficients.items() if c)

    modes = []
    for root in dict.fromkeys(term.root for term in terms):
        weights = {term.power: term.weight for term in terms if term.root == root}
        amplitude = polynomial({n: weight.real for n, weight in weights.items()})
        if root.imag:
            phase = tree.times(_number(root.imag), x)
            sine = tree.times(polynomial({n: -weight.imag for n, weight in weights.items()}), Call("sin", [phase]))
            amplitude = tree.add([tree.times(amplitude, Call("cos", [phase])), sine])
        modes.append(tree.times(amplitude, Call("exp", [tree.times(_number(root.real), x)])) if root else amplitude)
    return tree.add(modes)
