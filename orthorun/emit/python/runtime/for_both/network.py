"""A Markov chain as a network, from which nodes are eliminated without a subtraction.

A node is a pair (place, state). Its row holds the weight of each way on, to another node or to an end such as a wall
that removes the walker. The row also holds the time that is spent at the node, and the reward that is collected
there. The Laplace transform u of whatever is collected from a node on obeys

    sum(weight * (u_next - u)) - s * time * u + reward = 0,

so a way back to the node itself does not count.
"""

from typing import Any

_Row = dict[Any, Any]
_Network = dict[Any, _Row]
_TIME = "time"
_REWARD = "reward"
_LOST = "lost"  # the end of a walker that goes to infinity
_HERE = "here"  # a part of the network calls its own places _HERE and _THERE, until it is attached
_THERE = "there"


def _eliminate(network: _Network, node: Any, s: Any) -> None:
    """Every way into the node is continued along the ways out of it."""
    row = network.pop(node)
    row.pop(node, None)
    leaving = sum((weight for key, weight in row.items() if key not in (_TIME, _REWARD)), s * row[_TIME])
    for other in network.values():
        if node in other:
            share = other.pop(node) / leaving
            for key, weight in row.items():
                other[key] = other[key] + share * weight if key in other else share * weight


def _attach(network: _Network, part: _Network, here: str, there: str = "", reward_rate: Any = None) -> None:
    """Add a part between two places. Each unit of its time collects `reward_rate`, besides its own reward."""
    places = {_HERE: here, _THERE: there}
    for (place, state), row in part.items():
        target = network.setdefault((places[place], state), {})
        for key, weight in row.items():
            name = key if isinstance(key, str) else (places[key[0]], key[1])
            target[name] = target[name] + weight if name in target else weight
        if reward_rate is not None:
            target[_REWARD] = target.get(_REWARD, 0) + reward_rate * row[_TIME]
