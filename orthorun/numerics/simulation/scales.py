"""What the rates say beforehand: when a walker is gone for good, and how long a steady state takes to set in."""

import math

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.slab import Slab

_RETURN = 1e-8  # the greatest chance that a walker who counts as gone would have come back


def _transport(chain: Chain) -> tuple[float, float]:
    """The drift and the diffusion constant of one closed class."""
    velocity, scale = chain.velocity[0], chain.fastest_rate or 1
    # Adding a matrix of rank one makes Q invertible. The first solve gives Q p = 0, and the second is Green–Kubo.
    stationary = np.linalg.solve(chain.generator / scale + 1, np.ones(chain.size))
    drift = float(stationary @ velocity)
    response = np.linalg.solve(
        np.outer(stationary, np.ones(chain.size)) - chain.generator / scale, stationary * (velocity - drift)
    )
    diffusion = max(float((velocity - drift) @ response / scale), 0) + float(stationary @ chain.diffusivity)
    if abs(drift) <= 1e-12 * np.abs(velocity).max():  # nothing but rounding
        drift = 0.0
    return drift, diffusion


def _point_of_no_return(chain: Chain, away: float) -> float:
    """The distance from the wall beyond which a walker of one closed class does not come back.

    It is infinite unless the walker drifts in the direction `away`, which is ±1. If the generator tilted by exp(−γ
    distance) has a negative leading eigenvalue, with the vector h, then h exp(−γ distance) is a supermartingale, which
    bounds the chance of a return (Lundberg's inequality). The best of many γ is taken.
    """
    drift, diffusion = _transport(chain)
    if drift * away <= 0 or not diffusion:
        return math.inf
    best = math.inf
    for decay in abs(drift) / diffusion * 2 ** np.linspace(-6, 4, 61 if chain.size < 50 else 11):
        tilt = np.diag(decay * (decay * chain.diffusivity - away * chain.velocity[0]))
        values, vectors = np.linalg.eig(chain.generator.T + tilt)
        shape = np.abs(vectors[:, values.real.argmax()])
        if values.real.max() < 0 < shape.min():
            best = min(best, math.log(shape.max() / shape.min() / _RETURN) / decay)
    return best


def _can_be_removed(slab: Slab) -> Array:
    """By state: whether some series of jumps, resets and reflections leads into a wall that removes."""
    chain, size = slab.chain, slab.chain.size
    leads = np.zeros((size + 1, size + 1), dtype=bool)  # column = from; the last state is removal
    leads[:size, :size] = (chain.generator > 0) | (chain.reset * chain.start[:, None] > 0)
    leads[slab.reflected_state, np.arange(size)] = True
    leads[size, :size] = slab.reaching[slab.absorption > 0].any(axis=0)
    return np.isin(np.arange(size), breadth_first_order(leads, size, return_predecessors=False))


def points_of_no_return(slab: Slab) -> tuple[Array, Array]:
    """By state: a walker below the first of these positions, or above the second, is never removed."""
    chain = slab.chain
    bounds = np.array([np.full(chain.size, -np.inf), np.full(chain.size, np.inf)])
    if np.isinf(slab.width) and not chain.reset:
        side = int(np.isinf(slab.walls[1]))  # the open one
        away = 1 if side else -1
        for states in chain.closed_classes():
            bounds[side, states] = slab.walls[1 - side] + away * _point_of_no_return(chain.restricted_to(states), away)
    bounds[0, ~_can_be_removed(slab)] = np.inf  # wherever it is
    return bounds[0], bounds[1]


def _spatial_relaxation(slab: Slab, chain: Chain) -> float:
    """The time in which the position of a walker of one closed class relaxes.

    It is estimated as for a diffusion with the same drift, plus the time that it takes to run across.
    """
    drift, diffusion = _transport(chain)
    if not (speed := np.abs(chain.velocity).max()) and not diffusion:
        return 0.0
    if np.isinf(slab.width):
        wall = slab.walls[int(drift > 0)]
        if not drift or np.isinf(wall):  # nothing carries it back to the one wall
            return math.inf
        return float(abs(wall / drift) / 4 + 4 * diffusion / drift**2)
    crossing = slab.width / (speed + math.pi**2 * chain.diffusivity.max() / slab.width)
    spread = slab.width**2 / (math.pi**2 * diffusion) if diffusion else math.inf
    carried = slab.width / abs(drift) + 4 * diffusion / drift**2 if drift else math.inf
    return float(crossing + min(spread, carried))


def relaxation_time(slab: Slab) -> float:
    """A generous estimate of the time in which the start is forgotten by a factor e; infinite if it never is."""
    chain = slab.chain
    leads = chain.generator > 0
    leads[slab.reflected_state, np.arange(chain.size)] = True
    visited = chain.start > 0
    for _ in range(chain.size):
        visited = visited | leads @ visited
    reachable = chain.restricted_to(np.flatnonzero(visited))
    spatial = max(_spatial_relaxation(slab, reachable.restricted_to(states)) for states in reachable.closed_classes())
    return min(reachable.switching_time() + spatial, 1 / chain.reset if chain.reset else math.inf)
