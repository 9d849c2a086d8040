"""The intermediate scattering function. One set of eigenmodes for each wave vector serves every time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .arguments import Array
from .chain import _norm
from .exponential import _evolved
from .walk import _chain


def _from_modes(waves: list[Any], t: Any, parameters: list[Any], *, even: bool) -> Any:
    """F(k, t) as a sum of eigenmodes. It is real if it is `even` in k."""
    label, sets = _distinct([*waves, *parameters])
    value = np.zeros(np.broadcast_shapes(label.shape, t.shape), dtype=complex)
    with np.errstate(all="ignore"):
        batches = [_modes(*_tilted(sets, slice(n, n + 1024), len(waves))) for n in range(0, len(sets[0]) or 1, 1024)]
        rates, weights, errors, merging = map(np.concatenate, zip(*batches))
        for rate, weight, error in zip(rates.T, weights.T, errors.T):
            value += weight[label] * np.exp(rate[label] * t)
            if not error.max(initial=0) * t.max(initial=0) < 1e-7:  # so long a time may have lost the phase
                doubt = np.abs(weight[label]) * np.exp((rate.real + error)[label] * t) * error[label] * t
                value[~(doubt < 1e-7)] = np.nan
        if merging.any():
            label, t, points = np.broadcast_arrays(label, t, merging[label])
            value[points] = _without_modes(sets, label[points], t[points], len(waves))
    return value.real if even and not any(map(np.iscomplexobj, waves)) else value


def _distinct(arguments: list[Any]) -> tuple[Array, list[Array]]:
    """The distinct sets of values among the arguments, and a label that says which set each point has."""
    label = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), dtype=int)
    for each in arguments:
        if each.size > 1 and len(values := np.unique(each)) > 1:
            label = label * len(values) + np.searchsorted(values, each)
            label = np.searchsorted(np.unique(label), label)
    example = np.zeros(label.max(initial=-1) + 1, dtype=int)
    example[label.ravel()] = np.arange(label.size)
    return label, [np.broadcast_to(each, label.shape).flat[example] for each in arguments]


def _tilted(sets: list[Array], chosen: Any, dimension: int) -> tuple[Array, Array, Array]:
    """For the chosen sets: Q + diag(motion), the motion i k.v - D k**2 of each state, and the start."""
    k = np.stack([each[chosen] for each in sets[:dimension]], axis=1)[:, :, None]
    chain = _chain(len(k), *(each[chosen] for each in sets[dimension:]))
    motion = (1j * k * chain.velocity - k * (k * chain.diffusivity[:, None])).sum(axis=1)
    return chain.generator + motion[:, None] * np.eye(motion.shape[1]), motion, chain.start


def _modes(matrix: Array, motion: Array, start: Array) -> tuple[Array, Array, Array, Array]:
    """The rates, the weights and the error of each rate; and where the modes are too nearly parallel to be used."""
    norm = _norm(matrix)[:, None]
    rates, vectors = np.linalg.eig(np.where(np.isfinite(norm)[:, None], matrix, 0))
    residual = _norm(matrix @ vectors - vectors * rates[:, None]) + 1e-16 * norm[:, 0]
    merging = ~(residual * np.linalg.cond(vectors) <= 2e-13 * norm[:, 0])
    vectors[merging] = np.eye(matrix.shape[1])
    totals = vectors.sum(axis=1)
    weights = totals * np.linalg.solve(vectors, start[:, :, None])[:, :, 0]
    # The columns of Q sum to zero, so the slow rates at small k follow from the motion alone, with less error.
    slow = np.abs(totals) > 0.5
    rates = np.where(slow, (motion[:, :, None] * vectors).sum(axis=1) / totals, rates)
    errors = 2e-16 * np.where(slow, np.abs(motion).max(axis=1, keepdims=True), norm)
    return rates, weights, errors, merging


def _points_of_each_set(label: Array) -> Iterator[Array]:
    """The numbers of the points, in batches with a row for each set. Sets that have equally many points go together."""
    order = np.argsort(label, kind="stable")
    points_in_set = np.bincount(label)[label[order]]
    for count in np.unique(points_in_set):
        rows = order[points_in_set == count].reshape(-1, count)
        for columns in np.array_split(rows, count // 8192 + 1, axis=1):
            yield from np.array_split(columns, min(len(rows), columns.size // 32768 + len(rows) // 256 + 1))


def _without_modes(sets: list[Array], label: Array, t: Array, dimension: int) -> Array:
    """By the matrix exponential."""
    value = np.empty(t.size, dtype=complex)
    for points in _points_of_each_set(label):
        matrix, _, start = _tilted(sets, label[points[:, 0]], dimension)
        norm = _norm(matrix)[:, None]
        found = _evolved(np.ones(start.shape), matrix, start, t[points], norm)
        value[points] = np.where(t[points] * norm < 1e9, found, np.nan)
    return value
