"""The panels of a walker with a continuous heading."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from orthorun.emit.figure.msd import draw_msd
from orthorun.emit.figure.paths import draw_paths
from orthorun.emit.figure.style import GREY, add_key, colour, label, marks, number
from orthorun.emit.figure.trap import draw_trapped_with_heading
from orthorun.model.walk import Walk
from orthorun.numerics import ordinates
from orthorun.numerics.chain import Array
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation import batches

_WALKERS = 8000
_MOST_EVENTS = 3000  # of one walker; a simulated point that needs more is left out
_MOST_PATH_EVENTS = 20_000
_VISIBLE = 3e-3  # a bias in F(k, t) that could be seen beside the size of a marker


def _scales(chain: HeadingChain) -> tuple[float, float]:
    """The time in which the heading changes, and that over which its correlation is worth following."""
    turning, memory = ordinates.heading_times(chain)
    return turning, min(memory, 12 * turning)


def _draw_paths(axes: Any, chain: HeadingChain, duration: float, seed: int) -> None:
    longest = _MOST_PATH_EVENTS / (chain.with_small_turns(0).typical_rate or 1e-90)
    duration = float(f"{min(duration, longest):.2g}")
    draw_paths(axes, chain.with_small_turns(2000 / duration), duration, seed)
    if chain.dimension == 3:
        axes.set_title(axes.get_title(loc="left").replace("Sample paths", "Projected paths"))


def _add_legend_above(axes: Any, columns: int) -> None:
    """Above the value 1, where no correlation can reach."""
    rows, bottom = -(-len(axes.get_legend_handles_labels()[1]) // columns), axes.get_ylim()[0]
    axes.set_ylim(bottom, bottom + (1 - bottom) / max(0.94 - 0.08 * rows, 0.4))
    axes.set_yticks([tick for tick in axes.get_yticks() if bottom <= tick <= 1.001])
    axes.legend(loc="upper center", ncols=columns, columnspacing=1, handlelength=1.2)


def _draw_correlation(axes: Any, walks: Sequence[Walk], chains: Sequence[HeadingChain], seed: int) -> None:
    ends = [4 * _scales(chain)[1] for chain in chains]
    is_wide = max(ends) > 8 * min(ends)  # then the time runs on a logarithmic scale
    times = np.geomspace(min(ends) / 100, max(ends), 600) if is_wide else np.linspace(0, max(ends), 600)
    for place, (walk, chain) in enumerate(zip(walks, chains)):
        curve = ordinates.heading_correlation(chain, times)
        axes.plot(times, curve, color=colour(place), linewidth=1.1, label=label(walk))
        # Walkers whose resets keep a direction are followed from the last of those.
        earlier = 1 / chain.states.reset if chain.keeps_a_direction else 0
        simulated = chain.with_small_turns(20 / (times[-1] + earlier))
        chosen = times[12 + 8 * place % 24 :: 24]
        if some := chosen[(chosen + earlier) * simulated.typical_rate < _MOST_EVENTS].tolist():
            walkers = int(np.clip(5e6 / (1 + (some[-1] + earlier) * simulated.typical_rate), _WALKERS, 60_000))
            sample = batches.averages(simulated, some, walkers, seed, stationary=True)
            axes.plot(some, sample.mean[:, chain.dimension + 2], **marks(place))
    axes.axhline(0, color=GREY, linewidth=0.4, zorder=0)
    axes.set(xscale="log" if is_wide else "linear", xlim=times[[0, -1]], xlabel="$t$", title="Heading correlation")
    axes.set_ylabel(r"$\langle \mathbf{e}(t) \cdot \mathbf{e}(0) \rangle$")
    add_key(axes, "simulation")
    _add_legend_above(axes, 2 if max(len(label(walk)) for walk in walks) <= 16 else 1)


def _wave_numbers(chain: HeadingChain) -> tuple[list[float], Array]:
    """Round ones that probe lengths below, near and above that of a run; and the times that show them all decay."""
    turning, memory = _scales(chain)
    probed = np.array([0.3 * turning, 1.5 * turning, 15 * memory])
    lengths = np.sqrt(np.maximum(ordinates.radial_moment(chain, 2, probed), 0) / (2 * chain.dimension))
    waves = [float(f"{1 / length:.1g}") for length in lengths if length > 1e-6 * lengths.max()]
    if len(set(waves)) < 3:  # the walker does not spread, or not for long
        waves = [float(f"{factor * max(waves, default=1):.1g}") for factor in (1, 0.4, 0.1)]
    # Many turns of a walker who keeps circling would merge into a blot.
    keeps_circling = ordinates.heading_times(chain)[1] > 30 * turning
    return sorted(waves, reverse=True), np.array([turning / 40, 25 * turning if keeps_circling else 80 * memory])


def _simulated_scattering(chain: HeadingChain, wave: float, times: Array, seed: int) -> Array:
    sums = np.zeros(len(times))
    for place, batch in batches.snapshots(chain, times.tolist(), _WALKERS, seed):
        # From a uniform heading every axis is as good as x.
        sums[place] += np.cos(wave * batch.position[: 1 if chain.starts_along_x else None]).mean(axis=0).sum()
    return sums / _WALKERS


def _draw_one_wave(axes: Any, chain: HeadingChain, wave: float, span: Array, place: int, seed: int) -> None:
    times, curve = ordinates.scattering(chain, wave, *span)
    axes.plot(times, curve, color=colour(place), linewidth=1.1, label=f"$k = {number(wave)}$")
    # Points are drawn until the curve has come to rest, and only where the small turns do not shift them.
    changing = np.flatnonzero(~(np.abs(curve - curve[-1]) < 0.01))
    end = 2 * times[changing[-1]] if len(changing) else times[-1]
    simulated = chain.with_small_turns(_MOST_EVENTS / 5 / min(end, times[-1]))
    is_shown = (times <= end) & (times * simulated.typical_rate < _MOST_EVENTS)
    if chain.rotational_diffusivity.any():
        is_shown &= np.abs(ordinates.scattering(simulated, wave, *span)[1] - curve) < _VISIBLE
    if len(some := times[is_shown & (np.arange(len(times)) % 16 == 4 + 4 * place)]):
        axes.plot(some, _simulated_scattering(simulated, wave, some, seed), **marks(place))


def _draw_scattering(axes: Any, chain: HeadingChain, seed: int) -> None:
    waves, span = _wave_numbers(chain)
    for place, wave in enumerate(waves):
        _draw_one_wave(axes, chain, wave, span, place, seed)
    axes.axhline(0, color=GREY, linewidth=0.4, zorder=0)
    name = r"$\mathrm{Re}\,F(k, t)$, with $\mathbf{k}$ along $x$" if chain.starts_along_x else "$F(k, t)$"
    axes.set(xscale="log", xlim=span, xlabel="$t$", ylabel=name)
    axes.set_title("Scattering function" + _for_one_law(chain))
    _add_legend_above(axes, 3)


def _for_one_law(chain: HeadingChain) -> str:
    """For the title of a panel that the given means of a turning law do not determine."""
    return ", one law" if np.isfinite(chain.known_harmonics) else ""


def draw_free(
    panels: Sequence[Any], walks: Sequence[Walk], others: Sequence[Walk], time: float | None, seed: int
) -> Sequence[Any]:
    chains = [HeadingChain.of(walk) for walk in walks]
    turning, memory = _scales(chains[0])
    _draw_paths(panels[0], chains[0], time or float(f"{max(20 * turning, 4 * memory):.1g}"), seed)
    draw_msd(panels[1], walks, seed, beside=others)
    _draw_correlation(panels[2], walks, chains, seed)
    _draw_scattering(panels[3], chains[0], seed)
    return panels[0], panels[3]


def draw_in_trap(
    panels: Sequence[Any], walks: Sequence[Walk], others: Sequence[Walk], time: float | None, seed: int
) -> Sequence[Any]:
    chain = HeadingChain.of(walks[0])
    turning, trap = _scales(chain)[0], chain.states.trap
    # Long enough to feel the trap, and too short to become a tangle.
    _draw_paths(panels[0], chain, float(f"{min(max(6 * turning, 3 / trap), 300 * turning, 60 / trap):.1g}"), seed)
    draw_msd(panels[1], walks, seed, beside=others)
    draw_trapped_with_heading(panels[2], panels[3], chain, time, seed)
    for axes in panels[2:]:
        axes.set_title(axes.get_title(loc="left") + _for_one_law(chain))
    return panels[0], panels[2], panels[3]
