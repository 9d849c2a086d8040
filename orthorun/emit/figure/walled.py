"""One walk with walls, as the panels share it."""

import contextlib
from functools import cached_property

import numpy as np

from orthorun.emit.derived_values import DerivedValues
from orthorun.emit.figure.histograms import Profile, profile_of
from orthorun.emit.figure.style import label
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.numerics import exponential
from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.between_walls import WalkersBetweenWalls, steps_per_time
from orthorun.numerics.slab import Slab
from orthorun.symbols import AXES
from orthorun.theory.walls.numbers_in_time import Course

_MOST_STEPS = 3000  # of one walker
_MOST_MODES = 32  # along the axis: one for each state that runs, and two if it diffuses


class Walled:
    def __init__(self, walk: Walk, seed: int) -> None:
        assert walk.spec.walls is not None
        self.walk, self.name, self.coordinate = walk, label(walk), AXES[walk.spec.walls.axis]
        self.slab, self.derived, self.random = Slab.of(walk), DerivedValues(walk), np.random.default_rng(seed)

    @cached_property
    def run_time(self) -> float:
        return exponential.run_time(self.slab.chain)

    @property
    def latest(self) -> float:
        """The time up to which a simulation can be afforded."""
        return _MOST_STEPS / steps_per_time(self.slab)

    def positions(self, times: Array) -> tuple[list[Array], int]:
        """Those of the walkers still there at each of the increasing times, from the start; and how many set out."""
        steps = steps_per_time(self.slab) * times[-1] + len(times)
        count, found = int(np.clip(1e7 / steps, 3000, 100_000)), []
        walkers = WalkersBetweenWalls(self.slab, count, self.random)
        for interval in np.diff(times, prepend=0):
            has_arrived = walkers.advance(interval, int(10 * steps) + 1000)
            assert has_arrived
            found.append(walkers.position.copy())
        return found, count

    def curve(self, course: Course, times: Array) -> Array:
        """A derived function of time. It is NaN where it cannot be found, or would take long."""
        if np.count_nonzero(self.slab.reaching) <= _MOST_MODES:
            with contextlib.suppress(UndefinedError):
                return self.derived.time_course(course, times)
        return np.full(len(times), np.nan)

    def profile(self, position: Array, walkers: int) -> Profile:
        return profile_of(self.name, position + self.slab.origin, walkers, list(self.slab.walls + self.slab.origin))
