"""Walkers with a continuous heading. Each turns its own vector, and goes from one event to the next with no time step.

Between events a walker follows a straight line or an arc, which a trap bends in a known way. Rotational diffusion must
have been made into events too, by `HeadingChain.with_small_turns`. In the plane a vector is one complex number, so
that a turn is a product, and in space it is three real ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from orthorun import limits
from orthorun.errors import LimitError
from orthorun.numerics.chain import Array
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation.jumps import Events
from orthorun.numerics.turning import DiscreteLaw, Law

FEWEST_COUNTED = 1000  # walkers: a round of events costs no less for fewer
_NO_DRAW = -1


def require_affordable(events: float, walkers: int, remedy: str) -> None:
    """Refuse a simulation in which each walker has so many events."""
    if not limits.affordable(total := events * max(walkers, FEWEST_COUNTED), limits.HEADING_EVENTS):
        raise LimitError(
            f"this simulation would be very long: about {events:.1e} jumps and small turns for each walker, which "
            f"counts as {total:.1e} in all, over the limit of {limits.HEADING_EVENTS:,}. Give {remedy}, "
            "or go on with --force"
        )


class _Outcome(NamedTuple):
    rate: float = 0.0
    target: int = 0
    angle: float = 0.0
    law: int = _NO_DRAW  # the number of the law from which the angle is drawn instead
    is_jump: bool = True
    is_reset: bool = False


def _outcomes(chain: HeadingChain) -> tuple[list[list[_Outcome]], list[Law]]:
    """What may happen in each state, in lists of one length; and the laws that need a draw of their own."""
    states, laws = chain.states, dict[Law, int]()
    resets = [_Outcome(states.reset * p, n, is_reset=True) for n, p in enumerate(states.start) if states.reset * p]
    by_state = [list(resets) for _ in range(states.size)]
    for each in chain.turnings:
        outcome = _Outcome(each.rate, each.target, is_jump=not each.is_small_turn)
        if isinstance(each.law, DiscreteLaw) and len(each.law.angles) <= 4:
            choices = zip(each.law.angles, each.law.weights)
            by_state[each.origin] += [outcome._replace(rate=each.rate * p, angle=angle) for angle, p in choices]
        else:
            by_state[each.origin].append(outcome._replace(law=laws.setdefault(each.law, len(laws))))
    longest = max(1, *map(len, by_state))
    return [own + [_Outcome()] * (longest - len(own)) for own in by_state], list(laws)


def _dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->j", first, second))


class WalkersWithHeading:
    """A batch of walkers, free or in a trap, who are all at the same time.

    If they are to start `stationary`, their states and headings are those of walkers who set out long ago.
    """

    def __init__(self, chain: HeadingChain, count: int, random: np.random.Generator, stationary: bool = False) -> None:
        assert not chain.rotational_diffusivity.any()
        self.chain, self.random, self.jumps, self._rounds = chain, random, 0, 0
        outcomes, self._laws = _outcomes(chain)
        columns = map(np.array, zip(*(each for own in outcomes for each in own)))
        rates, self._target, angles, self._law, self._is_jump, self._is_reset = columns
        self._rotation = np.exp(1j * angles)
        self._events = Events(rates.reshape(chain.states.size, -1).T, chain.states.start, random)
        self.state, self._heading = self._events.first_states(count), self._first_headings(count)
        if stationary:
            self._settle()
        self._first_heading, self.position = self.heading, np.zeros((chain.dimension, count))

    def _settle(self) -> None:
        chain, count = self.chain, len(self.state)
        if chain.keeps_a_direction:  # each walker was last reset an exponential time ago
            earlier = WalkersWithHeading(chain.without_resets(), count, self.random)
            earlier.advance(self.random.standard_exponential(count) / chain.states.reset, lambda _: None)
            self.state, self._heading = earlier.state, earlier._heading
        else:  # no direction is special, so any heading will do
            self.state = self.random.choice(chain.states.size, count, p=chain.stationary_law())

    def _packed(self, components: Array) -> Array:
        return components[:1] + 1j * components[1:] if self.chain.dimension == 2 else components.copy()

    def _components(self, packed: Array) -> Array:
        return np.vstack([packed.real, packed.imag]) if self.chain.dimension == 2 else packed.copy()

    @property
    def heading(self) -> Array:
        return self._components(self._heading)

    def observables(self) -> Array:
        """The coordinates, r², r⁴ and e(t)·e(0)."""
        square = _dot(self.position, self.position)
        return np.vstack([self.position, square, square**2, _dot(self.heading, self._first_heading)])

    def _first_headings(self, count: int) -> Array:
        if self.chain.starts_along_x:
            return self._packed(np.outer(np.eye(self.chain.dimension)[0], np.ones(count)))
        vectors = self.random.standard_normal((self.chain.dimension, count))
        return self._packed(vectors / np.sqrt(_dot(vectors, vectors)))

    def _run(self, position: Array, heading: Array, state: Array, step: Array) -> None:
        """Solve dr/dt = v e − K r and de/dt = i ω e for the time `step`, in place."""
        chain, trap = self.chain, self.chain.states.trap
        shrinking = np.expm1(-trap * step) if trap else 0.0
        if trap:
            position += shrinking * position
        if chain.angular_velocity.any():
            omega = chain.angular_velocity.take(state)
            turning, rate = np.expm1(1j * (omega * step)), trap + 1j * omega
            reach = np.divide(turning - shrinking, rate, out=step.astype(complex), where=rate != 0)
            position += heading * (chain.speeds.take(state) * reach)
            heading += turning * heading
        else:
            position += heading * (chain.speeds.take(state) * (-shrinking / trap if trap else step))

    def _turned(self, heading: Array, outcome: Array) -> Array:
        rotation = self._rotation.take(outcome)  # exp(i φ)
        if self._laws:
            law = self._law.take(outcome)
            for number in np.flatnonzero(np.bincount(law - _NO_DRAW)[1:]):
                own = np.flatnonzero(law == number)
                rotation[own] = np.exp(1j * self._laws[number].draw(len(own), self.chain.dimension, self.random))
        if self.chain.dimension == 2:
            return np.asarray(heading * rotation)
        # The part of a Gaussian vector that is perpendicular to the heading has a uniform azimuth.
        sideways = self.random.standard_normal(heading.shape)
        sideways -= _dot(sideways, heading) * heading
        turned = heading * rotation.real + sideways * (rotation.imag / np.sqrt(_dot(sideways, sideways)))
        return np.asarray(turned / np.sqrt(_dot(turned, turned)))

    def advance(self, duration: float | Array, report: Callable[[float], None]) -> None:
        """Let every walker go on for so long. `report` is told now and then what fraction of that is done."""
        states, count = self.chain.states, len(self.state)
        index, time_left = np.arange(count), np.full(count, duration, dtype=float)
        state, heading, position = self.state.copy(), self._heading.copy(), self._packed(self.position)
        # `spread` gathers ∫D dt, which a trap shrinks at 2K. The thermal displacement is drawn from it at the end.
        spread, is_thermal = np.zeros(count), bool(states.diffusivity.any())
        final_position, final_spread, whole_time = position.copy(), spread.copy(), time_left.sum()
        while len(state):  # of the walkers still on their way, whose places in the batch are `index`
            step = np.fmin(self._events.waits(state), time_left)
            self._run(position, heading, state, step)
            if is_thermal and states.trap:
                settled = states.diffusivity.take(state) / (2 * states.trap)
                spread -= (settled - spread) * np.expm1(-2 * states.trap * step)
            elif is_thermal:
                spread += states.diffusivity.take(state) * step
            time_left -= step
            if not (going := time_left > 0).all():
                ended = np.flatnonzero(~going)
                places = index[ended]
                self.state[places], self._heading[:, places] = state[ended], heading[:, ended]
                final_position[:, places], final_spread[places] = position[:, ended], spread[ended]
                index, state, time_left, spread = index[going], state[going], time_left[going], spread[going]
                heading, position = heading.compress(going, axis=1), position.compress(going, axis=1)
            outcome = state * self._events.outcome_count + self._events.outcomes(state)
            state, heading = self._target.take(outcome), self._turned(heading, outcome)
            if states.reset:
                reset = np.flatnonzero(self._is_reset.take(outcome))
                position[:, reset], spread[reset], heading[:, reset] = 0, 0, self._first_headings(len(reset))
            self.jumps += int(np.count_nonzero(self._is_jump.take(outcome)))
            self._rounds += 1
            if not self._rounds % 64:
                report(1 - float(time_left.sum() / (whole_time or 1)))
                # A rare walker may have far more events than the mean, by which the work was estimated.
                require_affordable(self._rounds, 1, "a shorter --time")
        self.position = self._components(final_position)
        if is_thermal:
            self.position += np.sqrt(2 * final_spread) * self.random.standard_normal(self.position.shape)
