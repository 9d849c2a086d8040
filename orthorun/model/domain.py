"""The admissible values of a walk's parameters and variables, and points among them.

Every point starts from `_draw_parameters`, which is quick and nearly always admissible. There are three uses.

- `reference_point` is the first draw. It settles matters of form, such as which way round a bracket is printed.
- `Domain.typical_points` adds t, s, k and x, and repairs a draw until it is admissible. Claims are compared there.
- `scattered_points` also goes far from ordinary sizes, so that an expression shows each sign that it can take.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.crossings import BITS, Crossings, Point, decimal
from orthorun.algebra.programs import Program, Values, real_sign
from orthorun.algebra.signs import Signs
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, WAVE, s, t

_REPAIRS = 200
_REDRAWS = 300
_POSITIVE_REDRAWS = 200  # after so many, a parameter may be drawn negative
_SCALES = tuple(sympy.Rational(n, 64) for n in (1, 4, 8, 16, 16, 32, 32, 64, 256))  # mostly small, as probabilities are
_SCATTERED_DRAWS = 40
_MOVES = 3  # away from each of those draws
_FAR = sympy.Integer(30)  # the factor by which a move changes a parameter
_BITS_OF_A_SIGN = 100

ExactPoint = dict[Symbol, Expr]


def _draw_number(generator: random.Random, prime: int = 499) -> Expr:
    """Between about 0.3 and 2. Its prime denominator keeps it from being a special value."""
    return sympy.Rational(generator.randint(150, 999), prime)


def _not_positive(bounds: Iterable[Expr], point: ExactPoint) -> list[Expr]:
    value_of = Values(point, _BITS_OF_A_SIGN)
    return [bound for bound in bounds if real_sign(value_of(bound)) <= 0]


def _draw_parameters(walk: Walk, generator: random.Random) -> ExactPoint:
    """Random parameters. Those in a bound that fails are drawn again, until none fails or the search is given up."""
    point, bounds = {symbol: _draw_number(generator) for symbol in walk.parameters}, walk.spec.bounds()
    for attempt in range(_REDRAWS):
        if not (wrong := _not_positive(bounds, point)):
            break
        for bound in wrong:
            scale = generator.choice(_SCALES)
            for symbol in sorted(bound.free_symbols, key=str):
                point[symbol] = scale * _draw_number(generator)
                if attempt > _POSITIVE_REDRAWS:
                    point[symbol] *= generator.choice((1, -1))
    return point


def reference_point(walk: Walk) -> ExactPoint:
    """A value for each parameter. It may miss a narrow assumption, so it must decide nothing but matters of form."""
    return _draw_parameters(walk, random.Random(0))


def between_walls(walk: Walk) -> list[Expr]:
    """The distance from each wall."""
    walls = walk.spec.walls
    return [int(wall.side) * (wall.at - SPACE[walls.axis]) for wall in walls] if walls else []


class Domain:
    """No rate, probability or diffusivity is negative, speeds, t and s are positive, and so are the `assumed`.

    The start, and the coordinate across the walls, lie between the walls.
    """

    def __init__(self, walk: Walk, assumed: Sequence[Expr] = ()) -> None:
        self.walk, self.assumed = walk, tuple(assumed)
        self._narrower: dict[tuple[Expr, ...], Domain] = {}
        bounds = [*sympy.ordered(walk.speeds), *walk.spec.bounds(), t, s, *assumed, *between_walls(walk)]
        self.bounds = [bound for bound in dict.fromkeys(bounds) if bound.free_symbols]
        self.signs = Signs(self.bounds)
        components = {component for velocity in walk.spec.velocity_entries() for component in velocity}
        self._real = [each for each in sympy.ordered(components) if each.free_symbols and not Signs().is_real(each)]
        self._tests = Program([*self.bounds, *self._real])
        self.symbols = sorted({*walk.parameters, *self._tests.symbols, *SPACE, *WAVE}, key=str)

    def given(self, bounds: Iterable[Expr]) -> Domain:
        added = [bound for bound in bounds if bound not in self.assumed]
        if added and tuple(added) not in self._narrower:
            self._narrower[tuple(added)] = Domain(self.walk, [*self.assumed, *added])
        return self._narrower[tuple(added)] if added else self

    def _violated(self, point: Point) -> list[Expr]:
        values = self._tests(point, BITS)
        wrong = [bound for bound, value in zip(self.bounds, values) if real_sign(value) <= 0 and not value.is_zero()]
        return wrong + [each for each, value in zip(self._real, values[len(self.bounds) :]) if not real_sign(value)]

    def admits(self, point: Point) -> bool:
        return not self._violated(point)

    @cached_property
    def _walls(self) -> Crossings:
        return Crossings(self.bounds)

    def _repaired(self, point: Point, generator: random.Random) -> Point | None:
        """Move one symbol at a time to where it breaks the fewest bounds."""
        for _ in range(_REPAIRS):
            if not (wrong := self._violated(point)):
                return point
            symbol = generator.choice(sorted(generator.choice(wrong).free_symbols, key=str))
            moved = [
                point | {symbol: interval.inside(generator, point[symbol])}
                for interval in self._walls.intervals(point, symbol)
            ]
            point = min(moved, key=lambda each: len(self._violated(each)) + 1.2 * generator.random())
        return None

    def _natural(self, generator: random.Random) -> Point:
        """Variables on the walk's own scales, so that no exponential is negligible."""
        walk = self.walk
        point = {symbol: decimal(generator.uniform(0.3, 2)) for symbol in self.symbols}
        point |= {symbol: decimal(float(value), 4) for symbol, value in _draw_parameters(walk, generator).items()}

        def largest(values: Iterable[Expr]) -> float:
            size = max(float(abs(value)) for value in Program(values)(point, 53))
            return size if 0 < size < math.inf else 1

        rate = largest(walk.generator[n][n] - walk.spec.reset for n in range(walk.size))
        speed = largest(component for velocity in walk.spec.velocity_entries() for component in velocity)
        time = generator.uniform(0.4, 2) / rate
        point |= {t: decimal(time), s: decimal(generator.uniform(0.3, 2) * rate)}
        point |= {wave: decimal(generator.uniform(0.3, 1.5) * rate / speed) for wave in WAVE}
        return point | {axis: decimal(generator.uniform(-0.4, 0.4) * speed * time) for axis in SPACE}

    def typical_points(self) -> Iterator[Point]:
        """Admissible points of moderate size. Their values are short decimals, which a reader can type in."""
        generator = random.Random(0)
        while True:
            attempts = (self._repaired(self._natural(generator), generator) for _ in range(5))
            if (point := next(filter(None, attempts), None)) is None:
                raise InputError("no values were found that meet the model and all the assumptions")
            yield point

    @cached_property
    def typical(self) -> Point:
        return next(self.typical_points())

    @cached_property
    def is_empty(self) -> bool:
        """As far as a search can tell."""
        try:
            return not self.typical
        except InputError:
            return True


def scattered_points(walk: Walk, positive: Sequence[Expr]) -> Iterator[ExactPoint]:
    """Values of the parameters and of s at which the bounds of the model, and the values in `positive`, are above 0.

    The first point is of ordinary size. In later ones the parameters are far apart, and may be negative. The start and
    the walls may lie in any order, which suits a formula that is an identity in their positions.
    """
    spec, generator = walk.spec, random.Random(2)
    order = spec.walls.order() if spec.walls else []
    bounds = [each.value for each in spec.assumptions if each.is_bound and each not in order]
    bounds += [*dict.fromkeys(entry for _, entry in spec.nonnegative() if entry.free_symbols), *positive]
    may_be_negative = set(walk.parameters) - walk.nonnegative - walk.speeds

    def around(draw: Callable[[], ExactPoint]) -> Iterator[ExactPoint]:
        for count in range(_SCATTERED_DRAWS if walk.parameters else 1):
            point = draw() | {s: _draw_number(generator, 503)}
            if not _not_positive(bounds, point):
                yield point
            for _ in range(_MOVES if count else 0):
                symbol = generator.choice(walk.parameters)
                factors = [_FAR, 1 / _FAR, -1, -1] if symbol in may_be_negative else [_FAR, 1 / _FAR]
                moved = point | {symbol: point[symbol] * generator.choice(factors)}
                if not _not_positive(bounds, moved):
                    point = moved
                    yield point

    def near_the_typical_point() -> ExactPoint:
        """Not that point itself, since its short decimals could make something vanish by accident."""
        typical = {symbol: domain.typical[symbol] for symbol in walk.parameters}
        return {
            symbol: sympy.Rational(int(value.p), int(value.q)) * (1 + _draw_number(generator) / 10**6)
            for symbol, value in typical.items()
        }

    points = around(lambda: _draw_parameters(walk, generator))
    if (first := next(points, None)) is not None:
        yield first
        yield from points
    elif not (domain := Domain(walk)).is_empty:  # the assumptions are too narrow to be met by chance
        yield from around(near_the_typical_point)
