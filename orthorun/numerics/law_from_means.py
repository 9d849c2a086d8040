"""One turning law that has given means, since means alone cannot be sampled.

The law of greatest entropy is taken, on a fine grid of angles. Means on the edge of what is possible have no such law,
and belong to a few sharp angles, which are found by least squares with weights that cannot be negative.
"""

from collections.abc import Callable, Sequence

import numpy as np

from orthorun.errors import InputError
from orthorun.numerics.chain import Array
from orthorun.numerics.turning import DiscreteLaw, harmonic_of

ONLY_MEANS = "a turning law is known only by its means, so the broadest law that has them stands in for it"
_MOST_MEANS = 32  # of each kind that the law is made to have; nothing that is compared needs more than two
_ANGLES = 720
_TOLERANCE = 1e-9  # on each mean


def _broadest(excess: Array, measure: Array) -> Array | None:
    """The weights, proportional to measure × exp(λ·excess), under which each row of `excess` has the mean 0.

    The multipliers λ minimise the sum of those weights, which is convex. Newton's method finds them, if they exist.
    """
    weights: Array = measure / measure.sum()
    for _ in range(60):
        miss = excess @ weights
        if np.abs(miss).max() < 1e-14:
            return weights
        change = -np.linalg.lstsq((excess * weights) @ excess.T, miss, rcond=None)[0] @ excess
        weights = weights * np.exp(change / max(change.max() / 2, 1))  # no weight may leap
        weights /= weights.sum()
    return None


def _sharpest(excess_at: Callable[[Array], Array], grid: Array) -> DiscreteLaw | None:
    """The grid is refined again and again around the angles that have weight."""
    from scipy.optimize import nnls  # slow to load

    angles, spacing = grid, grid[1] - grid[0]
    for _ in range(24):
        matrix = np.vstack([np.ones(len(angles)), excess_at(angles)])
        weights, miss = nnls(matrix, np.eye(len(matrix))[0], maxiter=30 * len(angles))
        used = weights > 0
        law, spacing = DiscreteLaw(angles[used], weights[used] / weights.sum()), spacing / 2
        if miss < 1e-14:
            break
        angles = np.concatenate([grid, (law.angles[:, None] + spacing * np.arange(-4, 5)).ravel()])
    return law if miss < _TOLERANCE else None


def law_with_means(cosines: Sequence[float], sines: Sequence[float], dimension: int) -> DiscreteLaw:
    """In space the `cosines` are the means of the Legendre polynomials. With no `sines`, left and right are alike."""

    def excess_at(angles: Array) -> Array:
        """By mean and then angle: how far the function that is averaged lies above its given mean."""
        rows = [harmonic_of(angles, n, dimension).real - mean for n, mean in enumerate(cosines[:_MOST_MEANS], 1)]
        rows += [harmonic_of(angles, n, dimension).imag - mean for n, mean in enumerate(sines[:_MOST_MEANS], 1)]
        return np.array(rows)

    edges = np.linspace(-np.pi if sines else 0, np.pi, _ANGLES + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    weights = _broadest(excess_at(middles), np.sin(middles) if dimension == 3 else np.ones(_ANGLES))
    law = _sharpest(excess_at, edges) if weights is None else DiscreteLaw(middles, weights)
    if law is None:
        raise InputError("no turning law has all of these means together, so there is no walker to simulate")
    if dimension == 2 and not sines:
        return DiscreteLaw(np.concatenate([law.angles, -law.angles]), np.tile(law.weights / 2, 2))
    return law
