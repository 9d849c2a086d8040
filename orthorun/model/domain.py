"""The admissible values of a walk's parameters and variables, and the sampler of points among them."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.algebra.crossings import BITS, Crossings, Point, decimal
from orthorun.algebra.programs import Program, real_sign
from orthorun.algebra.signs import Signs
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, WAVE, s, t

_REPAIRS = 200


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
        components = {component for velocity in walk.spec.velocities for component in velocity}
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
        point |= {symbol: decimal(float(value), 4) for symbol, value in walk.sample(generator).items()}

        def largest(values: Iterable[Expr]) -> float:
            size = max(float(abs(value)) for value in Program(values)(point, 53))
            return size if 0 < size < math.inf else 1

        rate = largest(walk.generator[n][n] - walk.spec.reset for n in range(walk.size))
        speed = largest(component for velocity in walk.spec.velocities for component in velocity)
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
