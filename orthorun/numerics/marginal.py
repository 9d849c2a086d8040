"""The density along one axis, for any walk."""

import numpy as np

from orthorun.numerics import exponential, fourier
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.uniformization import LineLaw


def marginal(chain: Chain, axis: int, time: float, x: Array) -> tuple[Array, list[tuple[float, float]]]:
    """The continuous part at the points `x`, and the atoms as position and mass."""
    if not time:
        return np.zeros(len(x)), [(0.0, 1.0)]
    line = chain.along(axis).frozen()
    atoms = [(float(position[0]), mass) for position, mass in exponential.atoms(line, time)]
    return (fourier.density(line, x, time) if line.diffusivity.any() else LineLaw(line, time).density(x)), atoms


def edges_between(low: float, high: float, bins: int) -> Array:
    """Equal cells. A walker that cannot spread along an axis gets a window of unit width."""
    margin = 0.5 * (high <= low)
    return np.linspace(low - margin, high + margin, bins + 1)
