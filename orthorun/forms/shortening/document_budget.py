"""How the formulas of one document share the work that may be spent on shortening them."""

from collections.abc import Callable
from typing import TypeVar

from orthorun import budgets
from orthorun.algebra import budget
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Field

Result = TypeVar("Result")


class DocumentBudget:
    """Each formula in turn gets a budget out of the document's, and a small one even when that is spent."""

    def __init__(self, field: Field) -> None:
        self._document = budgets.DOCUMENT
        if field.numbers and not field.named:  # irrational numbers make each step slower, and less rewarding
            self._document //= 4
        self._overdraft = self._document // 4
        self._formula = Budget(budgets.FORMULA)

    @property
    def left(self) -> int:
        """The work that the current formula may still take."""
        return self._formula.left

    def attempt(self, task: Callable[[], Result]) -> Result | None:
        """What an optional task returns, or None if the formula's budget does not reach."""
        if budget.left() < float("inf"):  # it is part of a larger task, which pays for it and fails with it
            return task()
        before = self._formula.left
        result = self._formula.attempt(task)
        self._document -= before - self._formula.left
        return result

    def start_formula(self) -> None:
        self._formula = Budget(max(min(budgets.FORMULA, self._document), budgets.LEAST_FOR_FORMULA))

    def start_second_try(self) -> None:
        self._formula = Budget(2 * budgets.LEAST_FOR_FORMULA)

    def top_up(self, work: int) -> None:
        """See that the current formula has at least so much left."""
        self._formula.left = max(self._formula.left, work)

    def top_up_for_coefficient(self) -> None:
        self.top_up(min(budgets.LEAST_FOR_COEFFICIENT, self._document + self._overdraft))
