"""What the template writes anew for each walk. The telegraph process stands in here, and is never copied."""

from typing import Any

from .requirements import _require

STATES = ["R", "L"]


def _check(alpha: Any, v: Any) -> None:
    _require("the tumbling rate, alpha,", alpha)
