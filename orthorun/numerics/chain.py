"""A walk in floating point."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from orthorun.errors import InputError
from orthorun.model.classes import closed_classes
from orthorun.model.spec import Table
from orthorun.model.walk import Walk

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Chain:
    """The Markov chain of the states, dp/dt = Q p, and how the walker moves in each."""

    generator: Array  # Q[m, n] is the rate of going from state n to m
    velocity: Array  # by axis, then state
    diffusivity: Array
    start: Array  # the probability of each state at t = 0
    reset: float = 0.0
    trap: float = 0.0  # known to the simulator and to the moments, but not to the densities

    @staticmethod
    def of(walk: Walk) -> Chain:
        """`walk` must have no free parameter. Its walls are not part of the chain: see `slab.py`."""
        return Chain.with_velocities(walk, walk.spec.velocities)

    @staticmethod
    def with_velocities(walk: Walk, velocities: Table) -> Chain:
        """The states of `walk`, each of which moves at its row of `velocities`."""
        spec = walk.spec
        generator, velocity = np.array(walk.generator, dtype=float), np.array(velocities, dtype=float).T
        diffusivity, reset, trap = np.array(spec.diffusivity, dtype=float), float(spec.reset), float(spec.trap)
        if not all(np.all(np.abs(each) < 1e100) for each in (generator, velocity, diffusivity, reset, trap)):
            raise InputError("a rate, velocity or diffusivity is too large for floating point")
        if spec.initial is not None:
            return Chain(generator, velocity, diffusivity, np.array(spec.initial, dtype=float), reset, trap)
        # The stationary start solves Q p = 0, with Σ p = 1 in place of the last equation.
        bordered = np.vstack([generator[:-1] / (np.abs(generator).max() or 1), np.ones(walk.size)])
        start = np.maximum(np.linalg.solve(bordered, np.eye(walk.size)[-1]), 0)
        return Chain(generator, velocity, diffusivity, start / start.sum(), reset, trap)

    @property
    def size(self) -> int:
        return len(self.start)

    @property
    def fastest_rate(self) -> float:
        """The largest rate of leaving a state."""
        return float(-self.generator.diagonal().min()) + self.reset

    def closed_classes(self) -> list[Array]:
        """The sets of states that a walker never leaves once it is in them."""
        return [np.array(states) for states in closed_classes((self.generator > 0).tolist())]

    def switching_time(self) -> float:
        """The longest time in which the states relax, resetting apart."""
        # Each closed class has one eigenvalue 0, which does not relax.
        rates = np.sort(-np.linalg.eigvals(self.generator).real)[len(self.closed_classes()) :]
        if not len(rates):
            return 0.0
        return float(1 / rates[0]) if rates[0] > 0 else np.inf

    def along(self, *axes: int) -> Chain:
        """The same walk, seen only along these axes."""
        return replace(self, velocity=self.velocity[list(axes)])

    def restricted_to(self, states: Array) -> Chain:
        """The chain of the paths that never leave these states. It loses probability."""
        block = self.generator[np.ix_(states, states)]
        return Chain(block, self.velocity[:, states], self.diffusivity[states], self.start[states])

    def frozen(self) -> Chain:
        """A chain without resetting whose position has the same law at each time.

        Only the time since the last reset counts, and that is exponential. So the position is that of a walker who,
        at the resetting rate, enters one more state and rests there for ever.
        """
        if not self.reset:
            return self
        generator = np.pad(self.generator - self.reset * np.eye(self.size), (0, 1))
        generator[-1, :-1] = self.reset
        return Chain(
            generator, np.pad(self.velocity, ((0, 0), (0, 1))), np.append(self.diffusivity, 0), np.append(self.start, 0)
        )

    def ballistic_groups(self) -> list[Array]:
        """The states that do not diffuse, grouped by velocity. Staying within one group gives an atom."""
        tolerance = 1e-13 * np.abs(self.velocity).max()
        groups: list[list[int]] = []
        for state in np.flatnonzero(self.diffusivity == 0):
            for group in groups:
                if np.abs(self.velocity[:, group[0]] - self.velocity[:, state]).max() <= tolerance:
                    group.append(int(state))
                    break
            else:
                groups.append([int(state)])
        return [np.array(group) for group in groups]

    def extent(self, axis: int, time: float, widths: float = 6) -> tuple[float, float]:
        """Where the walker can be: between the fronts, widened by so many thermal standard deviations."""
        blur = widths * np.sqrt(2 * self.diffusivity.max() * time)
        along = self.frozen().velocity[axis] * time
        return float(along.min() - blur), float(along.max() + blur)
