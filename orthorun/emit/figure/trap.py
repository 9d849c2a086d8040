"""The densities of a walker in a trap."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from orthorun.emit.derived_values import DerivedValues
from orthorun.emit.figure.histograms import draw_history, draw_profiles, profile_of, window_of
from orthorun.emit.figure.style import GREY, draw_map, label, number
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.numerics import ordinates
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.densities.marginal import edges_between
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation import batches
from orthorun.numerics.simulation.headings import require_affordable

_RELAXATIONS = 10  # after which the state counts as steady
_MOST_JUMPS = 10_000  # of one walker, unless the time is the user's
_SMALL_TURNS = 40  # of rotational diffusion, while the trap relaxes


def _positions(chain: Chain | HeadingChain, times: Array, seed: int) -> Array:
    """By time, axis and walker."""
    events = 6e7 if isinstance(chain, HeadingChain) else 2e7
    most = 400_000 if len(times) == 1 else 100_000
    walkers = int(np.clip(events / (batches.events_per_time(chain) * times[-1] + len(times)), 4000, most))
    found: list[list[Array]] = [[] for _ in times]
    for place, batch in batches.snapshots(chain, times.tolist(), walkers, seed):
        found[place].append(batch.position.copy())
    return np.array([np.hstack(parts) for parts in found])


@dataclass(frozen=True)
class _Cloud:
    """Simulated walkers: in the steady state, unless a time is given or that state is out of reach."""

    position: Array  # by axis and walker
    is_steady: bool
    time: float
    simulated_time: float

    @staticmethod
    def of(chain: Chain | HeadingChain, forgetting: float, time: float | None, seed: int) -> "_Cloud":
        """`forgetting` is the time in which the velocity forgets its start."""
        states = batches.states_of(chain)
        relaxation = min(1 / states.trap + forgetting, 1 / states.reset if states.reset else np.inf)
        latest = _MOST_JUMPS / (batches.events_per_time(chain) or states.trap)
        is_steady = time is None and _RELAXATIONS * relaxation <= latest
        until = time or (_RELAXATIONS * relaxation if is_steady else float(f"{latest:.1g}"))
        simulated = min(until, 2 * _RELAXATIONS * relaxation)  # nothing changes after that
        if isinstance(chain, HeadingChain):
            require_affordable(chain.mean_events(simulated), 4000, "a shorter --time")
        (last,) = _positions(chain, np.array([simulated]), seed)
        for row in last:  # walkers that all end in one state close in on one point, which is an atom
            if np.ptp(np.quantile(row, [0.001, 0.999])) < 2e-3 * abs(np.median(row)):
                row[:] = np.median(row)
        return _Cloud(last, is_steady, until, simulated)

    def title(self, name: str) -> str:
        return f"Steady {name.lower()}" if self.is_steady else f"{name} at $t = {number(self.time)}$"

    def draw_in_plane(self, axes: Any) -> None:
        walkers = self.position.shape[1]
        x, y = (edges_between(*window_of(row), 81 if walkers > 100_000 else 41) for row in self.position[:2])
        counts = np.histogram2d(self.position[0], self.position[1], (x, y))[0].T
        draw_map(axes, x, y, counts / (walkers * (x[1] - x[0]) * (y[1] - y[0])), "$P(x, y)$, simulated", in_time=False)
        axes.set(xlabel="$x$", ylabel="$y$", title=self.title("Density"))


def draw_trapped_with_heading(map_axes: Any, axes: Any, chain: HeadingChain, time: float | None, seed: int) -> None:
    """The density in the plane, and that of the distance from the centre, which shows whether walkers crowd the rim."""
    states = chain.states
    # A uniform heading stays uniform, so there is nothing to forget.
    forgetting = max(states.switching_time(), ordinates.heading_times(chain)[1] if chain.starts_along_x else 0)
    felt = max(states.trap, states.reset, 1 / time if time else 0)  # the position remembers this much of the path
    cloud = _Cloud.of(chain.with_small_turns(_SMALL_TURNS * felt), forgetting, time, seed)
    cloud.draw_in_plane(map_axes)
    distance = np.linalg.norm(cloud.position, axis=0)
    rim = float((np.abs(chain.speeds) / np.hypot(states.trap, chain.angular_velocity)).max())
    if 0 < rim < 1.5 * distance.max():
        name = r"$v/\sqrt{K^2 + \omega^2}$" if chain.angular_velocity.any() else "$v/K$"
        axes.axvline(rim, ymax=0.8, color=GREY, linewidth=0.7, linestyle="--", label=name)
    profile = profile_of("simulation", distance, len(distance), (0, np.inf))
    draw_profiles(axes, [profile], "r", cloud.title("Radial density"))


def draw_trapped(map_axes: Any, axes: Any, walk: Walk, time: float | None, seed: int) -> None:
    """The density in the plane or in time, and its marginal."""
    chain = Chain.of(walk)
    cloud = _Cloud.of(chain, chain.switching_time(), time, seed)
    last = cloud.position
    if walk.dimension > 1:
        cloud.draw_in_plane(map_axes)
    else:
        times = np.linspace(0, 0.4 * cloud.time if cloud.is_steady else cloud.simulated_time, 61)
        history = _positions(chain, (times[1:] + times[:-1]) / 2, seed)[:, 0]
        edges = edges_between(*window_of(np.append(history[::10], last)), 100)
        draw_history(map_axes, list(history), history.shape[1], times, edges, "x")
    profile = profile_of("simulation", last[0], last.shape[1])
    with contextlib.suppress(UndefinedError):
        if cloud.is_steady:
            derived = DerivedValues(walk)
            curve = derived.steady_density()
            profile = replace(profile, name=label(walk), curve=curve, derived_atoms=derived.steady_atoms())
    draw_profiles(axes, [profile], "x", cloud.title("Marginal" if walk.dimension > 1 else "Density"))
