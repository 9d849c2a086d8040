"""A simulated steady state beside the derived one."""

import itertools

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.ledger import SIDES, Derived, Ledger
from orthorun.numerics.round_numbers import rounded
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.steady import Settled, settle
from orthorun.numerics.slab import Slab


def _edges(slab: Slab, spread: Array) -> list[float]:
    """Of about five cells that hold equal numbers of walkers, in the model's coordinate."""
    inner = np.quantile(spread, np.linspace(0, 1, 6))
    unit = rounded(float(np.diff(inner).min() / 10) or 1.0, 0)
    lower, upper = slab.walls + slab.origin
    marks = [float(round(float(mark + slab.origin) / unit) * unit) for mark in inner]
    marks[0], marks[-1] = (wall if np.isfinite(wall) else mark for wall, mark in zip((lower, upper), marks[::5]))
    return sorted({float(mark) for mark in marks if lower <= mark <= upper})


def _density(ledger: Ledger, slab: Slab, position: Array, derived: Derived) -> None:
    """The mass that waits at the start, and the mean of the continuous part over each of a few cells."""
    on_wall, waiting = np.isin(position, slab.walls), position == 0
    mass = sum(mass for place, mass in derived.steady_atoms() if place == slab.origin)
    if slab.walls.all() and (mass or waiting.any()):
        ledger.add_share("steady_density[atom at start]", waiting, mass)
    spread, x = ~on_wall & ~waiting, position + slab.origin
    if spread.sum() >= 10:
        edges = _edges(slab, position[spread])
    else:  # even that next to nothing is there is worth testing
        edges = (slab.walls + slab.origin).tolist() if np.isfinite(slab.width) else []
    for low, high in itertools.pairwise(edges):
        mass, width, inside = derived.steady_mass(low, high), high - low, spread & (low <= x) & (x < high)
        name = f"steady_density[{low:.15g}, {high:.15g}]"
        ledger.add(name, inside / width, mass / width, mass * (1 - mass) / width**2, 1e-6 / width)


def compare_steady(
    slab: Slab, at_least: float, derived: Derived, effort: Effort, generator: np.random.Generator
) -> tuple[Ledger, Settled | None]:
    """The walkers are followed until they have settled, however short `at_least` is."""
    ledger, sides = Ledger(), {f"wall_mass_{SIDES[side]}": side for side in np.flatnonzero(np.isfinite(slab.walls))}
    try:
        mean = derived.value("steady_mean")
        if (settled := settle(slab, effort, generator, at_least)) is None:
            raise UndefinedError("the walkers take too long to settle for the work allowed (--force allows more)")
    except UndefinedError as reason:
        ledger.left_out = dict.fromkeys([*sides, "steady_mean", "steady_density"], str(reason))
        return ledger, None
    position = settled.position
    ledger.notes.append(f"the walkers were followed to about t = {settled.time:.3g}, by when they had settled")
    for name, side in sides.items():
        with ledger.trying(name):
            ledger.add_share(name, position == slab.walls[side], derived.value(name), 1e-6)
    # One walker more or less, a run or a box away, is no evidence: the others may all sit in one place.
    reach = min(slab.width, float(np.abs(position).max()) + slab.run_length)
    ledger.add("steady_mean", position + slab.origin, mean, slack=reach / len(position))
    with ledger.trying("steady_density"):
        _density(ledger, slab, position, derived)
    return ledger, settled
