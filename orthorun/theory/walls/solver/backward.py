"""The backward problem: E[exp(−sτ)] as a function of the start, and its moments, which are derivatives in −s."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.model.walls import Kind, Side
from orthorun.theory.walls.solver.exponents import Exponent
from orthorun.theory.walls.solver.line import Line, States
from orthorun.theory.walls.solver.mirror import BoundarySystem
from orthorun.theory.walls.solver.modes import Direction, Equation, Mode, equation_of
from orthorun.theory.walls.solver.naming import Decay
from orthorun.theory.walls.solver.samples import Sample
from orthorun.theory.walls.solver.verification import Witness
from orthorun.theory.walls.solver.waves import Condition, Wave

Sides = tuple[Side, ...]
_UNNAMED = 8  # terms in an amplitude that a higher order builds on
_POLYNOMIAL = 60  # terms in a result without exponentials that needs no steps
_MULTIPLIED_OUT = 150  # terms in all the steps to a result, beyond which it is not tried as one fraction


def exiting(line: Line, side: Side | None = None) -> States:
    """The states from which a walker can be removed, at any wall or on this side. In all the others u = 0."""
    walls = [wall for wall in line.walls if side in (None, wall.side)]
    return line.leading_to(state for state in line.states for wall in walls if line.removes(state, wall))


class Backward:
    """At s = `at`. At s = 0 on a half-line, `drifts` has the sign of the drift of each closed class."""

    def __init__(self, line: Line, at: Frac, orders: int, sample: Sample, drifts: Mapping[States, int]) -> None:
        self.line, self._drifts = line, drifts
        self.equation: Equation = equation_of(line, exiting(line), Direction.BACKWARD, at, sample, orders)
        self.scribe, self.witness = self.equation.scribe, Witness(self.equation)
        self._amplitudes: dict[tuple[Sides, int, bool], list[Expr]] = {}
        self._staged: set[Expr] = set()
        self._meanings: dict[tuple[Sides, int], list[Expr]] = {}  # of the named amplitudes
        self._moments: dict[tuple[Sides, int], Expr] = {}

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
            arriving = (moving[place] for place in self.equation.towards(wall.side))
            for state in (state for state in arriving if contacts.reaches(state, wall.side)):
                if wall.kind is Kind.HARD:  # waiting at the wall is the equation of the bulk without its motion
                    yield (
                        Condition(wall.at, only(None), [int(wall.side) * each for each in only(state)]),
                        wall.side,
                        sympy.S.Zero,
                    )
                    continue
                mirror = only(contacts.reflections.get(wall.side, {}).get(state))
                values = [own - (1 - wall.absorption) * other for own, other in zip(only(state), mirror)]
                yield Condition(wall.at, values, only(None)), wall.side, wall.absorption

    @cached_property
    def _system(self) -> BoundarySystem:
        matrix = [[condition.of(mode.wave()) for mode in self._modes] for condition, _, _ in self._conditions()]
        return BoundarySystem(matrix, self.scribe, self.equation.sample)

    def _waves(self, amplitudes: Sequence[Expr], order: int) -> list[Wave]:
        return [mode.wave(order).times(amplitude) for mode, amplitude in zip(self._modes, amplitudes) if amplitude != 0]

    def _inherited(self, sides: Sides, order: int, staged: bool) -> list[Wave]:
        """The part of an order that the lower ones fix."""
        earlier = enumerate(self._solved(sides, lower, staged) for lower in range(order))
        return [wave for lower, amplitudes in earlier for wave in self._waves(amplitudes, order - lower)]

    def _solved(self, sides: Sides, order: int, staged: bool) -> list[Expr]:
        """The amplitudes of the modes: by their names if they are `staged`, and otherwise multiplied out."""
        if (sides, order, staged) not in self._amplitudes:
            inherited = self._inherited(sides, order, staged)
            wanted = [
                absorption * int(side in sides and not order) - condition.of(*inherited)
                for condition, side, absorption in self._conditions()
            ]
            meanings = self._meanings.setdefault((sides, order), [])

            def named(raw: Expr) -> Expr:
                meanings.append(raw)
                return self.scribe.kept(raw, "a", 1 if raw.has(Decay) else _UNNAMED)

            found = self._system.solve(wanted, named) if staged else self._system.solve(wanted)
            self._amplitudes[sides, order, staged] = found
        return self._amplitudes[sides, order, staged]

    def _profiles(self, sides: Sides, order: int, staged: bool) -> list[list[Wave]]:
        return [
            [*self._inherited(sides, n, staged), *self._waves(self._solved(sides, n, staged), 0)]
            for n in range(order + 1)
        ]

    def _terms(self, profiles: Sequence[Sequence[Wave]]) -> list[Expr]:
        """At the walk's own start and initial law, one for each exponent."""
        start, order, terms = self.line.walls.start, len(profiles) - 1, dict[Exponent, Expr]()
        for waves, weights in zip(reversed(profiles), self.equation.start):
            for wave in waves:
                terms[wave.exponent] = terms.get(wave.exponent, 0) + wave.weighted(weights).at([sympy.S.One], start)
        return [math.factorial(order) * term for term in terms.values()]

    def _flat(self, sides: Sides, order: int, most: float) -> tuple[list[list[Wave]], Expr] | None:
        """The solution and its result with no amplitude named, unless that has more terms than the steps."""
        profiles = self._profiles(sides, order, staged=False)
        result = sympy.Add(*self._terms(profiles))
        # A polynomial reads better than steps, even if it is longer.
        allowed = 1.5 * most if self.scribe.skeleton(result).has(sympy.exp) else max(2 * most, _POLYNOMIAL)
        return (profiles, result) if self.scribe.length(result) <= allowed else None

    def moment(self, sides: Sides, order: int) -> Expr:
        """E[τ^order exp(−sτ)] over the exits through these walls, as a raw expression."""
        if (sides, order) not in self._moments:
            profiles = self._profiles(sides, order, staged=True)
            terms = self._terms(profiles)
            in_steps = self.scribe.length(
                *terms, *(each for n in range(order + 1) for each in self._meanings[sides, n])
            )
            result = sympy.Add(*terms)
            if in_steps < _MULTIPLIED_OUT and (flat := self._flat(sides, order, in_steps)):
                profiles, result = flat
            else:
                self._staged.add(self.scribe.term_by_term(terms))
            self.witness.backward(profiles, sides, result)
            self._moments[sides, order] = result
        return self._moments[sides, order]

    def is_staged(self, moment: Expr) -> bool:
        """Whether it is written in named amplitudes, with which nothing can cancel."""
        return moment in self._staged

    def skeleton(self, raw: Expr) -> Expr:
        found = self.scribe.skeleton(raw)
        self.witness.same(found, raw)
        return found
