"""The backward problem: E[exp(−sτ)] as a function of the start, and its moments, which are derivatives in −s."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.model.walls import Kind, Side
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.exponents import Exponent
from orthorun.theory.walls.solver.mirror import BoundarySystem
from orthorun.theory.walls.solver.modes import BulkEquation, EquationKind, Mode, bulk_equation
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import Decay
from orthorun.theory.walls.solver.verification import Verifier
from orthorun.theory.walls.solver.waves import BoundaryCondition, Wave

Sides = tuple[Side, ...]
_UNNAMED = 8  # terms in an amplitude that a higher order builds on
_POLYNOMIAL = 60  # terms in a result without exponentials that needs no steps
_MULTIPLIED_OUT = 150  # terms in all the steps to a result, beyond which it is not tried as one fraction


def states_that_exit(axial: AxialWalk, side: Side | None = None) -> States:
    """The states from which a walker can be removed, at any wall or on this side. In all the others u = 0."""
    walls = [wall for wall in axial.walls if side in (None, wall.side)]
    return axial.leading_to(state for state in axial.states for wall in walls if axial.removes(state, wall))


class Backward:
    """At s = `at`. At s = 0 on a half-line, `drifts` has the sign of the drift of each closed class."""

    def __init__(
        self, axial: AxialWalk, at: Frac, orders: int, sample: SamplePoint, drifts: Mapping[States, int]
    ) -> None:
        self.axial, self._drifts = axial, drifts
        self.equation: BulkEquation = bulk_equation(
            axial, states_that_exit(axial), EquationKind.BACKWARD, at, sample, orders
        )
        self.shorthand, self._verifier = self.equation.shorthand, Verifier(self.equation)
        self._amplitudes: dict[tuple[Sides, int, bool], list[Expr]] = {}
        self._staged: set[Expr] = set()
        self._meanings: dict[tuple[Sides, int], list[Expr]] = {}  # of the named amplitudes
        self._moments: dict[tuple[Sides, int], Expr] = {}

    @cached_property
    def _modes(self) -> list[Mode]:
        """On a half-line, those that stay bounded. A constant does so for a class that does not drift away."""
        equation, sides = self.equation, [wall.side for wall in self.axial.walls]
        found: list[Mode | None] = []
        for exponent in equation.exponents:
            if exponent.side in sides or len(sides) == 2:
                found += equation.modes(exponent)
            elif not exponent.side:
                returning = (states for states, drift in self._drifts.items() if drift != -sides[0])
                found += [equation.mode(exponent, equation.seed_on(states)) for states in returning]
        return [mode for mode in found if mode]

    def _conditions(self) -> Iterator[tuple[BoundaryCondition, Side, Expr]]:
        """One for each state that reaches a wall, with that wall and the probability of removal."""
        moving, contacts = self.equation.moving, self.axial.contacts

        def only(state: int | None) -> list[Expr]:
            return [sympy.Integer(int(each == state)) for each in moving]

        for wall in self.axial.walls:
            arriving = (moving[place] for place in self.equation.towards(wall.side))
            for state in (state for state in arriving if contacts.reaches(state, wall.side)):
                if wall.kind is Kind.HARD:  # waiting at the wall is the equation of the bulk without its motion
                    yield (
                        BoundaryCondition(wall.at, only(None), [int(wall.side) * each for each in only(state)]),
                        wall.side,
                        sympy.S.Zero,
                    )
                    continue
                mirror = only(contacts.reflections.get(wall.side, {}).get(state))
                values = [own - (1 - wall.absorption) * other for own, other in zip(only(state), mirror)]
                yield BoundaryCondition(wall.at, values, only(None)), wall.side, wall.absorption

    @cached_property
    def _system(self) -> BoundarySystem:
        matrix = [[condition.of(mode.wave()) for mode in self._modes] for condition, _, _ in self._conditions()]
        return BoundarySystem(matrix, self.shorthand, self.equation.sample)

    def _waves(self, amplitudes: Sequence[Expr], order: int) -> list[Wave]:
        return [mode.wave(order).times(amplitude) for mode, amplitude in zip(self._modes, amplitudes) if amplitude != 0]

    def _inherited(self, sides: Sides, order: int, in_steps: bool) -> list[Wave]:
        """The part of an order that the lower ones fix."""
        earlier = enumerate(self._solved(sides, lower, in_steps) for lower in range(order))
        return [wave for lower, amplitudes in earlier for wave in self._waves(amplitudes, order - lower)]

    def _solved(self, sides: Sides, order: int, in_steps: bool) -> list[Expr]:
        """The amplitudes of the modes: by their names if they are `staged`, and otherwise multiplied out."""
        if (sides, order, in_steps) not in self._amplitudes:
            inherited = self._inherited(sides, order, in_steps)
            wanted = [
                absorption * int(side in sides and not order) - condition.of(*inherited)
                for condition, side, absorption in self._conditions()
            ]
            meanings = self._meanings.setdefault((sides, order), [])

            def named(raw: Expr) -> Expr:
                meanings.append(raw)
                return self.shorthand.name_if_long(raw, "a", 1 if raw.has(Decay) else _UNNAMED)

            found = self._system.solve(wanted, named) if in_steps else self._system.solve(wanted)
            self._amplitudes[sides, order, in_steps] = found
        return self._amplitudes[sides, order, in_steps]

    def _profiles(self, sides: Sides, order: int, in_steps: bool) -> list[list[Wave]]:
        return [
            [*self._inherited(sides, n, in_steps), *self._waves(self._solved(sides, n, in_steps), 0)]
            for n in range(order + 1)
        ]

    def _terms(self, profiles: Sequence[Sequence[Wave]]) -> list[Expr]:
        """At the walk's own start and initial law, one for each exponent."""
        start, order, terms = self.axial.walls.start, len(profiles) - 1, dict[Exponent, Expr]()
        for waves, weights in zip(reversed(profiles), self.equation.start):
            for wave in waves:
                terms[wave.exponent] = terms.get(wave.exponent, 0) + wave.weighted(weights).at([sympy.S.One], start)
        return [math.factorial(order) * term for term in terms.values()]

    def _flat(self, sides: Sides, order: int, most: float) -> tuple[list[list[Wave]], Expr] | None:
        """The solution and its result with no amplitude named, unless that has more terms than the steps."""
        profiles = self._profiles(sides, order, in_steps=False)
        result = sympy.Add(*self._terms(profiles))
        # A polynomial reads better than steps, even if it is longer.
        allowed = 1.5 * most if self.shorthand.skeleton(result).has(sympy.exp) else max(2 * most, _POLYNOMIAL)
        return (profiles, result) if self.shorthand.count_terms(result) <= allowed else None

    def moment(self, sides: Sides, order: int) -> Expr:
        """E[τ^order exp(−sτ)] over the exits through these walls, as a raw expression."""
        if (sides, order) not in self._moments:
            profiles = self._profiles(sides, order, in_steps=True)
            terms = self._terms(profiles)
            in_steps = self.shorthand.count_terms(
                *terms, *(each for n in range(order + 1) for each in self._meanings[sides, n])
            )
            result = sympy.Add(*terms)
            if in_steps < _MULTIPLIED_OUT and (flat := self._flat(sides, order, in_steps)):
                profiles, result = flat
            else:
                self._staged.add(self.shorthand.term_by_term(terms))
            self._verifier.check_backward(profiles, sides, result)
            self._moments[sides, order] = result
        return self._moments[sides, order]

    def is_in_steps(self, moment: Expr) -> bool:
        """Whether it is written in named amplitudes, with which nothing can cancel."""
        return moment in self._staged

    def skeleton(self, raw: Expr) -> Expr:
        found = self.shorthand.skeleton(raw)
        self._verifier.check_same(found, raw)
        return found
