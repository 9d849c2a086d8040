"""Walks that are the sum of independent motions, such as one telegraph process along each diagonal.

The states then form a grid: each motion switches along its own direction of the grid, whatever the others do.
"""

import itertools
import math
from dataclasses import dataclass

from orthorun.algebra.field import Frac

_MOST_STATES = 27
Edge = frozenset[int]


@dataclass(frozen=True)
class SwitchingMotion:
    """A walk, or one independent part of it. `rates` is Q, and `motion` is i k·v − D k² in each state."""

    rates: list[list[Frac]]
    motion: list[Frac]
    start: list[Frac]

    def neighbours(self, state: int) -> set[int]:
        return {n for n, rate in enumerate(self.rates[state]) if n != state and (rate or self.rates[n][state])}

    def is_square(self, corner: int, one: int, other: int, far: int) -> bool:
        """Whether the steps from `corner` to `one` and to `other` can be made in either order, to the same effect."""
        rates, motion = self.rates, self.motion
        if rates[far][corner] or rates[corner][far] or rates[one][other] or rates[other][one]:
            return False
        sides = ((one, other), (other, one))
        if any(rates[a][corner] - rates[far][b] or rates[corner][a] - rates[b][far] for a, b in sides):
            return False
        return not motion[corner] + motion[far] - motion[one] - motion[other]


def _transitions_by_motion(whole: SwitchingMotion) -> list[set[Edge]]:
    """The transitions in groups that must belong to one motion."""
    neighbours = [whole.neighbours(state) for state in range(len(whole.start))]
    groups = {edge: {edge} for n, near in enumerate(neighbours) for edge in (frozenset((n, m)) for m in near)}

    def join(a: tuple[int, int], b: tuple[int, int]) -> None:
        first, second = groups[frozenset(a)], groups[frozenset(b)]
        if first is not second:
            first |= second
            groups.update(dict.fromkeys(second, first))

    for corner, near in enumerate(neighbours):
        for one, other in itertools.combinations(sorted(near), 2):
            shared = neighbours[one] & neighbours[other] - {corner}
            if len(shared) == 1 and whole.is_square(corner, one, other, far := min(shared)):
                join((corner, one), (other, far))
                join((corner, other), (one, far))
            else:
                join((corner, one), (corner, other))
    return list({id(group): group for group in groups.values()}.values())


def _components(size: int, edges: set[Edge]) -> list[int]:
    """For each state, the number of the group of states that these edges connect it to."""
    lowest = list(range(size))
    for edge in edges:
        low, high = sorted(lowest[state] for state in edge)
        lowest = [low if each == high else each for each in lowest]
    return [sorted(set(lowest)).index(each) for each in lowest]


def _projected(whole: SwitchingMotion, place: list[int]) -> SwitchingMotion:
    """One part of the walk. `place` gives its state for each state of the whole, and the other parts are averaged."""
    field = whole.start[0].field
    groups = [[state for state, each in enumerate(place) if each == n] for n in range(max(place) + 1)]
    return SwitchingMotion(
        [[field.total(whole.rates[m][origin[0]] for m in target) for origin in groups] for target in groups],
        [field.total(whole.motion[state] for state in group) / len(group) for group in groups],
        [field.total(whole.start[state] for state in group) for group in groups],
    )


def _is_product(whole: SwitchingMotion, parts: list[SwitchingMotion], places: list[tuple[int, ...]]) -> bool:
    """Whether these parts give back the whole walk. `places` has, for each state, its state in every part."""
    field = whole.start[0].field
    if not len(set(places)) == len(places) == math.prod(len(part.start) for part in parts):
        return False
    for n, origin in enumerate(places):
        if whole.motion[n] - field.total(part.motion[a] for part, a in zip(parts, origin)):
            return False
        if whole.start[n] - math.prod((part.start[a] for part, a in zip(parts, origin)), start=field.one):
            return False
        for m, target in enumerate(places):
            steps = [part.rates[b][a] for part, a, b in zip(parts, origin, target) if a != b]
            if steps and whole.rates[m][n] - (steps[0] if len(steps) == 1 else field.zero):
                return False
    return True


def independent_motions(whole: SwitchingMotion) -> tuple[Frac, list[SwitchingMotion]] | None:
    """The motion that all states share, and two or more independent parts that make up the rest; or None."""
    size, field = len(whole.start), whole.start[0].field
    if not 4 <= size <= _MOST_STATES or len(by_motion := _transitions_by_motion(whole)) < 2:
        return None
    shared = field.total(whole.motion) / size
    whole = SwitchingMotion(whole.rates, [motion - shared for motion in whole.motion], whole.start)
    every_edge = set().union(*by_motion)
    coordinates = [_components(size, every_edge - own_edges) for own_edges in by_motion]
    parts = [_projected(whole, place) for place in coordinates]
    return (shared, parts) if _is_product(whole, parts, list(zip(*coordinates))) else None
