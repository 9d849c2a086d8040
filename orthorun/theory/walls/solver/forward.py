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
from orthorun.theory.walls.solver.samples import DISTANCE, NEAR_THE_START, SamplePoint
from orthorun.theory.walls.solver.verification import Verifier
from orthorun.theory.walls.solver.waves import BoundaryCondition, FreeWave, Wave, value_of

_LONGEST_UNNAMED = 6  # terms in an amplitude
_LONGEST_FRACTION = 18  # terms in a result, beyond which its amplitudes get names
_ONLY_COMPONENT = [sympy.S.One]  # the weights for a wave whose states are already added up


class Forward:
    """D p″ − v p′ + (Q − s) p = 0 among `states`, at s = `at`. The results count each state at its rate in `counted`.

    If it `has_source`, walkers enter at the start. Otherwise none enters or leaves, and the total is 1. The unknowns
    are the amplitudes of the modes, and then the masses of the states that wait at a wall.
    """

    def __init__(
        self,
        axial: AxialWalk,
        states: States,
        at: Frac,
        counted: Sequence[Frac],
        sample: SamplePoint,
        *,
        has_source: bool,
    ) -> None:
        self.axial, self._has_source, self._counted = axial, has_source, counted
        self.equation = bulk_equation(axial, states, EquationKind.FORWARD, at, sample, counted=counted)
        self.shorthand, self._verifier = self.equation.shorthand, Verifier(self.equation)
        self._ends = {side: wall.at if (wall := axial.walls.on(side)) else None for side in Side}
        # Where all the states mix there is no net flux anywhere, so no mode that carries one is needed.
        self._has_no_flux = not has_source and states in axial.classes
        # The side and the place of each state that runs into a hard wall, and so has a mass on it.
        self._waiting_at_walls = [
            (wall.side, place)
            for wall in axial.walls
            for place, state in enumerate(self.equation.moving)
            if wall.kind is Kind.HARD
            and axial.contacts.directions[state] == wall.side
            and not axial.contacts.diffuses[state]
        ]

    @cached_property
    def _modes(self) -> list[Wave]:
        """Those that decay away from a wall. A box also has modes with λ = 0, where only a constant has no flux."""
        equation, in_a_box = self.equation, self.axial.is_in_a_box
        sides, found = [wall.side for wall in self.axial.walls], []
        for exponent in equation.exponents:
            if exponent.side in sides or (in_a_box and not self._has_no_flux):
                found += [mode.wave() for mode in equation.modes(exponent)]
            elif in_a_box and exponent.factor.multiplicity > 1:
                found.append(equation.uniform(exponent))
        return found

    @cached_property
    def _free_waves(self) -> dict[Side, list[FreeWave]]:
        """On each side of the start, the waves that decay away from it. They are all there would be without walls."""
        if not self._has_source:
            return {side: [] for side in Side}
        below = [each for each in self.equation.exponents if each.side == Side.UPPER]
        above = [each for each in self.equation.exponents if each.side != Side.UPPER]
        return {
            Side.LOWER: [self.equation.greens_function(each) for each in below],
            Side.UPPER: [self.equation.greens_function(each) for each in above],
        }

    def _balances(self, wall: Wall) -> Iterator[tuple[BoundaryCondition, list[Expr]]]:
        """For each state, its flux v p − D p′ into the wall plus its gain from the masses that wait there is zero.

        A state that is reflected has no balance of its own: what is not absorbed of its flux is added to that of the
        state which it becomes. Where a state diffuses into an absorbing wall, its density is zero. Where it diffuses
        into a mirror, it shares one balance with its image, and has the same density. Each condition comes as the
        weights of the densities and their slopes, and those of the masses.
        """
        equation, contacts = self.equation, self.axial.contacts
        mirrors, nothing = contacts.reflections.get(wall.side, {}), [sympy.S.Zero] * len(equation.moving)
        for place in equation.towards(wall.side):  # in this order, a mirror symmetry stays in sight
            state = equation.moving[place]
            image, diffuses = self.axial.folded_with(state, wall.side), contacts.diffuses[state]
            if not diffuses and (state in mirrors or self.axial.removes(state, wall)):
                continue
            if self.axial.removes(state, wall) or (image is not None and not equation.leads(state, image, wall.side)):
                densities = [sympy.Integer((other == state) - (other == image)) for other in equation.moving]
                yield BoundaryCondition(wall.at, densities, nothing), [sympy.S.Zero] * len(self._waiting_at_walls)
                continue
            shares = {other: 1 - wall.absorption for other in mirrors if mirrors[other] == state} | {state: sympy.S.One}
            signs = [int(wall.side) * shares.get(other, 0) for other in equation.moving]
            values = [sign * v for sign, v in zip(signs, equation.velocity)]
            slopes = [-sign * thermal for sign, thermal in zip(signs, equation.diffusivity)]
            rates = equation.rates[0][place]
            masses = [rates[n] if side is wall.side else sympy.S.Zero for side, n in self._waiting_at_walls]
            yield BoundaryCondition(wall.at, values, slopes), masses

    @cached_property
    def _everybody(self) -> Sequence[Expr]:
        """The weights with which all the walkers are counted, whichever of them the results are about."""
        ones = [self.axial.system.field.one] * len(self._counted)
        counts_all = not any(rate - one for rate, one in zip(self._counted, ones))
        return self.equation.weights if counts_all else self.equation.pauses.density_weights(ones)[0]

    @cached_property
    def _problem(self) -> tuple[BoundarySystem, list[Expr]]:
        """The linear system for the unknowns, and its right side."""
        matrix, right_side = [], []
        for wall in self.axial.walls:
            balances = list(self._balances(wall))
            # Without a source the balances add up to zero, so one says nothing new. That is so at each wall if there
            # is no net flux, and otherwise at both together.
            if self._has_no_flux or (not self._has_source and wall is self.axial.first_wall):
                balances = balances[1:]
            for condition, masses in balances:
                matrix.append([*map(condition.of, self._modes), *masses])
                right_side.append(-condition.of(*(each.by_state for each in self._free_waves[wall.side])))
        if not self._has_source:  # the total is 1
            weights = self._everybody
            bulk = (mode.weighted(weights).integral(_ONLY_COMPONENT, 0, *self._ends.values()) for mode in self._modes)
            matrix.append([*bulk, *(weights[place] for _, place in self._waiting_at_walls)])
            right_side.append(sympy.S.One)
        return BoundarySystem(matrix, self.shorthand, self.equation.sample), right_side

    @cached_property
    def _unknowns(self) -> list[Expr]:
        system, right_side = self._problem
        return self._verified(system.solve(right_side))

    @cached_property
    def _named_unknowns(self) -> list[Expr]:
        system, right_side = self._problem
        return self._verified(
            system.solve(right_side, lambda raw: self.shorthand.name_if_long(raw, "a", _LONGEST_UNNAMED))
        )

    def _waves(self, unknowns: Sequence[Expr]) -> list[Wave]:
        return [mode.times(amplitude) for mode, amplitude in zip(self._modes, unknowns)]

    def _masses(self, unknowns: Sequence[Expr], side: Side) -> dict[int, Expr]:
        """By place, the mass of each moving state that waits at this wall."""
        return {
            place: mass
            for (own, place), mass in zip(self._waiting_at_walls, unknowns[len(self._modes) :])
            if own is side
        }

    def _verified(self, unknowns: list[Expr]) -> list[Expr]:
        """The same unknowns, once they have been put back into the equations."""
        moving, start = self.equation.moving, self.axial.walls.start
        pieces = {side: [*self._waves(unknowns), *(each.by_state for each in self._free_waves[side])] for side in Side}
        masses = {side: {moving[n]: mass for n, mass in self._masses(unknowns, side).items()} for side in Side}
        self._verifier.check_forward(pieces, masses, self._has_source)
        for side, waves in pieces.items():
            x = start + int(side) * NEAR_THE_START
            density = sympy.Add(*self._from_the_walls(unknowns, x)) + value_of(
                [each.weighted for each in self._free_waves[side]], _ONLY_COMPONENT, x
            )
            self._verifier.check_weighted(waves, [hold(rate) for rate in self._counted], density, x)
        if not self._has_source:
            total = sympy.Add(*self._moment(unknowns, 0, self._everybody))
            self._verifier.check_same(total, sympy.S.One, "the demand to add up to 1")
        return unknowns

    def _shortest(self, terms: Callable[[Sequence[Expr]], list[Expr]]) -> Expr:
        """The skeleton of a result, whose `terms` are a function of the unknowns.

        It is one fraction if that is short, and otherwise it is written term by term in named amplitudes.
        """
        raw = sympy.Add(*terms(self._unknowns))
        if not self.shorthand.numerical and self.shorthand.arithmetic.count_terms(raw) > _LONGEST_FRACTION:
            raw = self.shorthand.layout.term_by_term(terms(self._named_unknowns))
        found = self.shorthand.layout.skeleton(raw)
        self._verifier.check_same(found, raw)
        return found

    def _from_the_walls(self, unknowns: Sequence[Expr], x: Expr) -> list[Expr]:
        """The terms of the density at x that the walls give rise to."""
        return [wave.weighted(self.equation.weights).at(_ONLY_COMPONENT, x) for wave in self._waves(unknowns)]

    def _mass(self, unknowns: Sequence[Expr], side: Side, weights: Sequence[Expr]) -> Expr:
        masses = self._masses(unknowns, side)
        return dot([weights[place] for place in masses], list(masses.values()))

    def _around_the_start(self, x: Expr) -> Expr:
        """The skeleton of the density that the source would give without walls."""
        start, layout = self.axial.walls.start, self.shorthand.layout
        below, above = (
            value_of([each.weighted for each in self._free_waves[side]], _ONLY_COMPONENT, start + int(side) * DISTANCE)
            for side in Side
        )
        offset = x - layout.hold(start)
        if self.axial.starts_on(Side.LOWER):
            return layout.skeleton(above).xreplace({DISTANCE: offset})
        if self.axial.starts_on(Side.UPPER):
            return layout.skeleton(below).xreplace({DISTANCE: -offset})
        distance = {DISTANCE: sympy.Abs(offset, evaluate=False)}
        is_even = not self.shorthand.numerical and not self.shorthand.arithmetic.fraction(above - below)
        if is_even:
            return layout.skeleton(above).xreplace(distance)
        halves = ((below, sympy.Heaviside(-offset)), (above, sympy.Heaviside(offset)))
        return sympy.Add(*(layout.skeleton(raw).xreplace(distance) * step for raw, step in halves))

    def density(self) -> Expr:
        """The continuous part of the density, without the masses on the walls and at the start."""
        x = SPACE[self.axial.walls.axis]
        from_the_walls = self._shortest(lambda unknowns: self._from_the_walls(unknowns, x))
        return from_the_walls + self._around_the_start(x)

    def wall_mass(self, side: Side) -> Expr:
        waiting = self.equation.waiting if self._has_source and self.axial.starts_on(side) else sympy.S.Zero
        return self._shortest(lambda unknowns: [self._mass(unknowns, side, self.equation.weights), waiting])

    def start_mass(self) -> Expr:
        """The mass of the walkers that have not yet moved, unless they sit on a wall."""
        apart = self._has_source and not any(map(self.axial.starts_on, Side))
        return self.shorthand.layout.skeleton(self.equation.waiting) if apart else sympy.S.Zero

    def _moment(self, unknowns: Sequence[Expr], order: int, weights: Sequence[Expr]) -> list[Expr]:
        """The terms of the mean of x^order."""
        start, (low, high) = self.axial.walls.start, self._ends.values()
        ranges = {Side.LOWER: (low, start), Side.UPPER: (start, high)}
        return [
            *(
                each.weighted.integral(_ONLY_COMPONENT, order, *ranges[side])
                for side in Side
                for each in self._free_waves[side]
            ),
            self.equation.waiting * start**order if self._has_source else sympy.S.Zero,
            *(wave.weighted(weights).integral(_ONLY_COMPONENT, order, low, high) for wave in self._waves(unknowns)),
            *(self._mass(unknowns, wall.side, weights) * wall.at**order for wall in self.axial.walls),
        ]

    def moment(self, order: int) -> Expr:
        return self._shortest(lambda unknowns: self._moment(unknowns, order, self.equation.weights))
