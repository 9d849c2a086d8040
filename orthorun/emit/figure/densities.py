"""The densities of a free walker at one time."""

from typing import Any

import numpy as np

from orthorun.emit.figure.style import LIGHTEST_ATOM, colour, draw_atoms, draw_map, number
from orthorun.numerics import exponential
from orthorun.numerics.chain import Chain
from orthorun.numerics.densities import plane
from orthorun.numerics.densities.marginal import edges_between, marginal


def _window(chain: Chain, axis: int, time: float) -> tuple[float, float]:
    """The fronts, or seven standard deviations if the walker has spread much less."""
    mean, square = (exponential.moment(chain.along(axis), [power], time) for power in (1, 2))
    low, high = chain.extent(axis, time, 4)
    spread = 7 * np.sqrt(max(square - mean**2, 0))
    return (max(low, mean - spread), min(high, mean + spread)) if spread else (low, high)


def draw_density(axes: Any, chain: Chain, time: float) -> None:
    if len(chain.velocity) > 1:
        flat = chain.along(0, 1)
        cells = plane.cells(flat, time, 121, [_window(flat, axis, time) for axis in range(2)])
        x, y = cells.x_edges, cells.y_edges
        values, name = cells.probability.T / ((x[1] - x[0]) * (y[1] - y[0])), "$P(x, y)$"
        axes.set(xlabel="$x$", ylabel="$y$")
        axes.set_title(f"Density at $t = {number(time)}$")
        atoms = np.array(
            [position for position, mass in exponential.atoms(flat, time) if mass > LIGHTEST_ATOM]
        ).reshape(-1, 2)
        axes.plot(*atoms.T, "o", color=colour(1), markersize=3.5, clip_on=False)
    else:
        x, y = edges_between(*_window(chain, 0, time), 240), np.linspace(0, time, 61)
        values, name = (
            np.array([marginal(chain, 0, each, (x[1:] + x[:-1]) / 2)[0] for each in (y[1:] + y[:-1]) / 2]),
            "$P(x, t)$",
        )
        axes.set(xlabel="$x$", ylabel="$t$")
        axes.set_title("Density in time")
    draw_map(axes, x, y, values, name, in_time=len(chain.velocity) == 1)


def draw_marginal(axes: Any, chain: Chain, time: float) -> None:
    low, high = edges_between(*_window(chain, 0, time), 1)
    x = np.linspace(low - 0.08 * (high - low), high + 0.08 * (high - low), 900)
    density, atoms = marginal(chain, 0, time, x)
    axes.fill_between(x, density, color=colour(0), alpha=0.15, linewidth=0)
    axes.plot(x, density, color=colour(0), linewidth=1.1)
    axes.set(xlabel="$x$", ylabel="$P(x)$", xlim=x[[0, -1]], ylim=(0, 1.12 * density.max() or 1))
    axes.set_title(f"Marginal at $t = {number(time)}$")
    draw_atoms(axes, [atoms])
