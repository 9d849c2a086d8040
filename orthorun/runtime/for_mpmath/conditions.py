"""The refusal of values that are outside the conditions of a formula."""

from typing import Any

import mpmath as mp

from ..for_both.conditions import _Condition, _ConditionError


def _positive(text: str, *terms: Any) -> _Condition:
    return _Condition(text, mp.re(mp.fsum(terms)) <= 0)


def _nonzero(text: str, *terms: Any) -> _Condition:
    return _Condition(text, mp.fsum(terms) == 0)


def _any_fails(conditions: list[_Condition]) -> bool:
    return any(condition.fails for condition in conditions)


def _provided(conditions: list[_Condition]) -> None:
    for condition in conditions:
        if condition.fails:
            raise _ConditionError(condition)
