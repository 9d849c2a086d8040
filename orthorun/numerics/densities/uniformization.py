"""The law of one coordinate without thermal noise, by uniformization.

The position is a reward that a Markov chain accumulates. Between two neighbouring fronts its distribution is a Poisson
mixture of Bernstein polynomials whose coefficients obey a recurrence of convex combinations (B. Sericola, "Occupation
times in Markov processes", Stochastic Models 16, 2000). So nothing cancels and nothing rings, and the only error is the
neglected Poisson tail, below 1e-16.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from orthorun import limits, progress
from orthorun.errors import LimitError
from orthorun.numerics.chain import Array, Chain


def _bernstein(coefficients: Array, x: Array) -> Array:
    """The polynomial Σ c_j C(n, j) x^j (1 − x)^(n − j) for x in [0, 1], through logarithms so that none overflows."""
    degree = len(coefficients) - 1
    order = np.arange(degree + 1)
    factorials = np.array([math.lgamma(n + 1) for n in order])
    values = np.empty(len(x))
    for first in range(0, len(x), 512):
        some = x[first : first + 512, None]
        logs = order * np.log(np.maximum(some, 1e-300)) + order[::-1] * np.log(np.maximum(1 - some, 1e-300))
        basis = np.exp(factorials[-1] - factorials - factorials[::-1] + logs)
        values[first : first + 512] = basis @ coefficients / basis.sum(axis=1)
    return values


def _running_mixture(keep: Array, inputs: Array) -> Array:
    """Solve y[k] = keep · y[k − 1] + (1 − keep) · inputs[k] along the last axis, starting from y = 0.

    Each pass doubles how far back the sum reaches, so n terms take log n passes.
    """
    result, reach = (1 - keep) * inputs, 1
    while reach < inputs.shape[-1] and keep.any():
        result[..., reach:] = result[..., reach:] + keep * result[..., :-reach]
        keep, reach = keep**2, 2 * reach
    return np.asarray(result)


def _raised_in_degree(coefficients: Array) -> Array:
    """The same polynomials, one in each row, in the Bernstein basis of the next degree."""
    degree = coefficients.shape[1]
    weight = np.arange(degree + 1) / degree
    lower, same = np.pad(coefficients, ((0, 0), (1, 0))), np.pad(coefficients, ((0, 0), (0, 1)))
    return np.asarray(lower * weight + same * (1 - weight))


def _tails_by_steps(chain: Chain, speeds: Array, levels: Array) -> Iterator[Array]:
    """P(position > x) given that the Poisson clock ticks n times, for n = 0, 1, 2, ….

    Each is an array of Bernstein coefficients: by interval between two neighbouring `levels` of the velocity, then by
    the first state, then by order.
    """
    jump = (np.eye(chain.size) + chain.generator / chain.fastest_rate).T  # the probabilities at one tick
    low, high = levels[:-1, None], levels[1:, None]
    ahead = speeds >= high  # by interval, then state: whether the state outruns the interval
    keep = (np.where(ahead, speeds - high, low - speeds) / np.where(ahead, speeds - low, high - speeds))[..., None]
    alive, tail = np.ones(chain.size), ahead[..., None].astype(float)
    intervals = range(len(low))
    for n in itertools.count(1):
        yield tail
        alive, jumped = jump @ alive, jump @ tail
        # A state ahead of an interval is filled in from its lower end, a state behind it from its upper end.
        inputs = np.where(ahead[..., None], jumped, jumped[..., ::-1])
        mixed = np.pad(_running_mixture(keep, inputs), ((0, 0), (0, 0), (1, 0)))
        # Each interval starts where its neighbour ends. Below the first the tail is `alive`, and at the top 0.
        fading = keep ** np.arange(n + 1)
        for states, edge, order in ((ahead, alive, intervals), (~ahead, 0 * alive, intervals[::-1])):
            for interval in order:
                mixed[interval] += (states[interval] * edge)[:, None] * fading[interval]
                edge = mixed[interval, :, -1]
        tail = np.where(ahead[..., None], mixed, mixed[..., ::-1])


class LawOnLine:
    """The continuous part of the law of a chain on a line, which may lose probability.

    It is a polynomial between each two neighbouring `fronts`, the positions v t.
    """

    def __init__(self, chain: Chain, time: float) -> None:
        speeds = np.empty(chain.size)
        for group in chain.ballistic_groups():
            speeds[group] = chain.velocity[0, group[0]]
        levels = np.unique(speeds)
        self.fronts = levels * time
        mean = chain.fastest_rate * time  # the ticks of a Poisson clock at which the state may change
        steps = int(mean + 9 * math.sqrt(mean) + 15)
        if len(levels) < 2 or not mean:
            self._tails = np.zeros((len(levels) - 1, 2))
            return
        if not limits.affordable(steps, limits.UNIFORMIZATION_STEPS):
            raise LimitError(
                f"the fastest state is left about {mean:.3g} times, "
                f"over the limit of {limits.UNIFORMIZATION_STEPS:,} steps. "
                "At such times the diffusive limit is a good description; or go on with --force"
            )
        tails = _tails_by_steps(chain, speeds, levels)
        self._tails = math.exp(-mean) * chain.start @ next(tails)  # P(position > x), in the Bernstein basis
        for n, tail in zip(range(1, steps + 1), tails):
            progress.report("density", (n / steps) ** 2)
            poisson = math.exp(n * math.log(mean) - mean - math.lgamma(n + 1))
            self._tails = _raised_in_degree(self._tails) + poisson * chain.start @ tail

    @property
    def degree(self) -> int:
        return int(self._tails.shape[1] - 1)

    def density(self, x: Array) -> Array:
        """The density at `x`. On an outer front it is the limit from inside, and on an inner one the mean of both."""
        total, sides = np.zeros(len(x)), np.zeros(len(x))
        for low, high, tail in zip(self.fronts, self.fronts[1:], self._tails):
            place = (x - low) / (high - low)
            inside = (place >= -1e-15) & (place <= 1 + 1e-15)
            total[inside] += _bernstein(-np.diff(tail) * self.degree / (high - low), np.clip(place[inside], 0, 1))
            sides += inside
        return np.asarray(np.maximum(total, 0) / np.maximum(sides, 1))

    def masses(self, edges: Array) -> Array:
        """The continuous mass between consecutive edges."""
        total = np.zeros(len(edges) - 1)
        for low, high, tail in zip(self.fronts, self.fronts[1:], self._tails):
            total -= np.diff(_bernstein(tail, np.clip((edges - low) / (high - low), 0, 1)))
        return np.asarray(np.maximum(total, 0))
