"""The simulated means, MSD and occupations of a free or trapped walker, beside the derived ones."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.comparison.results import Comparison
from orthorun.numerics.simulation import batches

_MOST_STATES_FOR_CROSS_TERMS = 50  # beyond this ⟨x²y²⟩ is too costly, and the error of the MSD is a lower bound


def _exact_errors(chain: Chain, time: float, means: list[float], walkers: int) -> list[float]:
    """The standard errors of the means, the MSD and the occupations, from the exact mean of the square of each."""
    axes = range(len(chain.velocity))
    squares = [exponential.moment(chain.along(axis), [2], time) for axis in axes]
    fourth = sum(exponential.moment(chain.along(axis), [4], time) for axis in axes)
    if chain.size <= _MOST_STATES_FOR_CROSS_TERMS:
        pairs = itertools.combinations(axes, 2)
        fourth += 2 * sum(exponential.moment(chain.along(*pair), [2, 2], time) for pair in pairs)
    occupations = means[len(axes) + 1 :]  # an indicator is its own square
    mean_squares = [*squares, fourth, *occupations]
    return [math.sqrt(max(square - mean**2 * (1 + 1e-9), 0) / walkers) for square, mean in zip(mean_squares, means)]


def compare(
    chain: Chain, times: Array, expected: Mapping[str, Sequence[float]], walkers: int, seed: int
) -> tuple[dict[str, Comparison], int]:
    """Simulate, and return the comparison of each quantity and the number of jumps made.

    `expected` holds the means, the MSD and the occupations, in that order, at `times` in any order. The same walkers
    serve all the times.
    """
    increasing, order = np.unique(times, return_inverse=True)
    averages = batches.averages(chain, increasing.tolist(), walkers, seed)
    simulated, derived = averages.mean[order], np.array(list(expected.values())).T
    exact_errors = [_exact_errors(chain, time, means.tolist(), walkers) for time, means in zip(times, derived)]
    errors = np.maximum(averages.error[order], exact_errors)
    # Rounding is relative to the typical size of each: √MSD for a coordinate, the MSD itself, and 1 for an occupation.
    dimension, sizes = len(chain.velocity), np.ones_like(derived)
    sizes[:, dimension] = np.abs(derived[:, dimension])
    sizes[:, :dimension] = np.sqrt(sizes[:, dimension, None])
    columns = zip(expected, simulated.T, errors.T, derived.T, 1e-11 * sizes.T)
    return {name: Comparison.of(*values) for name, *values in columns}, averages.jumps
