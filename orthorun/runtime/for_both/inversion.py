"""From a Laplace transform back to time, for a function that has jumps and kinks, with an estimate of the error.

Talbot's method and its kin take the function to be smooth, and at a front they agree on a wrong value. Here the
transform is taken along the line s = c + i w, where it is the Fourier series of exp(-c t) f(t).

1. The series is cut off by a filter that is flat at low frequencies and falls as erfc. Its kernel in time dies as a
   Gaussian, so a front spoils only the times near it, and more terms make that stretch narrower.
2. The terms in the band where the filter falls are summed as a complex wave. Its modulus is large wherever something
   is not resolved, be it a known front or not, and it cannot vanish by chance. That is the estimate of the error.
3. A front at a known time T adds exp(-s T) times a series in 1/s. Its coefficients are fitted in that band, and its
   part is inverted exactly (Eckhoff's method). A second fit, with fewer powers, shows how well that went.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from .arithmetic import _only_where

_PERIOD = 4  # of the series, in units of the latest time
_DAMPING = 28  # c times the period: exp(-28) of the function one period later is added to it
_STEEPNESS = 11.5  # of the filter: the highest frequency over the width of its fall
_OVERLAP = 150  # the distance within which fronts are felt, times the highest frequency
_MOST_FITTED = 8  # fronts in one fit


class _Vectors(NamedTuple):
    """What a back end does with vectors of complex doubles, besides their arithmetic."""

    of: Callable[[Any], Any]
    exp: Callable[[Any], Any]
    total: Callable[[Any], Any]
    waves: Callable[[list[Any], Any], list[Any]]  # sum(terms[k] exp(i k phase)), for several lists of terms
    fit: Callable[[list[Any], Any], list[float]]  # the real factors of some columns whose sum is nearest to a target


class _Series:
    """The Fourier series for the times up to `latest`. A function that grows as t**growth is damped more."""

    def __init__(self, vectors: _Vectors, transform: Callable[[Any], Any], latest: float, growth: int) -> None:
        self.vectors, self.transform, self.period = vectors, transform, _PERIOD * latest
        self.damping = (_DAMPING + growth * math.log(1 + _PERIOD)) / self.period
        self.count, self.values = 0, vectors.of([])

    def extend(self, count: int) -> None:
        of, spacing = self.vectors.of, 2 * math.pi / self.period
        new = self.transform(of(range(self.count, count)) * (1j * spacing) + self.damping)
        self.count, self.values = count, of([*self.values, *new]) if self.count else new
        self.s, self.highest = of(range(count)) * (1j * spacing) + self.damping, count * spacing
        offsets = of(range(count)) * (_STEEPNESS / count) - _STEEPNESS / 2
        self.filter, self.band = self._filter(count), self.vectors.exp(offsets * offsets * -1)

    def _filter(self, count: int) -> Any:
        """One that ends after so many terms. The term at w = 0 counts half."""
        return self.vectors.of([0.5, *(math.erfc(_STEEPNESS * (k / count - 0.5)) / 2 for k in range(1, self.count))])

    def _summed(self, terms: list[Any], t: Any) -> list[Any]:
        factor = self.vectors.exp(self.damping * t).real * 2 / self.period
        return [factor * each for each in self.vectors.waves(terms, t * (2 * math.pi / self.period))]

    def fast_part(self, t: float) -> float:
        """The amplitude at this time of all the waves between an eighth and a half of the highest frequency."""
        return float(abs(self._summed([self.values * (self.filter - self._filter(self.count // 4))], t)[0]))

    def rounding(self, t: Any) -> Any:
        size = self.vectors.total(abs(self.values) * self.filter).real
        return 2e-14 * size * self.vectors.exp(self.damping * t).real * 2 / self.period

    def _clusters(self, fronts: list[float], t: Any) -> list[list[float]]:
        """The groups of fronts that overlap each other, and some of the times."""
        reach = _OVERLAP / self.highest
        clusters: list[list[float]] = []
        for front in fronts:
            if not clusters or front > clusters[-1][-1] + reach:
                clusters.append([])
            clusters[-1].append(front)
        small = (each for each in clusters if len(each) <= _MOST_FITTED and each != [0])
        return [each for each in small if self.vectors.total((t > each[0] - reach) & (t < each[-1] + reach))]

    def at(self, t: Any, fronts: list[float], powers: list[float]) -> tuple[Any, Any]:
        """The value, and its error apart from rounding. At a front it is the limit from later times.

        `powers` are those of 1/s with which each of the `fronts` may contribute.
        """
        exp, unit, decay = self.vectors.exp, self.highest / 2, self.highest / 60
        rests, exact, unresolved = [self.values, self.values], [0.0, 0.0], False
        clusters = self._clusters(fronts, t)
        shapes = [((self.s + decay) / unit) ** -power for power in powers] if clusters else []
        for cluster in clusters:
            delays = [exp((self.s - self.damping) * -front) for front in cluster]
            columns = [delay * shape for shape in shapes for delay in delays]
            weighted = [self.band * column for column in columns]
            originals = []  # the inverse of each column
            for power in powers:
                for front in cluster:
                    lag = _only_where(t > front, t - front)
                    shape = (unit * lag) ** (power - 1) * exp(self.damping * front - decay * lag).real
                    originals.append(_only_where(t >= front * (1 - 1e-13), shape * (unit / math.gamma(power))))
            for n, size in enumerate([len(columns), len(columns) - 2 * len(cluster)]):
                factors = self.vectors.fit(weighted[:size], self.band * self.values)
                rests[n] = rests[n] - sum(column * factor for column, factor in zip(columns, factors))
                exact[n] = exact[n] + sum(each * factor for each, factor in zip(originals, factors))
            for first, second in pairwise(cluster):  # no fit can tell two such fronts apart
                if (second - first) * self.highest < 10:
                    unresolved = unresolved | ((t >= first * (1 - 1e-13)) & (t < second * (1 - 1e-13)))
        value, other, wave = self._summed([rests[0] * self.filter, rests[1] * self.filter, rests[0] * self.band], t)
        value, other = value.real + exact[0], other.real + exact[1]
        # On a jump the wave has a tenth of its height, and the series is wrong by a half.
        return value, 10 * abs(wave) + 2 * abs(value - other) + _only_where(unresolved, 1e200)
