"""A walk with a continuous heading, in floating point."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from orthorun.errors import InputError, located
from orthorun.model import turns
from orthorun.model.walk import Walk
from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.law_from_means import law_with_means
from orthorun.numerics.turning import DiscreteLaw, Law, VonMisesLaw

_WIDEST_SMALL_TURN = 0.25  # as 1 − cos φ


@dataclass(frozen=True)
class Turning:
    """A transition, which may lead back into its own state."""

    origin: int
    target: int
    rate: float
    law: Law
    is_small_turn: bool = False  # it stands for rotational diffusion, and is no jump of the model


def _floats(values: object) -> Array:
    array = np.array(values, dtype=float)
    if not np.all(np.abs(array) < 1e100):
        raise InputError("a rate, an angle or a concentration is too large for floating point")
    return array


def _law(turn: turns.Turn, dimension: int) -> Law:
    match turn:
        case turns.Angles(angles):
            return DiscreteLaw.among(*_floats(angles))
        case turns.VonMises(concentration):
            return VonMisesLaw(float(_floats(concentration)))
        case turns.Means(cosines, sines):
            return law_with_means(_floats(cosines).tolist(), _floats(sines).tolist(), dimension)
    return VonMisesLaw(0)


def known_harmonics(walk: Walk) -> float:
    """The order up to which the model gives the means of every turning law. It is infinite if all are fully known."""
    given = (each.turn for each in walk.spec.heading.transitions) if walk.spec.heading else ()
    lists = (each for law in given if isinstance(law, turns.Means) for each in (law.cosines, law.sines))
    return min((len(each) for each in lists if each), default=math.inf)


@dataclass(frozen=True)
class HeadingChain:
    states: Chain  # their chain, which does not feel the heading; its one row of velocities holds the speeds
    dimension: int
    rotational_diffusivity: Array
    angular_velocity: Array
    turnings: tuple[Turning, ...]
    starts_along_x: bool
    known_harmonics: float  # by the model itself, and not from a law that stands in

    @staticmethod
    def of(walk: Walk) -> HeadingChain:
        """`walk` must have no free parameter. A law that is known only by its means becomes one that has them."""
        spec, heading = walk.spec, walk.spec.heading
        assert heading is not None
        laws: dict[int, Law] = {}  # by identity, since a long list of angles is slow to hash
        turnings = []
        for each in heading.transitions:
            with located(spec.source), located(f"the turn in {spec.states[each.origin]} -> {spec.states[each.target]}"):
                if id(each.turn) not in laws:
                    laws[id(each.turn)] = _law(each.turn, heading.dimension)
                if rate := float(_floats(each.weight * (spec.alpha[each.origin] if spec.alpha else 1))):
                    turnings.append(Turning(each.origin, each.target, rate, laws[id(each.turn)]))
        return HeadingChain(
            Chain.with_velocities(walk, spec.velocity_entries()),
            heading.dimension,
            _floats(heading.rotational_diffusivity),
            _floats(heading.angular_velocity),
            tuple(turnings),
            heading.starts_along_x,
            known_harmonics(walk),
        )

    @property
    def speeds(self) -> Array:
        return np.asarray(self.states.velocity[0])

    @property
    def event_rates(self) -> Array:
        """By state: the rate of all transitions and resets."""
        origins, rates = [each.origin for each in self.turnings], [each.rate for each in self.turnings]
        return np.bincount(np.array(origins, dtype=int), rates, self.states.size) + self.states.reset

    @property
    def typical_rate(self) -> float:
        """Of events: at the start or in the long run, whichever is the greater. A brief state counts for little."""
        return float(max(law @ self.event_rates for law in (self.states.start, self.stationary_law())))

    def mean_events(self, time: float) -> float:
        """Of one walker up to that time. It is the distance run by one whose speed is the rate of events."""
        states = self.states
        generator = states.generator + states.reset * (states.start[:, None] - np.eye(states.size))
        counter = Chain(generator, self.event_rates[None], np.zeros(states.size), states.start)
        with np.errstate(all="ignore"):  # rounding overflows at absurd times, and the plain bound holds then
            return float(np.fmin(abs(exponential.moment(counter, [1], time)), self.event_rates.max() * time))

    def with_small_turns(self, least_rate: float, fineness: float = 1) -> HeadingChain:
        """The same walk, with its rotational diffusion made of small turns at random times, as Brownian motion is.

        The tip of e diffuses on the unit circle or sphere, so the squares of its steps add up to 2 (d − 1) D_r in unit
        time. Turns at the rate ν do that if each has the squared chord 2 (d − 1) D_r/ν. The mean of a later heading,
        given an earlier one, is then the same as with true diffusion, whatever ν is. So are the mean position, the MSD
        and the heading correlation, which are linear in that mean. Anything else has an error of order 1/ν.
        """
        added = []
        for state in np.flatnonzero(self.rotational_diffusivity).tolist():
            spreading = (self.dimension - 1) * self.rotational_diffusivity[state]
            rate = fineness * max(spreading / _WIDEST_SMALL_TURN, least_rate)
            angle = 2 * math.asin(math.sqrt(spreading / (2 * rate)))
            added.append(Turning(state, state, rate, DiscreteLaw.among(angle, -angle), is_small_turn=True))
        return replace(self, rotational_diffusivity=np.zeros(self.states.size), turnings=(*self.turnings, *added))

    def without_resets(self) -> HeadingChain:
        return replace(self, states=replace(self.states, reset=0.0))

    def stationary_law(self) -> Array:
        """The probability of each state, long after the start."""
        states = self.states
        relaxation = min(states.switching_time(), 1 / states.reset if states.reset else math.inf)
        late = min((40 + 2 * states.size) * relaxation, 1e15 / (states.fastest_rate or 1))
        law = np.maximum(exponential.occupation(states, late), 0)
        return np.asarray(law / law.sum())

    @property
    def keeps_a_direction(self) -> bool:
        """Whether resets point the heading along x again and again, so that it never becomes isotropic."""
        return self.starts_along_x and self.states.reset > 0
