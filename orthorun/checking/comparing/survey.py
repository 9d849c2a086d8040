"""Points spread over all the admissible values of a claim, at which its two sides are compared."""

from __future__ import annotations

import itertools
import random
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from sympy import Expr, Symbol

from orthorun.algebra.crossings import BITS, Crossings, Interval, Point, decimal
from orthorun.algebra.programs import Program, real_sign
from orthorun.algebra.ring import Number
from orthorun.errors import InputError
from orthorun.model.domain import Domain

_SCATTERED = 24  # points at which every symbol is far from its typical value
_PER_REGION = 3
_MOST_REGIONS = 200
Region = tuple[int, ...]  # the sign of each switch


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
