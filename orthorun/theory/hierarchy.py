"""The hierarchy of equations that the moments obey. It is the same for every kind of walk.

Take the mean of a product of n coordinates, state by state, and call that vector m. Then

    dm/dt = (Q − nK) m + drive,

where Q makes the jumps, K is the stiffness of a trap, and the drive holds only moments of lower order: a velocity
lowers the order by one, and thermal diffusion by two. So the equations close, and each order costs one linear solve.

A kind of walk says what its Q is, how its velocity acts, how it starts, and which moments add up to an average such as
⟨r²⟩. With one velocity for each state (`states/hierarchy.py`) there is one Q. With a continuous heading there is one
for each angular harmonic, and a velocity passes from a harmonic to its neighbours.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from orthorun.algebra.field import Field, Frac
from orthorun.algebra.resolvent import Resolvent
from orthorun.algebra.ring import Monomial

Vector = list[Frac]
Entry = TypeVar("Entry")

# A polynomial in the coordinates whose terms are all of one order, as pairs of powers and a coefficient.
Polynomial = tuple[tuple[Monomial, int], ...]
# The numerator or the denominator of the propagator: for each monomial in i k, its coefficients in s.
SeriesInK = dict[Monomial, Vector]


def monomial(powers: Monomial) -> Polynomial:
    return ((powers, 1),)


def power_of_radius(dimension: int, order: int) -> Polynomial:
    """r to an even power.

    >>> power_of_radius(2, 4)
    (((4, 0), 1), ((2, 2), 2), ((0, 4), 1))
    """
    choices = itertools.product(range(dimension), repeat=order // 2)
    return tuple(Counter(tuple(2 * axes.count(axis) for axis in range(dimension)) for axes in choices).items())


def order_of(polynomial: Polynomial) -> int:
    return sum(polynomial[0][0])


class Moment(NamedTuple):
    """One vector of the hierarchy: the mean of these powers of the coordinates, times a harmonic of the heading."""

    powers: Monomial
    harmonic: int = 0
    source: Hashable = None  # which part of the start it answers to, for a kind of walk that splits its start

    @property
    def order(self) -> int:
        return sum(self.powers)

    def lowered(self, axis: int, by: int) -> "Moment":
        return self._replace(powers=(*self.powers[:axis], self.powers[axis] - by, *self.powers[axis + 1 :]))


class Hierarchy(ABC):
    """A kind of walk gives the four abstract methods. Only harmonic 0 has a true generator, whose columns sum to 0."""

    def __init__(self, field: Field, diffusivity: Vector) -> None:
        self.field, self._diffusivity = field, diffusivity
        self._resolvents: dict[int, Resolvent] = {}

    @abstractmethod
    def generator(self, harmonic: int) -> list[Vector]:
        """Its Q. It has a row for each state, or two such rows if the harmonic has a cosine and a sine."""

    @abstractmethod
    def velocity(self, moment: Moment, axis: int) -> Iterable[tuple[Moment, Vector]]:
        """The mean of this moment times one component of the velocity, as moments with a weight for each row."""

    @abstractmethod
    def start(self, moment: Moment) -> Vector:
        """A moment of order 0 at t = 0. All the others start at zero."""

    @abstractmethod
    def total(self, polynomial: Polynomial) -> list[tuple[Moment, Frac]]:
        """The mean of a polynomial: moments of harmonic 0, each summed over the states and times its coefficient."""

    def resolvent(self, harmonic: int) -> Resolvent:
        """(s − Q)⁻¹."""
        if harmonic not in self._resolvents:
            self._resolvents[harmonic] = Resolvent(self.field, self.generator(harmonic))
        return self._resolvents[harmonic]

    def propagator_series(self, order: int) -> list[SeriesInK] | None:
        """The numerator and the denominator of the propagator up to this order in k, if it is a fraction."""
        return None

    def decay_conditions(self, harmonics: Iterable[int]) -> tuple[Frac, ...]:
        """What must not vanish if the modes of these harmonics, apart from harmonic 0, are to die out."""
        return ()

    def size(self, harmonic: int) -> int:
        return len(self.generator(harmonic))

    def feeds(self, moment: Moment) -> Iterator[tuple[Moment, Vector]]:
        """The lower moments that drive this one, each with its weight in every row that the two have in common."""
        for axis, power in enumerate(moment.powers):
            if power >= 1:
                for lower, weights in self.velocity(moment.lowered(axis, 1), axis):
                    if any(weights):
                        yield lower, [weight * power for weight in weights]
            if power >= 2 and any(self._diffusivity):
                thermal = itertools.islice(itertools.cycle(self._diffusivity), self.size(moment.harmonic))
                yield moment.lowered(axis, 2), [weight * math.perm(power, 2) for weight in thermal]

    def drive(
        self,
        moment: Moment,
        value_of: Callable[[Moment], Sequence[Entry]],
        times: Callable[[Frac, Entry], Entry],
        total: Callable[[list[Entry]], Entry],
    ) -> list[Entry]:
        """What the lower moments add to dm/dt, row by row.

        It is linear, so `value_of` may give them in any form: as transforms, as Taylor coefficients or as steady
        values. `times` and `total` are the arithmetic of that form.
        """
        rows: list[list[Entry]] = [[] for _ in range(self.size(moment.harmonic))]
        for lower, weights in self.feeds(moment):
            for terms, weight, entry in zip(rows, weights, value_of(lower)):
                if weight:
                    terms.append(times(weight, entry))
        return [total(terms) for terms in rows]

    def needed_for(self, moments: Iterable[Moment]) -> list[Moment]:
        """These moments and all that drive them, directly or not, from the lowest order up."""
        found = dict.fromkeys(moments)
        pending = list(found)
        while pending:
            new = [lower for lower, _ in self.feeds(pending.pop()) if lower not in found]
            found |= dict.fromkeys(new)
            pending += new
        return sorted(found, key=lambda moment: moment.order)
