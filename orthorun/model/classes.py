"""The communicating classes of a chain."""

from collections.abc import Sequence


def closed_classes(jumps: Sequence[Sequence[object]]) -> list[tuple[int, ...]]:
    """The sets of states that are never left once entered. `jumps[μ][ν]` is true if ν can go to μ.

    >>> closed_classes([[0, 1, 0], [0, 0, 0], [0, 1, 0]])
    [(0,), (2,)]
    """
    states = range(len(jumps))
    # Warshall's closure, with the states that each one reaches as the bits of an integer.
    reach = [sum(1 << target for target in states if target == origin or jumps[target][origin]) for origin in states]
    for via in states:
        reach = [bits | reach[via] if bits >> via & 1 else bits for bits in reach]
    members = {bits: tuple(state for state in states if bits >> state & 1) for bits in set(reach)}
    return sorted(group for bits, group in members.items() if all(reach[state] == bits for state in group))
