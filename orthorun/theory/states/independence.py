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
class Chain:
    """`rates` is Q, and `motion` is i k·v − D k² in each state."""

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


def _directions(chain: Chain) -> list[set[Edge]]:
    """The transitions in groups that must belong to one motion."""
    neighbours = [chain.neighbours(state) for state in range(len(chain.start))]
    groups = {edge: {edge} for n, near in enumerate(neighbours) for edge in (frozenset((n, m)) for m in near)}

    def join(a: tuple[int, int], b: tuple[int, int]) -> None:
        first, second = groups[frozenset(a)], groups[frozenset(b)]
        if first is not second:
            first |= second
            groups.update(dict.fromkeys(second, first))

    for corner, near in enumerate(neighbours):
        for one, other in itertools.combinations(sorted(near), 2):
            shared = neighbours[one] & neighbours[other] - {corner}
            if len(shared) == 1 and chain.is_square(corner, one, other, far := min(shared)):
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


def _projected(chain: Chain, place: list[int]) -> Chain:
    """The chain that only sees `place`, with the mean of the other motions taken out."""
    field = chain.start[0].field
    groups = [[state for state, each in enumerate(place) if each == n] for n in range(max(place) + 1)]
    return Chain(
        [[field.total(chain.rates[m][origin[0]] for m in target) for origin in groups] for target in groups],
        [field.total(chain.motion[state] for state in group) / len(group) for group in groups],
        [field.total(chain.start[state] for state in group) for group in groups],
    )


def _is_product(chain: Chain, motions: list[Chain], places: list[tuple[int, ...]]) -> bool:
    field = chain.start[0].field
    if not len(set(places)) == len(places) == math.prod(len(motion.start) for motion in motions):
        return False
    for n, origin in enumerate(places):
        if chain.motion[n] - field.total(motion.motion[a] for motion, a in zip(motions, origin)):
            return False
        if chain.start[n] - math.prod((motion.start[a] for motion, a in zip(motions, origin)), start=field.one):
            return False
        for m, target in enumerate(places):
            steps = [motion.rates[b][a] for motion, a, b in zip(motions, origin, target) if a != b]
            if steps and chain.rates[m][n] - (steps[0] if len(steps) == 1 else field.zero):
                return False
    return True


def independent_motions(chain: Chain) -> tuple[Frac, list[Chain]] | None:
    """The motion that all states share, and two or more independent chains that make up the rest."""
    size, field = len(chain.start), chain.start[0].field
    if not 4 <= size <= _MOST_STATES or len(directions := _directions(chain)) < 2:
        return None
    shared = field.total(chain.motion) / size
    chain = Chain(chain.rates, [motion - shared for motion in chain.motion], chain.start)
    every_edge = set().union(*directions)
    coordinates = [_components(size, every_edge - direction) for direction in directions]
    motions = [_projected(chain, place) for place in coordinates]
    return (shared, motions) if _is_product(chain, motions, list(zip(*coordinates))) else None
