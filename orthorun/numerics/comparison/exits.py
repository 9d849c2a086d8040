"""Simulated exits beside the derived values. No average is taken over a sample that lacks its slowest walkers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.numerics import survival
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.ledger import SIDES, Derived, Ledger
from orthorun.numerics.round_numbers import rounded
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.exits import DECAYS, NEITHER, Exits, follow
from orthorun.numerics.slab import Slab

_FEWEST = 20  # exits through a wall, for a mean time


def _ways_out(sides: Array) -> list[tuple[str, list[int]]]:
    """Any wall, then each of those chosen: the suffix of a name, and the sides that it stands for."""
    return [("", [0, 1]), *((f"_{SIDES[side]}", [side]) for side in np.flatnonzero(sides).tolist())]


def _require_complete(exits: Exits) -> None:
    if not exits.complete:
        inside = float(exits.survival(np.array(exits.horizon)))
        raise UndefinedError(
            f"{inside:.1%} of the first {len(exits):,} walkers were still inside at t = {exits.horizon:.3g}, where the "
            "work allowed ran out (--force allows more), and an average without them would be biased"
        )


def _add_moment(
    ledger: Ledger, name: str, values: Array, derived: float, unit: float, exact: Callable[[], float]
) -> None:
    """The exit time has no bound, so walkers too rare to be met can make up much of a moment.

    The `exact` variance of the values shows that. It is costly, and is asked for only if there is a gap to explain.
    """
    ledger.add(name, values, derived, slack=1e-10 * unit)
    if abs(ledger.results[name].sigmas) <= 2.5:
        return
    del ledger.results[name]
    variance = exact() * unit**2
    if variance > max(25 * float(values.var()), len(values) * (0.2 * derived) ** 2, (1e-6 * unit) ** 2):
        raise UndefinedError("it is dominated by slow walkers that are too rare to be met; more --walkers may do")
    ledger.add(name, values, derived, variance, 1e-10 * unit)


def _whole_lives(slab: Slab, exits: Exits, derived: Derived) -> Ledger:
    """The probabilities and the moments, which need every walker to be followed to the end."""
    ledger, finite = Ledger(), exits.time[exits.side != NEITHER]
    unit = (float(finite.mean()) if len(finite) else 0.0) or 1.0

    def times(suffix: str, sides: Sequence[int]) -> Array:
        _require_complete(exits)
        if not suffix:
            return np.minimum(exits.time, 1e60)  # a finite formula must fail if a walker never leaves
        chosen: Array = exits.time[np.isin(exits.side, sides)]
        if len(chosen) < _FEWEST:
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

    for suffix, sides in _ways_out(np.isfinite(slab.walls)):
        with ledger.trying(name := f"exit_probability{suffix}"):
            value = derived.value(name)
            _require_complete(exits)
            ledger.add_share(name, np.isin(exits.side, sides), value)
    for suffix, sides in _ways_out(slab.absorption):
        with ledger.trying(name := f"exit_time{suffix}"):
            value = derived.value(name)
            _add_moment(ledger, name, times(suffix, sides), value, unit, partial(variance_of_time, suffix))
    with ledger.trying(name := "exit_time_variance"):
        value, sample = derived.value(name), times("", ())
        squares = (sample - sample.mean()) ** 2 * len(sample) / (len(sample) - 1)
        _add_moment(ledger, name, squares, value, unit**2, variance_of_square)
    return ledger


def _transforms(ledger: Ledger, slab: Slab, exits: Exits, derived: Derived, rate: Fraction) -> None:
    """They weigh late exits so little that the walkers need not be followed to the end."""
    s, slack = float(rate), math.exp(-float(rate) * exits.horizon) + 1e-13

    def variance(name: str) -> float:
        return derived.value(name, 2 * rate) - derived.value(name, rate) ** 2

    for suffix, sides in _ways_out(slab.absorption):
        with ledger.trying(name := f"first_passage{suffix}_laplace"):
            weights = np.exp(-s * exits.time) * np.isin(exits.side, sides)
            ledger.add(name, weights, derived.value(name, rate), variance(name), slack)
    with ledger.trying(name := "survival_laplace"):
        value = derived.value(name, rate)
        # The variance of (1 − exp(−sτ))/s, in a form that keeps its digits when s is small.
        spread = 2 * (value - derived.value(name, 2 * rate)) / s - value**2
        ledger.add(name, -np.expm1(-s * exits.time) / s, value, spread, slack * min(1 / s, exits.horizon))


def _survival(ledger: Ledger, slab: Slab, exits: Exits, derived: Derived, time: float) -> None:
    if time > exits.horizon:
        raise UndefinedError(f"the work allowed ran out at t = {exits.horizon:.3g}, before that time")
    after = time * (1 + 1e-10) or 1e-40  # walkers that arrive at this very time have left, however it is rounded
    inside = exits.time > after
    try:
        value, slack = derived.survival(after), 1e-7
    except UndefinedError:
        reason = f"it has no closed form, and no sound number here; {inside.mean():.2%} of the walkers were inside"
        if not time or slab.chain.size > survival.MOST_STATES:
            raise UndefinedError(reason) from None
        value, slack, blind = survival.survival(slab, time)
        slack += float((inside & (exits.time < time + blind)).mean())
        if not slack < 3e-3:
            raise UndefinedError(reason) from None
        ledger.notes.append("survival has no closed form; its value is from the backward equation, solved numerically")
    ledger.add_share("survival", inside, value, slack)


def compare_exits(
    slab: Slab, times: Sequence[Fraction], derived: Derived, effort: Effort, generator: np.random.Generator
) -> tuple[list[Ledger], list[Fraction], list[Fraction], Exits]:
    """A ledger for each time, the times (a typical one if none is given), the values of s, and the sample."""
    exits = follow(slab, effort, generator)
    whole, times = _whole_lives(slab, exits, derived), list(times) or [rounded(exits.typical_time)]
    rates = [1 / (time or rounded(exits.typical_time)) for time in times]
    if not exits.complete:
        horizon = min(float(DECAYS / min(rates)), exits.horizon / 2)
        exits = follow(slab, replace(effort, steps=effort.steps // 2), generator, horizon)
    if not exits.complete and 1.01 * min(rates) * exits.horizon < DECAYS:
        rates = [max(rate, rounded(DECAYS / exits.horizon)) for rate in rates]
        whole.notes.append("s is larger than 1/t, so that exits after the end of the run carry no weight")
    ledgers = [Ledger(dict(whole.results), dict(whole.left_out), list(whole.notes)) for _ in times]
    for ledger, time, rate in zip(ledgers, times, rates):
        with ledger.trying("survival"):
            _survival(ledger, slab, exits, derived, float(time))
        _transforms(ledger, slab, exits, derived, rate)
    return ledgers, times, rates, exits
