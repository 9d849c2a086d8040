"""Each solution is put back into its differential equation and its boundary conditions, at the sample point.

The equations here are those of all the states, with the true rates. So they test the elimination of the pauses, the
names, the modes and the amplitudes together. A residual must be zero within the errors of its ball.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Ball
from orthorun.model.walls import Kind, Side, Wall
from orthorun.theory.walls.solver.modes import BulkEquation, EquationKind
from orthorun.theory.walls.solver.waves import Polynomials, Wave, polynomial_at

ByState = dict[int, Ball]
_ASIDE = sympy.Rational(3, 7)  # from the start, to a point at which nothing is special


def _require(what: str, residuals: Iterable[Ball]) -> None:
    if not all(residual.contains(0) for residual in residuals):
        raise ArithmeticError(f"the solution does not satisfy {what}")


class Verifier:
    """Each check raises `ArithmeticError` if it fails. The boundary conditions are written anew here, on purpose."""

    def __init__(self, equation: BulkEquation) -> None:
        self._sample, self._axial, self._pauses = equation.sample, equation.axial, equation.pauses
        self._ball, self._sign = equation.sample.ball, int(equation.kind)
        axial, states, at = self._axial, self._pauses.states, self._pauses.at
        self._velocity, self._diffusivity, self._start = (
            [self._ball(hold(value)) for value in values] for values in (axial.velocity, axial.diffusivity, axial.start)
        )
        rates = list(zip(*axial.rates)) if equation.kind is EquationKind.BACKWARD else axial.rates
        self._rates = {m: {n: self._ball(hold(rates[m][n] - at * int(m == n))) for n in states} for m in states}

    def _switching(self, state: int, values: ByState) -> Ball:
        """The term (Q − s) p or (Qᵀ − s) u of the equation of this state."""
        return sum((self._rates[state][other] * value for other, value in values.items()), ring.ball(0))

    def _with_resting_states(self, moving: ByState, source: ByState) -> ByState:
        """The values of all the states, from those of the moving ones. The equations of the others are algebraic."""
        if not (resting := self._pauses.resting):
            return moving
        block = ring.ball_matrix([[-self._rates[m][n] for n in resting] for m in resting])
        right_side = ring.ball_matrix([[self._switching(state, moving) + source.get(state, 0)] for state in resting])
        return moving | dict(zip(resting, block.solve(right_side).entries()))

    def _values(self, waves: Sequence[Wave], x: Expr, derivatives: int = 0) -> ByState:
        """The sum of the waves at x, or that derivative of it, for each moving state."""
        # In a wide box a tiny exponential may have been taken for zero, which no radius would show.
        noise = sum(abs(self._ball(wave.amplitude)) for wave in waves) * ring.real_ball(0, 1) / 10**self._sample.digits
        found = dict.fromkeys(self._pauses.moving, ring.ball(noise, noise))
        for wave in waves:
            root, y = self._ball(wave.exponent.value), self._ball(x - wave.anchor)
            scale = self._ball(wave.amplitude) * (root * y).exp()
            for power, vector in enumerate(wave.vectors):
                # Leibniz's rule for y^power exp(root y).
                factor = scale * sum(
                    math.comb(derivatives, n)
                    * math.perm(power, n)
                    * math.prod([y] * (power - n) + [root] * (derivatives - n))
                    for n in range(min(derivatives, power) + 1)
                )
                for state, entry in zip(self._pauses.moving, vector):
                    found[state] += factor * self._ball(entry)
        return found

    def _check_bulk(self, waves: Sequence[Wave], source: ByState) -> ByState:
        """Check the differential equation at one point, and return the values of all the states there."""
        values, slopes, curvatures = (self._values(waves, self._axial.walls.start + _ASIDE, n) for n in range(3))
        values = self._with_resting_states(values, source)
        motions = {n: self._diffusivity[n] * curvatures[n] + self._sign * self._velocity[n] * slopes[n] for n in slopes}
        residuals = (motion + self._switching(n, values) + source.get(n, 0) for n, motion in motions.items())
        _require("its differential equation", residuals)
        return values

    def check_same(self, first: Expr, second: Expr, what: str = "its own formula") -> None:
        with self._sample.precision():
            _require(what, [self._ball(first) - self._ball(second)])

    def check_backward(
        self, solutions: Sequence[Sequence[Wave]], sides: Sequence[Side], result: Expr, free: Polynomials = ()
    ) -> None:
        """`solutions` are the Taylor coefficients in −s of the transform of the exits through these `sides`.

        The last of them meets the boundary conditions together with the `free` solution, if there is one.
        """
        with self._sample.precision():
            bulk, at_start = ByState(), ByState()
            for waves in solutions:
                bulk = self._check_bulk(waves, bulk)
                at_start = self._with_resting_states(self._values(waves, self._axial.walls.start), at_start)
            mean = sum(self._start[state] * value for state, value in at_start.items())
            _require("its own formula", [self._ball(result) - mean * math.factorial(len(solutions) - 1)])
            counted_sides = sides if len(solutions) == 1 else ()
            _require("its boundary conditions", self._exit_residuals(solutions[-1], counted_sides, free))

    def _exit_residuals(
        self, waves: Sequence[Wave], counted_sides: Sequence[Side], free: Polynomials
    ) -> Iterable[Ball]:
        contacts = self._axial.contacts
        for wall in self._axial.walls:
            values, slopes = (self._values(waves, wall.at, derivatives) for derivatives in range(2))
            for state in values if free else ():
                values[state] += self._ball(polynomial_at(free[state], wall.at))
                slopes[state] += self._ball(polynomial_at(free[state], wall.at, 1))
            absorption, mirrors = self._ball(wall.absorption), contacts.reflections.get(wall.side, {})
            for state in (state for state in values if contacts.reaches(state, wall.side)):
                if wall.kind is Kind.HARD:
                    yield slopes[state]
                    continue
                if state in mirrors and contacts.diffuses[state]:
                    yield slopes[state] + slopes[mirrors[state]]
                removed = 1 if wall.side in counted_sides else 0
                reflected = values.get(mirrors[state], 0) if state in mirrors else 0
                yield values[state] - absorption * removed - (1 - absorption) * reflected

    def _fluxes(self, waves: Sequence[Wave], x: Expr) -> ByState:
        values, slopes = (self._values(waves, x, derivatives) for derivatives in range(2))
        return {n: self._velocity[n] * values[n] - self._diffusivity[n] * slopes[n] for n in values}

    def _source_residuals(self, pieces: Mapping[Side, Sequence[Wave]]) -> Iterable[Ball]:
        """At the start, the flux of each state jumps by what enters there."""
        waiting = self._with_resting_states({}, dict(enumerate(self._start)))
        below, above = (self._fluxes(pieces[side], self._axial.walls.start) for side in Side)
        return (above[n] - below[n] - self._start[n] - self._switching(n, waiting) for n in above)

    def check_forward(
        self, pieces: Mapping[Side, Sequence[Wave]], masses: Mapping[Side, Mapping[int, Expr]], has_source: bool
    ) -> None:
        """`pieces` are the densities on either side of the start, and `masses` are those on the walls, by state."""
        with self._sample.precision():
            for waves in pieces.values():
                self._check_bulk(waves, {})
            if has_source:
                _require("the conditions at the start", self._source_residuals(pieces))
            for wall in self._axial.walls:
                _require("its boundary conditions", self._wall_residuals(wall, pieces[wall.side], masses[wall.side]))

    def _wall_residuals(self, wall: Wall, waves: Sequence[Wave], masses: Mapping[int, Expr]) -> Iterable[Ball]:
        contacts, values = self._axial.contacts, self._values(waves, wall.at)
        if wall.absorption == 1:  # nobody comes back from it
            return [value for state, value in values.items() if contacts.reaches(state, Side(-wall.side))]
        waiting = self._with_resting_states({state: self._ball(mass) for state, mass in masses.items()}, {})
        fluxes = self._fluxes(waves, wall.at)
        balances = {n: int(wall.side) * flux + self._switching(n, waiting) for n, flux in fluxes.items()}
        folded = []
        for state, mirror in contacts.reflections.get(wall.side, {}).items():
            if state in values and contacts.diffuses[state]:
                folded += [values[state] - values[mirror], fluxes[state] + fluxes[mirror]]
                del balances[state]
            elif state in values:
                balances[mirror] += (1 - self._ball(wall.absorption)) * balances.pop(state)
        return [*balances.values(), *folded]

    def check_weighted(self, waves: Sequence[Wave], counted: Sequence[Expr], density: Expr, x: Expr) -> None:
        """Check that `density` is the sum over all the states at x, each at its rate in `counted`."""
        with self._sample.precision():
            values = self._with_resting_states(self._values(waves, x), {})
            total = sum(self._ball(counted[state]) * value for state, value in values.items())
            _require("its own formula", [self._ball(density) - total])
