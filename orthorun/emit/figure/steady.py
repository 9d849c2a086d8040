"""The panels of walks whose walls remove nobody."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orthorun.emit.figure.histograms import Profile, draw_history, draw_profiles, window_of
from orthorun.emit.figure.paths import draw_paths_between_walls
from orthorun.emit.figure.style import LIGHTEST_ATOM, add_key, add_legend, colour, marks, number
from orthorun.emit.figure.walled import Walled
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.model.walls import Side
from orthorun.numerics.chain import Array
from orthorun.numerics.densities.marginal import edges_between
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.scales import relaxation_time
from orthorun.numerics.simulation.steady import settle
from orthorun.numerics.slab import SIDES
from orthorun.theory.walls.numbers_in_time import moment, wall_mass

_EFFORT = Effort(100_000, 20_000_000, 15_000)
_INTERVALS = 60


def _steady_value(each: Walled, name: str) -> float | None:
    try:
        return each.derived.value(name)
    except UndefinedError:
        return None


def _duration(each: Walled) -> float:
    """Long enough to see it settle, if it does."""
    relaxation = relaxation_time(each.slab)
    return 4 * relaxation if 0 < relaxation < np.inf else 30 * each.run_time


def _draw_approach(axes: Any, walks: Sequence[Walled], times: Array, histories: Sequence[list[Array]]) -> None:
    """The mass on the walls if there is any, and else the mean position; with their curves and steady values."""
    fine = np.linspace(0, times[-1] + times[0], 301)[1:]
    masses = [[np.isin(position, each.slab.walls).mean() for position in own] for each, own in zip(walks, histories)]
    piles_up = max(own[-1] for own in masses) > 100 * LIGHTEST_ATOM
    for place, (each, history) in enumerate(zip(walks, histories)):
        sides = np.flatnonzero(each.slab.hard).tolist()
        if not piles_up:
            mean, spread = np.mean(history, axis=1) + each.slab.origin, np.std(history, axis=1)
            band = np.clip([mean - spread, mean + spread], *(each.slab.walls + each.slab.origin))
            axes.fill_between(times, *band, color=colour(place), alpha=0.12, linewidth=0)
            series = [(each.name, mean, each.curve(moment(1), fine), ["steady_mean"])]
        elif len(walks) > 1:
            curve = sum((each.curve(wall_mass(list(Side)[side]), fine) for side in sides), np.zeros(len(fine)))
            series = [(each.name, masses[place], curve, [f"wall_mass_{SIDES[side]}" for side in sides])]
        else:
            shares = {side: [(position == each.slab.walls[side]).mean() for position in history] for side in sides}
            series = [
                (
                    f"{SIDES[side]} wall",
                    shares[side],
                    each.curve(wall_mass(list(Side)[side]), fine),
                    [f"wall_mass_{SIDES[side]}"],
                )
                for side in sides
            ]
        for ink, (name, values, curve, parts) in enumerate(series, place):
            axes.plot(fine, curve, color=colour(ink), linewidth=1.1)
            axes.plot(times[ink % 2 :: 2], values[ink % 2 :: 2], label=name, **marks(ink))
            if _steady_value(each, "steady_mean") is not None:
                axes.axhline(sum(map(each.derived.value, parts)), linestyle="--", linewidth=0.8, color=colour(ink))
    if any(line.get_linestyle() == "--" for line in axes.lines):
        add_key(axes, "steady value", "--")
    if piles_up:
        axes.set(ylim=(0, 1.45 * axes.get_ylim()[1]), ylabel="$M$", title="Mass on the walls")
    else:
        low, high = axes.get_ylim()
        axes.set(ylim=(low, high + 0.25 * (high - low)), ylabel=f"${walks[0].coordinate}$")
        axes.set_title("Mean position and standard deviation")
    axes.set(xlim=(0, times[-1] + times[0]), xlabel="$t$")
    add_legend(axes)


def _steady_profile(each: Walled) -> Profile | None:
    if (mean := _steady_value(each, "steady_mean")) is None:
        return None
    if settled := settle(each.slab, _EFFORT, each.random):
        profile = each.profile(settled.position, len(settled.position))
    else:  # the formula alone; on a half-line its tail is about exponential
        walls = each.slab.walls + each.slab.origin
        low, high = np.where(np.isfinite(walls), walls, mean + 5 * (mean - walls[::-1]))
        profile = Profile(each.name, (low, high), np.zeros(0), 0)
    curve = each.derived.steady_density()
    return replace(profile, curve=curve, derived_atoms=each.derived.steady_atoms())


def draw_confined(panels: Sequence[Any], models: Sequence[Walk], time: float | None, seed: int) -> Sequence[Any]:
    """Returns the panels that show only the first walk."""
    walks = [Walled(walk, seed) for walk in models]
    first, slab = walks[0], walks[0].slab
    duration = float(f"{min(time or max(map(_duration, walks)), *(each.latest for each in walks)):.2g}")
    # A path that crosses the box too often is only a smear.
    crossing = slab.width / (
        np.abs(slab.velocity).max() * (not slab.hard.all()) + 4 * slab.chain.diffusivity.max() / slab.width + 1e-100
    )
    draw_paths_between_walls(
        panels[0], slab, first.coordinate, min(max(duration, 20 * first.run_time), 15 * crossing), seed
    )
    times = np.linspace(0, duration, _INTERVALS + 1)
    middles = (times[1:] + times[:-1]) / 2
    histories, counts = zip(*(each.positions(np.append(middles, duration)) for each in walks))
    _draw_approach(panels[1], walks, middles, [history[:-1] for history in histories])
    window = window_of(np.concatenate(histories[0][::10]) + slab.origin, list(slab.walls + slab.origin))
    spread = [position[~np.isin(position, slab.walls)] + slab.origin for position in histories[0][:-1]]
    draw_history(
        panels[2], spread, counts[0], times, edges_between(*window, 80 if counts[0] > 20_000 else 40), first.coordinate
    )
    steady, when = [_steady_profile(each) for each in walks], f"at $t = {number(duration)}$"
    profiles = [
        own or each.profile(history[-1], count) for own, each, history, count in zip(steady, walks, histories, counts)
    ]
    if any(steady):
        profiles = [own if own.curve else replace(own, name=f"{own.name} {when}") for own in profiles]
    draw_profiles(
        panels[3],
        profiles,
        first.coordinate,
        "Steady density" if any(steady) else f"Simulated density {when}",
    )
    return panels[0], panels[2]
