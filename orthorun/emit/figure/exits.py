"""The panels of walks whose walls remove the walker."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from orthorun.emit.figure.histograms import draw_profiles
from orthorun.emit.figure.paths import draw_paths_between_walls
from orthorun.emit.figure.starts import Scan, draw_against_start
from orthorun.emit.figure.style import add_key, add_legend, colour, marks, number
from orthorun.emit.figure.walled import Walled
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.numerics.round_numbers import rounded
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.exits import Exits, follow
from orthorun.theory.walls.numbers_in_time import SURVIVAL

_EFFORT = Effort(20_000, 10_000_000, 15_000)


def _sample(each: Walled) -> Exits:
    exits = follow(each.slab, _EFFORT, each.random)
    if exits.complete or exits.survival(np.array(exits.horizon)) > 0.2:  # more walkers would cost too much
        return exits
    return follow(each.slab, _EFFORT, each.random, exits.horizon / 3)


def _span(each: Walled, exits: Exits) -> tuple[float, float]:
    """The times between which the survival falls."""
    seen = exits.time[(exits.time > 0) & (exits.time < exits.horizon)]
    if not exits.complete:
        with contextlib.suppress(UndefinedError):
            mean = each.derived.value("exit_time")
            return min(mean / 100, seen.min(initial=np.inf) / 2), max(8 * mean, exits.horizon)
    if not len(seen):
        return each.run_time / 10, 100 * each.run_time
    early, late = np.quantile(seen, [0.01, 0.998])
    return float(early / 3), float(2 * late if exits.complete else exits.horizon)


def _draw_survival(axes: Any, walks: Sequence[Walled], samples: Sequence[Exits]) -> None:
    firsts, lasts = zip(*map(_span, walks, samples))
    first, last = max(min(firsts), min(lasts) / 1e7), max(lasts)
    widening = max(100 * first / last, 1) ** 0.5  # to two decades
    times = np.geomspace(first / widening, last * widening, 400)
    # A tail that outlasts the simulation is a power law, or close to one.
    tails = [float(exits.survival(np.array(exits.horizon))) for exits in samples if not exits.complete]
    has_long_tail = bool(tails) and min(tails) < 0.1
    for place, (each, exits) in enumerate(zip(walks, samples)):
        some = times[8 + 9 * place % 26 :: 26]
        some = some[(some < exits.horizon) & (exits.survival(some) * len(exits) >= (10 if has_long_tail else 0))]
        curve = each.curve(SURVIVAL, times)
        if has_curve := np.isfinite(curve).any():
            axes.plot(times, curve, color=colour(place), linewidth=1.1, label=each.name)
        axes.plot(some, exits.survival(some), label=None if has_curve else each.name, **marks(place))
    if times[8] < max(exits.horizon for exits in samples):
        add_key(axes, "simulation")
    axes.set(xscale="log", xlim=times[[0, -1]], xlabel="$t$", ylabel="$S(t)$", title="Survival probability")
    if has_long_tail:
        axes.set(yscale="log", ylim=(max(min(tails) / 2, 1e-4), 1.5))
    else:
        axes.set(ylim=(-0.03, 1.3), yticks=np.linspace(0, 1, 6))
    add_legend(axes, "best" if has_long_tail else "upper center")


def _duration(each: Walled, exits: Exits) -> float:
    """In which most of the walkers who ever leave do so."""
    if not exits.complete and np.isinf(exits.time).all():
        return exits.horizon
    most = float(np.quantile(exits.time, 0.85, method="lower"))
    return min(most or np.inf, max(6 * exits.typical_time, 30 * each.run_time))


def draw_exiting(panels: Sequence[Any], models: Sequence[Walk], time: float | None, seed: int) -> Sequence[Any]:
    """Returns the panels that show only the first walk."""
    walks = [Walled(walk, seed) for walk in models]
    first, samples = walks[0], [_sample(each) for each in walks]
    draw_paths_between_walls(panels[0], first.slab, first.coordinate, time or _duration(first, samples[0]), seed)
    _draw_survival(panels[1], walks, samples)
    until = time or samples[0].typical_time
    scans = [Scan(each, rounded(1 / until), exits.complete) for each, exits in zip(walks, samples)]
    if draw_against_start(panels[2:], scans) < 2:
        until = float(rounded(min(time or max(until, 3 * first.run_time), *(each.latest for each in walks))))
        found = [each.positions(np.array([until])) for each in walks]
        profiles = [each.profile(positions[0], walkers) for each, (positions, walkers) in zip(walks, found)]
        draw_profiles(panels[3], profiles, first.coordinate, f"Simulated density at $t = {number(until)}$")
    return panels[:1]
