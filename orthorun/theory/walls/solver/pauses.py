"""Eliminating the states that rest along the axis. Their equations are algebraic, so they only change the rates.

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
from orthorun.theory.walls.solver.shorthand import SINGLE_TERM, Shorthand

_LONGEST_UNNAMED = 9  # terms in an effective rate, up to which it stands as it is
_LONGEST_UNNAMED_DERIVATIVE = 3
_LONGEST_FRACTION = 40  # and up to which its definition is one fraction, if its denominator is short
_SHORT_DENOMINATOR = 4
_MOST_BY_ADJUGATE = 3  # resting states; more are eliminated in named steps
Number = Any  # a fraction of the walk's field, or a raw expression
Row = list[Number]


class _Detours:
    """The sums over paths through the resting states, as fractions or as raw expressions.

    Each result has one entry for each *source*: each moving state that a path can set out from, and last the initial
    law. `number` converts a rate, and `solve` applies (s − Qᵀ)⁻¹ among the resting states.
    """

    def __init__(self, pauses: "Pauses", number: Callable[[Frac], Number], solve: Callable[[Row], Row]) -> None:
        axial, self._solve, self._number, self._pauses = pauses.axial, solve, number, pauses
        self._zero = number(axial.system.field.zero)
        self._sources = [*([row[state] for row in axial.rates] for state in pauses.moving), axial.start]

    def _from_sources(self, values: Row) -> Row:
        """For each source, the sum of these values of the resting states, weighted by its rates into them."""
        resting = self._pauses.resting
        terms = ([self._number(row[state]) * value for state, value in zip(resting, values)] for row in self._sources)
        return [sum(each, self._zero) for each in terms]

    def _with_derivatives(self, first: Row, waits: Row) -> list[Row]:
        """`first`, and then its Taylor coefficients in −s. Each of them takes one more solve."""
        found = [first]
        for _ in range(self._pauses.orders):
            waits = self._solve(waits)
            found.append(self._from_sources(waits))
        return found

    def into(self, target: int) -> list[Row]:
        """The Taylor coefficients in −s of the rate at which a moving state is reached."""
        rates = self._pauses.axial.rates[target]
        waits = self._solve([self._number(rates[state]) for state in self._pauses.resting])
        direct = [self._number(row[target]) for row in self._sources]
        return self._with_derivatives([a + b for a, b in zip(direct, self._from_sources(waits))], waits)

    def accumulated(self, rates: Sequence[Frac]) -> tuple[Row, Row]:
        """What accumulates at these rates before the walker moves again: from each source, and each resting state."""
        waits = self._solve([self._number(rates[state]) for state in self._pauses.resting])
        direct = [*(self._number(rates[state]) for state in self._pauses.moving), self._zero]
        return [a + b for a, b in zip(direct, self._from_sources(waits))], waits

    def into_any(self) -> list[Row]:
        """At s = 0, `into` summed over the targets. Order 0 gives the loss instead, so that a zero is plain to see."""
        axial = self._pauses.axial
        lost, waits = self.accumulated([axial.leak(state, self._pauses.states) for state in axial.states])
        table = self._with_derivatives(lost, [-wait + 1 for wait in waits])
        if len(table) > 1:  # the time of a run itself comes on top of its pauses
            table[1][:-1] = [entry + 1 for entry in table[1][:-1]]
        return table


@dataclass(frozen=True)
class EffectiveRates:
    """Taylor coefficients in −s, as raw expressions: of K, and of the weight with which each state first moves."""

    rates: list[list[list[Expr]]]
    start: list[list[Expr]]


class Pauses:
    """The elimination among `states`, at s = `at`, up to so many `orders` in s. A jump to any other state is a loss.

    With `naming`, a long rate gets a name, and `has_names` then says so.
    """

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
        self.shorthand, self._sample, self._naming = shorthand, sample, naming
        self.moving = tuple(state for state in states if not axial.contacts.rests(state))
        self.resting = tuple(state for state in states if axial.contacts.rests(state))
        self.block = [
            [(at if m == n else at.field.zero) - axial.rates[n][m] for n in self.resting] for m in self.resting
        ]
        self._budget = Budget(budgets.WALL_PAUSES)
        self.has_names = False
        self._names: dict[str, Expr] = {}  # one name for equal rates keeps a mirror symmetry in sight

    def _longest_unnamed(self, order: int) -> int:
        """At s > 0 there is little that could cancel with the derivative of a rate."""
        return _LONGEST_UNNAMED_DERIVATIVE if self.at and order else _LONGEST_UNNAMED

    @cached_property
    def _multiplied_out(self) -> _Detours:
        """The detours, each as one fraction."""

        def solve(right_side: Row) -> Row:
            return resolvent.solve(self.at.field, self.block, [right_side])[0] if any(right_side) else right_side

        return _Detours(self, lambda value: value, solve)

    @cached_property
    def _in_steps(self) -> _Detours:
        """The detours in named steps, for when their fractions are long."""

        def number(value: Frac) -> Expr:
            return self.shorthand.name_if_long(value.expr(), "q", SINGLE_TERM)

        block = [
            [number(entry) if m == n else -number(-entry) for n, entry in enumerate(row)]
            for m, row in enumerate(self.block)
        ]
        if not 0 < len(block) <= _MOST_BY_ADJUGATE:
            return _Detours(
                self, number, LinearSystem(block, self.shorthand, self._sample, pivoting=False).solve_in_steps
            )
        matrix = sympy.Matrix(block)
        adjugate = matrix.adjugate(method="laplace").tolist()
        determinant = self.shorthand.name_as_written(matrix.det(method="laplace"), "d")
        return _Detours(
            self,
            number,
            lambda right_side: [
                self.shorthand.name_as_written(dot(row, right_side) / determinant, "h") for row in adjugate
            ],
        )

    def _raw_table(self, find: Callable[[_Detours], list[Row]], labels: Callable[[int, int], str]) -> list[list[Expr]]:
        """The table that `find` computes, by order and source, as raw expressions. `labels` takes those two indices.

        A short entry stands as it is. A long one gets a name, which is defined as one fraction or else in steps.
        """
        if not self._naming:
            return [[value.expr() for value in row] for row in find(self._multiplied_out)]
        fractions = self._budget.attempt(lambda: find(self._multiplied_out))
        if fractions and all(
            len(value) <= self._longest_unnamed(order) for order, row in enumerate(fractions) for value in row
        ):
            return [[value.expr() for value in row] for row in fractions]
        self.has_names, table = True, find(self._in_steps)
        for order, row in enumerate(table):
            for place, steps in enumerate(row):
                value, label = fractions[order][place] if fractions else None, labels(order, place)
                if value is None:
                    row[place] = self.shorthand.name_as_written(steps, label)
                elif len(value) <= self._longest_unnamed(order):
                    row[place] = value.expr()
                else:
                    body = hold(value) if len(value) <= _LONGEST_FRACTION and self._has_short_denominator else steps
                    row[place] = self._names.setdefault(repr(value), self.shorthand.name(body, label))
        return table

    @cached_property
    def _has_short_denominator(self) -> bool:
        return len(resolvent.Resolvent(self.at.field, self.block).characteristic()[0]) <= _SHORT_DENOMINATOR

    @cached_property
    def effective(self) -> EffectiveRates:
        size, orders = len(self.moving), range(self.orders + 1)
        columns = [self._column(place) for place in range(size)]
        rates = [[[column[order][row] for column in columns] for row in range(size)] for order in orders]
        start = [[column[order][size] for column in columns] for order in orders]
        effective = EffectiveRates(rates, start)
        if size and not self.at:
            self._restore_sums(effective)
        return effective

    def _restore_sums(self, effective: EffectiveRates) -> None:
        """At s = 0 one entry of each row is written as the sum of the row less the others.

        Probability is then conserved even in terms of the names, which is what makes one exponent zero.
        """
        size = len(self.moving)
        sums = self._raw_table(_Detours.into_any, lambda order, place: "tau" if place == size and order else "m")
        total = self.at.field.total(self.axial.start[state] for state in self.states).expr()
        *lost_from_states, lost_from_start = sums[0]
        sums[0] = [*(-lost for lost in lost_from_states), total - lost_from_start]
        for order in range(self.orders + 1):
            for row, entries in enumerate([*effective.rates[order], effective.start[order]]):
                place = min(row, size - 1)  # the diagonal of K, or the last entry of the start
                entries[place] = sums[order][row] - sympy.Add(*entries[:place], *entries[place + 1 :])

    def _column(self, place: int) -> list[list[Expr]]:
        """The rates from every source into one moving state, by order.

        A rate w leads into the state, σ is the positive rate of leaving it, and p is its weight at the start. The
        derivatives of the rates are called n, and those of the weights τ.
        """

        def find(detours: _Detours) -> list[Row]:
            table = detours.into(self.moving[place])
            shift = self.at if isinstance(table[0][place], Frac) else self.at.expr()
            table[0][place] = shift - table[0][place]
            if self.orders:  # the derivative of the −s on the diagonal
                table[1][place] += 1
            if not self.at:  # at s = 0 the diagonal is left open, since it follows from the sum of its row
                for row in table:
                    row[place] *= 0
            return table

        def label(order: int, row: int) -> str:
            if row == len(self.moving):
                return "tau" if order else "p"
            if order:
                return "n"
            return "sigma" if row == place else "w"

        table = self._raw_table(find, label)
        table[0][place] = -table[0][place]
        return table

    def density_weights(self, rates: Sequence[Frac]) -> tuple[list[Expr], Expr]:
        """The weight of each moving state in a density that counts the states at these `rates`, pauses included.

        With it comes what is counted at the start, before the walker first moves.
        """
        (row,) = self._raw_table(lambda detours: [detours.accumulated(rates)[0]], lambda _, __: "m")
        return row[:-1], row[-1]
