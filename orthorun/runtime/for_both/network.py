"""A Markov chain as a network, from which nodes are eliminated without a subtraction.

A node is a pair (place, state). Its row holds the weight of each way on, to another node or to an end such as a wall
that removes the walker. The row also holds the time that is spent at the node, and the reward that is collected
there. The Laplace transform u of whatever is collected from a node on obeys

    sum(weight * (u_next - u)) - s * time * u + reward = 0,

so a way back to the node itself does not count. A row may hold several rewards, under the numbers 1, 2, and so on.
For the moments of the position, reward n is the time weighted by the n-th power of the displacement.
"""

import math
from typing import Any

_Row = dict[Any, Any]
_Network = dict[Any, _Row]
_TIME = 0
_REWARD = 1
_LOST = "lost"  # the end of a walker that goes to infinity
_HERE = "here"  # a part of the network calls its own places _HERE and _THERE, until it is attached
_THERE = "there"


def _add_to(target: _Row, share: Any, row: _Row) -> None:
    for key, weight in row.items():
        target[key] = target[key] + share * weight if key in target else share * weight


def _eliminate(network: _Network, node: Any, s: Any) -> None:
    """Every way into the node is continued along the ways out of it."""
    row = network.pop(node)
    row.pop(node, None)
    leaving = sum((weight for key, weight in row.items() if not isinstance(key, int)), s * row[_TIME])
    for other in network.values():
        if node in other:
            _add_to(other, other.pop(node) / leaving, row)


def _attach(network: _Network, part: _Network, here: str, there: str = "", shift: Any = 0, order: int = 0) -> None:
    """Add a part between two places. Its powers of the displacement, up to `order`, gain a `shift`."""
    places = {_HERE: here, _THERE: there}
    for (place, state), row in part.items():
        target = network.setdefault((places[place], state), {})
        for key, weight in row.items():
            name = (places[key[0]], key[1]) if isinstance(key, tuple) else key
            target[name] = target[name] + weight if name in target else weight
        for power in range(1, order + 1):
            target[power] = target.get(power, 0) + sum(_gains(row, shift, power))


def _gains(row: _Row, shift: Any, power: int) -> list[Any]:
    """The terms by which (displacement + shift)**power exceeds displacement**power."""
    return [math.comb(power, n) * shift ** (power - n) * row[n] for n in range(power) if n in row]
