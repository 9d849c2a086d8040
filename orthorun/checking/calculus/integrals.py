"""Integrals of densities: piece by piece between their moduli and steps, and with their delta peaks."""

import itertools
from collections.abc import Iterator
from functools import cmp_to_key

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra import univariate
from orthorun.algebra.atoms import field_of
from orthorun.algebra.crossings import pieces
from orthorun.algebra.guarded import power, substitute
from orthorun.algebra.signs import Signs, factors
from orthorun.algebra.subexpressions import holds, of_kind, outermost
from orthorun.checking.calculus import exponentials
from orthorun.checking.comparing.distributions import SMOOTH, peaks
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.model.domain import Domain
from orthorun.model.values import normal
from orthorun.reading.exponents import released
from orthorun.reading.expressions import beta
from orthorun.reading.tex.notation import INFINITY

_SWITCHES = (sympy.Abs, sympy.Heaviside)
_MOST_CUTS = 12


def _weights(polynomial: Expr, variable: Symbol) -> list[Expr]:
    """Of each power, the lowest first."""
    field = field_of([polynomial], [variable])
    value = field.convert(polynomial)
    above = univariate.split(field.polynomial(value.num), field.index[variable])
    limits.require(len(above) - 1, limits.MOMENT_ORDER, "on the order of a moment")
    return [(each / field.polynomial(value.den)).expr() for each in above]


def _euler(integrand: Expr, variable: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr | None:
    """Of a polynomial times powers that vanish only at the ends, as a Beta law does. None for anything else."""
    every = sympy.Mul.make_args(integrand)
    powers = [each for each in every if each.is_Pow and not each.exp.is_Integer and each.base.has(variable)]
    rest = sympy.Mul(*(each for each in every if each not in powers))
    if not powers or (high - low).has(INFINITY) or not rest.is_polynomial(variable):
        return None
    u = variable  # from here on it runs from 0 to 1
    stretch, scale, p, q = {variable: low + (high - low) * u}, high - low, sympy.S.One, sympy.S.One
    for each in powers:
        orders = dict(factors(base := each.base.xreplace(stretch)))
        m, n = orders.get(u, 0), orders.get(u - 1, 0) + orders.get(1 - u, 0)
        constant = normal(base / (u**m * (1 - u) ** n))
        if constant.has(u) or each.exp.has(u) or signs.of(constant) <= 0:
            return None
        scale, p, q = scale * power(constant, each.exp), p + m * released(each.exp), q + n * released(each.exp)
    if any(each == 0 or signs.of(each) <= 0 for each in (p, q)):
        return None
    return scale * sympy.Add(*(weight * beta(p + n, q) for n, weight in enumerate(_weights(rest.xreplace(stretch), u))))


def _of_one_piece(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    found = _euler(integrand, variable, low, high, domain.signs)
    return exponentials.integral(integrand, variable, low, high, domain) if found is None else found


class _Path:
    """The line of integration, with the places on it in their order."""

    def __init__(self, variable: Symbol, signs: Signs) -> None:
        self.variable, self.signs = variable, signs

    def _sign(self, expr: Expr) -> int:
        if not (sign := self.signs.of(expr)):
            raise UndecidedError(f"an integral in it turns on the sign of {text(expr)}; settle that with assume")
        return sign

    def order(self, a: Expr, b: Expr) -> int:
        """The sign of a − b."""
        if (gap := normal(a - b)) == 0:
            return 0
        return self._sign(gap.diff(INFINITY) if gap.has(INFINITY) else gap)

    def _zeros(self, expr: Expr) -> Iterator[Expr]:
        for switch in sympy.ordered(of_kind(expr, *_SWITCHES)):
            for factor in (each for each in pieces(switch.args[0]) if each.has(self.variable)):
                if (slope := factor.diff(self.variable)).has(self.variable):
                    raise UndecidedError("the places where an integrand changes form cannot be found")
                yield normal(self.variable - factor / slope)

    def cuts(self, expr: Expr, *ends: Expr) -> list[Expr]:
        places = dict.fromkeys([-INFINITY, *map(normal, ends), *self._zeros(expr), INFINITY])
        if len(places) > _MOST_CUTS:
            raise UndecidedError("an integrand changes form in too many places")
        return sorted(places, key=cmp_to_key(self.order))

    def between(self, expr: Expr, low: Expr, high: Expr) -> Expr:
        """`expr` without its moduli and steps, between two neighbouring cuts."""
        ends = [end for end in (low, high) if not end.has(INFINITY)]
        middle = sum(ends) / sympy.Integer(len(ends) or 1) + int(high == INFINITY) - int(low == -INFINITY)
        changes = {}
        for switch in (each for each in outermost(expr, _SWITCHES) if each.has(self.variable)):
            argument = self.between(switch.args[0], low, high)
            sign = self._sign(argument.xreplace({self.variable: middle}))
            changes[switch] = sign * argument if isinstance(switch, sympy.Abs) else sympy.Integer(sign > 0)
        return substitute(expr, changes, is_trusted=True)


def _by_pieces(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    line, terms = _Path(variable, domain.signs), peaks(integrand, domain.signs, (variable,))
    if line.order(low, high) > 0:
        return -_by_pieces(integrand, variable, high, low, domain)

    def form(stretch: tuple[Expr, Expr]) -> tuple[Expr, bool]:
        a, b = stretch
        return line.between(terms[SMOOTH], a, b), line.order(a, low) >= 0 and line.order(b, high) <= 0

    total, open_ends = sympy.S.Zero, set()  # those beyond which the density goes on
    for (piece, is_inside), alike in itertools.groupby(itertools.pairwise(line.cuts(terms[SMOOTH], low, high)), form):
        a, *_, b = itertools.chain(*alike)
        if piece != 0 and is_inside:
            total += _of_one_piece(piece, variable, a, b, domain)
        elif piece != 0:
            open_ends |= {a, b}
    for peak, weight in terms.items():
        if peak.loose:
            raise UndecidedError("a product of delta functions cannot be integrated")
        for _, place in peak.position:
            inside = min(line.order(place, low), line.order(high, place))
            if inside == 0 and weight != 0 and place in open_ends:
                raise UndecidedError(f"it is unclear how much of the delta peak at the end {text(place)} is integrated")
            total += weight if inside >= 0 else 0
    return total


def integral(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    """A peak at an end counts in full if nothing lies beyond it, as on a wall."""
    has_peaks = holds(integrand, sympy.DiracDelta)
    if has_peaks or any(each.has(variable) for each in of_kind(integrand, *_SWITCHES)):
        try:
            return _by_pieces(integrand, variable, low, high, domain)
        except UndecidedError:
            if has_peaks or (low - high).has(INFINITY):
                raise
    return _of_one_piece(integrand, variable, low, high, domain)
