"""Admissible values of the parameters. They tell which exponents decay, and a solution is tested at them.

For s > 0 no exponent can cross the imaginary axis, so one sample speaks for all. At s = 0 one crosses where the
drift changes its sign, and each sign needs a sample of its own.
"""

import random
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.programs import Values, real_sign
from orthorun.algebra.ring import Ball
from orthorun.errors import InputError
from orthorun.symbols import SPACE, s
from orthorun.theory.walls.solver.axial_walk import AxialWalk

DISTANCE = sympy.Dummy("distance")  # from the start, on either side of it
_NEAR = sympy.Rational(1, 7)
_DRAWS = 40
_DIGITS = 40


class SamplePoint:
    """Values at one point, with twice as many digits as are relied on. What they cannot tell from zero is zero."""

    def __init__(self, point: Mapping[Symbol, Expr], digits: int) -> None:
        self.point, self.digits = point, digits
        self.value = Values(point, 7 * digits)

    def precision(self) -> AbstractContextManager[None]:
        """For arithmetic with balls."""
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
        """Of the real part."""
        return 0 if self.vanishes(expr) else 1 if self.value(expr).real > 0 else -1


def _is_admissible(axial: AxialWalk, point: Mapping[Symbol, Expr]) -> bool:
    spec, value = axial.system.walk.spec, Values(point, 100)
    order = axial.walls.order()  # the formulas are identities in the positions
    bounds = [each.value for each in spec.assumptions if each.is_bound and each not in order]
    bounds += [entry for entry in dict.fromkeys(entry for _, entry in spec.nonnegative()) if entry.free_symbols]
    bounds += [hold(speed) for speed in axial.speeds]
    return all(real_sign(value(bound)) > 0 for bound in bounds)


def _points(axial: AxialWalk) -> Iterator[dict[Symbol, Expr]]:
    """The first is of ordinary size. In the others, parameters are far apart and may be negative."""
    walk, generator = axial.system.walk, random.Random(2)
    signed = set(walk.parameters) - walk.nonnegative - walk.speeds
    for draw in range(_DRAWS if walk.parameters else 1):
        point = walk.sample(generator) | {s: sympy.Rational(generator.randint(150, 999), 503)}
        if _is_admissible(axial, point):
            yield point
        for _ in range(3 if draw else 0):
            symbol = generator.choice(walk.parameters)
            factor = generator.choice([30, sympy.Rational(1, 30), *([-1, -1] if symbol in signed else [])])
            if _is_admissible(axial, changed := point | {symbol: point[symbol] * factor}):
                yield (point := changed)


def _sample(axial: AxialWalk, point: Mapping[Symbol, Expr]) -> SamplePoint:
    """Long numbers in the model can cancel in as many digits as they have."""
    entries = [*axial.velocity, *axial.diffusivity, axial.system.reset, *(rate for row in axial.rates for rate in row)]
    entries += map(axial.system.field.convert, axial.walls.positions())
    bits = max(ring.height(poly) for entry in entries for poly in (entry.num, entry.den))
    return SamplePoint(
        {**point, SPACE[axial.walls.axis]: axial.walls.start + _NEAR, DISTANCE: _NEAR}, _DIGITS + bits // 2
    )


def _none_found() -> InputError:
    return InputError(
        "no values were found that meet the assumptions and make every rate positive; "
        "check the assumptions, or give some parameters values with --set"
    )


def any_sample(axial: AxialWalk) -> SamplePoint:
    for point in _points(axial):
        return _sample(axial, point)
    raise _none_found()


def samples_by_signs(axial: AxialWalk, values: list[Frac]) -> dict[tuple[int, ...], SamplePoint]:
    """One for each pattern of signs that the values were seen to take."""
    found: dict[tuple[int, ...], SamplePoint] = {}
    fixed = not any(value.generators() - value.field.numbers for value in values)
    for point in _points(axial):
        sample = _sample(axial, point)
        signs = tuple(sample.sign(hold(value)) for value in values)
        if all(sign or not value for sign, value in zip(signs, values)):
            found.setdefault(signs, sample)
        if found and (fixed or len(found) > 1):
            break
    if not found:
        raise _none_found()
    return found
