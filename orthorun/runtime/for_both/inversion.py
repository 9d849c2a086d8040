"""From a Laplace transform back to time, for a function that has jumps and kinks, with an estimate of the error.

Talbot's method and its kin take the function to be smooth, and at a front they agree on a wrong value. Here the
transform is taken along the line s = c + i w, where it is the Fourier series of exp(-c t) f(t).

1. The series is cut off by a filter that is flat at low frequencies and falls as erfc. Its kernel in time dies as a
   Gaussian, so a front spoils only the times near it, and more terms make that stretch narrower.
2. The terms in the band where the filter falls are summed as a complex wave. Its modulus is large wherever something
   is not resolved, be it a known front or not, and it cannot vanish by chance. That is the estimate of the error.
3. A front at a known time T adds exp(-s T) times a series in 1/s. Its coefficients are fitted in that band, and its
   part is inverted exactly (Eckhoff's method). Fits with fewer powers show how well that went. Fronts that overlap
   are fitted together, and between mirrors one fit serves all the clusters that have the same spacing.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import accumulate, pairwise, repeat
from operator import mul
from typing import Any, NamedTuple

from .arithmetic import _everywhere, _largest, _only_where

_STEEPNESS = 11.5  # of the filter: the highest frequency over the width of its fall
_WAVE_TO_ERROR = 10  # on a jump the wave has a tenth of its height, and the series is wrong by a half
_DECAY = 1 / 60  # of the part of a front, over the highest frequency, which keeps that part from growing
_MOST_FITTED = 8  # fronts in one fit
_RESOLUTION = 10  # the shortest time that a fit can see, times the highest frequency


class _Plan(NamedTuple):
    """How much of the transform a series takes. The more it takes, the more digits it can give."""

    period: float  # in units of the latest time
    damping: float  # c times the period: exp(-damping) of the function one period later is added to it
    overlap: float  # the distance within which fronts are felt, times the highest frequency


_CAREFUL = _Plan(4, 28, 150)
_THRIFTY = _Plan(2, 20, 120)  # for a train of fronts: it takes under half the terms, and gives 8 digits at best


class _Vectors(NamedTuple):
    """What a back end does with vectors of complex doubles, besides their arithmetic.

    A *train* holds one number for each of several fronts. It may be a column of them, or else be just one number.
    """

    of: Callable[[Any], Any]
    joined: Callable[[list[Any]], Any]
    exp: Callable[[Any], Any]
    total: Callable[[Any], Any]  # of a vector, or over a train
    trains: Callable[[list[list[float]]], Iterable[Any]]  # from a table, the trains of all its columns, in portions
    waves: Callable[[list[Any], Any], list[Any]]  # sum(terms[k] exp(i k phase)), for several lists of terms
    delayed: Callable[[list[Any], list[Any], Any], Any]  # sum(factor column[k] exp(-i k phase)), over a train too
    # The real factors with which some columns, so delayed, sum most nearly to a target. Each fit takes so many leading
    # columns, and ignores what sets them apart by less than so small a part.
    fit: Callable[[list[Any], Any, Any, list[tuple[int, float]]], list[Any]]


class _Fronts(NamedTuple):
    """What is known of the fronts of a function before any is fitted."""

    times: Callable[[float], list[float]]  # of those that show at this frequency
    step: float  # by which the powers of 1/s rise in each, from the first on
    powers: list[int]  # how many are taken, in the fit and in those that check it
    layers: list[float]  # the times over which a front has a finer structure than those powers


class _Series:
    """The Fourier series for the times up to `latest`. A function that grows as t**growth is damped more."""

    def __init__(self, vectors: _Vectors, latest: float, growth: int, plan: _Plan = _CAREFUL) -> None:
        self.vectors, self.latest, self.plan, self.period = vectors, latest, plan, plan.period * latest
        self.damping = (plan.damping + growth * math.log(1 + plan.period)) / self.period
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

    def count_to_part(self, gap: float) -> float:
        """The terms with which two fronts that are so far apart do not overlap."""
        return self.plan.overlap / gap * self.period / (2 * math.pi)

    def _clusters(self, fronts: list[float], earliest: float, latest: float) -> list[list[list[float]]]:
        """The groups of fronts that overlap each other and these times. Those with the same spacing are together."""
        reach = self.plan.overlap / self.highest
        clusters: list[list[float]] = []
        for front in fronts:
            if not clusters or front > clusters[-1][-1] + reach:
                clusters.append([])
            clusters[-1].append(front)
        most = min(_MOST_FITTED, self.count // 64)  # a longer series is quicker than a large fit to a short one
        alike: dict[tuple[float, ...], list[list[float]]] = {}
        for each in clusters:
            if len(each) <= most and each != [0] and each[0] - reach < latest and earliest < each[-1] + reach:
                alike.setdefault(tuple(round((front - each[0]) * self.highest, 8) for front in each), []).append(each)
        return [*alike.values()]

    def _fitted(self, clusters: list[list[float]], t: Any, fronts: _Fronts, shapes: list[Any]) -> Iterator[Any]:
        """For clusters with one spacing, their part in the transform and at the times t: from each of the fits."""
        vectors, unit, decay, size = self.vectors, self.highest / 2, self.highest * _DECAY, len(clusters[0])
        delays = [vectors.exp((self.s - self.damping) * (clusters[0][0] - front)) for front in clusters[0][1:]]
        columns = [column for shape in shapes for column in (shape, *(delay * shape for delay in delays))]
        # The columns of close fronts are nearly dependent, and with fewer of them alone a fit would come out the same.
        sizes = [(size * count, 1e-6 if is_check else 1e-12) for is_check, count in enumerate(fronts.powers)]
        for train in vectors.trains(clusters):
            phase = train[0] * (2 * math.pi / self.period)
            fits = vectors.fit([self.band * column for column in columns], self.band * self.values, phase, sizes)
            originals = [0.0] * len(fits)
            for place, front in enumerate(train):
                lag = _only_where(t > front, t - front)
                onset = _only_where(_has_passed(front, t), unit * vectors.exp(self.damping * front - decay * lag).real)
                rise = (unit * lag) ** fronts.step
                for n, factors in enumerate(fits):
                    series = 0.0
                    for k, factor in reversed([*enumerate(factors[place::size])]):
                        series = series * rise + factor / math.gamma(1 + k * fronts.step)
                    originals[n] += vectors.total(series * onset)
            yield [(vectors.delayed(columns, factors, phase), original) for factors, original in zip(fits, originals)]

    def at(self, t: Any, fronts: _Fronts, tolerance: Any) -> tuple[Any, Any]:
        """The value, and its error apart from rounding. At a front it is the limit from later times.

        Where the error exceeds the `tolerance`, the `fronts` are fitted.
        """
        plain, wave = self._summed([self.values * self.filter, self.values * self.band], t)
        plain, plain_error = plain.real, _WAVE_TO_ERROR * abs(wave)
        if _everywhere(plain_error <= tolerance):
            return plain, plain_error
        is_rough = plain_error > tolerance
        alike = self._clusters(fronts.times(self.highest), 1 / _largest(is_rough / t), _largest(is_rough * t))
        if not alike:
            return plain, plain_error
        base = (self.s / self.highest + _DECAY) * 2  # s + decay, in units that make it about 1 in the band
        shapes = [*accumulate(repeat(base**-fronts.step, fronts.powers[0] - 1), mul, initial=base**-1)]
        rests, exact = [self.values] * len(fronts.powers), [0.0] * len(fronts.powers)
        for parts in (each for clusters in alike for each in self._fitted(clusters, t, fronts, shapes)):
            for n, (transform, original) in enumerate(parts):
                rests[n], exact[n] = rests[n] - transform, exact[n] + original
        wave, *smooth = self._summed([rests[0] * self.band, *(rest * self.filter for rest in rests)], t)
        value, *others = (each.real + part for each, part in zip(smooth, exact))
        error = _WAVE_TO_ERROR * abs(wave) + 2 * sum(abs(value - other) for other in others)
        unseen = sum(sum(self._unseen(each, fronts.layers, t)) for clusters in alike for each in clusters) * 1e200
        return _better((plain, plain_error + _only_where(is_rough, unseen)), (value, error + unseen))

    def _unseen(self, cluster: list[float], layers: list[float], t: Any) -> Iterator[Any]:
        """The times at which a value may be wrong with no sign of it: between two close fronts, or in a thin layer."""
        finest = _RESOLUTION / self.highest
        for first, second in pairwise(cluster):
            if second - first < finest:
                yield _has_passed(first, t) ^ _has_passed(second, t)
        if thin := [each for each in layers if each < finest]:
            yield from (abs(t - front) < min(finest, 20 * max(thin)) for front in cluster)


def _better(old: tuple[Any, Any], new: tuple[Any, Any]) -> tuple[Any, Any]:
    """Of two values with their errors, at each time the one with the smaller error."""
    is_better = new[1] < old[1]
    value, error = (_only_where(is_better, b) + _only_where(1 - is_better, a) for a, b in zip(old, new))
    return value, error


def _has_passed(front: float, t: Any) -> Any:
    """A front that arrives at this very time has passed, however the two are rounded."""
    return t >= front * (1 - 1e-13)


@cache
def _erfc_filter(count: int, length: int) -> list[float]:
    """One that has fallen to nothing after `count` terms. The term at w = 0 counts half."""
    return [0.5, *(math.erfc(_STEEPNESS * (k / count - 0.5)) / 2 for k in range(1, length))]
