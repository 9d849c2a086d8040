"""The admissible values of a claim's parameters and variables, and points spread over all of them."""

from __future__ import annotations

import itertools
import math
import random
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.programs import Program, real_sign
from orthorun.algebra.ring import Number
from orthorun.algebra.signs import Signs
from orthorun.checking.comparing.lines import BITS, Crossings, Interval, Point, decimal
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, WAVE, s, t

_REPAIRS = 200
_SCATTERED = 24  # points at which every symbol is far from its typical value
_PER_REGION = 3
_MOST_REGIONS = 200
Region = tuple[int, ...]  # the sign of each switch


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


class Survey:
    """Points with both signs and many decades of each symbol, and on every side of the `switches`.

    Along a line, the places where a switch changes sign are found exactly. Lines are drawn from each new region in
    turn, so that a narrow window is found too.
    """

    def __init__(self, domain: Domain, symbols: Collection[Symbol], switches: Sequence[Expr], decades: int = 0) -> None:
        self.domain, self._signs = domain, Program(switches)
        tied = {symbol for bound in domain.bounds if not bound.is_Symbol for symbol in bound.free_symbols}
        self._symbols = sorted({*symbols, *(tied if switches else ())}, key=str)
        self._start = {symbol: decimal(0.7 + n / 9) for n, symbol in enumerate(self._symbols)} | domain.typical
        self._crossings = Crossings([*domain.bounds, *switches])
        self._decades = [2, 7] if decades <= 3 else [2, 7, decades + 3]
        self._generator = random.Random(1)

    def region(self, point: Point) -> Region:
        return tuple(map(real_sign, self._signs(point, BITS)))

    def _intervals(self, point: Point, symbol: Symbol) -> Iterator[tuple[Interval, Point]]:
        """The admissible stretches of a line, each with a point."""
        for interval in self._crossings.intervals(point, symbol):
            moved = point | {symbol: interval.inside(self._generator, point[symbol])}
            if self.domain.admits(moved):
                yield interval, moved

    def _one_symbol_far(self) -> Iterator[Point]:
        for symbol in self._symbols:
            for interval, point in self._intervals(self._start, symbol):
                yield point
                for decades, upper in itertools.product(self._decades, (False, True)):
                    if interval.is_outermost(upper) or decades == self._decades[1]:
                        yield point | {symbol: interval.near_end(upper, decades, point[symbol])}

    def _all_symbols_far(self) -> Iterator[Point]:
        generator = self._generator
        for n in range(_SCATTERED):
            point = self._start
            for _ in range(8):  # signs that may change only together, as in a rate a·b
                flipped = {symbol: -point[symbol] for symbol in self._symbols if generator.random() < 0.5}
                flipped = {symbol: value for symbol, value in flipped.items() if symbol not in self.domain.bounds}
                if self.domain.admits(point | flipped):
                    point = point | flipped
                    break
            for symbol in generator.sample(self._symbols, len(self._symbols)):
                if options := list(self._intervals(point, symbol)):
                    interval, point = generator.choice(options)
                    decades = generator.uniform(0, 1 + 3 * n / _SCATTERED)
                    far: Number = interval.near_end(generator.random() < 0.5, decades, point[symbol])
                    point = point | {symbol: far} if self.domain.admits(point | {symbol: far}) else point
            yield point

    def points(self) -> Iterator[tuple[Point, Region]]:
        """Moderate points come first, as they make the clearest counterexamples."""
        visits = Counter[Region]()
        unexplored: list[Point] = []
        for seed in itertools.chain([self._start], self._one_symbol_far(), self._all_symbols_far()):
            if not self.domain.admits(seed):
                continue
            region = self.region(seed)
            yield seed, region
            if not visits[region]:
                unexplored.append(seed)
            visits[region] += 1
            while unexplored:
                origin = unexplored.pop(0)
                for symbol in self._symbols:
                    for _, point in self._intervals(origin, symbol):
                        region = self.region(point)
                        if not visits[region]:
                            unexplored.append(point)
                        visits[region] += 1
                        if visits[region] <= _PER_REGION:
                            yield point, region
                if len(visits) > _MOST_REGIONS:
                    raise InputError("it has too many moduli, roots and steps for every case to be tried")
