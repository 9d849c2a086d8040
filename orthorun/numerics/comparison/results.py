"""The outcome of a simulation: each average beside its derived value, and what had to be left out."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Protocol

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.numerics.chain import Array

LIMIT = 5.0  # standard errors, beyond which a simulation and a formula disagree


@dataclass(frozen=True, eq=False)
class Comparison:
    """The simulated and the derived value of one quantity: numbers for one time, and arrays for a list of times."""

    simulated: Any
    error: Any
    derived: Any
    sigmas: Any  # their difference, in standard errors

    def __getitem__(self, key: str) -> Any:
        """As in the JSON."""
        return vars(self)[key]

    @staticmethod
    def of(simulated: Any, error: Any, derived: Any, rounding: Any) -> "Comparison":
        """Where nothing is random the error is 0, and the two values may still differ by `rounding`."""
        unit = np.maximum(np.maximum(error, rounding), 1e-60)
        return Comparison(simulated, error, derived, (simulated - derived) / unit)


@dataclass(frozen=True, eq=False)
class Simulation:
    """What `orthorun.simulate` returns. Its fields are the keys of the JSON."""

    name: str
    time: Any
    walkers: int
    seed: int
    jumps: int
    results: dict[str, Comparison]
    passed: bool
    schema: ClassVar[int] = 1


def agree(results: Mapping[str, Comparison]) -> bool:
    """Whether something was compared, and all is within the limit. A time at which it was left out does not count."""
    return bool(results) and all(
        np.all((np.abs(each.sigmas) <= LIMIT) | np.isnan(each.simulated)) for each in results.values()
    )


class DerivedQuantities(Protocol):
    """The values to be tested. Each method raises `UndefinedError` where there is none."""

    def value(self, name: str, rate: Fraction | None = None) -> float: ...
    def moments(self, name: str, scale: float, order: int) -> list[float]: ...
    def at_time(self, name: str, time: float) -> float: ...
    def steady_mass(self, low: float, high: float) -> float: ...
    def steady_atoms(self) -> list[tuple[float, float]]: ...


@dataclass(frozen=True, eq=False)
class WallSimulation(Simulation):
    """`walkers` counts those that were followed. In an array of results, NaN stands for what was left out."""

    s: Any  # of the Laplace transforms, if there are any
    left_out: dict[str, str]  # the reason for each
    notes: list[str]


@dataclass(frozen=True, eq=False)
class HeadingSimulation(Simulation):
    """Of a walk with a continuous heading. `jumps` does not count the small turns of rotational diffusion."""

    left_out: dict[str, str]  # the reason for each
    notes: list[str]


@dataclass
class Comparisons:
    """The quantities compared at one time, as they are collected."""

    results: dict[str, Comparison] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def unless_undefined(self, name: str) -> Iterator[None]:
        """An `UndefinedError` inside gives the reason to leave this quantity out."""
        try:
            yield
        except UndefinedError as reason:
            self.left_out[name] = str(reason)

    def add(self, name: str, values: Array, derived: float, variance: float = 0, slack: float = 0) -> None:
        """Compare the mean of `values`, one for each walker.

        A rare event that no walker met leaves no trace in their own variance, but it does in the exact `variance`.
        `slack` bounds every error that is not statistical.
        """
        count, mean = len(values), float(values.mean())
        error = math.sqrt(max(float(values.var(ddof=1)), variance) / count)
        self.results[name] = Comparison.of(mean, max(error, slack), derived, rounding=1e-10 * abs(derived))

    def add_fraction(self, name: str, counted: Array, derived: float, slack: float = 0) -> None:
        """Compare the fraction of the walkers for whom something holds."""
        self.add(name, counted, derived, max(derived * (1 - derived), 0), slack)


def stacked(by_time: Sequence[Comparisons]) -> Comparisons:
    """Join the comparisons of several times into one, whose values are arrays over the times."""
    whole, missing = Comparisons(), Comparison(*[math.nan] * 4)
    for name in dict.fromkeys(name for comparisons in by_time for name in comparisons.results):
        rows = [list(vars(comparisons.results.get(name, missing)).values()) for comparisons in by_time]
        whole.results[name] = Comparison(*np.array(rows).T)
    whole.left_out = {name: reason for comparisons in by_time for name, reason in comparisons.left_out.items()}
    whole.notes = list(dict.fromkeys(note for comparisons in by_time for note in comparisons.notes))
    return whole
