"""A name or an average as it was printed, with everything that is written on it or after it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from sympy import Expr

from orthorun.errors import InputError
from orthorun.reading.tex.items import Item, source
from orthorun.reading.tex.notation import Unknown


class Kind(StrEnum):
    LABEL = "label"  # a subscript, or a superscript that is no power
    ACCENT = "accent"
    PRIME = "prime"
    ARGUMENT = "argument"
    CONDITION = "condition"  # an argument behind a bar, as x₀ is in F(s|x₀)


ARGUMENTS = (Kind.ARGUMENT, Kind.CONDITION)


@dataclass(eq=False)
class Mark:
    """One label, accent, prime or argument. In one such as k = 0 or t → ∞, `value` is that of the right side."""

    kind: Kind
    items: Sequence[Item]
    word: str = ""  # as a claim would spell it: "eff", "plus", "tilde"
    known: str = ""  # the name that the claim has for it, if it is just one such name
    value: Expr | None = None  # None unless it is a formula in names that the claim knows
    relation: str = ""  # =, \to, \gg or \ll
    left: Expr | None = None  # what stands in front of the relation

    def __str__(self) -> str:
        if self.kind is Kind.PRIME:
            return "the prime"
        return f"the accent '{self.word}'" if self.kind is Kind.ACCENT else f"the {self.kind} '{source(self.items)}'"


@dataclass(eq=False)
class Mention:
    """One place where a formula has an average, or a name that the claim does not define.

    In the parsed formula `symbol` stands for it, with all of its marks. Powers are outside of it.
    """

    symbol: Unknown
    letter: str  # the name without its marks
    item: Item  # the first
    error: InputError  # to be raised if it gets no meaning
    marks: list[Mark] = field(default_factory=list)
    average: Expr | None = None
    is_stated: bool = False  # it is written as the claim's `symbol` is, and `marks` are only those that follow
    is_in_operator: bool = False  # a derivative, an integral or a limit acts on it

    def __str__(self) -> str:
        return str(self.symbol.name)
