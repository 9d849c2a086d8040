"""What the marks on one name or average do to the quantity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from orthorun.algebra.subexpressions import of_kind
from orthorun.checking.account import Unchecked
from orthorun.checking.undecided import UndecidedError
from orthorun.reading.tex.marks import Kind, Mark
from orthorun.reading.tex.notation import At, Derived, LimitOf, Slope
from orthorun.symbols import t


@dataclass
class Meaning:
    """`variables` are those of the thing that carries the marks. `suffix` and `start` are as in a `Choice`."""

    marks: Sequence[Mark]
    variables: Sequence[Symbol]
    explained: list[Mark] = field(default_factory=list)
    descriptive: list[Mark] = field(default_factory=list)  # those of them that change nothing, as "eff" does not
    listed: set[Expr] = field(default_factory=set)  # the variables, and the start, that its arguments name or fix
    suffix: str | None = None
    start: str | None = None
    slopes: list[Symbol] = field(default_factory=list)
    points: list[tuple[type[At | LimitOf], Symbol, Expr]] = field(default_factory=list)
    guesses: list[Unchecked] = field(default_factory=list)
    conflict: UndecidedError | None = None  # why it cannot be the quantity

    @property
    def open(self) -> list[Mark]:
        return [mark for mark in self.marks if mark not in self.explained]

    @property
    def picks(self) -> bool:
        """Whether it has a label for a state, a wall or an axis."""
        return self.suffix is not None or self.start is not None

    def explain(self, rule: Callable[[Mark], bool], *kinds: Kind) -> None:
        """Offer the rule each open mark of these kinds. It says whether it has given that mark a meaning."""
        for mark in self.open:
            if mark.kind in kinds and rule(mark):
                self.explained.append(mark)

    def guess(self, sentence: str, could_mend: bool = True) -> None:
        self.guesses.append(Unchecked(sentence, could_mend))

    def applied(self, value: Expr) -> Expr:
        """A derivative comes before any value is put in, and the limit of t before that of a parameter."""
        if self.start:
            value = value.xreplace({each: each.starting_in(self.start) for each in of_kind(value, Derived)})
        for variable in self.slopes:
            value = Slope(value, variable)
        for operator, variable, target in sorted(self.points, key=lambda each: (each[0] is LimitOf, each[1] != t)):
            value = operator(value, variable, target)
        return value
