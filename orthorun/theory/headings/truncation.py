"""The propagator and F(k, t) in decimals, from as many harmonics as it takes.

The velocity couples each harmonic to its neighbours only, with the strength i v k. With a factor iˡ taken out of
harmonic l the whole matrix is real, and block-tridiagonal. It is cut off ever later until two cuts agree to
more digits than are printed.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache

from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra import balls, ring
from orthorun.algebra.programs import Values
from orthorun.algebra.ring import Ball
from orthorun.model.turns import Angles, Turn, VonMises
from orthorun.symbols import WAVE, s, t
from orthorun.theory.headings.hierarchy import angular_decay, harmonics_of, neighbours
from orthorun.theory.system import System

_FIRST_CUT = 6
_SPARE_BITS = 16  # beyond the digits that are printed
_GUARD_BITS = 60  # against rounding in a matrix exponential
Block = Ball  # a matrix of balls


class _Truncation:
    """A walk with numbers, at one wave vector and at the working precision."""

    def __init__(self, system: System, point: Mapping[Symbol, Expr]) -> None:
        harmonics = harmonics_of(system)
        self.heading, self.states, self._size = harmonics.heading, system.size, harmonics.size
        self.value = value = Values(point, ring.working_bits())
        self.waves = [value(wave).real for wave in WAVE[: system.dimension]]
        self.k = sum(wave * wave for wave in self.waves).nonnegative_part().sqrt()
        self.rates = [value(rate).real for rate in harmonics.rates]
        self.initial = [value(weight).real for weight in system.initial]
        self.diffusivity = [value(each).real for each in system.diffusivity]
        self.reset = value(system.reset).real
        self._angles = {
            law: [(value(angle).real, count) for angle, count in Counter(law.angles).items()]
            for law in self.heading.laws
            if isinstance(law, Angles)
        }
        self._mean, self.generator = cache(self._new_mean), cache(self._new_generator)

    def _of_angle(self, harmonic: int, angle: Ball) -> tuple[Ball, Ball]:
        if self.heading.dimension == 3:
            return angle.cos().legendre_p(harmonic), ring.real_ball(0)
        return (harmonic * angle).cos(), (harmonic * angle).sin()

    def _new_mean(self, turn: Turn, harmonic: int) -> tuple[Ball, Ball]:
        zero = ring.real_ball(0)
        if not harmonic:
            return ring.real_ball(1), zero
        if isinstance(turn, Angles):
            terms = [(self._of_angle(harmonic, angle), count) for angle, count in self._angles[turn]]
            cos, sin = (sum(term[n] * count for term, count in terms) / len(turn.angles) for n in (0, 1))
            return cos, sin
        if isinstance(turn, VonMises) and turn.concentration != 0:
            kappa, shift = self.value(turn.concentration), ring.real_ball(self.heading.dimension - 2) / 2
            return (kappa.bessel_i(harmonic + shift) / kappa.bessel_i(shift)).real, zero
        return zero, zero

    def _new_generator(self, harmonic: int) -> Block:
        """Q_l − D k² − r."""
        heading, states, rows = self.heading, self.states, self._size(harmonic)
        block = ring.real_ball_matrix(rows, rows)

        def add(target: int, origin: int, keeping: Ball, turning: Ball) -> None:
            block[target, origin] += keeping
            if rows > states:
                block[target + states, origin + states] += keeping
                block[target + states, origin] += turning
                block[target, origin + states] -= turning

        for n in range(states):
            noise = self.value(heading.rotational_diffusivity[n]).real * angular_decay(harmonic, heading.dimension)
            loss = noise + self.diffusivity[n] * self.k * self.k + self.reset
            add(n, n, -loss, self.value(heading.angular_velocity[n]).real * harmonic)
        for each, rate in zip(heading.transitions, self.rates):
            cos, sin = self._mean(each.turn, harmonic)
            add(each.origin, each.origin, -rate, 0)
            add(each.target, each.origin, rate * cos, rate * sin)
        return block

    def coupling(self, harmonic: int, other: int) -> Block:
        """How a harmonic is driven by a neighbour."""
        above, below = neighbours(harmonic, self.heading.dimension)[other]
        block = ring.real_ball_matrix(self._size(harmonic), self._size(other))
        for n in range(min(block.nrows(), block.ncols())):
            speed = self.value(self.heading.speeds[n % self.states]).real
            block[n, n] = (harmonic - other) * self.k * speed * above / below
        return block

    def start(self, harmonic: int) -> list[Ball]:
        if not harmonic:
            return [*map(ring.ball, self.initial)]
        if not self.heading.starts_along_x or self.k.is_zero():
            return [ring.ball(0)] * self._size(harmonic)
        if self.heading.dimension == 3:
            parts = [(self.waves[0] / self.k).legendre_p(harmonic)]
        else:  # the x axis lies at minus the angle of k
            phase = (ring.ball(self.waves[0], -self.waves[1]) / self.k) ** harmonic
            parts = [phase.real, phase.imag]
        rows = [ring.ball(0, -1) ** harmonic * part * weight for part in parts for weight in self.initial]
        return rows[: self._size(harmonic)]

    def propagator(self, cut: int, state: int | None) -> Ball:
        """By eliminating the harmonics from the highest down, as in a continued fraction."""
        limits.require_affordable(cut, limits.HARMONICS_IN_S, "harmonics")
        at = self.value(s)

        def equations(harmonic: int) -> tuple[Block, Block]:
            start = ring.ball_matrix([[each] for each in self.start(harmonic)])
            return at - ring.ball_matrix(self.generator(harmonic)), start

        matrix, side = equations(cut)
        for harmonic in reversed(range(cut)):
            # Only midpoints go on: over thousands of steps the bounds would swell, and the errors do not.
            through = ring.ball_matrix(self.coupling(harmonic, harmonic + 1)) * matrix.mid().inv(nonstop=True)
            own_matrix, own_side = equations(harmonic)
            matrix = own_matrix - through * ring.ball_matrix(self.coupling(harmonic + 1, harmonic))
            side = own_side + through * side.mid()
        by_state = matrix.solve(side, nonstop=True).entries()
        return (sum(by_state) if state is None else by_state[state]) * (at + self.reset) / at

    def scattering(self, cut: int) -> Ball:
        """By the matrix exponential. Resets need its integral over time, which two more columns give."""
        first_rows = [sum(map(self._size, range(harmonic))) for harmonic in range(cut + 2)]
        rows = first_rows[-1]
        limits.require_affordable(rows, limits.HARMONICS_IN_TIME, "harmonics of all the states")
        matrix = ring.real_ball_matrix(rows + 2, rows + 2)
        for harmonic in range(cut + 1):
            blocks = {
                other: self.coupling(harmonic, other) for other in (harmonic - 1, harmonic + 1) if 0 <= other <= cut
            }
            for other, block in (blocks | {harmonic: self.generator(harmonic)}).items():
                for m, row in enumerate(block.tolist()):
                    for n, entry in enumerate(row):
                        matrix[first_rows[harmonic] + m, first_rows[other] + n] = entry
        start = [entry for harmonic in range(cut + 1) for entry in self.start(harmonic)]
        for n, entry in enumerate(start):
            matrix[n, rows], matrix[n, rows + 1] = self.reset * entry.real, self.reset * entry.imag
        evolved = (matrix * self.value(t).real).exp()
        start += [ring.ball(1), ring.ball(0, 1)]
        return sum(evolved[m, n] * entry for m in range(self.states) for n, entry in enumerate(start))


def _has_settled(part: Ball, before: Ball, whole: Ball, tolerance: Ball) -> bool:
    """Whether the real or the imaginary part is the same at two cuts. Rounding is not the cut's fault."""
    return not abs(part.mid() - before.mid()) > tolerance * max(abs(part.mid()), tolerance * whole) + part.rad()


def _converged(value_at: Callable[[int], Ball], wanted_bits: int) -> Ball:
    """The number on which two cuts agree to so many bits."""
    tolerance, cut = ring.real_ball(2) ** -wanted_bits, _FIRST_CUT
    before = value_at(cut)
    while True:
        cut += cut // 4 + 3
        value = value_at(cut)
        size, parts = abs(value.mid()), (value.real, value.imag)
        if all(_has_settled(part, old, size, tolerance) for part, old in zip(parts, (before.real, before.imag))):
            break
        before = value
    real, imaginary = (ring.real_ball(0) if abs(part) < tolerance * size else part for part in parts)
    if not value.is_finite() or any(part.rad() > tolerance * abs(part.mid()) for part in (real, imaginary)):
        raise balls.Imprecise
    return ring.ball(real.mid(), imaginary.mid())


def _wanted_bits() -> int:
    """Most of the working precision guards against cancellation among numbers, of which there is none here."""
    return ring.working_bits() - balls.bits_for(0) + _SPARE_BITS


def propagator(system: System, point: Mapping[Symbol, Expr], state: int | None) -> Ball:
    truncation = _Truncation(system, point)
    return _converged(lambda cut: truncation.propagator(cut, state), _wanted_bits())


def scattering(system: System, point: Mapping[Symbol, Expr]) -> Ball:
    wanted = _wanted_bits()
    with ring.ball_precision(wanted + _GUARD_BITS):
        return _converged(_Truncation(system, point).scattering, wanted)
