"""The backward problem: u = E[exp(−sτ)] as a function of the start, for the time τ at which a wall removes the walker.

The moments of τ are the derivatives of u in −s. So u is expanded in −s, and solved one *order* after another: the lower
orders fix a part of the next, and the boundary conditions then fix its amplitudes.

The transform of a moment of the position obeys the same equation with a source. Without walls it is a polynomial in
the start, and what the walls add to that solves the equation here, with other right sides in the boundary conditions.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.model.walls import Kind, Side, Wall
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.exponents import Exponent
from orthorun.theory.walls.solver.mirror import BoundarySystem
from orthorun.theory.walls.solver.modes import BulkEquation, EquationKind, Mode, bulk_equation
from orthorun.theory.walls.solver.raw import Decay
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import SINGLE_TERM
from orthorun.theory.walls.solver.verification import Verifier
from orthorun.theory.walls.solver.waves import BoundaryCondition, Polynomials, Wave

Sides = tuple[Side, ...]
_LONGEST_UNNAMED = 8  # terms in an amplitude that a higher order builds on
_LONGEST_POLYNOMIAL = 60  # terms in a result without exponentials that needs no steps
_MOST_TRIED = 150  # terms in all the steps to a result, beyond which it is not tried as one fraction
_WORTH_OF_ONE_FRACTION = 1.5  # it may be so many times as long as the steps
_WORTH_OF_A_POLYNOMIAL = 2  # likewise


def states_that_exit(axial: AxialWalk, side: Side | None = None) -> States:
    """The states from which a walker can be removed, at any wall or on this side. In all the others u = 0."""
    walls = [wall for wall in axial.walls if side in (None, wall.side)]
    return axial.leading_to(state for state in axial.states for wall in walls if axial.removes(state, wall))


@dataclass(frozen=True, eq=False)
class FreeSolution:
    """A solution that knows of no walls: for each order in −s, a polynomial in the start for each state."""

    orders: Sequence[Polynomials]


Cause = Sides | FreeSolution  # of a solution: the exits through these walls, or a solution that the walls must mend


class _ExitCondition(NamedTuple):
    """At order 0 the left side equals `absorption` if exits on this side count, and otherwise 0."""

    left_side: BoundaryCondition
    side: Side
    absorption: Expr


class Backward:
    """The solution at s = `at`, for moments up to so many `orders`.

    At s = 0 on a half-line, `drifts` has the sign of the drift of each closed class. If no wall removes the walker,
    it is solved in all the states.
    """

    def __init__(
        self, axial: AxialWalk, at: Frac, orders: int, sample: SamplePoint, drifts: Mapping[States, int]
    ) -> None:
        self.axial, self._drifts = axial, drifts
        states = states_that_exit(axial) if axial.walls.removes else axial.states
        self.equation: BulkEquation = bulk_equation(axial, states, EquationKind.BACKWARD, at, sample, orders)
        self.shorthand, self._verifier = self.equation.shorthand, Verifier(self.equation)
        self._amplitudes: dict[tuple[Cause, int, bool], list[Expr]] = {}
        self._moments_in_steps: set[Expr] = set()
        self._definitions: dict[tuple[Cause, int], list[Expr]] = {}  # of the amplitudes, before they got names
        self._moments: dict[tuple[Cause, int], Expr] = {}

    @cached_property
    def _modes(self) -> list[Mode]:
        """In a box, all the modes. On a half-line, those that stay bounded far from the wall."""
        equation, wall = self.equation, self.axial.first_wall
        found: list[Mode] = []
        for exponent in equation.exponents:
            if self.axial.is_in_a_box or exponent.side == wall.side:
                found += equation.modes(exponent)
            elif not exponent.side:  # λ = 0 gives a constant for each closed class that does not drift away
                for states, drift in self._drifts.items():
                    if drift != -wall.side and (mode := equation.mode(exponent, equation.seed_on(states))):
                        found.append(mode)
        return found

    def _condition(self, wall: Wall, state: int) -> _ExitCondition:
        """What a wall demands of a state that reaches it."""

        def unit_vector(of: int | None) -> list[Expr]:
            return [sympy.Integer(int(each == of)) for each in self.equation.moving]

        own, nothing = unit_vector(state), unit_vector(None)
        if wall.kind is Kind.HARD:
            # u′ = 0, since a walker that waits at the wall obeys the equation of the bulk without its motion.
            outward_slope = [int(wall.side) * each for each in own]
            return _ExitCondition(BoundaryCondition(wall.at, nothing, outward_slope), wall.side, sympy.S.Zero)
        image = self.axial.folded_with(state, wall.side)
        if image is not None and self.equation.leads(state, image, wall.side):
            # Beyond the wall, u goes on as that of the image. This says so of the slopes, and the image of the values.
            slopes = [int(wall.side) * (a + b) for a, b in zip(own, unit_vector(image))]
            return _ExitCondition(BoundaryCondition(wall.at, nothing, slopes), wall.side, sympy.S.Zero)
        # u = ε + (1 − ε) u_mirrored, for the absorption ε. An absorbing wall has ε = 1, and no mirrored state.
        mirrored = unit_vector(self.axial.contacts.reflections.get(wall.side, {}).get(state))
        values = [a - (1 - wall.absorption) * b for a, b in zip(own, mirrored)]
        return _ExitCondition(BoundaryCondition(wall.at, values, nothing), wall.side, wall.absorption)

    @cached_property
    def _conditions(self) -> list[_ExitCondition]:
        """One for each wall and each state that reaches it."""
        found = []
        for wall in self.axial.walls:
            states = [self.equation.moving[place] for place in self.equation.towards(wall.side)]
            found += [self._condition(wall, state) for state in states if self.axial.contacts.reaches(state, wall.side)]
        return found

    @cached_property
    def _system(self) -> BoundarySystem:
        matrix = [[each.left_side.of(mode.wave()) for mode in self._modes] for each in self._conditions]
        return BoundarySystem(matrix, self.shorthand, self.equation.sample)

    def _waves(self, amplitudes: Sequence[Expr], order: int) -> list[Wave]:
        return [mode.wave(order).times(amplitude) for mode, amplitude in zip(self._modes, amplitudes) if amplitude != 0]

    def _inherited(self, cause: Cause, order: int, in_steps: bool) -> list[Wave]:
        """The part of an order that the lower ones fix: their amplitudes, times the derivatives of the modes."""
        earlier = enumerate(self._amplitudes_of(cause, lower, in_steps) for lower in range(order))
        return [wave for lower, amplitudes in earlier for wave in self._waves(amplitudes, order - lower)]

    def _demand(self, condition: _ExitCondition, cause: Cause, order: int) -> Expr:
        """What the left side of a condition must equal at this order."""
        if isinstance(cause, FreeSolution):
            return -condition.left_side.of_polynomials([cause.orders[order][n] for n in self.equation.moving])
        return condition.absorption if order == 0 and condition.side in cause else sympy.S.Zero

    def _amplitudes_of(self, cause: Cause, order: int, in_steps: bool) -> list[Expr]:
        """The amplitudes of the modes at this order: by their names if `in_steps`, and otherwise multiplied out."""
        if (cause, order, in_steps) not in self._amplitudes:
            inherited = self._inherited(cause, order, in_steps)
            right_side = [self._demand(each, cause, order) - each.left_side.of(*inherited) for each in self._conditions]
            definitions = self._definitions.setdefault((cause, order), [])

            def name(raw: Expr) -> Expr:
                definitions.append(raw)
                return self.shorthand.name_if_long(raw, "a", SINGLE_TERM if raw.has(Decay) else _LONGEST_UNNAMED)

            found = self._system.solve(right_side, name) if in_steps else self._system.solve(right_side)
            self._amplitudes[cause, order, in_steps] = found
        return self._amplitudes[cause, order, in_steps]

    def _solutions(self, cause: Cause, order: int, in_steps: bool) -> list[list[Wave]]:
        """The Taylor coefficients of u up to this order, each as a sum of waves."""
        return [
            [*self._inherited(cause, n, in_steps), *self._waves(self._amplitudes_of(cause, n, in_steps), 0)]
            for n in range(order + 1)
        ]

    def _terms(self, solutions: Sequence[Sequence[Wave]]) -> list[Expr]:
        """The terms of the highest moment, one for each exponent, at the walk's own start and initial law."""
        start, order, terms = self.axial.walls.start, len(solutions) - 1, dict[Exponent, Expr]()
        for waves, weights in zip(reversed(solutions), self.equation.start):
            for wave in waves:
                terms[wave.exponent] = terms.get(wave.exponent, 0) + wave.weighted(weights).at([sympy.S.One], start)
        return [math.factorial(order) * term for term in terms.values()]

    def _if_short(self, cause: Cause, order: int, terms_in_steps: float) -> tuple[list[list[Wave]], Expr] | None:
        """The solutions and the moment with no names for amplitudes. None if that is much longer than the steps."""
        solutions = self._solutions(cause, order, in_steps=False)
        result = sympy.Add(*self._terms(solutions))
        if self.shorthand.layout.skeleton(result).has(sympy.exp):
            allowed = _WORTH_OF_ONE_FRACTION * terms_in_steps
        else:
            allowed = max(_WORTH_OF_A_POLYNOMIAL * terms_in_steps, _LONGEST_POLYNOMIAL)
        return (solutions, result) if self.shorthand.arithmetic.count_terms(result) <= allowed else None

    def moment(self, cause: Cause, order: int) -> Expr:
        """E[τ^order exp(−sτ)] over the exits through these walls, as a raw expression that has been verified.

        For a free solution it is that derivative in −s of what the walls add to it.
        """
        if (cause, order) not in self._moments:
            solutions = self._solutions(cause, order, in_steps=True)
            terms = self._terms(solutions)
            definitions = [each for n in range(order + 1) for each in self._definitions[cause, n]]
            length = self.shorthand.arithmetic.count_terms(*terms, *definitions)
            if length < _MOST_TRIED and (multiplied_out := self._if_short(cause, order, length)):
                solutions, result = multiplied_out
            else:
                result = self.shorthand.layout.term_by_term(terms)
                self._moments_in_steps.add(result)
            if isinstance(cause, FreeSolution):
                self._verifier.check_backward(solutions, (), result, cause.orders[order])
            else:
                self._verifier.check_backward(solutions, cause, result)
            self._moments[cause, order] = result
        return self._moments[cause, order]

    def multiplied_out(self, cause: Cause, order: int) -> Expr:
        """The same as `moment`, with no names for amplitudes, however long it is."""
        return sympy.Add(*self._terms(self._solutions(cause, order, in_steps=False)))

    def check_same(self, skeleton: Expr, raw: Expr) -> None:
        self._verifier.check_same(skeleton, raw)

    def is_in_steps(self, moment: Expr) -> bool:
        """Whether it is written in named amplitudes, with which nothing can cancel."""
        return moment in self._moments_in_steps

    def skeleton(self, raw: Expr) -> Expr:
        """A raw result as it is to be printed. The two are verified to have the same value."""
        found = self.shorthand.layout.skeleton(raw)
        self.check_same(found, raw)
        return found
