"""Exit times and probabilities against the start: derived curves with simulated points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from orthorun.emit.derived_values import AgainstStart
from orthorun.emit.figure.style import add_key, add_legend, colour, marks, number
from orthorun.emit.figure.walled import Walled
from orthorun.errors import UndefinedError
from orthorun.numerics.chain import Array
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.simulation.exits import DECAYS, Exits, follow
from orthorun.numerics.slab import SIDES

_EFFORT = Effort(20_000, 2_000_000, 12_000)  # at each start
_POINTS = np.linspace(0.05, 0.95, 7)  # as shares of the range of starts


@dataclass(frozen=True)
class _Series:
    legend: str
    curve: Array
    samples: Sequence[Array]  # at each simulated start, a value for each walker; none where that would be unfair


class Scan:
    """One walk from many starts. Unless its walkers `finish`, they are followed only as far as the transform needs."""

    def __init__(self, walled: Walled, rate: Fraction, finish: bool) -> None:
        self.walled, self.rate, self._derived = walled, rate, AgainstStart(walled.walk)
        self._horizon, slab = math.inf if finish else float(DECAYS / rate), walled.slab
        walls, sides = slab.walls + slab.origin, np.flatnonzero(slab.absorption)
        reach = max(2 * np.abs(slab.walls).min(), 4 * slab.run_length) or 1
        low, high = np.where(np.isfinite(walls), walls, walls[::-1] + np.array([-reach, reach]))
        self.x, self.starts = (low + (high - low) * share for share in (np.linspace(1e-9, 1 - 1e-9, 121), _POINTS))
        self._sides: list[int] = sides.tolist()

    @cached_property
    def _exits(self) -> list[Exits]:
        """Once the walkers from one start outlast the work allowed, no more are tried as far from the walls."""
        slab, found, horizon = self.walled.slab, {}, self._horizon
        depth = np.abs(self.starts[:, None] - slab.origin - slab.walls[self._sides]).min(axis=1)
        for start in self.starts[depth.argsort()]:
            found[start] = follow(slab.started_at(start), _EFFORT, self.walled.random, horizon)
            horizon = horizon if found[start].horizon >= horizon else min(float(DECAYS / self.rate), horizon / 10)
        return [found[start] for start in self.starts]

    def _curve(self, name: str, rate: Fraction | None = None) -> Array | None:
        try:
            curve = self._derived.curve(name, rate)
        except UndefinedError:
            return None
        return np.array([curve(x) for x in self.x])

    def times(self) -> list[_Series]:
        """The mean time, and that through each wall if this says anything new."""
        found = []
        if (whole := self._curve("exit_time")) is not None:
            found.append(_Series("", whole, [each.time[: len(each) * each.complete] for each in self._exits]))
        for side in self._sides if whole is None or len(self._sides) == 2 else ():
            if (curve := self._curve(f"exit_time_{SIDES[side]}")) is not None:
                samples = [each.time[(each.side == side) & each.complete] for each in self._exits]
                found.append(_Series(f"via {SIDES[side]} wall", curve, samples))
        return found

    def probabilities(self) -> list[_Series]:
        found = []
        for side in self._sides:
            curve = self._curve(f"exit_probability_{SIDES[side]}")
            if curve is not None and np.ptp(curve) > 1e-9:
                samples = [(each.side == side)[: len(each) * each.complete] for each in self._exits]
                found.append(_Series(f"{SIDES[side]} wall", curve, samples))
        return found

    def transforms(self) -> list[_Series]:
        if (curve := self._curve("first_passage_laplace", self.rate)) is None:
            return []
        s = float(self.rate)
        samples = [np.exp(-s * each.time)[: len(each) * (s * each.horizon > 0.99 * DECAYS)] for each in self._exits]
        return [_Series("", curve, samples)]


def _draw(axes: Any, scans: Sequence[Scan], found: Sequence[list[_Series]], may_be_logarithmic: bool) -> None:
    """One walk shows all its series, and each of several its first."""
    for place, (scan, own) in enumerate(zip(scans, found)):
        for ink, series in enumerate(own if len(scans) == 1 else own[:1], place):
            if len(scans) > 1:
                name = ", ".join(filter(None, [scan.walled.name, series.legend]))
            else:
                name = series.legend or ("either wall" if len(own) > 1 else scan.walled.name)
            axes.plot(scan.x, series.curve, color=colour(ink), linewidth=1.1, label=name)
            points = [
                (start, sample.mean(), sample.std() / math.sqrt(len(sample)))
                for start, sample in zip(scan.starts, series.samples)
                if len(sample) >= 30
            ]
            if points:
                axes.errorbar(*np.transpose(points), elinewidth=0.6, **marks(ink))
    if axes.containers:
        add_key(axes, "simulation")
    curves = np.array([series.curve for own in found for series in own])
    if may_be_logarithmic and 0 < 50 * curves[:, 12:-12].min() < curves.max() < np.inf:
        axes.set(yscale="log", ylim=(curves[:, 3:-3].min() / 2, None))
    else:
        axes.set_ylim(0, 1.4 * np.nanmax(curves, initial=0, where=np.isfinite(curves)) or 1)
    low, high = min(scan.x[0] for scan in scans), max(scan.x[-1] for scan in scans)
    axes.set_xlim(low - 1e-6 * (high - low), high + 1e-6 * (high - low))
    axes.set_xlabel(f"start ${scans[0].walled.coordinate}_0$")
    add_legend(axes, "best")


def draw_against_start(panels: Sequence[Any], scans: Sequence[Scan]) -> int:
    """Fills the panels with the first kinds of curve that exist, and returns how many it filled."""
    transform = f"Transform of the exit time at $s = {number(float(scans[0].rate))}$"
    kinds = [
        (Scan.times, r"$\langle \tau \rangle$", "Mean exit time"),
        (Scan.probabilities, r"$\Pi$", "Exit probability"),
        (Scan.transforms, r"$\langle e^{-s\tau} \rangle$", transform),
    ]
    filled = 0
    for series_of, symbol, title in kinds:
        if filled < len(panels) and any(found := [series_of(scan) for scan in scans]):
            _draw(panels[filled], scans, found, may_be_logarithmic=series_of is Scan.times)
            panels[filled].set(ylabel=symbol, title=title)
            filled += 1
    return filled
