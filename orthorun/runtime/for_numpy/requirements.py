"""The refusal of parameters."""

from typing import Any

import numpy as np


def _anywhere(flags: Any) -> bool:
    """Like np.any, which is slow for the few values of a fit."""
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def _require(what: str, value: Any) -> None:
    least = -1e-14  # 1 - 0.9 - 0.1 is negative only by rounding
    if value < least if isinstance(value, float) else _anywhere(value.real < least):
        raise ValueError(f"{what} is negative")


def _require_positive(what: str, value: Any) -> None:
    if _anywhere(value.real <= 0):
        raise ValueError(f"{what} must be positive")


def _require_nonzero(what: str, value: Any) -> None:
    if _anywhere(value == 0):
        raise ValueError(f"{what} must not be zero")
