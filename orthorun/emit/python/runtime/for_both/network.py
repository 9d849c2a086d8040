"""A Markov chain as rows of weights, from which nodes are eliminated without a subtraction.

A node is (place, state). Its row holds the weights of the ways on, to other nodes or to an end such as "lost", and
two rewards: "time", and "mark", the part of the time that is asked about. The transform u of a node obeys
sum(weight * (u_next - u)) - s * time * u + reward = 0, so a way back to the node itself does not count.
"""

from typing import Any

_Row = dict[Any, Any]
_Rows = dict[Any, _Row]


def _eliminate(rows: _Rows, node: Any, s: Any) -> None:
    row = rows.pop(node)
    row.pop(node, None)
    leaving = sum((weight for key, weight in row.items() if key not in ("time", "mark")), s * row["time"])
    for other in rows.values():
        if node in other:
            share = other.pop(node) / leaving
            for key, weight in row.items():
                other[key] = other[key] + share * weight if key in other else share * weight


def _attach(rows: _Rows, part: _Rows, places: tuple[int, ...], mark: Any = None) -> None:
    """Add the rows of `part`, with its places 0, 1 renamed. Its time counts `mark` times more towards the mark."""
    for (place, state), row in part.items():
        target = rows.setdefault((places[place], state), {})
        for key, weight in row.items():
            name = key if isinstance(key, str) else (places[key[0]], key[1])
            target[name] = target[name] + weight if name in target else weight
        if mark is not None:
            target["mark"] = target.get("mark", 0) + mark * row["time"]


def _long_time_law(rates: dict[tuple[int, int], Any], size: int, tiny: Any) -> list[Any]:
    """The state in which a very rare event finds the walker."""
    rows: _Rows = {n: {f"in {n}": tiny, "time": 0} for n in range(size)}
    for (origin, target), rate in rates.items():
        rows[origin][target] = rate
    rows["origin"] = dict.fromkeys(range(size), 1)
    for state in range(size):
        _eliminate(rows, state, 0)
    return [rows["origin"][f"in {n}"] / size for n in range(size)]
