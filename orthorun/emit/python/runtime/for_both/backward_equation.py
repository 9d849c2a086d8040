"""The way from the start to a wall, or to the first reset."""

from typing import Any

from .axis import _Arithmetic, _everywhere, _Line, _positive_part
from .network import _attach, _eliminate, _long_time_law, _Row, _Rows
from .slabs import _Medium


def _journey(line: _Line, arithmetic: _Arithmetic, s: Any, mark: str = "", side: int = 0, x: Any = None) -> _Row:
    """The Laplace transforms, with no resetting, of each end ("lower", "upper", "lost") and of the rewards.

    The mark is the "density" at x, which is on this side of the start; the "mass" on the wall of this side, or at the
    start for side 0; or the "moment" of the displacement. The places are 0 for the start, +-1 for x, +-2 for the walls.
    """
    jumps, motion, origin, mirrors = _without_rests(line, arithmetic, s)
    medium = _Medium(jumps, motion, s, arithmetic, mark == "moment")
    rows: _Rows = {}
    for direction in (-1, 1):
        wall, place = line.walls.get(direction), 0
        if mark == "density" and direction == side:
            place = side
            _attach(rows, medium.slab(abs(x - line.start), side), (0, place))
            for n in motion:
                rows.setdefault((place, n), {})["mark"] = jumps[0, n]["time"]
        if wall is None:
            _attach(rows, medium.half_line(direction), (place,))
            continue
        distance = _positive_part(direction * (wall.at - x) if place else wall.distance)
        _attach(rows, medium.slab(distance, direction), (place, 2 * direction))
        arriving = [n for n in motion if n in medium.diffusing or _everywhere(direction * motion[n][0] > 0)]
        for n in arriving:  # from a start on the wall there is not even the gap to cross
            weight = origin.get((0, n), 0)
            origin[0, n], origin[2 * direction, n] = weight * (wall.distance > 0), weight * (wall.distance <= 0)
        if wall.kind == "absorbing":
            for n in arriving:
                rows[2 * direction, n] = {"lower" if direction < 0 else "upper": arithmetic.number(1), "time": 0}
            continue
        # A state that diffuses has its way back into the slab, and no other: that is a wall with no flux.
        ways = jumps if wall.kind == "hard" else mirrors[direction]
        counted = {"moment": direction * distance, "mass": int(direction == side)}.get(mark)
        _attach(rows, {(0, n): ways[0, n] for n in arriving if n not in medium.diffusing}, (2 * direction,), counted)

    if mark == "mass":  # what has not yet moved from a start on a wall is on that wall
        on_wall = {direction: wall.distance <= 0 for direction, wall in line.walls.items()}
        origin["mark"] = origin["time"] * (on_wall[side] if side else 1 - sum(on_wall.values()))
    nodes, rows["origin"] = sorted(rows, key=lambda node: -abs(node[0])), origin
    for node in nodes:
        _eliminate(rows, node, s)
    return dict.fromkeys(("lower", "upper", "lost", "mark"), 0) | origin


def _without_rests(
    line: _Line, arithmetic: _Arithmetic, s: Any
) -> tuple[_Rows, dict[int, Any], _Row, dict[int, _Rows]]:
    """A pause becomes part of the step before it. Gives the jumps, (v, D) by state, the start and the reflections."""
    size, one = len(line.velocity), arithmetic.number(1)
    rates = {pair: _positive_part(one * rate) for pair, rate in line.rates.items()}
    rows: _Rows = {(0, n): {"time": one} for n in range(size)}
    for (origin, target), rate in rates.items():
        rows[0, origin][0, target] = rate
    initial = line.initial or _long_time_law(rates, size, arithmetic.tiny)
    rows["origin"] = {(0, n): _positive_part(one * weight) for n, weight in enumerate(initial)} | {"time": 0}
    for side, wall in line.walls.items():
        kept, removed = _positive_part(one - wall.absorption), _positive_part(one * wall.absorption)
        for n, image in (wall.mirror or {}).items():
            rows[side, n] = {(0, image): kept, "lower" if side < 0 else "upper": removed, "time": 0}
    motion = {}
    for n, (velocity, diffusivity) in enumerate(zip(line.velocity, line.diffusivity)):
        if _everywhere((velocity == 0) & (diffusivity <= 0)):
            _eliminate(rows, (0, n), s)
        else:
            motion[n] = one * velocity, one * diffusivity
    mirrors = {side: {(0, n): rows.pop((side, n)) for n in wall.mirror or ()} for side, wall in line.walls.items()}
    first = rows.pop("origin")
    return rows, motion, first, mirrors
