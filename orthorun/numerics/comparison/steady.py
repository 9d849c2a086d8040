"""A simulated steady state beside the derived one."""

import itertools

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.results import Comparisons, DerivedQuantities
from orthorun.numerics.round_numbers import power_of_ten_below
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.steady import SteadySample, settle
from orthorun.numerics.slab import SIDES, Slab


def _cell_edges(slab: Slab, positions: Array) -> list[float]:
    """Round edges, in the model's coordinate, of about five cells that hold equal numbers of walkers."""
    quantiles = np.quantile(positions, np.linspace(0, 1, 6))
    narrowest = float(np.diff(quantiles).min())
    unit = power_of_ten_below(narrowest / 10) if narrowest else 1
    edges = [float(round(float(quantile + slab.origin) / unit) * unit) for quantile in quantiles]
    lower, upper = slab.walls + slab.origin
    if np.isfinite(lower):
        edges[0] = lower
    if np.isfinite(upper):
        edges[-1] = upper
    return sorted({float(edge) for edge in edges if lower <= edge <= upper})


def _add_density(comparisons: Comparisons, slab: Slab, position: Array, derived: DerivedQuantities) -> None:
    """Compare the mass that waits at the start, and the mean of the continuous part over each of a few cells."""
    on_wall, waiting = np.isin(position, slab.walls), position == 0
    mass = sum(mass for place, mass in derived.steady_atoms() if place == slab.origin)
    starts_off_the_walls = slab.walls.all()
    if starts_off_the_walls and (mass or waiting.any()):
        comparisons.add_fraction("steady_density[atom at start]", waiting, mass)
    in_bulk, x = ~on_wall & ~waiting, position + slab.origin
    if in_bulk.sum() >= 10:
        edges = _cell_edges(slab, position[in_bulk])
    else:  # even that next to nothing is there is worth testing
        edges = (slab.walls + slab.origin).tolist() if np.isfinite(slab.width) else []
    for low, high in itertools.pairwise(edges):
        mass, width, inside = derived.steady_mass(low, high), high - low, in_bulk & (low <= x) & (x < high)
        name = f"steady_density[{low:.15g}, {high:.15g}]"
        comparisons.add(name, inside / width, mass / width, mass * (1 - mass) / width**2, 1e-6 / width)


def compare_steady(
    slab: Slab, derived: DerivedQuantities, effort: Effort, random: np.random.Generator
) -> tuple[Comparisons, SteadySample | None]:
    """Compare the wall masses, the mean and the density, once the walkers have settled."""
    comparisons, sides = (
        Comparisons(),
        {f"wall_mass_{SIDES[side]}": side for side in np.flatnonzero(np.isfinite(slab.walls))},
    )
    try:
        mean = derived.value("steady_mean")
        if (settled := settle(slab, effort, random)) is None:
            raise UndefinedError("the walkers take too long to settle for the work allowed (--force allows more)")
    except UndefinedError as reason:
        comparisons.left_out = dict.fromkeys([*sides, "steady_mean", "steady_density"], str(reason))
        return comparisons, None
    position = settled.position
    comparisons.notes.append(
        f"for the steady state the walkers were followed to about t = {settled.time:.3g}, by when they had settled"
    )
    for name, side in sides.items():
        with comparisons.unless_undefined(name):
            comparisons.add_fraction(name, position == slab.walls[side], derived.value(name), 1e-6)
    # One walker more or less, a run or a box away, is no evidence: the others may all sit in one place.
    reach = min(slab.width, float(np.abs(position).max()) + slab.run_length)
    comparisons.add("steady_mean", position + slab.origin, mean, slack=reach / len(position))
    with comparisons.unless_undefined("steady_density"):
        _add_density(comparisons, slab, position, derived)
    return comparisons, settled
