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
from orthorun.numerics.densities.fourier import gauss_rule_for_waves
from orthorun.numerics.densities.marginal import edges_between
from orthorun.numerics.densities.uniformization import LawOnLine

_NEGLIGIBLE = 1e-13


@dataclass(frozen=True, eq=False)
class Cells:
    """What `orthorun.density` returns in the plane. Its fields are the keys of the JSON."""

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
    law: LawOnLine


def _segments(chain: Chain, time: float) -> Iterator[_Segment]:
    """The mass of the paths whose velocities all lie on one line, for each line through two ballistic velocities."""
    groups = chain.ballistic_groups()
    points = np.array([chain.velocity[:, group[0]] for group in groups])
    for a, b in itertools.combinations(range(len(groups)), 2):
        direction = (points[b] - points[a]) / np.hypot(*(points[b] - points[a]))
        normal = np.array([-direction[1], direction[0]])
        members = np.flatnonzero(np.abs((points - points[a]) @ normal) <= 1e-12 * np.abs(points).max())
        part = chain.restricted_to(np.concatenate([groups[n] for n in members]))
        in_atoms = sum(exponential.remaining_mass(chain.restricted_to(groups[n]), time) for n in members)
        is_new_line = tuple(members[:2]) == (a, b)
        if is_new_line and exponential.remaining_mass(part, time) - in_atoms > _NEGLIGIBLE:
            law = LawOnLine(replace(part, velocity=(direction @ part.velocity)[None]), time)
            yield _Segment(normal * (points[a] @ normal) * time, direction, law)


def _deposit(probability: Array, edges: list[Array], points: Array, masses: Array) -> None:
    """Add each mass to the cell of its point. A cell holds its lower edges, and the last one its upper edges too."""
    places = [
        np.clip(np.floor((along - grid[0]) / (grid[1] - grid[0]) + 1e-9), 0, len(grid) - 2).astype(int)
        for along, grid in zip(points.T, edges)
    ]
    np.add.at(probability, tuple(places), masses)


def _singular_cells(edges: list[Array], atoms: list[tuple[Array, float]], segments: list[_Segment]) -> Array:
    """The mass of the atoms and the segments in each cell. A segment is cut where it crosses the grid."""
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
    """F(k, t) on a grid of wave vectors, less the transforms of the atoms and the segments."""
    transform = exponential.scattering(chain, np.stack(np.meshgrid(*waves, indexing="ij"), axis=-1), time)
    point_masses = [(position[None], np.array([mass])) for position, mass in atoms]
    for segment in segments:
        largest_wave = sum(np.abs(k).max() * abs(d) for k, d in zip(waves, segment.direction))
        for low, high in itertools.pairwise(segment.law.fronts):
            u, weights = gauss_rule_for_waves(low, high, 0.6 * largest_wave * (high - low) + segment.law.degree)
            point_masses.append((segment.foot + u[:, None] * segment.direction, weights * segment.law.density(u)))
    for points, masses in point_masses:
        along_x, along_y = (np.exp(1j * np.outer(k, coordinate)) for k, coordinate in zip(waves, points.T))
        transform -= (along_x * masses) @ along_y.T
    return transform


def _reachable(chain: Chain, time: float, edges: list[Array]) -> Array:
    """The cells that overlap the convex hull of the fronts."""
    inside = np.ones([len(grid) - 1 for grid in edges], dtype=bool)
    corners = np.unique(chain.velocity.T * time, axis=0)
    if chain.diffusivity.any():
        return inside
    for a, b in itertools.permutations(corners, 2):
        normal = np.array([b[1] - a[1], a[0] - b[0]])
        slack = 1e-12 * np.abs(corners).max() ** 2
        if ((corners - a) @ normal).max() <= slack:  # then ab is an edge of the hull
            x, y = (np.minimum(grid[:-1] * n, grid[1:] * n) for grid, n in zip(edges, normal))
            inside &= x[:, None] + y < a @ normal - slack
    return inside


def _cell_integrals(edges: Array, k: Array, period: float) -> Array:
    """∫ exp(−i k x) dx/period over each cell of one axis: by cell, then wave number."""
    width = edges[1] - edges[0]
    phases = np.exp(-0.5j * np.outer(edges[1:] + edges[:-1], k))
    return np.asarray(phases * np.sinc(k * width / (2 * np.pi)) * width / period)


def cells(chain: Chain, time: float, bins: int, window: list[tuple[float, float]] | None = None) -> Cells:
    """The probability in each of `bins` × `bins` cells between the fronts.

    A `window` replaces the fronts, and must hold all the mass. It is meant for a picture, so fewer modes are used.
    """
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
        # The density is real, so each k_y > 0 also stands for its negative.
        transform = _smooth_transform(chain, time, waves, atoms, segments) * np.where(orders[1], 2, 1)
        along_x, along_y = map(_cell_integrals, edges, waves, periods)
        half = np.outer(*(np.abs(order) <= modes // 2 for order in orders))
        fine, coarse = (
            np.maximum((along_x @ each @ along_y.T).real, 0) * reachable for each in (transform, transform * half)
        )
        if (error := float(np.abs(fine - coarse).sum())) < 1e-9:
            break
    probability = singular + fine * rest / (fine.sum() or 1)
    return Cells(edges[0], edges[1], probability / probability.sum(), error)
