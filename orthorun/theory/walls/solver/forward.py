"""The forward problem: a density in x, with masses on the walls."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.algebra.lu import dot
from orthorun.algebra.parts import hold
from orthorun.model.walls import Kind, Side, Wall
from orthorun.symbols import SPACE
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.mirror import BoundarySystem
from orthorun.theory.walls.solver.modes import EquationKind, bulk_equation
from orthorun.theory.walls.solver.samples import DISTANCE, SamplePoint
from orthorun.theory.walls.solver.verification import Verifier
from orthorun.theory.walls.solver.waves import BoundaryCondition, Wave, value_of

_UNNAMED = 6  # terms in an amplitude
_MULTIPLIED_OUT = 18  # terms in a result, beyond which its amplitudes get names
_ONE = [sympy.S.One]


class Forward:
    """D p″ − v p′ + (Q − s) p = 0 among `states`, at s = `at`. The results count each state at its rate in `counted`.

    If it is `fed`, walkers enter at the start. Otherwise none enters or leaves, and the total is 1.
    The unknowns are the amplitudes of the modes, and then the masses of the states that wait at a wall.
    """

    def __init__(
        self, axial: AxialWalk, states: States, at: Frac, counted: Sequence[Frac], sample: SamplePoint, *, fed: bool
    ) -> None:
        self.axial, self._fed, self._counted = axial, fed, counted
        self.equation = bulk_equation(axial, states, EquationKind.FORWARD, at, sample, counted=counted)
        self.shorthand, self._verifier = self.equation.shorthand, Verifier(self.equation)
        self._ends = {side: wall.at if (wall := axial.walls.on(side)) else None for side in Side}
        # Where all the states mix there is no net flux anywhere, so no mode that carries one is needed.
        self._still = not fed and states in axial.classes
        self._stuck = [
            (wall.side, place)
            for wall in axial.walls
            for place, state in enumerate(self.equation.moving)
            if wall.kind is Kind.HARD
            and axial.contacts.directions[state] == wall.side
            and not axial.contacts.diffuses[state]
        ]

    @cached_property
    def _modes(self) -> list[Wave]:
        equation, sides = self.equation, [wall.side for wall in self.axial.walls]
        found = []
        for exponent in equation.exponents:
            if exponent.side in sides or (len(sides) == 2 and not self._still):
                found += [mode.wave() for mode in equation.modes(exponent)]
            elif len(sides) == 2 and exponent.factor.multiplicity > 1:
                found.append(equation.uniform(exponent))
        return found

    @cached_property
    def _free(self) -> dict[Side, list[tuple[Wave, Wave]]]:
        """On each side of the start, what there would be without walls: by state, and weighted."""
        exponents = self.equation.exponents if self._fed else []
        return {
            side: [self.equation.from_the_start(each) for each in exponents if (each.side or -1) == -side]
            for side in Side
        }

    def _balances(self, wall: Wall) -> Iterator[tuple[BoundaryCondition, list[Expr]]]:
        """What runs into the wall waits there, or is reflected. Each balance comes with its weights of the masses."""
        equation, mirrors = self.equation, self.axial.contacts.reflections.get(wall.side, {})
        for place in equation.towards(wall.side):  # in this order, a mirror symmetry stays in sight
            if (state := equation.moving[place]) not in mirrors:
                ours = [int(wall.side) * int(state in (other, mirrors.get(other))) for other in equation.moving]
                values = [sign * v for sign, v in zip(ours, equation.velocity)]
                slopes = [-sign * thermal for sign, thermal in zip(ours, equation.diffusivity)]
                masses = [equation.rates[0][place][n] * int(side is wall.side) for side, n in self._stuck]
                yield BoundaryCondition(wall.at, values, slopes), masses

    @cached_property
    def _problem(self) -> tuple[BoundarySystem, list[Expr]]:
        matrix, side = [], []
        for wall in self.axial.walls:
            balances = list(self._balances(wall))
            # The balances add up to zero: at each wall if there is no net flux, and otherwise at both together.
            redundant = self._still or (not self._fed and wall is next(iter(self.axial.walls)))
            for condition, masses in balances[int(redundant) :]:
                matrix.append([*map(condition.of, self._modes), *masses])
                side.append(-condition.of(*(by_state for by_state, _ in self._free[wall.side])))
        if not self._fed:
            weights = self.equation.weights
            bulk = (mode.weighted(weights).integral(_ONE, 0, *self._ends.values()) for mode in self._modes)
            matrix.append([*bulk, *(weights[place] for _, place in self._stuck)])
            side.append(sympy.S.One)
        return BoundarySystem(matrix, self.shorthand, self.equation.sample), side

    @cached_property
    def _unknowns(self) -> list[Expr]:
        system, side = self._problem
        return self._verified(system.solve(side))

    @cached_property
    def _named(self) -> list[Expr]:
        system, side = self._problem
        return self._verified(system.solve(side, lambda raw: self.shorthand.name_if_long(raw, "a", _UNNAMED)))

    def _waves(self, unknowns: Sequence[Expr]) -> list[Wave]:
        return [mode.times(amplitude) for mode, amplitude in zip(self._modes, unknowns)]

    def _masses(self, unknowns: Sequence[Expr], side: Side) -> dict[int, Expr]:
        return {place: mass for (own, place), mass in zip(self._stuck, unknowns[len(self._modes) :]) if own is side}

    def _verified(self, unknowns: list[Expr]) -> list[Expr]:
        moving, start = self.equation.moving, self.axial.walls.start
        pieces = {side: [*self._waves(unknowns), *(by_state for by_state, _ in self._free[side])] for side in Side}
        masses = {side: {moving[n]: mass for n, mass in self._masses(unknowns, side).items()} for side in Side}
        self._verifier.check_forward(pieces, masses, self._fed)
        for side, waves in pieces.items():
            x = start + sympy.Rational(int(side), 7)
            density = sympy.Add(*self._bound(unknowns, x)) + value_of(
                [weighted for _, weighted in self._free[side]], _ONE, x
            )
            self._verifier.check_weighted(waves, [hold(rate) for rate in self._counted], density, x)
        if not self._fed:
            self._verifier.check_same(sympy.Add(*self._moment(unknowns, 0)), sympy.S.One, "the demand to add up to 1")
        return unknowns

    def _shortest(self, terms: Callable[[Sequence[Expr]], list[Expr]]) -> Expr:
        """As one fraction if that is short, and otherwise term by term in named amplitudes."""
        raw = sympy.Add(*terms(self._unknowns))
        if not self.shorthand.numerical and self.shorthand.count_terms(raw) > _MULTIPLIED_OUT:
            raw = self.shorthand.term_by_term(terms(self._named))
        found = self.shorthand.skeleton(raw)
        self._verifier.check_same(found, raw)
        return found

    def _bound(self, unknowns: Sequence[Expr], x: Expr) -> list[Expr]:
        return [wave.weighted(self.equation.weights).at(_ONE, x) for wave in self._waves(unknowns)]

    def _mass(self, unknowns: Sequence[Expr], side: Side) -> Expr:
        masses = self._masses(unknowns, side)
        return dot([self.equation.weights[place] for place in masses], list(masses.values()))

    def _around_the_start(self, x: Expr) -> Expr:
        start, shorthand = self.axial.walls.start, self.shorthand
        below, above = (
            value_of([weighted for _, weighted in self._free[side]], _ONE, start + int(side) * DISTANCE)
            for side in Side
        )
        offset = x - shorthand.hold(start)
        for side, raw in ((Side.LOWER, above), (Side.UPPER, below)):
            if self.axial.starts_on(side):
                return shorthand.skeleton(raw).xreplace({DISTANCE: -int(side) * offset})
        distance = {DISTANCE: sympy.Abs(offset, evaluate=False)}
        if not shorthand.numerical and not shorthand.fraction(above - below):
            return shorthand.skeleton(above).xreplace(distance)
        steps = ((below, sympy.Heaviside(-offset)), (above, sympy.Heaviside(offset)))
        return sympy.Add(*(shorthand.skeleton(raw).xreplace(distance) * step for raw, step in steps))

    def density(self) -> Expr:
        """The continuous part."""
        x = SPACE[self.axial.walls.axis]
        bound = self._shortest(lambda unknowns: self._bound(unknowns, x))
        return bound + self._around_the_start(x)

    def wall_mass(self, side: Side) -> Expr:
        waiting = self.equation.waiting if self._fed and self.axial.starts_on(side) else sympy.S.Zero
        return self._shortest(lambda unknowns: [self._mass(unknowns, side), waiting])

    def start_mass(self) -> Expr:
        """Of the walkers that have not yet moved, unless they sit on a wall."""
        apart = self._fed and not any(map(self.axial.starts_on, Side))
        return self.shorthand.skeleton(self.equation.waiting) if apart else sympy.S.Zero

    def _moment(self, unknowns: Sequence[Expr], order: int) -> list[Expr]:
        """The terms of the total mass, or of the mean position."""
        start, (low, high), weights = self.axial.walls.start, self._ends.values(), self.equation.weights
        ranges = {Side.LOWER: (low, start), Side.UPPER: (start, high)}
        return [
            *(wave.integral(_ONE, order, *ranges[side]) for side in Side for _, wave in self._free[side]),
            self.equation.waiting * start**order * int(self._fed),
            *(wave.weighted(weights).integral(_ONE, order, low, high) for wave in self._waves(unknowns)),
            *(self._mass(unknowns, wall.side) * wall.at**order for wall in self.axial.walls),
        ]

    def mean(self) -> Expr:
        return self._shortest(lambda unknowns: self._moment(unknowns, 1))
