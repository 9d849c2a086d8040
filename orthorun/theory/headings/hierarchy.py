"""The moment hierarchy of a walk with a continuous heading.

The motion is the same in every direction, so one coordinate tells all: x, along the wave vector, with θ the angle of
the heading from it. The moments are ⟨xⁿ cos lθ⟩ in the plane and ⟨xⁿ P_l(cos θ)⟩ in space, state by state. If left and
right differ, ⟨xⁿ sin lθ⟩ follows in as many rows again.

A fixed first heading does single out a direction. It is split into its harmonics too, and the hierarchy is solved for
each of them as the `source`. A moment of any coordinates is then a sum over the sources, with rational weights.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import sympy

from orthorun.algebra import ring, univariate
from orthorun.algebra.field import Frac
from orthorun.algebra.ring import Monomial
from orthorun.errors import UndefinedError
from orthorun.symbols import WAVE, s
from orthorun.theory.headings.means import TurningMeans
from orthorun.theory.hierarchy import Hierarchy, Moment, Polynomial, Vector, order_of
from orthorun.theory.system import System, equilibrium


class Source(NamedTuple):
    """One harmonic of the first heading."""

    harmonic: int = 0
    is_sine: bool = False


def angular_decay(harmonic: int, dimension: int) -> int:
    """The rate at which rotational diffusion damps a harmonic, in units of D_r: l² in the plane, l(l + 1) in space."""
    return harmonic * (harmonic + dimension - 2)


def neighbours(harmonic: int, dimension: int) -> dict[int, tuple[int, int]]:
    """cos θ times a harmonic, as the fraction of each neighbour that it holds.

    In the plane cos θ cos lθ = (cos (l + 1)θ + cos (l − 1)θ)/2, and likewise for the sine. In space
    cos θ P_l = ((l + 1) P_(l+1) + l P_(l−1))/(2l + 1).
    """
    if not harmonic:
        return {1: (1, 1)}
    if dimension == 2:
        return {harmonic - 1: (1, 2), harmonic + 1: (1, 2)}
    return {harmonic - 1: (harmonic, 2 * harmonic + 1), harmonic + 1: (harmonic + 1, 2 * harmonic + 1)}


@cache
def _shape(dimension: int, order: int, source: Source) -> dict[Monomial, sympy.Rational]:
    """|k|ⁿ times one harmonic of the angle from k to the x axis, as a polynomial in k."""
    waves, degree = WAVE[:dimension], source.harmonic
    square = sum(wave**2 for wave in waves)
    if dimension == 2:  # the x axis lies at minus the angle of k
        terms = enumerate(math.comb(degree, n) * waves[0] ** (degree - n) * (-waves[1]) ** n for n in range(degree + 1))
        harmonic = sum(term * (-1) ** (n // 2) for n, term in terms if n % 2 == source.is_sine)
    else:
        legendre = sympy.Poly(sympy.legendre(degree, waves[0]), waves[0]).terms()
        harmonic = sum(c * waves[0] ** power * square ** ((degree - power) // 2) for (power,), c in legendre)
    return dict(sympy.Poly(harmonic * square ** ((order - degree) // 2), *waves).terms())


class Harmonics(Hierarchy):
    def __init__(self, system: System, means: TurningMeans) -> None:
        super().__init__(system.field, system.diffusivity)
        spec, convert = system.walk.spec, system.field.convert
        assert spec.heading is not None
        self._system, self.heading, self.means = system, spec.heading, means
        self.speeds = [convert(speed) for speed in spec.heading.speeds]
        self.rotational_diffusivity = [convert(value) for value in spec.heading.rotational_diffusivity]
        self.rates = [
            convert(each.weight * (spec.alpha[each.origin] if spec.alpha else 1)) for each in spec.heading.transitions
        ]
        self._generators: dict[int, list[Vector]] = {0: system.generator}

    def blocks(self, harmonic: int) -> tuple[list[Vector], list[Vector]]:
        """A and B, where the cosines C and the sines S of a harmonic obey C′ = A C − B S and S′ = B C + A S."""
        field, heading, states = self.field, self.heading, range(self._system.size)
        keeping, turning = ([[field.zero for _ in states] for _ in states] for _ in range(2))
        for n in states:
            keeping[n][n] = -field.total(self.losses(harmonic, n))
            turning[n][n] = field.convert(heading.angular_velocity[n]) * harmonic
        for each, rate in zip(heading.transitions, self.rates):
            mean = self.means.of(field, each.turn, harmonic)
            if each.target != each.origin:
                keeping[each.target][each.origin] += rate * mean.cos
            turning[each.target][each.origin] += rate * mean.sin
        return keeping, turning

    def losses(self, harmonic: int, state: int) -> tuple[Frac, ...]:
        """The terms of minus a diagonal entry of A: one for rotational diffusion, and one for each transition."""
        found = [self.rotational_diffusivity[state] * angular_decay(harmonic, self.heading.dimension)]
        for each, rate in zip(self.heading.transitions, self.rates):
            if each.origin == state:
                kept = self.means.of(self.field, each.turn, harmonic).cos if each.target == state else self.field.zero
                found.append(rate * (self.field.one - kept))
        return tuple(filter(None, found))

    def generator(self, harmonic: int) -> list[Vector]:
        if harmonic not in self._generators:
            keeping, turning = self.blocks(harmonic)
            if self.heading.is_chiral:
                cosines = [[*a, *(-each for each in b)] for a, b in zip(keeping, turning)]
                self._generators[harmonic] = [*cosines, *([*b, *a] for a, b in zip(keeping, turning))]
            else:
                self._generators[harmonic] = keeping
        return self._generators[harmonic]

    def size(self, harmonic: int) -> int:
        return self._system.size * (2 if harmonic and self.heading.is_chiral else 1)

    def velocity(self, moment: Moment, axis: int) -> Iterator[tuple[Moment, Vector]]:
        for harmonic, share in neighbours(moment.harmonic, self.heading.dimension).items():
            rows = min(self.size(harmonic), self.size(moment.harmonic))
            weights = [speed * self.field.constant(ring.number(*share)) for speed in [*self.speeds, *self.speeds]]
            yield moment._replace(harmonic=harmonic), weights[:rows]

    def feeds(self, moment: Moment) -> Iterator[tuple[Moment, Vector]]:
        """Each order moves by one harmonic at most. A moment beyond that reach is zero, and needs no means."""
        assert isinstance(moment.source, Source)
        source = moment.source.harmonic
        return (
            (lower, weights) for lower, weights in super().feeds(moment) if abs(lower.harmonic - source) <= lower.order
        )

    def start(self, moment: Moment) -> Vector:
        assert isinstance(moment.source, Source)
        initial, nothing = self._system.initial, [self.field.zero] * self._system.size
        return [*nothing, *initial] if moment.source.is_sine else [*initial, *nothing][: self.size(moment.harmonic)]

    def total(self, polynomial: Polynomial) -> list[tuple[Moment, Frac]]:
        """⟨(k·r)ⁿ⟩ is the sum over the sources of ⟨xⁿ⟩ times their shape in k, and holds every moment of order n."""
        order, found = order_of(polynomial), []
        for harmonic in range(order % 2, order + 1 if self.heading.starts_along_x else 1, 2):
            for is_sine in (False, True) if harmonic and self.heading.is_chiral else (False,):
                shape = _shape(self.heading.dimension, order, source := Source(harmonic, is_sine))
                terms = (c * shape.get(powers, 0) * math.prod(map(math.factorial, powers)) for powers, c in polynomial)
                if weight := sympy.Add(*terms) / math.factorial(order):
                    found.append((Moment((order,), 0, source), self.field.convert(weight)))
        return found

    def of_first_heading(self, harmonic: int) -> Moment:
        """The mean of a harmonic of the angle from the x axis, for a walker that starts along it."""
        return Moment((0,), harmonic, Source(harmonic))

    def _characteristic(self, harmonic: int) -> Vector:
        """det(s − Q) by powers of s, the lowest first."""
        return [*map(self.field.polynomial, self.resolvent(harmonic).characteristic())]

    def relaxes(self, harmonic: int) -> bool:
        """Whether this harmonic decays to zero, but for special values of the parameters."""
        return bool(self._characteristic(harmonic)[0]) and all(self._dephasing(harmonic))

    def _dephasing(self, harmonic: int) -> list[Frac]:
        """What must not vanish if a harmonic that rotates is to be damped too."""
        system, field = self._system, self.field
        if not self.heading.is_chiral:
            return []
        # Noise damps it, and so does a turn whose angle is uncertain, in any state that the walker keeps returning to.
        noise = list(self.rotational_diffusivity)
        for each, rate in zip(self.heading.transitions, self.rates):
            mean = self.means.of(field, each.turn, harmonic)
            spread = field.one - mean.cos**2 - mean.sin**2
            if not system.sample(spread).contains(0):  # names hide that cos² + sin² is 1
                noise[each.origin] += rate * spread
        averages = [
            field.dot((noise[n] for n in group.states), equilibrium(system, group.states))
            for _, group in system.mixture
        ]
        if system.size > 1 and all(averages):
            return averages
        # Or else: a pair of roots ±iy is common to the even and the odd part of the determinant.
        coefficients = self._characteristic(harmonic)
        coefficients = coefficients[next(power for power, c in enumerate(coefficients) if c) :]
        if len(coefficients) <= 3:
            return coefficients[1:2]
        even, odd = (univariate.evaluate(coefficients[n::2], system.s).num for n in (0, 1))
        return [field.polynomial(ring.resultant(even, odd, field.index[s])) if odd else field.zero]

    def decay_conditions(self, harmonics: Iterable[int]) -> tuple[Frac, ...]:
        found = []
        for harmonic in sorted(set(harmonics) - {0}):
            if not all(dephasing := self._dephasing(harmonic)):
                raise UndefinedError(
                    "nothing disturbs the steady turning of the heading, so the walker circles for ever and does not "
                    "settle; give it rotational diffusion or tumbles"
                )
            found += [next(filter(None, self._characteristic(harmonic))), *dephasing]
        return tuple(found)


def harmonics_of(system: System) -> Harmonics:
    assert isinstance(system.hierarchy, Harmonics)
    return system.hierarchy
