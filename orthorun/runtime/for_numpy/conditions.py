"""The refusal of values that are outside the conditions of a formula."""

from typing import Any

import numpy as np

from ..for_both.conditions import _Condition, _ConditionError
from .requirements import _anywhere


def _rounding(terms: tuple[Any, ...]) -> Any:
    """The size below which a sum counts as zero: 1 - 0.9 - 0.1 is not zero only by rounding."""
    return 4e-16 * sum(map(abs, terms)) if len(terms) > 1 else 0


def _positive(text: str, *terms: Any) -> _Condition:
    return _Condition(text, sum(terms).real <= _rounding(terms))


def _nonzero(text: str, *terms: Any) -> _Condition:
    return _Condition(text, abs(sum(terms)) <= _rounding(terms))


def _any_fails(conditions: list[_Condition]) -> bool:
    return any(_anywhere(condition.fails) for condition in conditions)


def _provided(conditions: list[_Condition], value: Any = 0.0) -> Any:
    """The value of a formula. Where a condition fails it is refused, unless it is infinite, as it is on a pole."""
    for condition in conditions:
        if _anywhere(condition.fails) and _anywhere(condition.fails & ~np.isinf(value)):
            raise _ConditionError(condition)
    return value
