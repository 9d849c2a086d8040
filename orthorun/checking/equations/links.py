"""Judge the links of one chain: exactly, or in a limit. What cannot be judged is skipped, and the verdict says so."""

import itertools
from contextlib import suppress
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from orthorun.algebra.programs import Program
from orthorun.algebra.subexpressions import holds
from orthorun.checking.calculus.asymptotics import (
    LONG_TIMES,
    SHORT_TIMES,
    Limit,
    compare_in_limit,
    limits_of_order,
    movers,
)
from orthorun.checking.calculus.series import Tail
from orthorun.checking.comparing.comparison import Outcome, Status
from orthorun.checking.comparing.lines import BITS
from orthorun.checking.equations.chains import Member
from orthorun.checking.equations.sides import Sides, quantities_in
from orthorun.checking.topic import Regime
from orthorun.checking.undecided import DivergentError, UndecidedError
from orthorun.errors import InputError
from orthorun.reading.tex.items import everything, texts
from orthorun.reading.tex.notation import INFINITY, Derived, Order, Relation
from orthorun.symbols import t

EVIDENT = {Regime.SHORT: SHORT_TIMES, Regime.LONG: LONG_TIMES}


@dataclass
class Link:
    """`left` and `right` are in the author's abbreviations, with `Derived` symbols for the quantities."""

    left: Expr
    right: Expr
    member: Member  # the right side as it was printed
    relation: Relation
    limits: list[list[Limit]] = field(default_factory=list)  # as stated; see `Remarks`
    may_be_whole: bool = False  # in a claim on short or long times, this link may be the exact formula

    @property
    def is_exact(self) -> bool:
        return self.relation is Relation.EQUAL and not holds(self.right, Order)


class LinkJudge:
    def __init__(self, sides: Sides) -> None:
        self.sides, self.topic, self.domain = sides, sides.topic, sides.domain

    def _whole(self, link: Link) -> Outcome:
        return self.sides.compare(self.sides.whole(link.left), self.sides.whole(link.right))

    def _as_claimed(self, link: Link) -> Outcome:
        outcome = self.sides.compare(self.sides.truncated(link.left), self.sides.truncated(link.right))
        if outcome.failed and link.may_be_whole and self.topic.whole != self.topic.name:
            return whole if not (whole := self._whole(link)).failed else outcome
        return outcome

    def _values(self, link: Link) -> tuple[Expr, Expr]:
        right, left = (self.sides.value(self.sides.whole(side)) for side in (link.right, link.left))
        if right.is_Matrix or left.is_Matrix or holds(left, Order):
            raise UndecidedError("it cannot be judged as an approximation")
        return right, left

    def _in_limit(self, link: Link, ways: list[Limit]) -> Outcome:
        """It is enough that one way of taking the limit bears it out."""
        approximation, exact = self._values(link)
        if ways == [LONG_TIMES] and link.left == Derived("survival") and holds(exact, sympy.Integral):
            # Those who are left will either never be removed, or be removed later.
            exact = 1 - self.sides.true_value("exit_probability") + Tail(self.sides.true_value("first_passage"))
        failure, doubt = None, None
        for limit in ways:
            try:
                outcome = compare_in_limit(approximation, exact, limit, self.domain, link.relation)
            except UndecidedError as error:
                doubt = doubt or error
                continue
            if not outcome.failed:
                return Outcome(outcome.status, f"judged as {limit}")
            failure = failure or outcome
        if doubt or failure is None:
            raise doubt or UndecidedError("its limit is not stated")
        return failure

    def _evident_limits(self, link: Link) -> list[Limit]:
        approximation, exact = self._values(link)
        by_order = limits_of_order(approximation, self.domain)
        by_topic = EVIDENT.get(self.topic.regime)
        if by_topic and (approximation.has(t) or exact.has(t)) and (by_topic in by_order or not by_order):
            return [by_topic]
        if by_topic and by_order and by_order[0].variables == (t,) and t in self.topic.variables:
            return [by_topic]
        return by_order

    def _constant_ratio(self, approximation: Expr, exact: Expr) -> complex | None:
        program = Program([approximation, exact])
        points = itertools.islice(self.domain.typical_points(), 3)
        ratios = [a / b for a, b in (program(self.domain.typical | point, BITS) for point in points)]
        is_constant = all(abs(ratio - ratios[0]) < abs(ratios[0]) * 1e-12 for ratio in ratios)
        return complex(ratios[0]) if is_constant else None

    def _without_limit(self, link: Link, difference: Outcome) -> Outcome:
        """An approximation that is not exact, and whose limit is stated nowhere in the display."""
        approximation, exact = self._values(link)
        if (ratio := self._constant_ratio(approximation, exact)) is not None and link.relation is not Relation.SCALING:
            written = "".join(
                each if each.isdigit() or each == "." else " " for each in texts(everything(link.member.items))
            )
            digits = [len(word.replace(".", "").lstrip("0")) for word in written.split() if "." in word]
            if digits and abs(ratio - 1) < 5 * 10.0 ** -min(digits):
                raise UndecidedError("it holds only to the digits printed")
            return difference
        is_refuted = link.relation is not Relation.SCALING
        for variables, target in itertools.product(movers(exact - approximation, True), (sympy.S.Zero, INFINITY)):
            limit = Limit(variables, target)
            with suppress(DivergentError):
                try:
                    holds_there = not compare_in_limit(
                        approximation, exact, limit, self.domain, Relation.APPROXIMATE
                    ).failed
                except InputError:
                    is_refuted &= variables != (t,) and self.topic.variables == (t,)
                    continue
                if holds_there:
                    raise UndecidedError(f"it is not exact, and no limit is stated; it holds as {limit}")
        message = f"it is not exact, no limit is stated, and none was found in which it holds ({difference.detail})"
        raise InputError(message) if is_refuted else UndecidedError(message)

    def _judge(self, link: Link) -> Outcome:
        if link.relation is Relation.PROPORTIONAL:
            raise UndecidedError("a proportionality cannot be judged")
        # The diffusive limit is the approximation, so that ≃ there says no more than = does.
        if (link.is_exact and not link.limits) or self.topic.family == "diffusive":
            return self._as_claimed(link)
        difference = None
        if not holds(link.right, Order):
            difference = self._whole(link) if link.limits else self._as_claimed(link)
            if not difference.failed:
                return difference
        if len({frozenset(ways) for ways in link.limits}) > 1:
            raise UndecidedError("it is not exact, and several limits at once cannot be judged")
        if ways := link.limits[0] if link.limits else self._evident_limits(link):
            return self._in_limit(link, ways)
        if difference is None:
            raise UndecidedError("it is not evident in which limit its O(...) is small; state the limit")
        return self._without_limit(link, difference)

    def __call__(self, link: Link) -> Outcome:
        if quantities_in(link.right) and not quantities_in(link.left) and not holds(link.right, Order):
            link.left, link.right = link.right, link.left
        try:
            return self._judge(link)
        except DivergentError as error:
            return Outcome(Status.FAILED, str(error))
