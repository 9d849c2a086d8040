"""Simulated densities, for a walker with walls or in a trap, beside the derived steady state where there is one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orthorun.emit.derived_values import Curve
from orthorun.emit.figure.style import LIGHTEST_ATOM, add_key, add_legend, colour, draw_atoms, draw_map, marks
from orthorun.numerics.chain import Array
from orthorun.numerics.densities.marginal import edges_between


@dataclass(frozen=True)
class Profile:
    """The density of one walk along one axis."""

    name: str
    window: tuple[float, float]
    spread: Array  # the positions of the walkers that are in no atom
    walkers: int
    atoms: Sequence[tuple[float, float]] = ()  # simulated: position and mass
    curve: Curve | None = None
    derived_atoms: Sequence[tuple[float, float]] = ()


def window_of(positions: Array, walls: Sequence[float] = (-np.inf, np.inf)) -> tuple[float, float]:
    """Nearly all of the walkers, and the walls unless these are far from them."""
    ends = np.quantile(positions, [0.001, 0.999])
    if (extent := ends[1] - ends[0]) <= 1e-13 * np.abs(ends).max():  # one point, up to rounding
        ends[1], extent = ends[0], 0
    padded = np.clip(ends + 0.04 * extent * np.array([-1, 1]), positions.min(), positions.max())
    near = np.abs(np.array(walls) - ends) <= (3 * extent or 1e300)
    low, high = np.where(near, walls, padded)
    low, high = edges_between(low, high, 1)
    return float(max(low, walls[0])), float(min(high, walls[1]))


def profile_of(name: str, positions: Array, walkers: int, walls: Sequence[float] = (-np.inf, np.inf)) -> Profile:
    """Walkers who share a position, up to rounding, are an atom: on a wall, at the start or on a front."""
    window = window_of(positions if len(positions) else np.clip([0.0], walls[0], walls[1]), walls)
    keys = np.round(positions / (window[1] - window[0]), 11)
    _, first, group, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    is_atom = counts > max(LIGHTEST_ATOM * walkers, 2)
    atoms = list(zip(positions[first[is_atom]].tolist(), (counts[is_atom] / walkers).tolist()))
    return Profile(name, window, positions[~is_atom[group]], walkers, atoms)


def _draw_profile(axes: Any, profile: Profile, place: int, alone: bool, points: int) -> float:
    """Returns the height that the scale must reach."""
    edges = edges_between(*profile.window, points if profile.curve else 60)
    heights = np.histogram(profile.spread, edges)[0] / (max(profile.walkers, 1) * (edges[1] - edges[0]))
    line = {"color": colour(place), "linewidth": 1.1, "label": profile.name}
    if profile.curve is None:
        axes.stairs(heights, edges, **line)
        axes.stairs(heights, edges, fill=True, color=colour(place), alpha=0.15 if alone else 0, linewidth=0)
        return float(heights.max())
    # The points are densest at the ends, where the density may have a thin layer or diverge.
    x = edges[0] + (edges[-1] - edges[0]) * np.sin(np.linspace(1e-4, np.pi / 2 - 1e-4, 300)) ** 2
    values = np.array([profile.curve(each) for each in x])
    axes.plot(x, values, **line)
    axes.fill_between(x, values, color=colour(place), alpha=0.15 if alone else 0, linewidth=0)
    if len(profile.spread):
        # A marker is the mean over a cell. Where the curve is far from straight, a bar shows that cell.
        middles = (edges[1:] + edges[:-1]) / 2
        at_edges, at_middles = np.interp(edges, x, values), np.interp(middles, x, values)
        bent = np.abs(at_edges[1:] + at_edges[:-1] - 2 * at_middles) > 0.3 * heights.max()
        axes.hlines(heights[bent], edges[:-1][bent], edges[1:][bent], color=colour(place), linewidth=0.8)
        axes.plot(middles, heights, **marks(place))
    return float(max(heights.max(), min(values.max(), 1.8 * max(heights.max(), values[25:-25].max()))))


def draw_profiles(axes: Any, profiles: Sequence[Profile], coordinate: str, title: str) -> None:
    alone = len(profiles) == 1
    low, high = min(each.window[0] for each in profiles), max(each.window[1] for each in profiles)
    points = [max(int((30 if alone else 20) * np.ptp(each.window) / (high - low)), 5) for each in profiles]
    top = max(_draw_profile(axes, profile, place, alone, points[place]) for place, profile in enumerate(profiles))
    limits = low - 0.05 * (high - low), high + 0.05 * (high - low)
    axes.set(xlabel=f"${coordinate}$", ylabel=f"$P({coordinate})$", xlim=limits, ylim=(0, 1.45 * top or 1), title=title)
    if right := draw_atoms(axes, [each.derived_atoms if each.curve else each.atoms for each in profiles]):
        for place, profile in enumerate(profiles):
            if profile.curve and profile.atoms:
                ring = {"markersize": 6.5, "markerfacecolor": "none", "color": colour(1 if alone else place)}
                right.plot(*np.transpose(profile.atoms), **marks(place) | ring)
    if any(each.curve and each.walkers for each in profiles):
        add_key(axes, "simulation")
    add_legend(axes)


def draw_history(axes: Any, positions: Sequence[Array], walkers: int, times: Array, edges: Array, name: str) -> None:
    """`positions` are those at the middle of each interval of `times`."""
    values = np.array([np.histogram(each, edges)[0] for each in positions]) / (walkers * (edges[1] - edges[0]))
    draw_map(axes, edges, times, values, f"$P({name}, t)$", in_time=True)
    axes.set(xlabel=f"${name}$", ylabel="$t$", title="Simulated density in time")
