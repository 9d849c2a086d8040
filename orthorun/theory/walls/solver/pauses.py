"""Eliminating the states that rest along the axis. They are algebraic, and only dress the rates of the others.

What is left is D u″ + v u′ + K(s) u = 0, with K = Qᵀ − s among the moving states, plus every detour through a pause.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra import resolvent
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.lu import dot
from orthorun.algebra.parts import hold
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.linear_system import LinearSystem
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Shorthand

_UNNAMED = 9  # terms in a dressed rate, up to which it stands as it is
_UNNAMED_FOR_DERIVATIVES = 3
_MULTIPLIED_OUT = 40  # and up to which its definition is one fraction, if its denominator is short
_SHORT_DENOMINATOR = 4
_BY_ADJUGATE = 3  # resting states
Number = Any  # a fraction of the walk's field, or a raw expression
Row = list[Number]


class _Detours:
    """The sums over paths through the resting states, in either kind of number.

    Each result has one entry for each moving state that the path sets out from, and a last one for the initial law.
    """

    def __init__(self, pauses: "Pauses", number: Callable[[Frac], Number], solve: Callable[[Row], Row]) -> None:
        axial, self._solve, self._number, self._pauses = pauses.axial, solve, number, pauses
        self._zero = number(axial.system.field.zero)
        self._sources = [*([row[state] for row in axial.rates] for state in pauses.moving), axial.start]

    def _entering(self, values: Row) -> Row:
        resting = self._pauses.resting
        terms = ([self._number(row[state]) * value for state, value in zip(resting, values)] for row in self._sources)
        return [sum(each, self._zero) for each in terms]

    def _orders(self, first: Row, waits: Row) -> list[Row]:
        found = [first]
        for _ in range(self._pauses.orders):
            waits = self._solve(waits)
            found.append(self._entering(waits))
        return found

    def into(self, target: int) -> list[Row]:
        """The Taylor coefficients in −s of the rate at which a moving state is reached."""
        rates = self._pauses.axial.rates[target]
        waits = self._solve([self._number(rates[state]) for state in self._pauses.resting])
        direct = [self._number(row[target]) for row in self._sources]
        return self._orders([a + b for a, b in zip(direct, self._entering(waits))], waits)

    def gathered(self, rates: Sequence[Frac]) -> tuple[Row, Row]:
        """What is gathered at these rates before the walker moves again; and the same from each resting state."""
        waits = self._solve([self._number(rates[state]) for state in self._pauses.resting])
        direct = [*(self._number(rates[state]) for state in self._pauses.moving), self._zero]
        return [a + b for a, b in zip(direct, self._entering(waits))], waits

    def into_any(self) -> list[Row]:
        """At s = 0, summed over the targets. The first order holds what is lost, so that a zero is plain to see."""
        axial = self._pauses.axial
        lost, waits = self.gathered([axial.leak(state, self._pauses.states) for state in axial.states])
        table = self._orders(lost, [-wait + 1 for wait in waits])
        for row in table[1:2]:  # the time of a run itself comes on top of its pauses
            row[:-1] = [entry + 1 for entry in row[:-1]]
        return table


@dataclass(frozen=True)
class Dressed:
    """Taylor coefficients in −s, as raw expressions: of K, and of the weight with which each state first moves."""

    rates: list[list[list[Expr]]]
    start: list[list[Expr]]


class Pauses:
    """Among `states`, at s = `at`, up to so many `orders` in s. A jump to any other state is a loss."""

    def __init__(
        self,
        axial: AxialWalk,
        states: States,
        at: Frac,
        orders: int,
        shorthand: Shorthand,
        sample: SamplePoint,
        naming: bool,
    ) -> None:
        self.axial, self.states, self.at, self.orders = axial, states, at, orders
        self._shorthand, self._sample, self._naming = shorthand, sample, naming
        self.moving = tuple(state for state in states if not axial.contacts.rests(state))
        self.resting = tuple(state for state in states if axial.contacts.rests(state))
        self.block = [[(at if m == n else at * 0) - axial.rates[n][m] for n in self.resting] for m in self.resting]
        self._budget = Budget(budgets.WALL_PAUSES)
        self.has_names = False

    def _unnamed(self, order: int) -> int:
        """At s > 0 there is little that could cancel with the derivative of a rate."""
        return _UNNAMED_FOR_DERIVATIVES if self.at and order else _UNNAMED

    @cached_property
    def _flat(self) -> _Detours:
        def solve(side: Row) -> Row:
            return resolvent.solve(self.at.field, self.block, [side])[0] if any(side) else side

        return _Detours(self, lambda value: value, solve)

    @cached_property
    def _staged(self) -> _Detours:
        def number(value: Frac) -> Expr:
            return self._shorthand.name_if_long(value.expr(), "q", 1)

        block = [
            [number(entry) if m == n else -number(-entry) for n, entry in enumerate(row)]
            for m, row in enumerate(self.block)
        ]
        if not 0 < len(block) <= _BY_ADJUGATE:
            return _Detours(
                self, number, LinearSystem(block, self._shorthand, self._sample, pivoting=False).solve_in_steps
            )
        matrix = sympy.Matrix(block)
        adjugate = matrix.adjugate(method="laplace").tolist()
        determinant = self._shorthand.name_as_written(matrix.det(method="laplace"), "d")
        return _Detours(
            self,
            number,
            lambda side: [self._shorthand.name_as_written(dot(row, side) / determinant, "h") for row in adjugate],
        )

    def _table(self, find: Callable[[_Detours], list[Row]], labels: Callable[[int, int], str]) -> list[list[Expr]]:
        """Each entry as it stands, or by a name whose definition is one fraction, or one of several steps."""
        if not self._naming:
            return [[value.expr() for value in row] for row in find(self._flat)]
        flat = self._budget.attempt(lambda: find(self._flat))
        if flat and all(len(value) <= self._unnamed(order) for order, row in enumerate(flat) for value in row):
            return [[value.expr() for value in row] for row in flat]
        self.has_names, table = True, find(self._staged)
        for order, row in enumerate(table):
            for place, steps in enumerate(row):
                value, label = flat[order][place] if flat else None, labels(order, place)
                if value is None:
                    row[place] = self._shorthand.name_as_written(steps, label)
                elif len(value) <= self._unnamed(order):
                    row[place] = value.expr()
                else:
                    body = hold(value) if len(value) <= _MULTIPLIED_OUT and self._is_simple else steps
                    row[place] = self._equal.setdefault(repr(value), self._shorthand.name(body, label))
        return table

    @cached_property
    def _is_simple(self) -> bool:
        return len(resolvent.Resolvent(self.at.field, self.block).characteristic()[0]) <= _SHORT_DENOMINATOR

    @cached_property
    def _equal(self) -> dict[str, Expr]:
        """One name for equal rates keeps a mirror symmetry in sight."""
        return {}

    @cached_property
    def dressed(self) -> Dressed:
        size, orders = len(self.moving), range(self.orders + 1)
        columns = [self._column(place) for place in range(size)]
        rates = [[[column[order][row] for column in columns] for row in range(size)] for order in orders]
        start = [[column[order][size] for column in columns] for order in orders]
        if not self.at and size:  # the rows are to keep their sums, which is what makes one exponent zero
            sums = self._table(_Detours.into_any, lambda order, place: "tau" if place == size and order else "m")
            total = self.at.field.total(self.axial.start[state] for state in self.states).expr()
            sums[0] = [*(-lost for lost in sums[0][:-1]), total - sums[0][-1]]
            for order in orders:
                for row, entries in enumerate([*rates[order], start[order]]):
                    place = min(row, size - 1)
                    entries[place] = sums[order][row] - sympy.Add(*entries[:place], *entries[place + 1 :])
        return Dressed(rates, start)

    def _column(self, place: int) -> list[list[Expr]]:
        """The diagonal of K is named as a positive rate of leaving."""

        def find(detours: _Detours) -> list[Row]:
            table = detours.into(self.moving[place])
            shift = self.at if isinstance(table[0][place], Frac) else self.at.expr()
            table[0][place] = shift - table[0][place]
            for row in table[1:2]:
                row[place] += 1
            for row in table if not self.at else ():  # at s = 0 it follows from the sum of its row
                row[place] *= 0
            return table

        def label(order: int, row: int) -> str:
            if row == len(self.moving):
                return "tau" if order else "p"
            return "n" if order else "sigma" if row == place else "w"

        table = self._table(find, label)
        table[0][place] = -table[0][place]
        return table

    def gathered(self, rates: Sequence[Frac]) -> tuple[list[Expr], Expr]:
        """The weight of each moving state in a density that counts the states at these `rates`, pauses included.

        With it comes what is counted at the start, before the walker first moves.
        """
        (row,) = self._table(lambda detours: [detours.gathered(rates)[0]], lambda _, __: "m")
        return row[:-1], row[-1]
