"""What the templates write anew for each walk. The telegraph process stands in here, and is never copied."""

from typing import Any

import numpy as np

from .chain import _Chain, _generator
from .requirements import _require

STATES = ["R", "L"]


def _check(alpha: Any, v: Any) -> None:
    _require("the tumbling rate, alpha,", alpha)


def _chain(count: int, *parameters: Any) -> _Chain:
    alpha, v = (np.broadcast_to(each, count)[:, None, None] for each in parameters)
    rates, velocity = alpha * np.array([[0, 0.5], [0.5, 0]]), v * np.array([[1.0, -1.0]])
    return _Chain(_generator(rates), velocity, np.zeros((count, 2)), np.full((count, 2), 0.5))
