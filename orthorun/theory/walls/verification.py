"""Each solution is put back into its differential equation and its boundary conditions, at the sample.

The equations here are those of all the states, with the true rates. So they test the elimination of the pauses, the
names, the modes and the amplitudes together.
"""

from collections.abc import Iterable, Mapping, Sequence

import sympy
from sympy import Expr

from orthorun.algebra.parts import hold, named_part
from orthorun.model.walls import Kind, Side
from orthorun.theory.walls.elimination import LinearSystem, dot
from orthorun.theory.walls.modes import Direction, Equation
from orthorun.theory.walls.naming import Scribe
from orthorun.theory.walls.waves import Wave, value_of

Values = dict[int, Expr]  # by state
_ASIDE = sympy.Rational(3, 7)  # from the start, to a point at which nothing is special


class Witness:
    def __init__(self, equation: Equation) -> None:
        self._equation, self._line, self._pauses = equation, equation.line, equation.pauses
        states, rates, at = self._pauses.states, self._line.rates, self._pauses.at
        backward = equation.direction is Direction.BACKWARD
        self._rates = {
            m: {n: hold((rates[n][m] if backward else rates[m][n]) - at * int(m == n)) for n in states} for m in states
        }
        scribe = Scribe(self._line.system, equation.sample)
        scribe.numerical = True
        block = [[-self._rates[m][n] for n in self._pauses.resting] for m in self._pauses.resting]
        self._resting = LinearSystem(block, scribe, equation.sample)

    def _require(self, what: str, residuals: Iterable[Expr]) -> None:
        if not all(map(self._equation.sample.cancels, residuals)):
            raise ArithmeticError(f"the solution does not satisfy {what}")

    def _switching(self, state: int, values: Values) -> Expr:
        return dot([self._rates[state][other] for other in values], list(values.values()))

    def _completed(self, moving: Values, source: Mapping[int, Expr]) -> Values:
        """With the resting states, whose equations are algebraic."""
        side = [self._switching(state, moving) + source.get(state, 0) for state in self._pauses.resting]
        return moving | dict(zip(self._pauses.resting, self._resting.in_steps(side)))

    def _values(self, waves: Sequence[Wave], x: Expr, derivatives: int = 0) -> Values:
        for _ in range(derivatives):
            waves = [wave.slope() for wave in waves]
        moving = self._pauses.moving
        units = ([sympy.Integer(int(other == state)) for other in moving] for state in moving)
        return {state: named_part(value_of(waves, unit, x), "") for state, unit in zip(moving, units)}

    def _in_the_bulk(self, waves: Sequence[Wave], source: Mapping[int, Expr]) -> Values:
        line, x, sign = self._line, self._line.walls.start + _ASIDE, int(self._equation.direction)
        values, slopes, curvatures = (self._values(waves, x, derivatives) for derivatives in range(3))
        values = self._completed(values, source)
        residuals = (
            hold(line.diffusivity[n]) * curvatures[n]
            + sign * hold(line.velocity[n]) * slopes[n]
            + self._switching(n, values)
            + source.get(n, 0)
            for n in self._pauses.moving
        )
        self._require("its differential equation", residuals)
        return values

    def same(self, first: Expr, second: Expr) -> None:
        self._require("its own formula", [first - second])

    def backward(self, profiles: Sequence[Sequence[Wave]], sides: Sequence[Side], result: Expr) -> None:
        """`profiles` are the Taylor coefficients in −s of the transform of the exits through these `sides`."""
        line, bulk, at_start = self._line, Values(), Values()
        for waves in profiles:
            bulk = self._in_the_bulk(waves, bulk)
            at_start = self._completed(self._values(waves, line.walls.start), at_start)
        self.same(result, sympy.Add(*(hold(line.start[state]) * value for state, value in at_start.items())))
        for wall in line.walls:
            values, slopes = (self._values(profiles[-1], wall.at, derivatives) for derivatives in range(2))
            reward, mirrors = int(wall.side in sides and len(profiles) == 1), line.contacts.reflections.get(wall.side)
            for state in (state for state in values if line.contacts.reaches(state, wall.side)):
                reflected = values.get(mirrors[state], 0) if mirrors else 0
                removed = values[state] - wall.absorption * reward - (1 - wall.absorption) * reflected
                self._require("its boundary conditions", [slopes[state] if wall.kind is Kind.HARD else removed])

    def _fluxes(self, waves: Sequence[Wave], x: Expr) -> Values:
        line, (values, slopes) = self._line, (self._values(waves, x, derivatives) for derivatives in range(2))
        return {n: hold(line.velocity[n]) * values[n] - hold(line.diffusivity[n]) * slopes[n] for n in values}

    def forward(self, pieces: Mapping[Side, Sequence[Wave]], masses: Mapping[Side, Values], fed: bool) -> None:
        """`pieces` are the densities on either side of the start, where the walkers enter if the problem is `fed`."""
        line, start = self._line, self._line.walls.start
        for waves in pieces.values():
            self._in_the_bulk(waves, {})
        if fed:
            entering = {state: hold(line.start[state]) for state in self._pauses.states}
            waiting = self._completed({}, entering)
            below, above = (self._fluxes(pieces[side], start) for side in Side)
            jumps = (above[n] - below[n] - entering[n] - self._switching(n, waiting) for n in above)
            self._require("the conditions at the start", jumps)
        for wall in line.walls:
            fluxes, stuck = self._fluxes(pieces[wall.side], wall.at), self._completed(masses[wall.side], {})
            balances = {n: int(wall.side) * flux + self._switching(n, stuck) for n, flux in fluxes.items()}
            for state, mirror in line.contacts.reflections.get(wall.side, {}).items():
                if state in balances:
                    balances[mirror] += balances.pop(state)
            self._require("its boundary conditions", balances.values())

    def weighted(self, waves: Sequence[Wave], counted: Sequence[Expr], density: Expr, x: Expr) -> None:
        values = self._completed(self._values(waves, x), {})
        self.same(density, sympy.Add(*(counted[state] * value for state, value in values.items())))
