"""Simulated exits beside the derived values. No average is taken over a sample that lacks its slowest walkers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.results import Comparisons, DerivedQuantities
from orthorun.numerics.round_numbers import rounded
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.exits import DECAYS, NEITHER, Exits, follow
from orthorun.numerics.slab import SIDES, Slab

_FEWEST_EXITS = 20  # exits through a wall, for a mean time
_SUSPICIOUS = 2.5  # standard errors of the sample, beyond which the exact error is looked at


def _choices_of_wall(sides: Array) -> list[tuple[str, list[int]]]:
    """The exits that have a quantity of their own: through either wall, and through each wall where `sides` is true.

    Each is given as the suffix of the quantity's name, and the sides that count.
    """
    return [("", [0, 1]), *((f"_{SIDES[side]}", [side]) for side in np.flatnonzero(sides).tolist())]


def _require_complete(exits: Exits) -> None:
    if not exits.complete:
        inside = float(exits.survival(np.array(exits.horizon)))
        raise UndefinedError(
            f"{inside:.1%} of the first {len(exits):,} walkers were still inside at t = {exits.horizon:.3g}, where the "
            "work allowed ran out (--force allows more), and an average without them would be biased"
        )


def _add_moment(
    comparisons: Comparisons, name: str, values: Array, derived: float, unit: float, exact: Callable[[], float]
) -> None:
    """Compare a moment of the exit time, unless it rests on walkers too slow and rare to be met.

    The `exact` variance of the values, in units of `unit`², shows whether it does. That is costly, and is asked for
    only if the two values differ.
    """
    comparisons.add(name, values, derived, slack=1e-10 * unit)
    if abs(comparisons.results[name].sigmas) <= _SUSPICIOUS:
        return
    del comparisons.results[name]
    variance = exact() * unit**2
    if variance > max(25 * float(values.var()), len(values) * (0.2 * derived) ** 2, (1e-6 * unit) ** 2):
        raise UndefinedError("it is dominated by slow walkers that are too rare to be met; more --walkers may do")
    comparisons.add(name, values, derived, variance, 1e-10 * unit)


def _probabilities_and_moments(slab: Slab, exits: Exits, derived: DerivedQuantities) -> Comparisons:
    """Compare the quantities that need every walker to be followed to its end."""
    comparisons, finite = Comparisons(), exits.time[exits.side != NEITHER]
    unit = float(finite.mean()) if finite.any() else 1.0  # of time

    def times(suffix: str, sides: Sequence[int]) -> Array:
        _require_complete(exits)
        if not suffix:
            return np.minimum(exits.time, 1e60)  # a finite formula must fail if a walker never leaves
        chosen: Array = exits.time[np.isin(exits.side, sides)]
        if len(chosen) < _FEWEST_EXITS:
            raise UndefinedError(f"only {len(chosen)} of the walkers left through that wall")
        return chosen

    def variance_of_time(suffix: str) -> float:
        total, first, second = derived.moments(f"first_passage{suffix}_laplace", unit, 2)
        return second / total - (first / total) ** 2 if total else 0.0

    def variance_of_square() -> float:
        _, first, second, third, fourth = derived.moments("first_passage_laplace", unit, 4)
        central = fourth - 4 * first * third + 6 * first**2 * second - 3 * first**4
        # The term in 1/N matters only where τ takes two values equally often, so that the rest cancels.
        return central - (second - first**2) ** 2 * (1 - 2 / len(exits))

    for suffix, sides in _choices_of_wall(np.isfinite(slab.walls)):
        with comparisons.unless_undefined(name := f"exit_probability{suffix}"):
            value = derived.value(name)
            _require_complete(exits)
            comparisons.add_fraction(name, np.isin(exits.side, sides), value)
    for suffix, sides in _choices_of_wall(slab.absorption):
        with comparisons.unless_undefined(name := f"exit_time{suffix}"):
            value = derived.value(name)
            _add_moment(comparisons, name, times(suffix, sides), value, unit, partial(variance_of_time, suffix))
    with comparisons.unless_undefined(name := "exit_time_variance"):
        value, sample = derived.value(name), times("", ())
        squares = (sample - sample.mean()) ** 2 * len(sample) / (len(sample) - 1)
        _add_moment(comparisons, name, squares, value, unit**2, variance_of_square)
    return comparisons


def _add_transforms(
    comparisons: Comparisons, slab: Slab, exits: Exits, derived: DerivedQuantities, rate: Fraction
) -> None:
    """Compare the Laplace transforms at s = `rate`. Late exits weigh so little that they need not be waited for."""
    s, slack = float(rate), math.exp(-float(rate) * exits.horizon) + 1e-13

    def variance(name: str) -> float:
        return derived.value(name, 2 * rate) - derived.value(name, rate) ** 2

    for suffix, sides in _choices_of_wall(slab.absorption):
        with comparisons.unless_undefined(name := f"first_passage{suffix}_laplace"):
            weights = np.exp(-s * exits.time) * np.isin(exits.side, sides)
            comparisons.add(name, weights, derived.value(name, rate), variance(name), slack)
    with comparisons.unless_undefined(name := "survival_laplace"):
        value = derived.value(name, rate)
        # The variance of (1 − exp(−sτ))/s, in a form that keeps its digits when s is small.
        exact_variance = 2 * (value - derived.value(name, 2 * rate)) / s - value**2
        comparisons.add(name, -np.expm1(-s * exits.time) / s, value, exact_variance, slack * min(1 / s, exits.horizon))


def _add_survival(comparisons: Comparisons, exits: Exits, derived: DerivedQuantities, time: float) -> None:
    if time > exits.horizon:
        raise UndefinedError(f"the work allowed ran out at t = {exits.horizon:.3g}, before that time")
    # Walkers that arrive at this very time have left, however it is rounded.
    after = time * (1 + 1e-10) if time else 1e-40
    comparisons.add_fraction("survival", exits.time > after, derived.at_time("survival", after), 1e-6)


def compare_exits(
    slab: Slab, times: Sequence[Fraction], derived: DerivedQuantities, effort: Effort, random: np.random.Generator
) -> tuple[list[Comparisons], list[Fraction], list[Fraction], Exits]:
    """Returns the comparisons at each time, the times (a typical one if none is given), their s, and the exits."""
    exits = follow(slab, effort, random)
    timeless, times = _probabilities_and_moments(slab, exits, derived), list(times) or [rounded(exits.typical_time)]
    rates = [1 / (time if time else rounded(exits.typical_time)) for time in times]
    if not exits.complete:  # more walkers can be afforded if they are followed only as far as the transforms need
        horizon = min(float(DECAYS / min(rates)), exits.horizon / 2)
        exits = follow(slab, replace(effort, steps=effort.steps // 2), random, horizon)
    if not exits.complete and 1.01 * min(rates) * exits.horizon < DECAYS:
        rates = [max(rate, rounded(DECAYS / exits.horizon)) for rate in rates]
        timeless.notes.append("s is larger than 1/t, so that exits after the end of the run carry no weight")
    by_time = [Comparisons(dict(timeless.results), dict(timeless.left_out), list(timeless.notes)) for _ in times]
    for comparisons, time, rate in zip(by_time, times, rates):
        with comparisons.unless_undefined("survival"):
            _add_survival(comparisons, exits, derived, float(time))
        _add_transforms(comparisons, slab, exits, derived, rate)
    return by_time, times, rates, exits
