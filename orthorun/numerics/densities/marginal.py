"""The density along one axis, for any walk."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.densities import fourier
from orthorun.numerics.densities.uniformization import LawOnLine


@dataclass(frozen=True, eq=False)
class Marginal:
    """What `orthorun.density` returns for one axis. Its fields are the keys of the JSON."""

    axis: str
    x: Array
    density: Array  # the continuous part
    atoms: Array  # a row of position and mass for each delta peak
    schema: ClassVar[int] = 1


def marginal(chain: Chain, axis: int, time: float, x: Array) -> tuple[Array, list[tuple[float, float]]]:
    """The continuous part at the points `x`, and the atoms as position and mass."""
    if not time:
        return np.zeros(len(x)), [(0.0, 1.0)]
    line = chain.along(axis).frozen()
    atoms = [(float(position[0]), mass) for position, mass in exponential.atoms(line, time)]
    if line.diffusivity.any():
        return fourier.density(line, x, time), atoms
    return LawOnLine(line, time).density(x), atoms


def edges_between(low: float, high: float, bins: int) -> Array:
    """The edges of equal cells. A walker that cannot spread along an axis gets a window of unit width."""
    margin = 0.5 if high <= low else 0
    return np.linspace(low - margin, high + margin, bins + 1)
