"""The comparisons of a simulation with walls, and what was left out of them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.model.walls import Side
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.open_space import Comparison, Simulation

SIDES = tuple(map(str, Side))  # in the order of the arrays of a slab


class Derived(Protocol):
    """The values to be tested. Each method raises `UndefinedError` where there is none."""

    def value(self, name: str, rate: Fraction | None = None) -> float: ...
    def moments(self, name: str, scale: float, order: int) -> list[float]: ...
    def survival(self, time: float) -> float: ...
    def steady_mass(self, low: float, high: float) -> float: ...
    def steady_atoms(self) -> list[tuple[float, float]]: ...


@dataclass(frozen=True, eq=False)
class WallSimulation(Simulation):
    """`walkers` counts those that were followed. In an array of results, NaN stands for what was left out."""

    s: Any  # of the Laplace transforms, if there are any
    left_out: dict[str, str]  # the reason for each
    notes: list[str]


@dataclass
class Ledger:
    results: dict[str, Comparison] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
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
        sigmas = (mean - derived) / max(error, slack, 1e-10 * abs(derived), 1e-60)
        self.results[name] = Comparison(mean, max(error, slack), derived, sigmas)

    def add_share(self, name: str, counted: Array, derived: float, slack: float = 0) -> None:
        """Compare the share of the walkers for whom something holds."""
        self.add(name, counted, derived, max(derived * (1 - derived), 0), slack)


def stacked(ledgers: Sequence[Ledger]) -> Ledger:
    """Those of several times as one, with arrays."""
    whole, missing = Ledger(), Comparison(*[math.nan] * 4)
    for name in dict.fromkeys(name for ledger in ledgers for name in ledger.results):
        rows = [list(vars(ledger.results.get(name, missing)).values()) for ledger in ledgers]
        whole.results[name] = Comparison(*np.array(rows).T)
    whole.left_out = {name: reason for ledger in ledgers for name, reason in ledger.left_out.items()}
    whole.notes = list(dict.fromkeys(note for ledger in ledgers for note in ledger.notes))
    return whole
