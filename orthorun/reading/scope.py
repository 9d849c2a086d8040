"""What the names in a formula mean. The plain and the LaTeX parser share it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.guarded import substitute
from orthorun.errors import InputError, unknown
from orthorun.reading.exponents import holding
from orthorun.symbols import RESERVED


@dataclass(frozen=True)
class Function:
    """An author's function, such as Δ(x, t)."""

    variables: tuple[Symbol, ...]
    body: Expr
    declared: bool = True  # False for an abbreviation that merely depends on these variables

    def __call__(self, name: str, arguments: Sequence[Expr]) -> Expr:
        if len(arguments) != len(self.variables):
            raise InputError(f"{name} takes {len(self.variables)} arguments, not {len(arguments)}")
        return holding(lambda body: substitute(body, dict(zip(self.variables, arguments))), self.body)


@dataclass
class Scope:
    """In a model (`closed` false) every new name is a parameter. In a claim every name must be known."""

    closed: bool = False
    values: dict[str, Callable[[], Expr]] = field(default_factory=dict)  # lazy: some need a derivation
    functions: dict[str, Callable[[], Function | None]] = field(default_factory=dict)
    states: tuple[str, ...] = ()
    dimension: int = 1
    variables: frozenset[Symbol] = frozenset()
    distinct: frozenset[str] = frozenset()  # letters whose two shapes, such as ε and ϵ, are different symbols
    matrices: Collection[str] = ()  # names that mean the same in any font
    dependencies: dict[str, Callable[[], set[str]]] = field(default_factory=dict)  # of each abbreviation

    def copy(self) -> "Scope":
        return replace(self, values=dict(self.values), functions=dict(self.functions))

    def know(self, name: str, value: Expr) -> None:
        self.values[name] = lambda: value

    def depends_on(self, name: str, others: Sequence[str]) -> bool:
        """Whether τ(g) or W(k) only lists what an abbreviation depends on."""
        return name in self.dependencies and self.dependencies[name]().issuperset(others)

    def value(self, name: str) -> Expr:
        if name in self.values:
            return self.values[name]()
        if name == "pi":
            return sympy.pi
        if self.closed:
            if name == "I":
                return sympy.I
            raise InputError(f"{unknown('symbol', name, self.values)} (an abbreviation goes under `where`)")
        if name in RESERVED:
            raise InputError(
                f"the name '{name}' is reserved (s t k k_x k_y k_z x y z I are the variables of the results); rename it"
            )
        return Symbol(name)

    def function(self, name: str) -> Function | None:
        return self.functions[name]() if name in self.functions else None

    def spelling(self, name: str) -> str | None:
        """The known name that is printed this way: v_0 may be v0, and a_{b,c} may be a_b_c."""
        if name in self.values or name in self.functions:
            return name
        bare = name.replace("_", "")
        matches = [known for known in {**self.values, **self.functions} if known.replace("_", "") == bare]
        return matches[0] if len(matches) == 1 else None
