"""The law of one coordinate without thermal noise, by uniformization.

The position is a reward that a Markov chain accumulates. Between two neighbouring fronts its distribution is a Poisson
mixture of Bernstein polynomials whose coefficients obey a recurrence of convex combinations (B. Sericola, "Occupation
times in Markov processes", Stochastic Models 16, 2000). So nothing cancels and nothing rings, and the only error is the
neglected Poisson tail, below 1e-16.
"""

import math

import numpy as np

from orthorun import limits, progress
from orthorun.errors import LimitError
from orthorun.numerics.chain import Array, Chain


def _bernstein(coefficients: Array, x: Array) -> Array:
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
    """y[k] = keep·y[k − 1] + (1 − keep)·inputs[k] from y = 0, along the last axis, by doubling."""
    result, reach = (1 - keep) * inputs, 1
    while reach < inputs.shape[-1] and keep.any():
        result[..., reach:] = result[..., reach:] + keep * result[..., :-reach]
        keep, reach = keep**2, 2 * reach
    return np.asarray(result)


class LineLaw:
    """The continuous part of the law of a chain on a line, which may leak probability. `fronts` are its breakpoints."""

    def __init__(self, chain: Chain, time: float) -> None:
        speeds = np.empty(chain.size)
        for group in chain.sharp_groups():
            speeds[group] = chain.velocity[0, group[0]]
        levels = np.unique(speeds)
        self.fronts = levels * time
        mean = chain.fastest * time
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
        jump = (np.eye(chain.size) + chain.generator / chain.fastest).T
        low, high = levels[:-1, None], levels[1:, None]
        ahead = speeds >= high  # by interval, then state
        keep = (np.where(ahead, speeds - high, low - speeds) / np.where(ahead, speeds - low, high - speeds))[..., None]
        alive, beyond = np.ones(chain.size), ahead[..., None].astype(float)
        self._tails = math.exp(-mean) * chain.start @ beyond  # P(position > x), in the Bernstein basis
        for n in range(1, steps + 1):
            progress.report("density", (n / steps) ** 2)
            alive, jumped = jump @ alive, jump @ beyond
            # A state ahead of an interval is filled in from its lower end, a state behind it from its upper end.
            mixed = np.pad(
                _running_mixture(keep, np.where(ahead[..., None], jumped, jumped[..., ::-1])), ((0, 0), (0, 0), (1, 0))
            )
            fading = keep ** np.arange(n + 1)
            for side, edge, order in ((ahead, alive, range(len(low))), (~ahead, 0 * alive, range(len(low))[::-1])):
                for interval in order:
                    mixed[interval] += (side[interval] * edge)[:, None] * fading[interval]
                    edge = mixed[interval, :, -1]
            beyond = np.where(ahead[..., None], mixed, mixed[..., ::-1])
            share = np.arange(n + 1) / n
            raised = np.pad(self._tails, ((0, 0), (1, 0))) * share + np.pad(self._tails, ((0, 0), (0, 1))) * (1 - share)
            self._tails = raised + math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) * chain.start @ beyond

    @property
    def degree(self) -> int:
        return int(self._tails.shape[1] - 1)

    def density(self, x: Array) -> Array:
        """On an outer front it is the limit from inside, and on an inner one the mean of both limits."""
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
