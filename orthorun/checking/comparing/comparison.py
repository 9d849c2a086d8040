"""Whether two formulas are equal at all admissible values: by a proof, or else by numbers."""

import math
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.crossings import BITS, Point
from orthorun.algebra.identity import cases, with_signs
from orthorun.algebra.parts import SumOverRoots
from orthorun.algebra.programs import Program, real_sign
from orthorun.algebra.ring import Ball
from orthorun.algebra.subexpressions import digits_in, holds
from orthorun.checking.comparing.survey import Region, Survey
from orthorun.checking.comparing.switches import Switch, switches
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import number_text, point_text, text
from orthorun.errors import InputError, LimitError
from orthorun.model.domain import Domain
from orthorun.model.walk import Walk

TOLERANCE = 1e-25
_PRECISIONS = (192, 768, 3072)  # bits
_LONGEST_NAMED = 120  # characters
_LONGEST_CANCELLED = 300  # terms
_FEWEST_ROUNDED = 9  # digits. A shorter number is taken to be exact
_LEAST_DECIDED = 2 / 3  # of the points. An integral cannot be followed to the most extreme ones


class Status(StrEnum):
    PROVED = "proved"
    NUMERIC = "numeric"
    FAILED = "failed"
    ERROR = "error"


@dataclass(frozen=True)
class Outcome:
    """After a failure, `sides` are the two formulas that differ and `domain` is where they were compared."""

    status: Status
    detail: str = ""
    sides: tuple[Expr, Expr] | None = None
    domain: Domain | None = field(default=None, compare=False)
    unchecked: tuple[str, ...] = ()  # what a pass leaves open

    @property
    def failed(self) -> bool:
        return self.status is Status.FAILED

    def about(self, what: str) -> "Outcome":
        return Outcome(self.status, f"{what}: {self.detail}", self.sides, self.domain) if self.failed else self


def all_of(outcomes: Iterable[Outcome]) -> Outcome:
    """The first failure, or else the weakest pass."""
    weakest = Outcome(Status.PROVED)
    for outcome in outcomes:
        if outcome.failed:
            return outcome
        if outcome.status is Status.NUMERIC:
            weakest = outcome
    return weakest


class Agreement(Enum):
    SAME = auto()
    DIFFERENT = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Sample:
    """The two values at one point."""

    point: Point
    claimed: Ball
    derived: Ball
    agreement: Agreement

    def describe(self, symbols: Iterable[Symbol]) -> str:
        digits = 8 if abs(self.claimed - self.derived) > abs(self.derived) * 1e-6 else 30
        claimed, derived = number_text(self.claimed, digits), number_text(self.derived, digits)
        place = point_text({symbol: self.point[symbol] for symbol in symbols})
        remark = f", a difference of {number_text(self.claimed - self.derived, 3)}" if claimed == derived else ""
        return f"{place}claimed {claimed}, derived {derived}{remark}"


def read_off(values: Callable[[Point, int], Sequence[Ball]], point: Point, precisions: Sequence[int]) -> Sample:
    """Raise the precision until the two values surely differ, or agree to 25 digits."""
    for bits in precisions:
        claimed, derived = values(point, bits)
        with ring.ball_precision(bits):
            gap = claimed - derived
        if not gap.is_finite():
            continue
        if not gap.contains(0):
            return Sample(point, claimed, derived, Agreement.DIFFERENT)
        # Beside an exact zero there are no digits to count, so the other side must stay zero to the last precision.
        zero = (claimed.is_zero() or derived.is_zero()) and bits == precisions[-1] and abs(gap) < TOLERANCE
        if zero or abs(gap) <= abs(derived) * TOLERANCE:
            return Sample(point, claimed, derived, Agreement.SAME)
    return Sample(point, claimed, derived, Agreement.UNKNOWN)


class Pair:
    """A claimed and a derived formula, ready to be evaluated."""

    def __init__(self, claimed: Expr, derived: Expr) -> None:
        self.sides = claimed, derived
        self.program = Program(self.sides)
        self.precisions: Sequence[int] = _PRECISIONS[:1] if self.program.has_integral else _PRECISIONS

    def at(self, point: Point, precisions: Sequence[int] = ()) -> Sample:
        others = {symbol: ring.number(7 + n, 10) for n, symbol in enumerate(sympy.ordered(self.program.symbols))}
        return read_off(self.program, others | point, precisions or self.precisions)

    def survey(self, domain: Domain, found: Sequence[Switch]) -> Survey:
        decades = min(max(map(digits_in, self.sides)), 100)
        return Survey(domain, self.program.symbols, [each.argument for each in found], decades)


def _is_an_exponent(switch: Switch, derived: Expr, domain: Domain) -> bool:
    """Whether it is a root of the derived solution between walls.

    Such a discriminant is often too long for a proof of its sign, and the search for its zeros has to do.
    """
    if not domain.walk.spec.walls or not switch.is_root:
        return False
    return any(own.is_root and domain.signs.of(switch.argument / own.argument) > 0 for own in switches([derived]))


def require_coverage(
    samples: Sequence[tuple[Sample, Region]], found: Sequence[Switch], formulas: Sequence[Expr], domain: Domain
) -> None:
    """Agreement at these points is enough only if they reach every side of every switch that can be reached."""
    decided = [region for sample, region in samples if sample.agreement is Agreement.SAME]
    if not decided and not any(sample.claimed.is_finite() for sample, _ in samples):
        raise UndecidedError("it has no finite value that can be found, at any point that was tried")
    for sample, region in samples:
        if sample.agreement is Agreement.UNKNOWN and (
            region not in decided or len(decided) < _LEAST_DECIDED * len(samples)
        ):
            symbols = {*domain.walk.parameters, *(symbol for each in found for symbol in each.argument.free_symbols)}
            place = point_text({symbol: sample.point[symbol] for symbol in symbols})
            raise UndecidedError(f"{place}it cannot be evaluated to 25 digits, so it cannot be decided")
    for number, switch in enumerate(found):
        seen = {region[number] for region in decided}
        if seen not in ({1}, {-1}) or domain.signs.of(with_signs(switch.argument, domain.signs)):
            continue
        if not _is_an_exponent(switch, formulas[-1], domain) and not switch.is_harmless(formulas):
            argument = textwrap.shorten(text(switch.argument), _LONGEST_NAMED, placeholder=" ...")
            raise UndecidedError(
                f"it agrees wherever it was tried, but {argument} may also be "
                f"{'negative' if 1 in seen else 'positive'}; if it cannot, say so with assume"
            )


def cancelled(expr: Expr) -> Expr:
    """As one fraction, in which a zero is visible. One too long to be written out stays as it is."""
    if expr.is_Atom:
        return expr
    value = field_of([expr]).convert(expr)
    return value.expr() if len(value) <= _LONGEST_CANCELLED else expr


def _has_residue(difference: Expr, points: Iterable[Point], domain: Domain) -> bool:
    """Whether anything is left once equal terms have cancelled exactly. That shows however small it is."""
    with suppress(InputError, LimitError):
        residue = Pair(cancelled(with_signs(difference, domain.signs)), sympy.S.Zero)
        return any(residue.at(point, _PRECISIONS[:1]).agreement is Agreement.DIFFERENT for point in points)
    return False


def _proofs(difference: Expr, domain: Domain) -> Iterator[tuple[tuple[Expr, ...], bool | None]]:
    if not holds(difference, SumOverRoots):
        with suppress(LimitError):
            yield from cases(difference, domain.signs)
            return
    yield (), None


def _digits_of_model(walk: Walk) -> int | None:
    """The digits to which it is rounded, if it holds long numbers. The rates log(Γ)/step of a film are such."""
    entries = walk.spec.expressions().union(*walk.spec.weights)
    numbers = (number for entry in entries for number in entry.atoms(sympy.Rational))
    lengths = (int(min(abs(number.p), number.q).bit_length() * math.log10(2)) for number in numbers)
    return min((length for length in lengths if length >= _FEWEST_ROUNDED), default=None)


def compare(claimed: Expr, derived: Expr, domain: Domain) -> Outcome:
    """One point first, which shows most slips; then a proof; and only without one, points everywhere."""
    typical = domain.typical  # with no admissible values, nothing may pass
    if claimed == derived:
        return Outcome(Status.PROVED)
    pair = Pair(claimed, derived)

    def failure(sample: Sample, detail: str = "") -> Outcome:
        if digits := _digits_of_model(domain.walk):
            with ring.ball_precision(_PRECISIONS[0]):
                is_close = abs(sample.claimed - sample.derived) < abs(sample.derived) * 10.0 ** max(3 - digits, -20)
            if is_close:
                raise UndecidedError("it agrees as closely as the rounded numbers of the model allow, but not exactly")
        return Outcome(Status.FAILED, detail or sample.describe(pair.program.symbols), pair.sides, domain)

    if (first := pair.at(typical, _PRECISIONS[:1])).agreement is Agreement.DIFFERENT:
        return failure(first)
    proofs = list(_proofs(claimed - derived, domain))
    if all(is_zero for _, is_zero in proofs) and (first.claimed.is_finite() or pair.at(typical).claimed.is_finite()):
        return Outcome(Status.PROVED)
    found = switches(pair.sides)
    samples: list[tuple[Sample, Region]] = []
    for point, region in pair.survey(domain, found).points():
        # Once in each region, look far enough to see a term that only its constant makes small.
        is_new = not pair.program.has_integral and all(region != other for _, other in samples)
        sample = pair.at(point, [_PRECISIONS[1] + 4 * digits_in(claimed), _PRECISIONS[2]] if is_new else ())
        if sample.agreement is Agreement.DIFFERENT:
            return failure(sample)
        samples.append((sample, region))
    refuted = [Program(side) for side, is_zero in proofs if is_zero is False]
    regions = {region: sample.point for sample, region in reversed(samples)}
    is_reached = (
        all(real_sign(value) > 0 for value in side(each.point, BITS)) for side in refuted for each, _ in samples
    )
    if any(is_reached) or _has_residue(claimed - derived, regions.values(), domain):
        return failure(first, "the two differ exactly, though by less than 25 digits can show")
    require_coverage(samples, found, pair.sides, domain)
    return Outcome(Status.NUMERIC)
