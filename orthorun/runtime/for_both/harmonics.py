"""A walker with a continuous heading e, in angular harmonics.

With theta the angle of e from the x axis, the harmonics are cos(n theta) in the plane and P_n(cos(theta)) in space.
Rotational diffusion only damps a harmonic and a turn only multiplies it, so each has its own small matrix Q_n. If
left and right differ, sin(n theta) follows in as many rows again. The motion is the same in every direction, so x may
be taken along the wave vector.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

from .hierarchy import _Hierarchy, _Polynomial
from .long_time import _long_time_law
from .turns import _legendre_losses, _Mean, _Turn


class _AngularHarmonics(_Hierarchy):
    """For one set of parameters. Each back end adds its type of number, and the bits in one."""

    number: ClassVar[Callable[[Any], Any]]

    def __init__(
        self,
        dimension: int,
        speeds: list[Any],
        rotational_diffusivity: list[Any],
        angular_velocity: list[Any],
        diffusivity: list[Any],
        transitions: list[tuple[int, int, Any, _Turn]],  # from, to, rate and turn
        initial: list[Any] | None,  # None for the stationary state
        reset: Any,
        stiffness: Any,
        is_chiral: bool,
        starts_along_x: bool,  # or else the first heading is uniform
    ) -> None:
        number = type(self).number
        self.dimension, self.is_chiral, self.starts_along_x = dimension, is_chiral, starts_along_x
        self.speeds, self.diffusivity = [*map(number, speeds)], [*map(number, diffusivity)]
        self.rotational_diffusivity, self.angular_velocity = [*map(number, rotational_diffusivity)], angular_velocity
        self.transitions = [(origin, target, number(rate), turn) for origin, target, rate, turn in transitions]
        self.initial, self.reset, self.stiffness = initial, number(reset), number(stiffness)
        self._means: list[Sequence[_Mean]] = [[_Mean(1, 0)] * len(self.transitions)]  # by harmonic, then by transition
        self._generators: dict[int, list[list[Any]]] = {}

    def bits(self) -> int:
        raise NotImplementedError

    def rows(self, harmonic: int) -> int:
        return len(self.speeds) * (2 if harmonic and self.is_chiral else 1)

    def _means_of(self, harmonic: int) -> Sequence[_Mean]:
        if harmonic >= len(self._means):
            count = harmonic if harmonic <= 2 else 4 * harmonic  # beyond the first few, many more will be wanted
            by_transition = [turn.means(count, self) for *_, turn in self.transitions]
            self._means[1:] = zip(*by_transition) if by_transition else [()] * count
        return self._means[harmonic]

    def generator(self, harmonic: int) -> list[list[Any]]:
        """The cosines C and the sines S obey C' = A C - B S and S' = B C + A S."""
        if harmonic not in self._generators:
            matrix = self._keeping(harmonic)
            if harmonic and self.is_chiral:
                pairs = [*zip(matrix, self._turning(harmonic))]
                matrix = [[*a, *(-each for each in b)] for a, b in pairs] + [[*b, *a] for a, b in pairs]
            self._generators[harmonic] = matrix
        return self._generators[harmonic]

    def _keeping(self, harmonic: int) -> list[list[Any]]:
        """A: the jumps, each times the mean cosine of its turn, and rotational diffusion."""
        a = [[0.0] * len(self.speeds) for _ in self.speeds]
        for n, noise in enumerate(self.rotational_diffusivity):
            a[n][n] = -noise * harmonic * (harmonic + self.dimension - 2)
        for (origin, target, rate, _), mean in zip(self.transitions, self._means_of(harmonic)):
            if target == origin:
                a[origin][origin] -= rate * mean.loss
            else:
                a[origin][origin] -= rate
                a[target][origin] += rate * mean.cos
        return a

    def _turning(self, harmonic: int) -> list[list[Any]]:
        """B: the jumps, each times the mean sine of its turn, and the angular velocity."""
        b = [[0.0] * len(self.speeds) for _ in self.speeds]
        for n, omega in enumerate(self.angular_velocity):
            b[n][n] = omega * harmonic
        for (origin, target, rate, _), mean in zip(self.transitions, self._means_of(harmonic)):
            b[target][origin] += rate * mean.sin
        return b

    def fastest_rate(self, harmonic: int) -> Any:
        return max([sum(map(abs, column)) for n in range(harmonic + 1) for column in zip(*self.generator(n))])

    def velocity(self, harmonic: int, axis: int = 0) -> list[tuple[int, Any]]:
        """cos(theta) times a harmonic is a mixture of its two neighbours."""
        if harmonic == 0:
            return [(1, self.speeds)]
        downwards = type(self).number(harmonic) / (2 * harmonic + self.dimension - 2)
        speeds = self.speeds + self.speeds if self.is_chiral else self.speeds
        lower = [speed * downwards for speed in speeds[: self.rows(harmonic - 1)]]
        return [(harmonic - 1, lower), (harmonic + 1, [speed * (1 - downwards) for speed in speeds])]

    def start(self, harmonic: int) -> list[Any]:
        """From a uniform heading."""
        if harmonic:
            return [0] * self.rows(harmonic)
        if self.initial is None:
            rates = [[rate if rate > 0 else 0.0 for rate in row] for row in self.generator(0)]
            self.initial = _long_time_law(rates, [1] * len(rates), type(self).number(2) ** (-12 * self.bits()))
        return self.initial

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        """From a uniform heading, <x**a y**b> is <x**(a + b)> (a - 1)!! (b - 1)!!/(a + b - 1)!!."""

        def pairings(power: int) -> int:
            return 0 if power % 2 else math.prod(range(1, power, 2))

        order = sum(next(iter(polynomial)))
        weight = sum(coefficient * math.prod(map(pairings, powers)) for powers, coefficient in polynomial.items())
        return {(order,): weight and weight / pairings(order)}

    def coupling(self, harmonic: int) -> Iterator[tuple[int, list[Any]]]:
        """What exp(i k x) adds to the equation of a harmonic, per unit of k, from each neighbour.

        That is i times the velocity. But a factor i**n is taken out of harmonic n, which makes every matrix real.
        """
        for other, weights in self.velocity(harmonic):
            yield other, weights if other < harmonic else [-weight for weight in weights]

    def first_heading(self, cosine: Any, sine: Any) -> Iterator[list[Any]]:
        """The start of harmonics 0, 1, 2, ..., without that same factor, if the wave vector is at this angle from x."""
        yield self.start(0)
        losses, rotation, phase, factor = _legendre_losses(1 - cosine), cosine - 1j * sine, 1, 1 + 0j
        while True:
            phase, factor = phase * rotation, factor * -1j
            parts: list[Any] = [1 - next(losses)] if self.dimension == 3 else [phase.real, phase.imag]
            kept = parts if self.is_chiral else parts[:1]
            yield [factor * part * weight if self.starts_along_x else 0 for part in kept for weight in self.start(0)]


def _cuts(growth: float) -> Iterator[int]:
    """Ever later harmonics at which to cut off the equations.

    They are odd and even in turn: of two such cuts one has a mode at right angles to k, which may be the slowest.
    """
    cut = 6
    while True:
        yield cut
        cut += max(int(cut * growth) // 2 * 2 + 1, 3)


def _too_many_harmonics(quantity: str, count: int, k: Any) -> ValueError:
    return ValueError(
        f"{quantity} has not converged with {count} angular harmonics at |k| = {float(k):g}: "
        "the walker runs straight for too many wavelengths"
    )
