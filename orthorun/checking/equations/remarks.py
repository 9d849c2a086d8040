"""What is printed beside an equation: a range such as |x| < vt, or a limit such as t ≫ 1/α."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from orthorun.algebra.subexpressions import holds
from orthorun.checking.calculus.asymptotics import Limit, limits_that_shrink
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.model.domain import Domain
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.items import (
    BRACKETS,
    INEQUALITIES,
    PROSE,
    Item,
    last_bracket,
    places,
    source,
    split_at,
    texts,
)
from orthorun.reading.tex.mathematics import Parser
from orthorun.reading.tex.names import STATE_INDICES, words
from orthorun.reading.tex.notation import INFINITY, Unknown
from orthorun.symbols import WAVE

_CONDITIONAL = ("for", "if", "when", "at", "as", "otherwise")


@dataclass
class Remarks:
    """Each entry of `limits` lists the ways to take one limit: r ≪ g is r → 0 or g → ∞."""

    bounds: list[Expr] = field(default_factory=list)  # none is negative
    limits: list[list[Limit]] = field(default_factory=list)
    unbounded: set[Expr] = field(default_factory=set)  # as in −∞ < x < ∞
    unread: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        stated = [*(f"{text(bound)} >= 0" for bound in self.bounds), *(str(ways[0]) for ways in self.limits)]
        return f", for {' and '.join(stated)}" if stated else ""


def _scales(side: list[Item]) -> list[list[Item]]:
    """Both of those in min(a, b)."""
    is_extreme = len(side) > 3 and side[0].text in (r"\min", r"\max") and side[1].text in BRACKETS
    return split_at(side[2:-1], {","}) if is_extreme and side[-1].text == BRACKETS[side[1].text] else [side]


class RemarkReader:
    def __init__(self, context: Context, resolve: Callable[[Expr], Expr], domain: Domain) -> None:
        self.context, self.resolve, self.domain = context, resolve, domain

    def _value(self, items: Sequence[Item], near: Item) -> Expr:
        return self.resolve(Parser(items, self.context, near.token).limit(items, near))

    def _shrinking(self, small: Expr, large: Expr) -> list[Limit]:
        # A scale that the claim does not define, as in t ≫ τ, still says which way t goes.
        ones = dict.fromkeys((small / large).atoms(Unknown), sympy.S.One)
        small, large = (each.xreplace(ones).replace(sympy.Abs, lambda inner: inner) for each in (small, large))
        if not (ways := list(limits_that_shrink(small, large, self.domain))):
            raise InputError("it states no limit")
        return ways

    def _arrow(self, mover: Expr, target: Expr) -> list[Limit]:
        if mover.is_Symbol and not isinstance(mover, Unknown):
            return [Limit((mover,), target)]
        if target not in (0, INFINITY):
            raise InputError("it states no limit")
        if mover.free_symbols and mover.free_symbols <= set(WAVE):
            return [Limit(tuple(sympy.ordered(mover.free_symbols)), target)]
        return self._shrinking(mover, sympy.S.One) if target == 0 else self._shrinking(sympy.S.One, mover)

    def _membership(self, element: list[Item], collection: list[Item], sign: Item, found: Remarks) -> None:
        entries, states = split_at(collection[1:-1], {","}), self.context.scope.states
        if words(collection) == ["bbR"]:
            found.unbounded.add(self._value(element, sign))
        elif texts(collection[:1]) in (["["], ["("]) and len(entries) == 2:
            value, low, high = (self._value(each, sign) for each in (element, *entries))
            found.bounds += [bound for bound in (value - low, high - value) if not bound.has(INFINITY)]
            found.unbounded |= {value} if (low, high) == (-INFINITY, INFINITY) else set()
        elif texts(collection[:1]) == [r"\{"] and "".join(words(element)) in STATE_INDICES:
            listed = ["".join(texts(each)) for each in entries]
            if sorted(listed) != sorted(states):
                raise _WrongStates(sign.error(f"the states of the model are {', '.join(states)}"))

    def _read(self, remark: list[Item], found: Remarks) -> None:
        remark = remark[1:-1] if last_bracket(remark) == 0 else remark
        remark = remark[1:] if texts(remark[:1]) == [r"\forall"] else remark
        if texts(remark) == [PROSE] and remark[0].written.startswith(_CONDITIONAL):
            raise InputError("it is prose")
        signs = [remark[place] for place in places(remark, {"=", *INEQUALITIES})]
        sides = split_at(remark, {"=", *INEQUALITIES})
        if not signs and len(remark) > 1 and not all(each.isalnum() or each in ".'" for each in texts(remark)):
            raise InputError("it states no condition")
        if len(sides) == 3 and all(texts(side[-1:]) == [r"\infty"] for side in sides[::2]):
            found.unbounded.add(self._value(sides[1], signs[0]))
        for sign, left, right in zip(signs, sides, sides[1:]):
            if sign.text == r"\in":
                self._membership(left, right, sign, found)
                continue
            if sign.text in (r"\ll", r"\gg"):
                small, large = (left, right) if sign.text == r"\ll" else (right, left)
                for a, b in itertools.product(_scales(small), _scales(large)):
                    found.limits.append(self._shrinking(self._value(a, sign), self._value(b, sign)))
                continue
            a, b = self._value(left, sign), self._value(right, sign)
            if sign.written == r"\to":
                found.limits.append(self._arrow(a, b))
            elif sign.text == "=" and a != b:
                raise InputError("it fixes a value")
            elif sign.text not in ("=", r"\ne") and not (a - b).has(INFINITY):
                found.bounds.append(a - b if sign.text in (">", r"\ge") else b - a)

    def __call__(self, remarks: Sequence[list[Item]]) -> Remarks:
        """A remark that cannot be read narrows nothing, so the equation must hold without it."""
        found = Remarks()
        for remark in remarks:
            own = Remarks()
            try:
                self._read(remark, own)
                if any(holds(bound, Unknown) for bound in own.bounds):
                    raise InputError("it has an unknown symbol")
            except InputError:
                found.unread.append(source(remark))
            except _WrongStates as wrong:
                raise wrong.args[0] from None
            else:
                found.bounds += own.bounds
                found.limits += own.limits
                found.unbounded |= own.unbounded
        return found


class _WrongStates(Exception):
    """A list of states that is not the model's is a slip, and not merely a remark that cannot be read."""
