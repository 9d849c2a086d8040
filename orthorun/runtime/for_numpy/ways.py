"""A function of time has several ways to its value. Each point takes the first that can vouch for 12 digits."""

from typing import Any

import numpy as np


class _Way:
    """One way to evaluate a function of time."""

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        """The values, with nan where they cannot be trusted. Parameters are `shared` if none of them is an array."""
        raise NotImplementedError


@np.errstate(all="ignore")
def _first_trusted(ways: list[_Way], t: Any, *parameters: Any, in_a_fit: _Way | None = None) -> Any:
    """For a few times that share their parameters, the way `in_a_fit` is the quickest, and goes first."""
    shared = np.ndarray not in map(type, parameters) or not any(each.ndim for each in parameters)
    if in_a_fit and shared and t.size <= 4000:
        ways = [in_a_fit, *ways]
    value = ways[0](t, parameters, shared)
    for way in ways[1:]:
        if not np.count_nonzero(missing := np.isnan(value)):
            break
        places = np.flatnonzero(missing)
        time, *others = (np.broadcast_to(x, value.shape).take(places) if x.ndim else x for x in (t, *parameters))
        value.put(places, way(time, others, shared))
    return value
