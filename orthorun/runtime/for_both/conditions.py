"""The conditions under which a formula holds."""

from typing import Any, NamedTuple


class _Condition(NamedTuple):
    text: str
    fails: Any  # true or false, for each set of parameters


class _ConditionError(ValueError, ZeroDivisionError):
    """The values are outside the conditions of a formula. Often the formula would divide by zero there."""

    def __init__(self, condition: _Condition) -> None:
        super().__init__(
            f"this formula holds only for {condition.text}; "
            "for these values, give them to `orthorun codegen` with --set, which derives the formula anew"
        )
