"""The sample point: admissible values of the parameters, at which numbers can answer what symbols cannot.

They tell which exponents decay and which pivots vanish, and a solution is tested at them. For s > 0 no exponent can
cross the imaginary axis, so one point speaks for all. At s = 0 one crosses where the drift changes its sign, and so
`walls/drifts.py` finds a point for each sign.
"""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.parts import hold
from orthorun.algebra.programs import Values
from orthorun.algebra.ring import Ball
from orthorun.errors import InputError
from orthorun.model.domain import scattered_points
from orthorun.symbols import SPACE
from orthorun.theory.walls.solver.axial_walk import AxialWalk

DISTANCE = sympy.Dummy("distance")  # from the start, on either side of it
NEAR_THE_START = sympy.Rational(1, 7)  # the distance at which a density is tested
_DIGITS = 40
_BITS_PER_DIGIT = 7  # a little over twice what a digit takes


class SamplePoint:
    """Values at one point, with twice as many digits as are relied on. What they cannot tell from zero is zero."""

    def __init__(self, point: Mapping[Symbol, Expr], digits: int) -> None:
        self.point, self.digits = point, digits
        self.value = Values(point, _BITS_PER_DIGIT * digits)

    def precision(self) -> AbstractContextManager[None]:
        """Within this context, arithmetic with balls has the precision of the point."""
        context: AbstractContextManager[None] = ring.ball_precision(self.value.bits)
        return context

    def ball(self, expr: Expr) -> Ball:
        """The value for a verification, which a ball that is not finite would always pass."""
        if not (value := self.value(expr)).is_finite():
            raise ZeroDivisionError
        return value

    def vanishes(self, expr: Expr) -> bool:
        return not abs(self.value(expr)) > 0

    def sign(self, expr: Expr) -> int:
        """The sign of the real part."""
        return 0 if self.vanishes(expr) else 1 if self.value(expr).real > 0 else -1


def sample_points(axial: AxialWalk) -> Iterator[SamplePoint]:
    """The first is of ordinary size. In later ones the parameters are far apart."""
    system, walls = axial.system, axial.walls
    entries = [*axial.velocity, *axial.diffusivity, system.reset, *(rate for row in axial.rates for rate in row)]
    entries += map(system.field.convert, walls.positions())
    # Long numbers in the model can cancel in as many digits as they have.
    bits = max(ring.height(poly) for entry in entries for poly in (entry.num, entry.den))
    position = {SPACE[walls.axis]: walls.start + NEAR_THE_START, DISTANCE: NEAR_THE_START}
    for point in scattered_points(system.walk, [hold(speed) for speed in axial.speeds]):
        yield SamplePoint(point | position, _DIGITS + bits // 2)


def no_sample_found() -> InputError:
    return InputError(
        "no values were found that meet the assumptions and make every rate positive; "
        "check the assumptions, or give some parameters values with --set"
    )


def any_sample(axial: AxialWalk) -> SamplePoint:
    if (sample := next(sample_points(axial), None)) is None:
        raise no_sample_found()
    return sample
