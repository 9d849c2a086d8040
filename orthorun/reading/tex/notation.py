"""Stand-ins for what a formula names but cannot work out while it is read: averages, limits, unknown names."""

from enum import StrEnum
from typing import Any

import sympy
from sympy import Symbol

from orthorun.symbols import AXES

INFINITY = Symbol("∞")  # SymPy's own would be taken for a division by zero
VECTOR = sympy.S.NegativeOne  # in place of an axis


class Relation(StrEnum):
    EQUAL = "="
    APPROXIMATE = "≃"
    SCALING = "∼"
    TENDS = "→"
    PROPORTIONAL = "∝"


class Unknown(sympy.Dummy):  # type: ignore[misc]
    """It stands for one `Mention`, until the checker says what that means. No two are equal."""

    __slots__ = ()

    def _sympystr(self, printer: Any) -> str:
        return str(self.name)


class Derived(Symbol):  # type: ignore[misc]
    """The true value of the quantity of this name. "exit_time|R" is that for a walker that starts in the state R."""

    __slots__ = ()

    @property
    def quantity(self) -> str:
        return str(self.name.partition("|")[0])

    @property
    def start(self) -> str:
        return str(self.name.partition("|")[2])

    def starting_in(self, state: str) -> "Derived":
        return Derived(f"{self.quantity}|{state}" if state else self.quantity)


class Pending(sympy.Function):  # type: ignore[misc]
    """It is worked out once the names in it have their values. `form` is how it is printed."""

    form = ""

    def _sympystr(self, printer: Any) -> str:
        return self.form.format(*map(printer.doprint, self.args))


class Average(Pending):
    form = "<{}>"


class Connected(Pending):
    """The cumulant of a product of coordinates."""

    form = "<{}>_c"


class Transformed(Pending):
    """The Laplace transform of a sum of averages."""

    form = "Laplace[{}]"


class Slope(Pending):
    form = "d/d{1}[{0}]"


class At(Pending):
    form = "[{} at {} = {}]"


class LimitOf(Pending):
    form = "lim[{} as {} -> {}]"


class Integrated(Pending):
    form = "integral[{} for {} from {} to {}]"


class Order(Pending):
    form = "O({})"


class SmallOrder(Order):
    form = "o({})"


class Observable(Pending):
    """A component of the walker's position, velocity or heading, or the whole vector: (axis, time)."""

    letters = ("", "")  # for the vector, and in front of an axis

    def _sympystr(self, printer: Any) -> str:
        axis, time = self.args
        return f"{self.letters[0] if axis == VECTOR else self.letters[1] + AXES[axis]}({printer.doprint(time)})"


class Position(Observable):
    letters = ("r", "")


class Velocity(Observable):
    letters = ("v", "v_")


class Direction(Observable):
    """The unit vector along a continuous heading."""

    letters = ("e", "e_")
