"""The survival, the first-passage density and the moments between walls, in time, from their Laplace transforms.

Each value comes with an estimate of its error, and with the scale against which that is measured.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from .along_axis import _removal, _terms_of_moment
from .arithmetic import _Arithmetic, _everywhere, _largest, _only_where
from .axis import _OUTWARDS, _AxialWalk, _Wall
from .fronts import _absorption, _at_once, _exit_peaks, _front_times, _in_floats, _layers
from .inversion import _CAREFUL, _THRIFTY, _better, _Fronts, _Plan, _Series, _Vectors
from .sampling import _Sampler, _TooManyTermsError

_ACCURACY = 1e-6  # of the scale
_AIM = _ACCURACY / 2  # the estimate of the error is about ten times too large
_FEWEST_TERMS = 256
_MOST_TERMS = 2**16
_LONG_TRAIN = 6  # fronts
_SHORTEST = 1e-100  # of the times whose transforms are well within the range of doubles


def _power_of_two(least: float) -> int:
    return 1 << math.ceil(math.log2(least))


class _Estimate(NamedTuple):
    value: Any
    error: Any
    scale: Any

    def trusted(self, t: Any) -> Any:
        """The value, if it is good at all these times."""
        is_good = self.error <= _ACCURACY * self.scale
        if not _everywhere(is_good):
            raise ValueError(
                f"at t = {_largest(_only_where(1 - is_good, t)):g} this cannot be found to 1e-6 of its scale: "
                "a front is too near, there are too many of them, or the numbers are too extreme"
            )
        return self.value


class _Course:
    """One function of time, of one walk."""

    growth = 0  # the highest power of t with which it may grow
    lowest, highest = 0.0, math.inf
    may_be_thrifty = True
    listed_until = math.inf  # the time up to which all its delta peaks are known

    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors) -> None:
        self.walk, self.vectors = _in_floats(walk), vectors
        self.sampler = _Sampler(self.walk, solve, vectors)
        self.ringing = self._fastest_ringing()
        self.calming = 2 * _FEWEST_TERMS  # the length of the next series that looks for the end of that ringing
        self.prepared: dict[float, Any] = {}  # the first terms of series, by their latest time

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
        raise NotImplementedError

    def _scale(self, series: _Series) -> float:
        raise NotImplementedError

    def at_zero(self) -> _Estimate:
        raise NotImplementedError

    def _shows_at(self, wall: _Wall) -> bool:
        """Whether a front that arrives at this wall leaves a mark on the function."""
        return bool(self.growth or _absorption(wall))

    def constant_until(self) -> float:
        """Without thermal diffusion nobody is removed before the first front. Some may be at once."""
        if self.growth or any(self.walk.diffusivity):
            return 0
        return self._first_arrivals() * (1 - 1e-12) if all(wall.distance for wall in self.walk.walls.values()) else 0

    def _first_arrivals(self) -> float:
        """About the time at which they begin, at a wall that removes the walker and is not at the start."""
        times = []
        for side, wall in self.walk.walls.items():
            if _absorption(wall) and wall.distance:
                speeds = [_OUTWARDS[side] * each for each in self.walk.velocity]
                if speed := max(*speeds, 0) + 6 * max(self.walk.diffusivity) / wall.distance:
                    times.append(wall.distance / speed)
        return min(times, default=0)

    def _peaks_until(self, horizon: float, s: Any) -> Any:
        """The transform of the delta peaks, which no series could sum."""
        return 0

    def prepare(self, latests: list[float]) -> None:
        """Solve for the first terms of several series at once, since one long call of the solver is quicker."""
        alike = [each for each in latests if self.sampler.near(2 * each) == self.sampler.near(2 * latests[-1])]
        if len(alike) > 1 and alike[0] >= _SHORTEST:
            points = [_Series(self.vectors, each, self.growth).points(0, _FEWEST_TERMS) for each in alike]
            with suppress(_TooManyTermsError):
                values = self.sampler.solved(
                    self._transform, 2 * alike[-1], self.vectors.joined(points), only_if_easy=True
                )
                self.prepared = dict(zip(alike, values.reshape(len(alike), -1)))

    def _extend(self, series: _Series, count: int) -> None:
        s, horizon = series.points(series.count, count), 2 * series.latest
        if horizon > self.listed_until:
            raise _TooManyTermsError
        is_prepared = count == _FEWEST_TERMS and series.plan is _CAREFUL and series.latest in self.prepared
        values = self.prepared[series.latest] if is_prepared else self.sampler.solved(self._transform, horizon, s)
        series.append(values - self._peaks_until(horizon, s), count)

    def _series(self, latest: float, count: int, plan: _Plan = _CAREFUL) -> _Series:
        series = _Series(self.vectors, latest, self.growth, plan)
        self._extend(series, count)
        return series

    def _fastest_ringing(self) -> float:
        """Walkers that bounce to and fro make waves in time, which too short a series would not notice at all.

        This frequency lies past the first few harmonics of the quickest lap. It is 0 if there are no laps.
        """
        walls = self.walk.walls.values()
        if len(walls) < 2 or any(_absorption(wall) == 1 for wall in walls) or not any(wall.mirror for wall in walls):
            return 0
        return 5 * math.pi * float(max(map(abs, self.walk.velocity)) / sum(wall.distance for wall in walls))

    def _calm_down(self, earliest: float) -> None:
        """Lower `ringing` as far as shorter series show that the waves have died out before this time."""
        while self.calming <= _MOST_TERMS and math.pi * self.calming / _CAREFUL.period < earliest * self.ringing:
            time = math.pi * self.calming / _CAREFUL.period / self.ringing
            series = self._series(time, self.calming)
            before, now = (max(series.fast_part(time * end * part) for part in (0.9, 0.97, 1)) for end in (0.5, 1))
            if now < (calm := 1e-9 * self._scale(series)):
                self.ringing, self.calming = self.ringing / 4, max(self.calming // 4, 2 * _FEWEST_TERMS)
                continue
            self.calming *= 2
            at_best = now * (now / max(before, now)) ** (4 * _MOST_TERMS / self.calming)
            if self.calming > _MOST_TERMS // 8 and at_best > calm:
                self.calming = 2 * _MOST_TERMS  # they fade too slowly for the longest series to see their end

    def _fronts(self, earliest: float, latest: float, aim: float) -> tuple[_Fronts, float]:
        """Those about these times; and the widest gap in their train, if walkers bounce so often that there is one."""
        times = partial(_front_times, self.walk, self._shows_at, 1.3 * latest, aim)
        if any(self.walk.diffusivity):  # its square roots of s converge slowly, and need a second check
            return _Fronts(times, 0.5, [9, 8, 7], _layers(self.walk)), 0
        listed = times(10 * self.ringing) if self.ringing and self.may_be_thrifty and aim >= _AIM else []
        train = [each for each in listed if earliest < each <= latest]
        # A check drops two powers, since the even and the odd ones hardly affect each other.
        if len(train) < _LONG_TRAIN:
            return _Fronts(times, 1, [7, 5], []), 0
        return _Fronts(lambda _: listed, 1, [6, 4], []), max(second - first for first, second in pairwise(train))

    def _first_series(self, latest: float, plan: _Plan) -> _Series:
        """One that is long enough to miss no wave."""
        # A cycle of n states can make about 2 n waves before it is forgotten.
        needed = max(_FEWEST_TERMS, 8 * len(self.walk.velocity), self.ringing * plan.period * latest / math.pi)
        if needed > _MOST_TERMS or latest < _SHORTEST:
            raise _TooManyTermsError
        return self._series(latest, _power_of_two(needed), plan)

    def at(self, t: Any, aim: float = _AIM) -> _Estimate:
        """For positive times within a factor of 4, and later than any that were asked for before.

        The series is made longer until the error is below `aim` times the scale, or it can be improved no more.
        """
        earliest, latest = 1 / _largest(1 / t), _largest(t)
        try:
            self._calm_down(earliest)
            fronts, gap = self._fronts(earliest, latest, aim)
            series = self._first_series(latest, _THRIFTY if gap else _CAREFUL)
        except _TooManyTermsError:
            return _Estimate(0 * t, 0 * t + math.inf, 0 * t + 1)
        scale = self._scale(series)
        value, error = series.at(t, fronts, aim * scale)
        least = 0.0
        if not _everywhere(error < 1e-4 * scale):  # twice the terms would not be enough
            least = min(max(4 * _FEWEST_TERMS, series.count_to_part(gap or math.inf)), _MOST_TERMS)
        while series.count < _MOST_TERMS:
            if series.count >= _MOST_TERMS // 16:  # further digits are not worth the time
                aim = max(aim, _AIM)
            is_done = (error <= aim * abs(value)) | (error <= aim * scale) | (error <= series.rounding(t))
            if _everywhere(is_done):
                break
            try:
                self._extend(series, _power_of_two(max(2 * series.count, least)))
            except _TooManyTermsError:
                break
            value, error = _better((value, error), series.at(t, fronts, aim * scale + _only_where(is_done, 1e200)))
        scale = scale + _only_where(abs(value) > scale, abs(value) - scale)
        error = error + series.rounding(t) + (4 * self.sampler.rounding + math.exp(-series.plan.damping)) * scale
        return _Estimate(self._tidied(value, error), error, scale)

    def _tidied(self, value: Any, error: Any) -> Any:
        """What cannot be told from zero is zero, and a probability does not exceed 1."""
        value = _only_where((abs(value) > error) & (value > self.lowest), value)
        return value - _only_where(value > self.highest, value - min(self.highest, 1e300))


class _SurvivalCourse(_Course):
    highest = 1.0

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
        return _removal(walk, arithmetic, s).survival

    def _scale(self, series: _Series) -> float:
        return 1.0

    def at_zero(self) -> _Estimate:
        return _Estimate(max(1 - _at_once(self.walk, _Arithmetic(float, 1j, 53))[1], 0), 1e-15, 1)


class _PassageCourse(_Course):
    """The density of the exit time, without its delta peaks."""

    may_be_thrifty = False  # its peaks of one period later would show

    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors) -> None:
        super().__init__(walk, solve, vectors)
        peaks, self.listed_until = _exit_peaks(self.walk)
        self.peaks = [(time, mass) for time, mass in peaks if time]

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
        """Without the peak at t = 0, beside which a short time would lose its digits."""
        others, at_once = _at_once(walk, arithmetic)
        removal = _removal(others, arithmetic, s, at_once=at_once)
        return removal.passage + removal.survival * (at_once * walk.reset)

    def _peaks_until(self, horizon: float, s: Any) -> Any:
        return sum(self.vectors.exp(s * -time) * mass for time, mass in self.peaks if time <= horizon)

    def _scale(self, series: _Series) -> float:
        """s times a transform is a mean of the density, and so never above its highest value."""
        latest = series.latest
        time = max(latest, self._first_arrivals())
        s, horizon = self.vectors.of([4 / time, 1 / time, 1 / (4 * time)]), 600 * time
        means = abs(s * (self.sampler.solved(self._transform, horizon, s) - self._peaks_until(horizon, s)))
        # If nearly all arrive in peaks, what remains is measured against those.
        peaks = sum(mass / max(arrival, latest) for arrival, mass in self.peaks)
        least = 1e-280 if all(wall.distance for wall in self.walk.walls.values()) else 1e-120  # see `_Arithmetic.gap`
        return float(max(*means, 1e-3 * peaks, least / latest))

    def at_zero(self) -> _Estimate:
        """The limit from later times."""
        fastest = sum(self.walk.rates.values(), self.walk.reset)
        is_on_a_wall = any(_absorption(wall) and not wall.distance for wall in self.walk.walls.values())
        return self.at(1e-24 / fastest, 1e-9) if fastest and is_on_a_wall else _Estimate(0, 0, 1)


class _MomentCourse(_Course):
    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors, order: int = 1) -> None:
        super().__init__(walk, solve, vectors)
        self.growth, self.lowest = order, -math.inf if order % 2 else 0.0

    def _transform(self, walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, extra: int = 0) -> Any:
        return sum(_terms_of_moment(walk, arithmetic, s, self.growth + extra))

    def _scale(self, series: _Series) -> float:
        """An odd moment may vanish, and takes its scale from the next one."""
        rate, extra = series.damping, self.growth % 2
        even = series.values
        if extra:
            even = self.sampler.solved(partial(self._transform, extra=1), 2 * series.latest, self.vectors.of([rate]))
        size = float(abs(rate * next(iter(even)))) ** (self.growth / (self.growth + extra))
        return float(max(size, 1e-130**self.growth, 1e-290))

    def at_zero(self) -> _Estimate:
        value = self.walk.start**self.growth
        return _Estimate(value, 1e-14 * abs(value), abs(value))
