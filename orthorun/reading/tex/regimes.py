"""Read a limit that is written on a name or an average: ⟨x²⟩_st, σ²_∞, ⟨x²⟩_{t→0}, MSD(t ≫ 1/g)."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from orthorun.reading.tex import calculus
from orthorun.reading.tex.cursor import Cursor
from orthorun.reading.tex.items import Item, places, split_at, texts
from orthorun.reading.tex.names import words
from orthorun.reading.tex.notation import INFINITY, LimitOf
from orthorun.symbols import t

STEADY = {"s", "st", "ss", "stat", "steady", "stationary", "eq", "NESS", "SS"}
_FAR = {r"\gg": 0, r"\ll": 1}  # with the side that is the larger


def _is_time(side: Sequence[Item]) -> bool:
    """t, gt or t/τ."""
    return bool(side) and texts(split_at(side, {"/"})[0][-1:]) == ["t"]


def stated_limit(parser: Cursor, value: Expr, condition: Sequence[Item], near: Item) -> Expr | None:
    """`value` as t → ∞, for t ≫ 1/g or the like. None if `condition` is no limit in time."""
    if len(signs := places(condition, {"=", *_FAR})) != 1:
        return None
    sign, timed = condition[signs[0]], [*map(_is_time, split_at(condition, {"=", *_FAR}))]
    if sign.text == "=":
        return calculus.at_point(parser, value, condition, near) if texts(condition[: signs[0]]) == ["t"] else None
    return LimitOf(value, t, INFINITY if timed[_FAR[sign.text]] else sympy.S.Zero) if sum(timed) == 1 else None


def labelled(parser: Cursor, value: Expr, label: Sequence[Item], near: Item, is_steady: bool) -> Expr | None:
    """`value` in the limit that its label names, if any. `is_steady` says that a label such as "st" is one."""
    word = "".join(words(label))
    if word == "infty" or (word in STEADY and is_steady):
        return LimitOf(value, t, INFINITY)
    return stated_limit(parser, value, label, near)
