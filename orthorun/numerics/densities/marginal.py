"""The density along one axis, for any walk."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.densities import fourier
from orthorun.numerics.densities.uniformization import LineLaw


@dataclass(frozen=True, eq=False)
class Marginal:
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
    return (fourier.density(line, x, time) if line.diffusivity.any() else LineLaw(line, time).density(x)), atoms


def edges_between(low: float, high: float, bins: int) -> Array:
    """Equal cells. A walker that cannot spread along an axis gets a window of unit width."""
    margin = 0.5 if high <= low else 0
    return np.linspace(low - margin, high + margin, bins + 1)
