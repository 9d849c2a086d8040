"""A simulation with walls: of the exits if a wall removes the walker, and else of the positions."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from orthorun.numerics.comparison.exits import compare_exits
from orthorun.numerics.comparison.positions import compare_positions
from orthorun.numerics.comparison.results import DerivedQuantities, WallSimulation, agree, stacked
from orthorun.numerics.comparison.steady import compare_steady
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.slab import Slab


def compare_with_walls(
    name: str, slab: Slab, axis: str, times: Sequence[Fraction], derived: DerivedQuantities, effort: Effort, seed: int
) -> WallSimulation:
    """Each result is an array over the times, or of one element if there are none."""
    random, s = np.random.default_rng(seed), None
    if slab.absorption.any():
        by_time, times, rates, exits = compare_exits(slab, times, derived, effort, random)
        walkers, jumps, time, s = len(exits), exits.jumps, np.array(times, dtype=float), np.array(rates, dtype=float)
    else:
        comparisons, settled = compare_steady(slab, derived, effort, random)
        walkers, jumps, reached = (len(settled.position), settled.jumps, settled.time) if settled else (0, 0, 0.0)
        time = np.array(times, dtype=float) if times else np.array([reached])
        by_time = [comparisons]
        if times:
            by_time, followed, more_jumps = compare_positions(slab, axis, time.tolist(), derived, effort, random)
            walkers, jumps = min(walkers or followed, followed or walkers), jumps + more_jumps
            for each in by_time:
                each.results |= comparisons.results
                each.left_out |= comparisons.left_out
                each.notes += [f"mean_{axis} and moment_{axis * 2} are those at the given time", *comparisons.notes]
    joined = stacked(by_time)
    if 0 < walkers < effort.walkers:
        joined.notes.append(f"the work allowed was enough for {walkers:,} of the {effort.walkers:,} walkers asked for")
    return WallSimulation(
        name, time, walkers, seed, jumps, joined.results, agree(joined.results), s, joined.left_out, joined.notes
    )
