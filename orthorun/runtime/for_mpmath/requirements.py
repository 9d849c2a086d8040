"""The refusal of parameters."""

from typing import Any

import mpmath as mp


def _require(what: str, value: Any) -> None:
    if mp.re(value) < -1e-14:  # 1 - 0.9 - 0.1 is negative only by rounding
        raise ValueError(f"{what} is negative")


def _require_positive(what: str, value: Any) -> None:
    if mp.re(value) <= 0:
        raise ValueError(f"{what} must be positive")


def _require_nonzero(what: str, value: Any) -> None:
    if value == 0:
        raise ValueError(f"{what} must not be zero")
