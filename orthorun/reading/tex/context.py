"""What the parser is told about an equation, and what it notes down while reading it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from orthorun.errors import InputError
from orthorun.reading.scope import Scope
from orthorun.reading.tex.items import Item
from orthorun.reading.tex.notation import Unknown

TIME_LETTERS = ("t", "tau", "T", "calT")


@dataclass(frozen=True)
class Conventions:
    """The quantity that an equation is about."""

    variables: tuple[Symbol, ...] = ()
    symbol: Sequence[Item] = ()  # how the author writes it, if the claim says so
    names: Collection[str] = ()  # that the claim knows, but that stand for the quantity on the left
    is_differential: bool = False  # the equation is one of motion, so that p_{xx} is a derivative
    is_diffusive: bool = False  # the limit of fast runs, which a \lim in front only names
    is_centred: bool = False  # a cumulant, so that δx is the distance from the mean
    is_steady: bool = False  # so that an argument ∞ is the time
    settles: bool = False  # in a trap or under resetting, so that ⟨x²⟩_st is a limit
    has_gammas: bool = False  # so that Γ(a) and B(a, b) are the functions, even beside parameters of those names
    start: Expr | None = None  # of a quantity of exit, whose name may have it as an argument
    across: str = "x"  # the coordinate across the walls
    sign: int = 0  # which of the signs in ± is meant, if that is evident


class Ambiguities:
    """Places that can be read in two ways. Those that are `turned` get the less usual reading."""

    def __init__(self, turned: Collection[int] = ()) -> None:
        self._turned = turned
        self.met: dict[int, InputError] = {}
        self.unresolved: list[InputError] = []  # whose other reading cannot be tried

    def other_way(self, item: Item, message: str) -> bool:
        self.met[id(item)] = item.error(message)
        return id(item) in self._turned


@dataclass
class Context:
    """Without `conventions`, an unknown name is an error at once."""

    scope: Scope
    conventions: Conventions | None = None
    ambiguities: Ambiguities = field(default_factory=Ambiguities)
    is_left_side: bool = False
    unknowns: dict[Unknown, InputError] = field(default_factory=dict)  # with the error, if it is not the quantity
    arguments: dict[Unknown, set[Symbol]] = field(default_factory=dict)  # the variables written after each
    averaged: dict[Unknown, Expr] = field(default_factory=dict)  # what stands in a name such as ⟨T²⟩
    times: list[Symbol] = field(default_factory=list)  # such as t' in ⟨v(t) v(t')⟩


SUBJECT = Unknown("quantity")
