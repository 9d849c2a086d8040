"""Judge one link of a chain: exactly, or in a limit."""

import itertools
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.crossings import BITS
from orthorun.algebra.guarded import substitute
from orthorun.algebra.programs import Program
from orthorun.algebra.subexpressions import holds, outermost
from orthorun.checking.calculus.asymptotics import (
    LONG_TIMES,
    SHORT_TIMES,
    Limit,
    compare_in_limit,
    limits_of_order,
    movers,
    without_order,
)
from orthorun.checking.calculus.series import Tail
from orthorun.checking.comparing.comparison import Outcome, Status, compare
from orthorun.checking.comparing.distributions import smooth_part
from orthorun.checking.equations.chains import Member
from orthorun.checking.equations.sides import Sides, quantities_in
from orthorun.checking.subject import Subject
from orthorun.checking.undecided import DivergentError, UndecidedError
from orthorun.errors import InputError, NoClosedFormError
from orthorun.reading.tex.items import everything, texts
from orthorun.reading.tex.notation import INFINITY, LimitOf, Order, Pending, Relation
from orthorun.symbols import WAVE, s, t
from orthorun.theory.family import Observable, Regime


def evident_limit(subject: Subject) -> Limit | None:
    """The limit that the quantity itself stands for."""
    if subject.regime is Regime.SHORT_TIMES:
        return SHORT_TIMES
    return LONG_TIMES if subject.is_late else None


@dataclass
class Link:
    """`left` and `right` are in the author's abbreviations, with `Derived` symbols for the quantities."""

    left: Expr
    right: Expr
    printed_left: Member
    printed_right: Member
    relation: Relation
    limits: list[list[Limit]] = field(default_factory=list)  # as stated; see `Remarks`
    may_be_whole: bool = False  # in a claim on short or long times, this link may be the exact formula

    @property
    def is_exact(self) -> bool:
        return self.relation is Relation.EQUAL and not holds(self.right, Order)

    def narrowed(self, sides: Sides) -> "tuple[Sides, Link]":
        """If a label has picked one state, wall or start, the link is judged as a claim on that would be."""
        own, names = sides.narrowed(quantities_in(self.left) | quantities_in(self.right))
        return own, replace(self, left=self.left.xreplace(names), right=self.right.xreplace(names))

    def says_something(self, sides: Sides) -> bool:
        """Whether a quantity is left once the two sides have cancelled."""
        if self.left.is_Matrix or self.right.is_Matrix:
            return bool(quantities_in(self.left) or quantities_in(self.right))
        return bool(quantities_in(sides.whole(self.left - self.right)))

    def is_empty(self, sides: Sides) -> bool:
        """Whether it has a step or a modulus that makes it 0 in all of the range that was assumed."""
        if not sides.domain.assumed or self.right.is_Matrix or quantities_in(self.right) or holds(self.right, Pending):
            return False
        value = smooth_part(sides.value(self.right))
        with suppress(UndecidedError):
            return holds(value, sympy.Heaviside, sympy.Abs) and not compare(value, sympy.S.Zero, sides.domain).failed
        return False


def _is_in_time(ways: list[Limit]) -> bool:
    return any(limit.variables == (t,) for limit in ways)


def _judged_as(outcome: Outcome, limit: Limit, scales: list[str]) -> Outcome:
    sentences = (f"the scale in '{scale}' was not judged, but only {limit}" for scale in scales)
    return Outcome(outcome.status, f"judged as {limit}", unchecked=(*outcome.unchecked, *sentences))


def _as_asymptote(link: Link) -> Link | None:
    """⟨x²(t → ∞)⟩ = 2Dt cannot mean the limit itself, which has no t. It says in which limit the two sides agree."""
    limits = {node for node in outermost(link.left, (LimitOf,)) if node.args[1] == t}
    targets = {node.args[2] for node in limits}
    if len(targets) != 1 or link.right.is_Matrix:
        return None
    rest = [side.xreplace({node: sympy.Dummy() for node in limits}) for side in (link.left, link.right)]
    if any(quantities_in(side) or holds(side, LimitOf) for side in rest) or not any(side.has(t) for side in rest):
        return None
    left = substitute(link.left, {node: node.args[0] for node in limits})
    return replace(link, left=left, limits=[[Limit((t,), targets.pop())], *link.limits])


class LinkJudge:
    def __init__(self, sides: Sides) -> None:
        self.sides, self.subject, self.domain = sides, sides.subject, sides.domain

    def _whole(self, link: Link) -> Outcome:
        return self.sides.compare(self.sides.whole(link.left), self.sides.whole(link.right))

    def _pass_at_all_times(self, link: Link) -> Outcome | None:
        """None also where that cannot be told, since between walls a function of time may have no closed form."""
        with suppress(NoClosedFormError, UndecidedError):
            if not (outcome := self._whole(link)).failed:
                return outcome
        return None

    def _as_claimed(self, link: Link) -> Outcome:
        outcome = self.sides.compare(self.sides.truncated(link.left), self.sides.truncated(link.right))
        if self.subject.whole == self.subject.name or not (link.may_be_whole or link.printed_left.items):
            return outcome
        is_of_time = self.sides.vocabulary.in_parameters(link.left - link.right).has(t)
        if outcome.failed:
            # A constant that is wrong at long times cannot be right at all times.
            if (self.subject.is_late and not is_of_time) or (whole := self._whole(link)).failed:
                return outcome
            if not link.may_be_whole:
                raise InputError(f"the equation holds at all times, so it is one for {self.subject.whole}")
            return whole
        is_of_time |= "t" in texts(everything(link.printed_left.items))
        if is_of_time and not link.may_be_whole and not link.limits and not self._pass_at_all_times(link):
            sentence = f"the equals sign was taken to mean as {evident_limit(self.subject)}"
            return replace(outcome, unchecked=(*outcome.unchecked, sentence))
        return outcome

    def _values(self, link: Link, is_in_time: bool = True, is_late: bool = False) -> tuple[Expr, Expr]:
        """In a limit of a parameter, the time has gone to its own limit first."""
        part = self.sides.whole if is_in_time else self.sides.truncated
        parts = [part(side) for side in (link.right, link.left)]
        right, left = map(self.sides.value, map(self.sides.late, parts) if is_late else parts)
        if right.is_Matrix or left.is_Matrix or holds(left, Order):
            raise UndecidedError("it cannot be judged as an approximation")
        return right, left

    def _in_limit(self, link: Link, ways: list[Limit]) -> Outcome:
        """It is enough that one way of taking the limit bears it out."""
        approximation, exact = self._values(link, _is_in_time(ways), is_late=ways == [LONG_TIMES])
        is_survival = link.left == self.sides.quantity and self.subject.observable is Observable.SURVIVAL
        if ways == [LONG_TIMES] and is_survival and holds(exact, sympy.Integral):
            # Those who are left will either never be removed, or be removed later.
            exact = 1 - self.sides.true_value("exit_probability") + Tail(self.sides.true_value("first_passage"))
        failure, undecided = None, None
        for limit in ways:
            try:
                outcome = compare_in_limit(approximation, exact, limit, self.domain, link.relation)
            except UndecidedError as error:
                undecided = undecided or error
                continue
            if not outcome.failed:
                scales = [each.scale for stated in link.limits for each in stated if each.scale and each == limit]
                return _judged_as(outcome, limit, scales)
            failure = failure or outcome
        for limit in ways[0].others:  # t ≫ 1/g may also mean g → ∞ at a fixed t
            with suppress(InputError):
                if not (outcome := compare_in_limit(approximation, exact, limit, self.domain, link.relation)).failed:
                    return _judged_as(outcome, limit, [ways[0].scale])
        if undecided or failure is None:
            raise undecided or UndecidedError("its limit is not stated")
        if Limit((s,), sympy.S.Zero) in ways and self._is_hydrodynamic(approximation, exact):
            raise UndecidedError("it holds only if k tends to 0 together with s; claim the diffusive_limit")
        return self._unless_rounded(link, failure)

    def _is_hydrodynamic(self, approximation: Expr, exact: Expr) -> bool:
        """Whether the two agree at small s and small k together, with s ∼ k² as in diffusion."""
        if not exact.has(*WAVE):
            return False
        point, small = self.domain.typical, ring.number(1, 10**15)
        point = point | {s: point[s] * small**2} | {wave: point[wave] * small for wave in WAVE}
        claimed, derived = Program([without_order(approximation)[0], exact])(point, 4 * BITS)
        return bool(abs(claimed - derived) < abs(derived) * 1e-9)

    def _in_stated_limit(self, link: Link) -> Outcome:
        if len({frozenset(ways) for ways in link.limits}) > 1:
            raise UndecidedError("it is not exact, and several limits at once cannot be judged")
        return self._in_limit(link, link.limits[0])

    def _evident_limits(self, link: Link) -> list[Limit]:
        approximation, exact = self._values(link, is_late=self.subject.is_late)
        by_order = limits_of_order(approximation, self.domain)
        by_subject = evident_limit(self.subject)
        is_in_time = _is_in_time(by_order) if by_order else approximation.has(t) or exact.has(t)
        return [by_subject] if by_subject and is_in_time else by_order

    def _has_constant_ratio(self, approximation: Expr, exact: Expr) -> bool:
        program = Program([approximation, exact])
        points = itertools.islice(self.domain.typical_points(), 3)
        ratios = [a / b for a, b in (program(self.domain.typical | point, BITS) for point in points)]
        return all(abs(ratio - ratios[0]) < abs(ratios[0]) * 1e-12 for ratio in ratios)

    def _unless_rounded(self, link: Link, outcome: Outcome) -> Outcome:
        """An approximation does not fail for the digits that it leaves out."""
        printed = texts(everything(link.printed_right.items))
        written = (each if each.isdigit() or each == "." else " " for each in printed)
        digits = [len(word.replace(".", "").lstrip("0")) for word in "".join(written).split() if "." in word]
        if outcome.sides and outcome.domain and digits and not link.is_exact:
            tolerance, program = 5 * 10.0 ** -min(digits), Program(outcome.sides)
            points = itertools.islice(outcome.domain.typical_points(), 3)
            if all(abs(a - b) < abs(b) * tolerance for a, b in (program(point, BITS) for point in points)):
                raise UndecidedError("it holds only to the digits printed")
        return outcome

    def _is_settled(self, link: Link) -> bool:
        """Whether both sides are constants at long times, so that the time does not explain an ≈ between them."""
        is_steady = self.subject.is_late and self.subject.whole != self.subject.name
        return is_steady and not holds(link.right, Order) and not any(each.has(t) for each in self._values(link, False))

    def _without_limit(self, link: Link, difference: Outcome, is_settled: bool = False) -> Outcome:
        """An approximation that is not exact, and whose limit is stated nowhere in the display."""
        approximation, exact = self._values(link, not is_settled)
        self._unless_rounded(link, difference)
        if self._has_constant_ratio(approximation, exact) and link.relation is not Relation.SCALING:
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
                    is_refuted &= variables != (t,) and self.subject.variables == (t,)
                    continue
                if holds_there:
                    raise UndecidedError(f"it is not exact, and no limit is stated; it holds as {limit}")
        if is_settled and link.relation is not Relation.SCALING:
            return difference
        message = f"it is not exact, no limit is stated, and none was found in which it holds ({difference.detail})"
        raise InputError(message) if is_refuted else UndecidedError(message)

    def _levels_off(self, link: Link) -> bool:
        """In lim f = a + b/t, the limit itself was there to be written, so the t is a slip."""
        if not link.is_exact or not link.right.has(t):
            return False
        return bool(link.limits[0][0].series(self.sides.value(link.right), self.domain).valuation == 0)

    def _judge(self, link: Link) -> Outcome:
        if link.relation is Relation.PROPORTIONAL:
            raise UndecidedError("a proportionality cannot be judged")
        if (asymptote := _as_asymptote(link)) and not self._levels_off(asymptote):
            link.limits = asymptote.limits
            return self._in_stated_limit(asymptote)
        # The diffusive limit is the approximation, so that ≃ there says no more than = does.
        if (link.is_exact and not link.limits) or self.subject.regime is Regime.DIFFUSIVE:
            return self._as_claimed(link)
        difference = None
        if not holds(link.right, Order):
            if not any(map(_is_in_time, link.limits)):
                if not (difference := self._as_claimed(link)).failed:
                    return difference
            elif exact := self._pass_at_all_times(link):
                return exact
        if link.limits:
            return self._in_stated_limit(link)
        if difference and self._is_settled(link):
            return self._without_limit(link, difference, is_settled=True)
        if ways := self._evident_limits(link):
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
