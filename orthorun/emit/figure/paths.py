"""Sample paths."""

from typing import Any

import numpy as np

from orthorun.emit.figure.style import GREY, colour, number
from orthorun.numerics.chain import Chain
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation import batches
from orthorun.numerics.simulation.between_walls import WalkersBetweenWalls, steps_per_time
from orthorun.numerics.slab import Slab

_POINTS = 1200


def draw_paths(axes: Any, chain: Chain | HeadingChain, duration: float, seed: int) -> None:
    times = np.linspace(0, duration, _POINTS)
    tracks = np.array([batch.position.copy() for _, batch in batches.snapshots(chain, list(times), 4, seed)])
    states, is_on_a_line = batches.states_of(chain), tracks.shape[1] == 1
    # Only a reset moves a walker farther than this between two of the times. A trap can double its speed.
    run = np.abs(states.velocity).max() * times[1] * (2 if states.trap else 1)
    reach = (run + 7 * np.sqrt(2 * states.diffusivity.max() * times[1])) * 1.01
    for place, track in enumerate(tracks.T):
        resets = np.flatnonzero(np.abs(np.diff(track)).max(axis=0) > reach) + 1
        x, y = np.insert(track[:2] if len(track) > 1 else np.vstack([times, track]), resets, np.nan, axis=1)
        axes.plot(x, y, color=colour(place), linewidth=0.9)
        axes.plot(x[-1], y[-1], "o", color=colour(place), markersize=3)
    axes.plot(0, 0, "+", color="black", markersize=7)
    if not is_on_a_line:
        axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="$t$" if is_on_a_line else "$x$", ylabel="$x$" if is_on_a_line else "$y$")
    axes.set_title(f"Sample paths to $t = {number(duration)}$")


def _wall_name(slab: Slab, side: int) -> str:
    absorption = slab.absorption[side]
    if 0 < absorption < 1:
        return f"reflecting, absorption {absorption:.3g}"
    return "absorbing" if absorption else "hard" if slab.hard[side] else "reflecting"


def _draw_walls(axes: Any, slab: Slab, low: float, high: float) -> None:
    """Beside paths that lie between `low` and `high`. A wall far out of their reach is named at the edge."""
    walls, extent = slab.walls + slab.origin, high - low or 1
    near = np.abs(walls - [low, high]) <= 8 * extent
    ends = np.where(near, walls, [low, high])
    margin = 0.09 * (ends[1] - ends[0] or 1)
    for side in np.flatnonzero(np.isfinite(walls)).tolist():
        beyond, name = ends[side] + (2 * side - 1) * margin, _wall_name(slab, side)
        if near[side]:
            axes.axhspan(ends[side], beyond, color="0.9", linewidth=0)
            axes.axhline(
                ends[side], color="black", linewidth=0.8, linestyle="--" if slab.absorption[side] else "-", zorder=1
            )
        else:
            name += f" wall at ${number(walls[side])}$"
        height = 0.55 * beyond + 0.45 * ends[side]
        axes.text(0.98, height, name, transform=axes.get_yaxis_transform(), ha="right", va="center", color=GREY, size=8)
    axes.set_ylim(ends[0] - margin, ends[1] + margin)


def draw_paths_between_walls(axes: Any, slab: Slab, coordinate: str, duration: float, seed: int) -> None:
    """The coordinate across the walls against time. A cross marks an exit."""
    count = 6 if slab.absorption.any() else 3
    duration = min(duration, 2000 / steps_per_time(slab))
    walkers, index = WalkersBetweenWalls(slab, count, np.random.default_rng(seed)), np.arange(count)
    tracks, exited = [[(0.0, 0.0)] for _ in index], []
    while len(walkers):
        removed, _ = walkers.step(np.minimum(duration / _POINTS, duration - walkers.clock))
        for own, time, x, was_reset in zip(index, walkers.clock, walkers.position, walkers.was_reset):
            tracks[own] += [(time, np.nan), (time, x)] if was_reset else [(time, x)]
        exited += index[removed].tolist()
        going = walkers.clock < duration
        going[removed] = False
        walkers.keep(going)
        index = index[going]
    for place, track in enumerate(tracks):
        times, x = (np.array(track) + np.array([0, slab.origin])).T
        axes.plot(times, x, color=colour(place), linewidth=0.6 if slab.chain.diffusivity.any() else 0.9)
        if place in exited:
            axes.plot(
                times[-1], x[-1], "X", color=colour(place), markersize=6, markeredgewidth=0, clip_on=False, zorder=3
            )
    points = np.concatenate(tracks)
    _draw_walls(axes, slab, np.nanmin(points[:, 1]) + slab.origin, np.nanmax(points[:, 1]) + slab.origin)
    end = min(1.08 * points[:, 0].max() or duration, duration)
    axes.set(xlim=(0, end), xlabel="$t$", ylabel=f"${coordinate}$", title="Sample paths")
