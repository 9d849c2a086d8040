"""Check a function of time that has no closed form, such as the survival between walls, by its Laplace transform.

The claimed formula is transformed by quadrature, and must agree with the exact transform to 25 digits.
"""

import itertools
from collections.abc import Iterator

from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.balls import NO_VALUE
from orthorun.algebra.crossings import Point, decimal, pieces
from orthorun.algebra.programs import Program, middle
from orthorun.algebra.quadrature import adaptive
from orthorun.algebra.ring import Ball, ball
from orthorun.checking.comparing.comparison import TOLERANCE, Agreement, Outcome, Sample, Status, require_coverage
from orthorun.checking.comparing.distributions import SMOOTH, peaks
from orthorun.checking.comparing.survey import Region, Survey
from orthorun.checking.comparing.switches import Switch, switches
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.errors import LimitError
from orthorun.model.domain import Domain
from orthorun.model.values import normal
from orthorun.symbols import s, t

_BITS, _DIGITS = 256, 30
_EARLIEST, _LATEST = -150, 7  # log(st). Beyond them even 1/√t, or a high power of t, adds nothing to 25 digits
_SURELY_DIFFERENT = 1e-15  # the quadrature has an estimate of its error, and no bound
_STRIDE = 5
_STEEPEST, _MOST_STEPS = 4**10, 100  # a transform may fall like a power of s, up to the tenth


def _fronts(found: list[Switch]) -> Iterator[Expr]:
    """The times at which the formula changes its form."""
    for piece in (piece for each in found for piece in pieces(each.argument) if piece.has(t)):
        if (slope := piece.diff(t)).has(t):
            raise UndecidedError(f"the times at which {text(piece)} = 0 cannot be found")
        yield normal(t - piece / slope)


class _Transform:
    """The Laplace transform of a claimed function, beside the derived one."""

    def __init__(self, claimed: Expr, exact: Expr, domain: Domain) -> None:
        terms = peaks(claimed, domain.signs, (t,))
        if any(peak.loose for peak in terms):
            raise UndecidedError("it has a delta function that fixes no time")
        atoms = {peak.position[0][1]: weight for peak, weight in terms.items() if peak.position}
        self.switches = switches(list(terms.values()))
        self._smooth, self._exact = Program([terms[SMOOTH]]), Program([exact])
        self._times, self._masses = Program(atoms), Program(atoms.values())
        self._fronts = Program([*_fronts(self.switches), *atoms])

    def _claimed(self, point: Point, fronts: list[Ball]) -> Ball:
        rate = ball(point[s])

        def integrand(logarithm: Ball) -> Ball:
            time = logarithm.exp() / rate
            return self._smooth(point | {t: time}, _BITS)[0] * (-rate * time).exp() * time

        cuts = sorted(((front * rate).log() for front in fronts), key=middle)
        stretches = itertools.pairwise([ball(_EARLIEST), *cuts, ball(_LATEST)])
        total = sum(adaptive(integrand, low, high, _DIGITS, _BITS) for low, high in stretches if not low.overlaps(high))
        atoms = zip(self._times(point, _BITS), self._masses(point, _BITS))
        return total + sum(mass * (-rate * time).exp() for time, mass in atoms if middle(time) >= 0)

    def _with_gentle_s(self, point: Point, rate: float) -> Point:
        """Where the transform falls like exp(−√s), the integrand is a narrow peak at a late time. So s is lowered."""
        for _ in range(_MOST_STEPS):
            here, lower = (self._exact(point | {s: decimal(each)}, 4 * _BITS)[0] for each in (rate, rate / 4))
            if not abs(lower) > abs(here) * _STEEPEST:
                break
            rate /= 4
        return point | {s: decimal(rate)}

    def at(self, point: Point, turn: int) -> Sample:
        """At a value of s that differs from turn to turn, and is small enough to see past the last front."""
        fronts = [front for front in self._fronts(point, _BITS) if middle(front) > 0]
        latest = max([float(point[t]), *(float(middle(front)) for front in fronts)])
        point = self._with_gentle_s(point, (0.7 + 0.37 * (turn % 5)) / latest)
        exact = self._exact(point, 4 * _BITS)[0]
        with ring.ball_precision(_BITS):
            try:
                claimed = self._claimed(point, fronts)
            except LimitError:
                claimed = NO_VALUE
            gap = abs(claimed - exact)
            if gap > (abs(exact) + abs(claimed)) * _SURELY_DIFFERENT:
                return Sample(point, claimed, exact, Agreement.DIFFERENT)
            is_same = gap <= abs(exact) * TOLERANCE
        return Sample(point, claimed, exact, Agreement.SAME if is_same else Agreement.UNKNOWN)


def compare_by_transform(claimed: Expr, exact: Expr, domain: Domain) -> Outcome:
    """`claimed` is a function of t, and `exact` is the true transform."""
    if any(bound.has(t) and bound != t for bound in domain.assumed):
        raise UndecidedError("it has no closed form in time, so only a formula for all times can be checked")
    transform = _Transform(claimed, exact, domain)
    fixed = [each for each in transform.switches if not each.argument.has(t)]
    symbols = [*domain.walk.parameters]
    samples: list[tuple[Sample, Region]] = []
    survey = Survey(domain, symbols, [each.argument for each in fixed]).points()
    for number, (point, region) in enumerate(survey):
        # The survey moves one symbol after another, so every few of its points reach all of them.
        if number % _STRIDE == 0 or all(region != other for _, other in samples):
            if (sample := transform.at(point, len(samples))).agreement is Agreement.DIFFERENT:
                return Outcome(Status.FAILED, sample.describe([*symbols, s])).about("its Laplace transform")
            samples.append((sample, region))
    require_coverage(samples, fixed, [claimed], domain)
    return Outcome(Status.NUMERIC)
