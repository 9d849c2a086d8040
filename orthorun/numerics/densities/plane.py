"""The probability in each cell of a grid in the plane.

Paths with one velocity give atoms, and paths whose velocities lie on one line give mass on a segment; both are placed
exactly. What remains is a bounded density, whose integrals over the cells come from its Fourier series.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.densities.fourier import gauss_panels
from orthorun.numerics.densities.marginal import edges_between
from orthorun.numerics.densities.uniformization import LineLaw

_NEGLIGIBLE = 1e-13


@dataclass(frozen=True, eq=False)
class Cells:
    x_edges: Array
    y_edges: Array
    probability: Array
    error: float  # an estimate of the summed absolute error: the change when half of the modes are dropped
    schema: ClassVar[int] = 1


@dataclass(frozen=True)
class _Segment:
    """Points `foot` + `direction`·u, with u distributed by `law`."""

    foot: Array
    direction: Array
    law: LineLaw


def _segments(chain: Chain, time: float) -> Iterator[_Segment]:
    groups = chain.sharp_groups()
    points = np.array([chain.velocity[:, group[0]] for group in groups])
    for a, b in itertools.combinations(range(len(groups)), 2):
        direction = (points[b] - points[a]) / np.hypot(*(points[b] - points[a]))
        normal = np.array([-direction[1], direction[0]])
        members = np.flatnonzero(np.abs((points - points[a]) @ normal) <= 1e-12 * np.abs(points).max())
        part = chain.within(np.concatenate([groups[n] for n in members]))
        sharp = sum(exponential.survival(chain.within(groups[n]), time) for n in members)
        if tuple(members[:2]) == (a, b) and exponential.survival(part, time) - sharp > _NEGLIGIBLE:
            law = LineLaw(replace(part, velocity=(direction @ part.velocity)[None]), time)
            yield _Segment(normal * (points[a] @ normal) * time, direction, law)


def _deposit(probability: Array, edges: list[Array], points: Array, masses: Array) -> None:
    """A cell holds its lower edges, and the last one its upper edges too."""
    places = [
        np.clip(np.floor((along - grid[0]) / (grid[1] - grid[0]) + 1e-9), 0, len(grid) - 2).astype(int)
        for along, grid in zip(points.T, edges)
    ]
    np.add.at(probability, tuple(places), masses)


def _singular_cells(edges: list[Array], atoms: list[tuple[Array, float]], segments: list[_Segment]) -> Array:
    probability = np.zeros([len(grid) - 1 for grid in edges])
    for position, mass in atoms:
        _deposit(probability, edges, position[None], np.array([mass]))
    for segment in segments:
        crossings = [(grid - f) / d for grid, f, d in zip(edges, segment.foot, segment.direction) if abs(d) > 1e-12]
        cuts = np.unique(np.clip(np.concatenate([segment.law.fronts, *crossings]), *segment.law.fronts[[0, -1]]))
        middles = segment.foot + (cuts[1:] + cuts[:-1])[:, None] / 2 * segment.direction
        _deposit(probability, edges, middles, segment.law.masses(cuts))
    return probability


def _smooth_transform(
    chain: Chain, time: float, waves: list[Array], atoms: list[tuple[Array, float]], segments: list[_Segment]
) -> Array:
    transform = exponential.scattering(chain, np.stack(np.meshgrid(*waves, indexing="ij"), axis=-1), time)
    clouds = [(position[None], np.array([mass])) for position, mass in atoms]
    for segment in segments:
        turning = sum(np.abs(k).max() * abs(d) for k, d in zip(waves, segment.direction))
        for low, high in itertools.pairwise(segment.law.fronts):
            u, weights = gauss_panels(low, high, 0.6 * turning * (high - low) + segment.law.degree)
            clouds.append((segment.foot + u[:, None] * segment.direction, weights * segment.law.density(u)))
    for points, masses in clouds:
        along_x, along_y = (np.exp(1j * np.outer(k, coordinate)) for k, coordinate in zip(waves, points.T))
        transform -= (along_x * masses) @ along_y.T
    return transform


def _reachable(chain: Chain, time: float, edges: list[Array]) -> Array:
    """The cells that overlap the convex hull of the fronts."""
    inside = np.ones([len(grid) - 1 for grid in edges], dtype=bool)
    corners = np.unique(chain.velocity.T * time, axis=0)
    for a, b in () if chain.diffusivity.any() else itertools.permutations(corners, 2):
        normal = np.array([b[1] - a[1], a[0] - b[0]])
        slack = 1e-12 * np.abs(corners).max() ** 2
        if ((corners - a) @ normal).max() <= slack:
            x, y = (np.minimum(grid[:-1] * n, grid[1:] * n) for grid, n in zip(edges, normal))
            inside &= x[:, None] + y < a @ normal - slack
    return inside


def cells(chain: Chain, time: float, bins: int, window: list[tuple[float, float]] | None = None) -> Cells:
    """A `window`, which must hold all the mass, asks for a picture: it replaces the fronts, and fewer modes do."""
    edges = [edges_between(*(window[axis] if window else chain.extent(axis, time)), bins) for axis in range(2)]
    chain = chain.frozen()
    atoms = exponential.atoms(chain, time) if time else [(np.zeros(2), 1.0)]
    segments = list(_segments(chain, time)) if time else []
    singular = _singular_cells(edges, atoms, segments)
    if (rest := 1 - singular.sum()) < 1e-12:
        return Cells(edges[0], edges[1], singular / singular.sum(), 0.0)
    periods, reachable = [1.02 * (grid[-1] - grid[0]) for grid in edges], _reachable(chain, time, edges)
    # The modes on each side: about the same work for any number of states.
    most = int(np.clip((800 if window else 1500) / chain.size, 32, 160 if window else 256))
    for modes in (most // 4, most):
        orders = [np.arange(-modes, modes + 1), np.arange(modes + 1)]
        waves = [2 * np.pi * order / period for order, period in zip(orders, periods)]
        transform = _smooth_transform(chain, time, waves, atoms, segments) * np.where(orders[1], 2, 1)
        boxes = [
            np.exp(-0.5j * np.outer(grid[1:] + grid[:-1], k))
            * np.sinc(k * (grid[1] - grid[0]) / (2 * np.pi))
            * (grid[1] - grid[0])
            / period
            for grid, k, period in zip(edges, waves, periods)
        ]
        half = np.outer(*(np.abs(order) <= modes // 2 for order in orders))
        fine, coarse = (
            np.maximum((boxes[0] @ each @ boxes[1].T).real, 0) * reachable for each in (transform, transform * half)
        )
        if (error := float(np.abs(fine - coarse).sum())) < 1e-9:
            break
    probability = singular + fine * rest / (fine.sum() or 1)
    return Cells(edges[0], edges[1], probability / probability.sum(), error)
