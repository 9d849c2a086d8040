"""The walkers who keep their velocity. When they reach a wall, a function of time has a delta peak, a jump or a kink.

The walk is in plain floats here.
"""

import heapq
import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from .arithmetic import _Arithmetic
from .axis import _OUTWARDS, _START, _AxialWalk, _Wall
from .backward_equation import _initial_law

_FADED = 32  # the exponent by which a front has died out
_MOST_FRONTS = 2000


class _Beam(NamedTuple):
    """The states that share one velocity, and do not diffuse."""

    velocity: float
    states: list[int]
    rates: list[list[float]]  # [to][from]; the diagonal holds all losses, with resetting
    loss: float  # the slowest rate at which a state leaves the beam


def _in_floats(walk: _AxialWalk) -> _AxialWalk:
    """With its initial law written out, and with nothing that is negative only by rounding."""

    def size(value: Any) -> float:
        return max(float(value), 0.0)

    walk = _AxialWalk(
        {pair: size(rate) for pair, rate in walk.rates.items()},
        [*map(float, walk.velocity)],
        [*map(size, walk.diffusivity)],
        walk.initial and [*map(float, walk.initial)],
        size(walk.reset),
        float(walk.start),
        {
            side: _Wall(float(wall.at), size(wall.distance), wall.kind, float(wall.absorption), wall.mirror)
            for side, wall in walk.walls.items()
        },
    )
    return walk._replace(initial=_initial_law(walk, _Arithmetic(float, 1j, 53)))


def _absorption(wall: _Wall) -> Any:
    return 1 if wall.kind == "absorbing" else wall.absorption


def _beams(walk: _AxialWalk) -> list[_Beam]:
    groups: dict[float, list[int]] = {}
    for n, (velocity, diffusivity) in enumerate(zip(walk.velocity, walk.diffusivity)):
        if velocity and not diffusivity:
            groups.setdefault(velocity, []).append(n)
    beams = []
    for velocity, states in groups.items():
        rates = [[walk.rates.get((n, m), 0.0) for n in states] for m in states]
        losses = [walk.reset + sum(r for (a, b), r in walk.rates.items() if a == n and b not in states) for n in states]
        for n, loss in enumerate(losses):
            rates[n][n] = -loss - sum(row[n] for row in rates)
        beams.append(_Beam(velocity, states, rates, min(losses)))
    return beams


def _legs(walk: _AxialWalk, beams: list[_Beam], place: str) -> list[tuple[str, _Beam, float]]:
    """The straight runs from this place: the wall at which each ends, its beam, and the time that it takes."""
    behind = walk.walls[place].distance if place != _START else 0
    return [
        (side, beam, (behind + wall.distance) / abs(beam.velocity))
        for side, wall in walk.walls.items()
        for beam in beams
        if side != place and beam.velocity * _OUTWARDS[side] > 0
    ]


def _front_times(
    walk: _AxialWalk, shows_at: Callable[[_Wall], bool], until: float, accuracy: float, frequency: float
) -> list[float]:
    """In order, the times at which a path reaches a wall that turns only at the walls, or is reset from one.

    The start counts too. Those are left out that are too faint for this `accuracy` at this `frequency`: a front fades
    as its walkers turn, and any turn but a reflection makes it smoother. If there are too many, the later ones are
    missing.
    """
    beams, pending, times = _beams(walk), [(0.0, 0.0, (_START, 0.0))], [0.0]
    legs = {place: _legs(walk, beams, place) for place in walk.positions()}
    turn = math.log(max(frequency / (sum(walk.rates.values(), walk.reset) or 1e-30 * frequency), 1))
    first = min((beam.loss * duration for _, beam, duration in legs[_START] if duration), default=0)
    faintest = first + turn + math.log(1000 / accuracy)

    @cache
    def onward(place: str, velocity: float) -> list[tuple[float, float, tuple[str, float]]]:
        """For a front that arrives here: how long each run takes, how much it fades, and how it arrives."""
        wall = walk.walls.get(place)
        images = {walk.velocity[m] for n, m in ((wall and wall.mirror) or {}).items() if walk.velocity[n] == velocity}
        runs = [(leg, wall is not None and leg[1].velocity not in images) for leg in legs[place]]
        if walk.reset and wall and _absorption(wall):  # the walkers that are missing here are not reset
            runs += [(leg, True) for leg in legs[_START]]
        return [(time, turns * turn + beam.loss * time, (side, beam.velocity)) for (side, beam, time), turns in runs]

    marking = {side for side, wall in walk.walls.items() if shows_at(wall)}
    seen: dict[tuple[str, float], tuple[float, float]] = {}  # the last time of each arrival, and how faded that was
    while pending and len(times) < _MOST_FRONTS:
        time, faded, arrival = heapq.heappop(pending)
        if arrival in seen and time <= seen[arrival][0] * (1 + 1e-13) and faded >= seen[arrival][1]:
            continue
        seen[arrival] = time, faded
        if arrival[0] in marking and time > times[-1] * (1 + 1e-13):
            times.append(time)
        for duration, fading, following in onward(*arrival):
            if time + duration <= until and faded + fading < faintest:
                heapq.heappush(pending, (time + duration, faded + fading, following))
    return times


def _layers(walk: _AxialWalk) -> list[float]:
    """The times for which a walker that diffuses keeps up with a beam, or stays at a wall against its own drift."""
    return [
        diffusivity / abs(beam.velocity * relative)
        for beam in _beams(walk)
        for velocity, diffusivity in zip(walk.velocity, walk.diffusivity)
        for relative in (beam.velocity, velocity, beam.velocity - velocity)
        if diffusivity and relative
    ]


def _kept_in(beam: _Beam, duration: float) -> list[list[float]]:
    """exp(rates * duration), as a power of a series in which no term is negative."""
    states = range(len(beam.states))
    fastest = max(-beam.rates[n][n] for n in states)
    if len(states) == 1:
        return [[math.exp(-fastest * duration)]]

    def multiplied(a: Any, b: Any, factor: float = 1) -> list[list[float]]:
        return [[factor * sum(a[m][k] * b[k][n] for k in states) for n in states] for m in states]

    squarings = max(math.frexp(fastest * duration)[1], 0)
    step = duration / 2**squarings
    shifted = [[(beam.rates[m][n] + fastest * (m == n)) * step for n in states] for m in states]
    total = term = [[math.exp(-fastest * step) * (m == n) for n in states] for m in states]
    for k in range(1, 20):
        term = multiplied(shifted, term, 1 / k)
        total = [[a + b for a, b in zip(*rows)] for rows in zip(total, term)]
    for _ in range(squarings):
        total = multiplied(total, total)
    return total


def _at_once(walk: _AxialWalk, arithmetic: _Arithmetic) -> tuple[_AxialWalk, Any]:
    """The walk without those who start on a wall and are removed in no time, and their weight. In any numbers."""
    initial, removed = _initial_law(walk, arithmetic), 0
    for side, wall in walk.walls.items():
        if wall.distance > 0 or not _absorption(wall):
            continue
        for n, (velocity, diffusivity) in enumerate(zip(walk.velocity, walk.diffusivity)):
            if diffusivity > 0 or velocity * _OUTWARDS[side] > 0:
                removed += initial[n] * _absorption(wall)
                initial[n] *= 1 - _absorption(wall)
                if wall.mirror:
                    initial[wall.mirror[n]] += initial[n]
                    initial[n] = 0
    return walk._replace(initial=initial), removed


def _exit_peaks(walk: _AxialWalk) -> tuple[list[tuple[float, float]], float]:
    """The time and the probability of each exit at a sharp time, and the time up to which that list is complete.

    Between two mirrors there is no last peak, and those that have faded are left out.
    """
    walk, at_once = _at_once(walk, _Arithmetic(float, 1j, 53))
    beams, peaks = _beams(walk), [(0.0, at_once)] if at_once else []
    legs = {place: _legs(walk, beams, place) for place in walk.positions()}
    kept = {place: [_kept_in(beam, duration) for _, beam, duration in each] for place, each in legs.items()}
    pending = [(0.0, _START, list(walk.initial or ()))]
    for _ in range(2 * _MOST_FRONTS):
        if not pending:
            break
        time, place, weights = heapq.heappop(pending)
        while pending and pending[0][1] == place and pending[0][0] <= time * (1 + 1e-13):
            weights = [a + b for a, b in zip(weights, heapq.heappop(pending)[2])]
        if place != _START:
            wall, arriving, weights = walk.walls[place], weights, [0.0] * len(weights)
            if mass := sum(arriving) * _absorption(wall):
                is_new = not peaks or time > peaks[-1][0] * (1 + 1e-13)
                peaks.append((time, mass if is_new else mass + peaks.pop()[1]))
            for n, image in (wall.mirror or {}).items():
                weights[image] += arriving[n] * (1 - wall.absorption)
            if sum(weights) < math.exp(-_FADED):
                continue
        for (side, beam, duration), matrix in zip(legs[place], kept[place]):
            arriving = [0.0] * len(weights)
            for m, row in zip(beam.states, matrix):
                arriving[m] = sum(entry * weights[n] for entry, n in zip(row, beam.states))
            if any(arriving):
                heapq.heappush(pending, (time + duration, side, arriving))
    return peaks, pending[0][0] if pending else math.inf


def _all_peaks(walk: _AxialWalk) -> list[tuple[float, float]]:
    peaks, listed_until = _exit_peaks(_in_floats(walk))
    if listed_until < math.inf:
        raise ValueError("the walkers bounce to and fro so often that the delta peaks are too many to list")
    return peaks
