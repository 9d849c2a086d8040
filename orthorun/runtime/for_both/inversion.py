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
from functools import cache
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

from .arithmetic import _only_where

_PERIOD = 4  # of the series, in units of the latest time
_DAMPING = 28  # c times the period: exp(-28) of the function one period later is added to it
_STEEPNESS = 11.5  # of the filter: the highest frequency over the width of its fall
_OVERLAP = 150  # the distance within which fronts are felt, times the highest frequency
_WAVE_TO_ERROR = 10  # on a jump the wave has a tenth of its height, and the series is wrong by a half
_DECAY = 1 / 60  # of the part of a front, over the highest frequency, which keeps that part from growing
_MOST_FITTED = 8  # fronts in one fit


class _Vectors(NamedTuple):
    """What a back end does with vectors of complex doubles, besides their arithmetic."""

    of: Callable[[Any], Any]
    joined: Callable[[list[Any]], Any]
    exp: Callable[[Any], Any]
    total: Callable[[Any], Any]
    waves: Callable[[list[Any], Any], list[Any]]  # sum(terms[k] exp(i k phase)), for several lists of terms
    # The real factors with which some columns sum most nearly to a target: for each number of leading columns.
    fit: Callable[[list[Any], Any, list[int]], list[Any]]


class _Series:
    """The Fourier series for the times up to `latest`. A function that grows as t**growth is damped more."""

    def __init__(self, vectors: _Vectors, latest: float, growth: int) -> None:
        self.vectors, self.latest, self.period = vectors, latest, _PERIOD * latest
        self.damping = (_DAMPING + growth * math.log(1 + _PERIOD)) / self.period
        self.count, self.values = 0, vectors.of([])

    def points(self, first: int, end: int) -> Any:
        """The values of s of these terms."""
        return self.vectors.of(range(first, end)) * (2j * math.pi / self.period) + self.damping

    def append(self, new: Any, count: int) -> None:
        """`new` is the transform at the further points that make so many in all."""
        of = self.vectors.of
        self.count, self.values = count, self.vectors.joined([self.values, new])
        self.s, self.highest = self.points(0, count), 2 * math.pi * count / self.period
        offsets = of(range(count)) * (_STEEPNESS / count) - _STEEPNESS / 2
        self.filter, self.band = of(_erfc_filter(count, count)), self.vectors.exp(offsets * offsets * -1)

    def _summed(self, terms: list[Any], t: Any) -> list[Any]:
        factor = self.vectors.exp(self.damping * t).real * 2 / self.period
        return [factor * each for each in self.vectors.waves(terms, t * (2 * math.pi / self.period))]

    def fast_part(self, t: float) -> float:
        """The amplitude at this time of all the waves between an eighth and a half of the highest frequency."""
        fast = self.filter - self.vectors.of(_erfc_filter(self.count // 4, self.count))
        return float(abs(self._summed([self.values * fast], t)[0]))

    def rounding(self, t: Any) -> Any:
        size = self.vectors.total(abs(self.values) * self.filter).real
        return 2e-14 * size * self.vectors.exp(self.damping * t).real * 2 / self.period

    def _clusters(self, fronts: list[float], t: Any, is_rough: Any) -> list[list[float]]:
        """The groups of fronts that overlap each other, and some time at which the plain series `is_rough`."""
        reach = _OVERLAP / self.highest
        clusters: list[list[float]] = []
        for front in fronts:
            if not clusters or front > clusters[-1][-1] + reach:
                clusters.append([])
            clusters[-1].append(front)
        small = (each for each in clusters if len(each) <= _MOST_FITTED and each != [0])
        return [each for each in small if self.vectors.total(is_rough & (t > each[0] - reach) & (t < each[-1] + reach))]

    def _fitted(self, cluster: list[float], t: Any, shapes: dict[float, Any]) -> list[tuple[Any, Any]]:
        """The part of these fronts in the transform and at the times t: with all the powers, and without two."""
        exp, unit, decay = self.vectors.exp, self.highest / 2, self.highest * _DECAY
        delays = [exp((self.s - self.damping) * -front) for front in cluster]
        lags = [_only_where(t > front, t - front) for front in cluster]
        onsets = [
            _only_where(_has_passed(front, t), unit * exp(self.damping * front - decay * lag).real)
            for front, lag in zip(cluster, lags)
        ]
        columns, originals = [], []
        for power, shape in shapes.items():
            columns += [delay * shape for delay in delays]
            originals += [(unit * lag) ** (power - 1) * onset / math.gamma(power) for lag, onset in zip(lags, onsets)]
        sizes = [len(columns), len(columns) - 2 * len(cluster)]
        fits = self.vectors.fit([self.band * column for column in columns], self.band * self.values, sizes)
        return [(sum(map(mul, columns, factors)), sum(map(mul, originals, factors))) for factors in fits]

    def at(self, t: Any, fronts: list[float], powers: list[float], tolerance: Any) -> tuple[Any, Any]:
        """The value, and its error apart from rounding. At a front it is the limit from later times.

        Where the error exceeds the `tolerance`, the `fronts` are fitted, each with these `powers` of 1/s.
        """
        value, wave = self._summed([self.values * self.filter, self.values * self.band], t)
        if not (clusters := self._clusters(fronts, t, _WAVE_TO_ERROR * abs(wave) > tolerance)):
            return value.real, _WAVE_TO_ERROR * abs(wave)
        rests, exact, unresolved = [self.values, self.values], [0.0, 0.0], False
        base = (self.s / self.highest + _DECAY) * 2  # s + decay, in units that make it about 1 in the band
        shapes = {power: base**-power for power in powers}
        for cluster in clusters:
            for n, (transform, original) in enumerate(self._fitted(cluster, t, shapes)):
                rests[n], exact[n] = rests[n] - transform, exact[n] + original
            for first, second in pairwise(cluster):
                if (second - first) * self.highest < 10:  # no fit can tell them apart
                    unresolved = unresolved | (_has_passed(first, t) ^ _has_passed(second, t))
        value, other, wave = self._summed([rests[0] * self.filter, rests[1] * self.filter, rests[0] * self.band], t)
        value, other = value.real + exact[0], other.real + exact[1]
        return value, _WAVE_TO_ERROR * abs(wave) + 2 * abs(value - other) + _only_where(unresolved, 1e200)


def _has_passed(front: float, t: Any) -> Any:
    """A front that arrives at this very time has passed, however the two are rounded."""
    return t >= front * (1 - 1e-13)


@cache
def _erfc_filter(count: int, length: int) -> list[float]:
    """One that has fallen to nothing after `count` terms. The term at w = 0 counts half."""
    return [0.5, *(math.erfc(_STEEPNESS * (k / count - 0.5)) / 2 for k in range(1, length))]
