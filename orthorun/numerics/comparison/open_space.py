"""A simulation beside the values that it should give."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.simulation import open_space

LIMIT = 5.0  # standard errors


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of one quantity: numbers for one time, and arrays for a list of times."""

    simulated: Any
    error: Any
    derived: Any
    sigmas: Any

    def __getitem__(self, key: str) -> Any:
        """As in the JSON."""
        return vars(self)[key]


@dataclass(frozen=True, eq=False)
class Simulation:
    name: str
    time: Any
    walkers: int
    seed: int
    jumps: int
    results: dict[str, Comparison]
    passed: bool
    schema: ClassVar[int] = 1


def agree(results: Mapping[str, Comparison]) -> bool:
    """A time at which nothing was simulated does not count."""
    return all(np.all((np.abs(each.sigmas) <= LIMIT) | np.isnan(each.simulated)) for each in results.values())


def _expected_errors(chain: Chain, time: float, means: list[float], walkers: int) -> list[float]:
    """A rare event that no walker met leaves no trace in the sample's own variance."""
    axes = range(len(chain.velocity))
    squares = [exponential.moment(chain.along(axis), [2], time) for axis in axes]
    fourth = sum(exponential.moment(chain.along(axis), [4], time) for axis in axes)
    if chain.size <= 50:
        fourth += 2 * sum(
            exponential.moment(chain.along(*pair), [2, 2], time) for pair in itertools.combinations(axes, 2)
        )
    seconds = [*squares, fourth, *means[len(axes) + 1 :]]
    return [math.sqrt(max(second - mean**2 * (1 + 1e-9), 0) / walkers) for second, mean in zip(seconds, means)]


def compare(
    chain: Chain, times: Array, expected: Mapping[str, Sequence[float]], walkers: int, seed: int
) -> tuple[dict[str, Comparison], int]:
    """`expected` holds the means, the MSD and the occupations, at times in any order.

    The same walkers serve all the times. Also returns the number of jumps that they made.
    """
    increasing, order = np.unique(times, return_inverse=True)
    averages = open_space.averages(chain, increasing.tolist(), walkers, seed)
    simulated, derived = averages.mean[order], np.array(list(expected.values())).T
    floors = [_expected_errors(chain, time, means.tolist(), walkers) for time, means in zip(times, derived)]
    errors = np.maximum(averages.error[order], floors)
    # Where nothing is random, the two may still differ by rounding.
    dimension, scales = len(chain.velocity), np.ones_like(derived)
    scales[:, dimension] = np.abs(derived[:, dimension])
    scales[:, :dimension] = np.sqrt(scales[:, dimension, None])
    sigmas = (simulated - derived) / np.maximum(np.maximum(errors, 1e-11 * scales), 1e-60)
    columns = zip(expected, simulated.T, errors.T, derived.T, sigmas.T)
    return {name: Comparison(*values) for name, *values in columns}, averages.jumps
