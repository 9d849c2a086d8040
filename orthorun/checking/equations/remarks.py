"""What is printed beside an equation: a range such as |x| < vt, or a limit such as t ≫ 1/α."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr

from orthorun.algebra.subexpressions import holds
from orthorun.checking.account import Account, Unchecked
from orthorun.checking.calculus.asymptotics import Limit, limits_that_shrink
from orthorun.checking.equations.chains import EquationChain, Member
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.model.domain import Domain
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.displays import TYPED_NUMBER
from orthorun.reading.tex.items import (
    BRACKETS,
    IN_WORDS,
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
from orthorun.symbols import VARIABLES, WAVE


@dataclass
class Remarks:
    """Each entry of `limits` lists the ways to take one limit: r ≪ g is r → 0 or g → ∞."""

    bounds: list[Expr] = field(default_factory=list)  # none is negative
    limits: list[list[Limit]] = field(default_factory=list)
    unbounded: set[Expr] = field(default_factory=set)  # as in −∞ < x < ∞

    def __str__(self) -> str:
        stated = [*(f"{text(bound)} >= 0" for bound in self.bounds), *(str(ways[0]) for ways in self.limits)]
        return f", for {' and '.join(stated)}" if stated else ""


def _scales(side: list[Item]) -> list[list[Item]]:
    """Both of those in min(a, b)."""
    is_extreme = len(side) > 3 and side[0].text in (r"\min", r"\max") and side[1].text in BRACKETS
    return split_at(side[2:-1], {","}) if is_extreme and side[-1].text == BRACKETS[side[1].text] else [side]


class RemarkReader:
    """A remark that cannot be read narrows nothing, and stays in the account."""

    def __init__(self, context: Context, resolve: Callable[[Expr], Expr], domain: Domain, account: Account) -> None:
        self.context, self.resolve, self.domain, self.account = context, resolve, domain, account

    def _value(self, items: Sequence[Item], near: Item) -> Expr:
        return self.resolve(Parser(items, self.context, near.token).limit(items, near))

    def _shrinking(self, small: Expr, large: Expr, scale: str) -> list[Limit]:
        """`scale` is the remark as it was printed. The limit says nothing of the scale that it names."""
        # A scale that the claim does not define, as in t ≫ τ, still says which way t goes.
        ones = dict.fromkeys((small / large).atoms(Unknown), sympy.S.One)
        small, large = (each.xreplace(ones).replace(sympy.Abs, lambda inner: inner) for each in (small, large))
        if not (ways := list(limits_that_shrink(small, large, self.domain))):
            raise InputError("it states no limit")
        every = limits_that_shrink(small, large, self.domain, with_parameters=True) if scale else ()
        others = tuple(limit for limit in every if limit not in ways)
        return [replace(limit, scale=scale, others=others) for limit in ways]

    def _arrow(self, mover: Expr, target: Expr, scale: str) -> list[Limit]:
        if mover.is_Symbol and not isinstance(mover, Unknown):
            return [Limit((mover,), target)]
        if target not in (0, INFINITY):
            raise InputError("it states no limit")
        if mover.free_symbols and mover.free_symbols <= set(WAVE):
            return [Limit(tuple(sympy.ordered(mover.free_symbols)), target)]
        small, large = (mover, sympy.S.One) if target == 0 else (sympy.S.One, mover)
        return self._shrinking(small, large, scale)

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
        else:
            raise InputError("this set cannot be read")

    def _says_nothing(self, remark: list[Item]) -> bool:
        """A typed number such as (2a), the t of "for all t", or the "def" over an equals sign."""
        word = "".join(words(remark))
        return bool(TYPED_NUMBER.fullmatch(word)) or word in (*STATE_INDICES, "def", "r", *map(str, VARIABLES))

    def _read(self, remark: list[Item], found: Remarks) -> None:
        remark = remark[1:-1] if last_bracket(remark) == 0 else remark
        remark = remark[1:] if texts(remark[:1]) == [r"\forall"] else remark
        signs = [remark[place] for place in places(remark, {"=", *INEQUALITIES})]
        sides = split_at(remark, {"=", *INEQUALITIES})
        if not signs and not self._says_nothing(remark):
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
                    scale = "" if sign.written == IN_WORDS else source(remark)
                    found.limits.append(self._shrinking(self._value(a, sign), self._value(b, sign), scale))
                continue
            a, b = self._value(left, sign), self._value(right, sign)
            if sign.written == r"\to":
                found.limits.append(self._arrow(a, b, source(remark)))
            elif holds(a - b, Unknown):
                raise InputError("it has an unknown symbol")
            elif sign.text == "=" and a != b:
                raise InputError("it fixes a value")
            elif sign.text not in ("=", r"\ne") and not (a - b).has(INFINITY):
                found.bounds.append(a - b if sign.text in (">", r"\ge") else b - a)

    def _all(self, remarks: Sequence[list[Item]], may_narrow: bool = True) -> Remarks:
        found = Remarks()
        for remark in remarks:
            printed = remark[0].written if texts(remark) == [PROSE] else source(remark)
            self.account.enter(id(remark), Unchecked(f"the remark '{printed}' could not be read", could_mend=True))
            own = Remarks()
            try:
                self._read(remark, own)
            except InputError:
                continue
            except _WrongStates as wrong:
                raise wrong.args[0] from None
            if not any(holds(bound, Unknown) for bound in own.bounds) and (may_narrow or not own.bounds):
                self.account.settle(id(remark))
                found.bounds += own.bounds
                found.limits += own.limits
                found.unbounded |= own.unbounded
        return found

    def limits(self, member: Member) -> list[list[Limit]]:
        """Those that stand on the sign in front of a member."""
        return self._all(member.notes, may_narrow=False).limits

    def of_chain(self, chain: EquationChain) -> Remarks:
        remarks = self._all(chain.remarks)
        if chain.other_cases:
            others = self._all(chain.other_cases)
            is_interval = len(others.bounds) == 2 and self.domain.signs.of(sum(others.bounds)) > 0
            if not (len(others.bounds) == 1 or is_interval) or others.limits:
                raise InputError("'otherwise' can be judged only beside one inequality; choose a case with part")
            remarks.bounds.append(-sympy.Mul(*others.bounds))
        if any(bound.is_negative for bound in remarks.bounds):
            raise InputError("the values in at lie outside the range that is printed with the equation")
        return remarks


class _WrongStates(Exception):
    """A list of states that is not the model's is a slip, and not merely a remark that cannot be read."""
