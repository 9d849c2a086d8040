"""The backward equation along one axis, with no resetting: where the walker ends, and what it collects on its way.

1. The states at rest are eliminated: a pause becomes part of the step before it.
2. The axis is cut at the start, and at the point x if a density is wanted. Each piece is a slab or a half-line.
3. The slabs and the walls are joined into one network, and all its nodes are eliminated.

What is left is the row of a walker that has just been released.
"""

from collections.abc import Container
from enum import Enum
from typing import Any, NamedTuple

from .arithmetic import _Arithmetic, _everywhere, _only_where, _positive_part
from .axis import _LOWER, _OUTWARDS, _START, _UPPER, _AxialWalk
from .long_time import _long_time_law
from .network import _HERE, _LOST, _REWARD, _TIME, _add_to, _attach, _eliminate, _Network, _Row
from .slabs import _Medium

_RELEASE = "release"
_POINT = "x"


class _Collect(Enum):
    """What the reward measures."""

    NOTHING = 0
    DENSITY = 1  # at the point x, which lies between the start and the wall that `place` names
    MASS = 2  # that sits at `place`, which is a wall or the start
    DISPLACEMENT = 3  # from the start; reward n is its n-th power


class _Outcome(NamedTuple):
    """Laplace transforms."""

    removed: dict[str, Any]  # of the density of the time of removal, at each wall
    lost: Any  # the same, of going to infinity
    time: Any  # of the probability to be neither removed nor lost
    rewards: _Row  # by their number


class _MovingStates(NamedTuple):
    """The walk with its pauses eliminated."""

    motion: dict[int, tuple[Any, Any]]  # the velocity and the diffusivity of each state that moves
    jumps: _Network
    reflections: dict[str, _Network]  # at each wall
    release: _Row


def _initial_law(walk: _AxialWalk, arithmetic: _Arithmetic) -> list[Any]:
    states, one = range(len(walk.velocity)), arithmetic.number(1)
    if walk.initial is not None:
        return [_positive_part(one * weight) for weight in walk.initial]
    matrix = [[_positive_part(one * walk.rates.get((origin, target), 0)) for origin in states] for target in states]
    return _long_time_law(matrix, [one for _ in states], arithmetic.tiny)


def _rewarded(row: _Row, where: Any = False) -> _Row:
    """The row with its reward only where that counts."""
    return {key: _only_where(where, each) if key == _REWARD else each for key, each in row.items()}


def _moving_states(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any, counted: Container[int]) -> _MovingStates:
    """The reward in each row is the time that is spent in the `counted` states."""
    states, one = range(len(walk.velocity)), arithmetic.number(1)
    network: _Network = {(_HERE, n): {_TIME: one} | ({_REWARD: one} if n in counted else {}) for n in states}
    for (origin, target), rate in walk.rates.items():
        network[_HERE, origin][_HERE, target] = _positive_part(one * rate)
    network[_RELEASE] = {(_HERE, n): weight for n, weight in enumerate(_initial_law(walk, arithmetic))} | {_TIME: 0}
    for side, wall in walk.walls.items():
        reflected, removed = _positive_part(one - wall.absorption), _positive_part(one * wall.absorption)
        for n, image in (wall.mirror or {}).items():
            network[side, n] = {(_HERE, image): reflected, side: removed, _TIME: 0}

    motion = {}
    for n, velocity, diffusivity in zip(states, walk.velocity, walk.diffusivity):
        if _everywhere((velocity == 0) & (diffusivity <= 0)):
            _eliminate(network, (_HERE, n), s)
        else:
            motion[n] = one * velocity, one * diffusivity
    reflections = {
        side: {(_HERE, n): network.pop((side, n)) for n in wall.mirror or ()} for side, wall in walk.walls.items()
    }
    release = {
        (_START, key[1]) if isinstance(key, tuple) else key: weight for key, weight in network.pop(_RELEASE).items()
    }
    return _MovingStates(motion, network, reflections, release)


def _backward_equation(
    walk: _AxialWalk,
    arithmetic: _Arithmetic,
    s: Any,
    collect: _Collect,
    place: str = "",
    x: Any = None,
    state: int | None = None,
    order: int = 0,
) -> _Outcome:
    """A density or a mass may be that of one `state`. A displacement is collected up to the power `order`."""
    counted = range(len(walk.velocity)) if state is None else [state]
    is_local = collect in (_Collect.DENSITY, _Collect.MASS)
    motion, jumps, reflections, release = _moving_states(walk, arithmetic, s, counted if is_local else [])
    medium = _Medium(jumps, motion, s, arithmetic, order)
    network: _Network = {}
    for side, outwards in _OUTWARDS.items():
        wall, last_cut = walk.walls.get(side), _START
        if collect is _Collect.DENSITY and side == place:
            last_cut = _POINT
            _attach(network, medium.slab(abs(x - walk.start), outwards), _START, _POINT)
            for n in motion:
                network.setdefault((_POINT, n), {})[_REWARD] = jumps[_HERE, n].get(_REWARD, 0)
        if wall is None:
            _attach(network, medium.half_line(outwards), last_cut)
            continue

        distance = _positive_part(wall.distance if last_cut == _START else outwards * (wall.at - x))
        _attach(network, medium.slab(distance, outwards), last_cut, side)
        arriving = [n for n in motion if n in medium.diffusing or _everywhere(outwards * motion[n][0] > 0)]
        for n in arriving:  # a walker that is released on the wall has not even the gap to cross
            weight = release.get((_START, n), 0)
            release[_START, n] = _only_where(wall.distance > 0, weight)
            release[side, n] = _only_where(wall.distance <= 0, weight)
        if wall.kind == "absorbing":
            for n in arriving:
                network[side, n] = {side: arithmetic.number(1), _TIME: 0}
            continue

        # A state that diffuses has its way back into the slab, and no other: that is a wall with no flux.
        ways = jumps if wall.kind == "hard" else reflections[side]
        counts = collect is _Collect.MASS and side == place
        on_the_wall = {(_HERE, n): _rewarded(ways[_HERE, n], counts) for n in arriving if n not in medium.diffusing}
        _attach(network, on_the_wall, side, shift=outwards * distance, order=order)
        for n, image in (wall.mirror or {}).items():
            if n < image and n in medium.diffusing:
                _fold(network, (side, n), (side, image))

    waits_there = False
    if collect is _Collect.MASS:  # a walker that has not yet moved sits at the start, which may be on a wall
        starts_on = {side: wall.distance <= 0 for side, wall in walk.walls.items()}
        starts_on[_START] = sum(starts_on.values()) == 0
        waits_there = starts_on[place]
    release = _rewarded(release, waits_there)
    from_the_walls_inwards = [node for each in (_LOWER, _UPPER, _POINT, _START) for node in network if node[0] == each]
    network[_RELEASE] = release
    for node in from_the_walls_inwards:
        _eliminate(network, node, s)
    removed = {side: release.get(side, 0) for side in _OUTWARDS}
    return _Outcome(
        removed, release.get(_LOST, 0), release[_TIME], {n: release.get(n, 0) for n in range(max(order, 1) + 1)}
    )


def _fold(network: _Network, node: Any, image: Any) -> None:
    """On a mirror, a state that diffuses and its image are one, and share their ways back into the slab."""
    _add_to(network[image], 1, network[node])
    network[node] = {image: 1, _TIME: 0}
