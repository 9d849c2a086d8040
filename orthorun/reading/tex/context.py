"""What the parser is told about an equation, and what it notes down while reading it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from orthorun.errors import InputError
from orthorun.reading.scope import Scope
from orthorun.reading.tex.items import INEQUALITIES, Item, last_bracket, texts
from orthorun.reading.tex.marks import Mention
from orthorun.reading.tex.notation import Unknown

TIME_LETTERS = ("t", "tau", "T", "calT")
POSITION_LETTERS = tuple("xyzrXYZR")
HEADING_LETTERS = ("e", "u", "n")
Question = tuple[int, str]  # which token it is about, and its words


@dataclass(frozen=True)
class Conventions:
    """What the parser must know of the claimed quantity, because the same ink can mean different things."""

    variables: tuple[Symbol, ...] = ()
    symbol: Sequence[Item] = ()  # how the author writes it, if the claim says so
    names: Collection[str] = ()  # that the claim knows, but that stand for the quantity on the left
    is_matrix: bool = False  # so that a superscript T may be a transpose
    is_differential: bool = False  # the equation is one of motion, so that p_{xx} is a derivative
    is_diffusive: bool = False  # the limit of fast runs, which a \lim in front only names
    is_centred: bool = False  # a cumulant, so that δx is the distance from the mean
    is_radial: bool = False  # a sum over all axes, for which some authors write x and mean the whole vector
    is_steady: bool = False  # so that ρ(x) is its name, even beside a parameter ρ
    has_gammas: bool = False  # so that Γ(a) and B(a, b) are the functions, even beside parameters of those names
    has_heading: bool = False  # so that a bold or hatted e, u or n is that unit vector
    start: Expr | None = None  # of a quantity of exit, which is a function of it

    @property
    def name(self) -> Sequence[Item]:
        """The symbol without its arguments. The bracket of P(τ > t) holds none."""
        is_event = not INEQUALITIES.isdisjoint(texts(self.symbol))
        return self.symbol[: None if is_event else last_bracket(self.symbol) or None]


@dataclass(frozen=True)
class Ambiguity:
    """If a claim holds only in the less usual reading, it passes in part with the `guess`, or else is the `error`."""

    error: InputError
    guess: str


class Ambiguities:
    """Places that can be read in two ways. Those that are `turned` get the less usual reading."""

    def __init__(self, turned: Collection[Question] = ()) -> None:
        self._turned = turned
        self.met: dict[Question, Ambiguity] = {}

    def other_way(self, item: Item, question: str, guess: str = "", is_general: bool = False) -> bool:
        """A question that `is_general` has one answer for the whole equation, wherever it comes up."""
        key = (0 if is_general else id(item.token), question)
        self.met.setdefault(key, Ambiguity(item.error(question), guess))
        return key in self._turned

    def guesses(self, item: Item, guess: str, is_general: bool = False) -> bool:
        """As `other_way`, for a reading that is good enough for a pass in part."""
        return self.other_way(item, guess, guess, is_general)


@dataclass
class Context:
    """Without `conventions`, an unknown name is an error at once."""

    scope: Scope
    conventions: Conventions | None = None
    ambiguities: Ambiguities = field(default_factory=Ambiguities)
    is_left_side: bool = False
    mentions: dict[Unknown, Mention] = field(default_factory=dict)  # an inner one comes before the one around it
    times: list[Symbol] = field(default_factory=list)  # such as t' in ⟨v(t) v(t')⟩
    guesses: list[str] = field(default_factory=list)  # a sentence for each meaning that the parser assumed
