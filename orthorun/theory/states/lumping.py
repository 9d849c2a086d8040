"""Lumping: states that move alike, and jump alike, can be merged without changing the motion."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from orthorun.theory.system import Vector


def reachable(sources: Iterable[int], successors: Callable[[int], Iterable[int]]) -> set[int]:
    """The states that can be reached from the sources, these included."""
    found, pending = set[int](), list(sources)
    while pending:
        if (state := pending.pop()) not in found:
            found.add(state)
            pending += successors(state)
    return found


def _alike(states: Sequence[int], keys: Mapping[int, Vector]) -> list[list[int]]:
    """The states in groups whose keys are equal."""
    groups: list[list[int]] = []
    for state in states:
        same = (group for group in groups if not any(a - b for a, b in zip(keys[group[0]], keys[state])))
        if (group := next(same, None)) is None:
            groups.append([state])
        else:
            group.append(state)
    return groups


def lumps(
    motions: Mapping[int, Vector], generator: Sequence[Vector], most: int, mirrors: Sequence[Mapping[int, int]] = ()
) -> tuple[list[list[int]], list[Vector]]:
    """The largest groups of states that move alike and go to each group alike, and the generator among them.

    Both are empty if there are more than `most` groups. Each of `mirrors` tells what a wall turns a state into.
    """
    field, groups = generator[0][0].field, _alike([*motions], motions)
    while len(groups) <= most:
        place = {state: n for n, group in enumerate(groups) for state in group}
        into = {n: [field.total(generator[m][n] for m in group) for group in groups] for n in motions}
        turned = {n: [field.constant(place[table[n]] if n in table else -1) for table in mirrors] for n in motions}
        keys = {n: into[n] + turned[n] for n in motions}
        if len(finer := [part for group in groups for part in _alike(group, keys)]) == len(groups):
            return groups, [list(row) for row in zip(*(into[group[0]] for group in groups))]
        groups = sorted(finer)
    return [], []
