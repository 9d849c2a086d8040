"""The densities of a walker in a trap."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from orthorun.emit.derived_values import DerivedValues
from orthorun.emit.figure.histograms import draw_history, draw_profiles, profile_of, window_of
from orthorun.emit.figure.style import draw_map, label, number
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.densities.marginal import edges_between
from orthorun.numerics.simulation import open_space

_RELAXATIONS = 10  # after which the state counts as steady
_MOST_JUMPS = 10_000  # of one walker, unless the time is the user's


def _positions(chain: Chain, times: Array, seed: int) -> Array:
    """By time, axis and walker."""
    walkers = int(
        np.clip(2e7 / (chain.fastest_rate * times[-1] + len(times)), 4000, 400_000 if len(times) == 1 else 100_000)
    )
    found: list[list[Array]] = [[] for _ in times]
    for place, batch in open_space.snapshots(chain, times.tolist(), walkers, seed):
        found[place].append(batch.position[:2].copy())
    return np.array([np.hstack(batches) for batches in found])


def draw_trapped(map_axes: Any, axes: Any, walk: Walk, time: float | None, seed: int) -> None:
    """The density in the plane or in time, and its marginal: in the steady state, unless a time is given."""
    chain = Chain.of(walk)
    relaxation = min(1 / chain.trap + chain.switching_time(), 1 / chain.reset if chain.reset else np.inf)
    is_steady = time is None and _RELAXATIONS * relaxation * chain.fastest_rate <= _MOST_JUMPS
    until = time or (_RELAXATIONS * relaxation if is_steady else float(f"{_MOST_JUMPS / chain.fastest_rate:.1g}"))
    simulated = min(until, 2 * _RELAXATIONS * relaxation)  # nothing changes after that
    (last,) = _positions(chain, np.array([simulated]), seed)
    for row in last:  # walkers that all end in one state close in on one point, which is an atom
        if np.ptp(np.quantile(row, [0.001, 0.999])) < 2e-3 * abs(np.median(row)):
            row[:] = np.median(row)
    windows, walkers = [window_of(row) for row in last], last.shape[1]

    def title(name: str) -> str:
        return f"Steady {name.lower()}" if is_steady else f"{name} at $t = {number(until)}$"

    if walk.dimension > 1:
        x, y = (edges_between(*window, 81 if walkers > 100_000 else 41) for window in windows)
        values = np.histogram2d(last[0], last[1], (x, y))[0].T / (walkers * (x[1] - x[0]) * (y[1] - y[0]))
        draw_map(map_axes, x, y, values, "$P(x, y)$, simulated", in_time=False)
        map_axes.set(xlabel="$x$", ylabel="$y$", title=title("Density"))
    else:
        times = np.linspace(0, 0.4 * until if is_steady else simulated, 61)
        history = _positions(chain, (times[1:] + times[:-1]) / 2, seed)[:, 0]
        edges = edges_between(*window_of(np.append(history[::10], last)), 100)
        draw_history(map_axes, list(history), history.shape[1], times, edges, "x")
    profile = profile_of("simulation", last[0], walkers)
    with contextlib.suppress(UndefinedError):
        if is_steady:
            derived = DerivedValues(walk)
            curve = derived.steady_density()
            profile = replace(profile, name=label(walk), curve=curve, derived_atoms=derived.steady_atoms())
    draw_profiles(axes, [profile], "x", title("Marginal" if walk.dimension > 1 else "Density"))
