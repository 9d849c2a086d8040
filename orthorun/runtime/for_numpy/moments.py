"""The mean of a polynomial in the coordinates, from the matrix exponential of the hierarchy."""

from typing import Any

import numpy as np

from ..for_both.hierarchy import _Hierarchy, _Polynomial, _Powers
from .arguments import Array
from .chain import _norm
from .exponential import _evolved, _restore_probability
from .requirements import _anywhere


class _MomentEquations:
    """All the equations that the mean of a polynomial needs, as one matrix.

    Seen back from the present, a reset freezes the walker. So row 0 is the mean over the walkers that have not been
    reset, and row 1 collects what resets take from it. Each lower moment then has a block of rows.
    """

    def __init__(self, walk: _Hierarchy, polynomial: _Polynomial) -> None:
        self.walk, self.size, self.order = walk, 2, sum(next(iter(polynomial)))
        self.is_thermal = np.count_nonzero(walk.diffusivity) > 0
        self.is_damped = _anywhere(np.float64(walk.reset + walk.stiffness) > 0)
        self.blocks: dict[tuple[_Powers, int], slice] = {}  # by the powers and the harmonic of a moment
        self.drives: list[tuple[int, int, Any]] = []  # the first row, the first column and the weights of each
        for powers, coefficient in walk.total(polynomial).items():
            self._add_drives(0, powers, 0, coefficient)

    def _block(self, powers: _Powers, harmonic: int) -> int:
        """The first row of a moment. One that is new gets its rows now, and so do all the moments that drive it."""
        if (block := self.blocks.get((powers, harmonic))) is None:
            block = self.blocks[powers, harmonic] = slice(self.size, self.size + self.walk.rows(harmonic))
            self.size = block.stop
            self._add_drives(block.start, powers, harmonic, 1)
        return int(block.start)

    def _add_drives(self, row: int, powers: _Powers, harmonic: int, coefficient: Any) -> None:
        """A heading starts uniform here, so a moment stays zero if its harmonic is higher than its order."""
        order = sum(powers)
        for axis, power in enumerate(powers):
            if power >= 1:
                lower, factor = (*powers[:axis], power - 1, *powers[axis + 1 :]), coefficient * power
                for other, weights in self.walk.velocity(harmonic, axis):
                    if other < order:
                        scaled = np.asarray(weights) if factor == 1 else np.multiply(weights, float(factor))
                        self.drives.append((row, self._block(lower, other), scaled))
            if power >= 2 and self.is_thermal and harmonic <= order - 2:
                lower, factor = (*powers[:axis], power - 2, *powers[axis + 1 :]), coefficient * power * (power - 1)
                weights = np.multiply(self.walk.diffusivity, float(factor))
                if self.walk.rows(harmonic) > self.walk.rows(0):
                    weights = np.concatenate([weights, weights], axis=-1)
                self.drives.append((row, self._block(lower, harmonic), weights))

    def _damping(self, order: int) -> Any:
        return self.walk.reset + order * self.walk.stiffness

    def mean(self, t: Array, *, not_reset: bool = True, reset: bool = True) -> Any:
        """Over the walkers of either kind. With many sets of parameters, each has its own row of times."""
        batch, size, highest = t.shape[:-1], self.size, 0
        matrix, start, counted = np.zeros((*batch, size, size)), np.zeros((*batch, size)), np.zeros((*batch, size))
        counted[..., 0], counted[..., 1] = not_reset, reset
        for (powers, harmonic), block in self.blocks.items():
            matrix[..., block, block], highest = self.walk.generator(harmonic), max(highest, harmonic)
            if not any(powers):
                start[..., block] = self.walk.start(harmonic)
        entries = matrix.reshape(*batch, -1)  # in which the steps along a diagonal are size + 1
        for row, column, weights in self.drives:
            first, count = row * size + column, weights.shape[-1]
            if row:
                entries[..., first : first + count * (size + 1) : size + 1] = weights
            else:  # row 0 is a sum over the states
                entries[..., first : first + count] += weights
        if self.is_damped:
            diagonal = entries[..., :: size + 1]
            diagonal[..., :1], matrix[..., 1, :1] = -self._damping(self.order), self.walk.reset
            for (powers, _), block in self.blocks.items():
                diagonal[..., block] -= self._damping(sum(powers))
        # The series begins at the order of the moment, or later if the walker must first jump into a state that moves.
        terms = 20 + min(self.order + self.walk.rows(0), 40)
        norm = self.walk.fastest_rate(highest) + self._damping(self.order)
        return _evolved(counted, matrix, start, t, norm, self._correct, terms)

    def _correct(self, exponential: Array, steps: int, duration: Any) -> None:
        """Only harmonic 0 holds probabilities, whose sums are known. Any other must die out before its errors grow."""
        if self.is_damped:
            exponential[..., 0, :1] = np.exp(-self._damping(self.order) * duration)
        for (powers, harmonic), block in self.blocks.items():
            if harmonic == 0:
                remaining = np.exp(-self._damping(sum(powers)) * duration) if self.is_damped else 1.0
                _restore_probability(exponential[..., block, block], remaining)
            elif steps > 1000:
                exponential[_norm(exponential[..., block, block]) > 0.3] = np.nan
