"""The backward problem: E[exp(−sτ)] as a function of the start, and its Taylor coefficients in s."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.model.walls import Kind, Side
from orthorun.theory.walls.elimination import LinearSystem
from orthorun.theory.walls.line import Line, States
from orthorun.theory.walls.modes import Direction, Equation, Mode, equation_of
from orthorun.theory.walls.samples import Sample
from orthorun.theory.walls.verification import Witness
from orthorun.theory.walls.waves import Condition, Wave, value_of

Sides = tuple[Side, ...]
_UNNAMED = 8  # terms in an amplitude that a higher order builds on
_MULTIPLIED_OUT = 45  # terms in a result, beyond which its amplitudes get names


def exiting(line: Line) -> States:
    """The states from which a walker can be removed. In all the others u = 0."""
    return line.leading_to(state for state in line.states for wall in line.walls if line.removes(state, wall))


class Backward:
    """At s = `at`. At s = 0 on a half-line, `drifts` has the sign of the drift of each closed class."""

    def __init__(self, line: Line, at: Frac, orders: int, sample: Sample, drifts: Mapping[States, int]) -> None:
        self.line, self._drifts = line, drifts
        self.equation: Equation = equation_of(line, exiting(line), Direction.BACKWARD, at, sample, orders)
        self.scribe, self.witness = self.equation.scribe, Witness(self.equation)
        self._amplitudes: dict[tuple[Sides, int], list[Expr]] = {}
        self._coefficients: dict[tuple[Sides, int], Expr] = {}

    @cached_property
    def _modes(self) -> list[Mode]:
        """On a half-line, those that stay bounded. A constant does so for a class that does not drift away."""
        equation, sides = self.equation, [wall.side for wall in self.line.walls]
        found: list[Mode | None] = []
        for exponent in equation.exponents:
            if exponent.side in sides or len(sides) == 2:
                found += equation.modes(exponent)
            elif not exponent.side:
                returning = (states for states, drift in self._drifts.items() if drift != -sides[0])
                found += [equation.mode(exponent, equation.seed_on(states)) for states in returning]
        return [mode for mode in found if mode]

    def _conditions(self) -> Iterator[tuple[Condition, Side, Expr]]:
        """One for each state that reaches a wall, with that wall and the probability of removal."""
        moving, contacts = self.equation.moving, self.line.contacts

        def only(state: int | None) -> list[Expr]:
            return [sympy.Integer(int(each == state)) for each in moving]

        for wall in self.line.walls:
            for state in (state for state in moving if contacts.reaches(state, wall.side)):
                if wall.kind is Kind.HARD:  # waiting at the wall is the equation of the bulk without its motion
                    yield Condition(wall.at, only(None), only(state)), wall.side, sympy.S.Zero
                    continue
                mirror = only(contacts.reflections.get(wall.side, {}).get(state))
                values = [own - (1 - wall.absorption) * other for own, other in zip(only(state), mirror)]
                yield Condition(wall.at, values, only(None)), wall.side, wall.absorption

    @cached_property
    def _system(self) -> LinearSystem:
        matrix = [[condition.of(mode.wave()) for mode in self._modes] for condition, _, _ in self._conditions()]
        return LinearSystem(matrix, self.scribe, self.equation.sample)

    def _waves(self, amplitudes: Sequence[Expr], order: int) -> list[Wave]:
        return [mode.wave(order).times(amplitude) for mode, amplitude in zip(self._modes, amplitudes) if amplitude != 0]

    def _named(self, sides: Sides, order: int) -> list[Expr]:
        return [self.scribe.kept(amplitude, "a", _UNNAMED) for amplitude in self._solved(sides, order)]

    def _inherited(self, sides: Sides, order: int) -> list[Wave]:
        """The part of an order that the lower ones fix."""
        return [wave for lower in range(order) for wave in self._waves(self._named(sides, lower), order - lower)]

    def _solved(self, sides: Sides, order: int) -> list[Expr]:
        if (sides, order) not in self._amplitudes:
            inherited = self._inherited(sides, order)
            wanted = [
                absorption * int(side in sides and not order) - condition.of(*inherited)
                for condition, side, absorption in self._conditions()
            ]
            self._amplitudes[sides, order] = self._system.solve(wanted)
        return self._amplitudes[sides, order]

    def _profiles(self, sides: Sides, order: int, amplitudes: Sequence[Expr]) -> list[list[Wave]]:
        every = [*(self._named(sides, lower) for lower in range(order)), amplitudes]
        return [[*self._inherited(sides, n), *self._waves(each, 0)] for n, each in enumerate(every)]

    def coefficient(self, sides: Sides, order: int) -> Expr:
        """Of the transform of the exits through these walls, from the walk's own start. It is raw."""
        if (sides, order) not in self._coefficients:
            for amplitudes in (self._solved, self._named):
                profiles = self._profiles(sides, order, amplitudes(sides, order))
                terms = zip(reversed(profiles), self.equation.start)
                result = sympy.Add(*(value_of(waves, weights, self.line.walls.start) for waves, weights in terms))
                if self.scribe.length(result) <= _MULTIPLIED_OUT:
                    break
            self.witness.backward(profiles, sides, result)
            self._coefficients[sides, order] = result
        return self._coefficients[sides, order]

    def skeleton(self, raw: Expr) -> Expr:
        found = self.scribe.skeleton(raw)
        self.witness.same(found, raw)
        return found
