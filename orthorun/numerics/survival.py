"""The survival probability of any walk: the backward equation solved at complex s, and inverted as a Fourier series.

The series is that of the survival blurred by a narrow Gaussian in time, so it cannot ring at a front.
"""

import numpy as np

from orthorun.numerics.chain import Array
from orthorun.numerics.exponential import exponentials
from orthorun.numerics.slab import Slab

MOST_STATES = 16  # beyond this it takes many seconds
_DAMPING = 7.0  # Re s × t: the series adds exp(−14) of the survival at 3t


def _sign(matrices: Array) -> Array:
    """The matrix sign function, by Newton's iteration. It parts the modes, even if they lack eigenvectors."""
    sign = matrices
    for _ in range(100):
        scale = np.exp(-np.linalg.slogdet(sign)[1] / sign.shape[-1])[:, None, None]
        previous, sign = sign, (scale * sign + np.linalg.inv(sign) / scale) / 2
        if (np.abs(sign - previous).max(axis=(1, 2)) <= 1e-8 * np.abs(sign).max(axis=(1, 2))).all():
            break
    return sign


def _first_passage(slab: Slab, s: Array) -> Array:
    """E[exp(−sτ)] without resetting, from D u″ + v u′ + (Qᵀ − s) u = 0, written as y′ = M y."""
    chain, velocity = slab.chain, slab.velocity
    active = slab.reaching.any(axis=0)
    moving, resting, thermal = np.flatnonzero(active), np.flatnonzero(~active), np.flatnonzero(chain.diffusivity)
    if not (size := len(moving) + len(thermal)):
        return np.zeros(len(s))
    # y holds u of the states that move, then u′ of those that diffuse. `value` and `slope` give u and u′ from it.
    loss = s[:, None, None] * np.eye(chain.size) - chain.generator.T
    value, slope = np.zeros((2, len(s), chain.size, size), dtype=complex)
    value[:, moving, np.arange(len(moving))] = slope[:, thermal, np.arange(len(moving), size)] = 1
    value[:, resting] = -np.linalg.solve(loss[:, resting][:, :, resting], loss[:, resting] @ value)
    lost, running = loss @ value, np.setdiff1d(moving, thermal)
    slope[:, running] = lost[:, running] / velocity[running, None]
    curvature = (lost - velocity[:, None] * slope)[:, thermal] / chain.diffusivity[thermal, None]
    matrix = np.concatenate([slope[:, moving], curvature], axis=1)
    sign = _sign(matrix)
    modes = (np.eye(size) - sign) / 2, (np.eye(size) + sign) / 2  # those that decay away from each wall

    def solutions(x: float) -> Array:
        """A missing wall has no modes but at infinity."""
        near = [(part, 0.0 if x == wall else x - wall) for part, wall in zip(modes, slab.walls)]
        total: Array = np.sum(
            [exponentials(matrix @ part * gap) @ part for part, gap in near if np.isfinite(gap)], axis=0
        )
        return total

    rows, right = [], []
    for side, states in enumerate(map(np.flatnonzero, slab.reaching)):
        kept = (1 - slab.absorption[side]) * np.isfinite(slab.walls[side])
        condition = (
            slope[:, states] if slab.hard[side] else value[:, states] - kept * value[:, slab.mirror[side, states]]
        )
        rows.append(condition @ solutions(slab.walls[side]))
        right += [slab.absorption[side]] * len(states)
    weights = np.linalg.solve(np.concatenate(rows, axis=1), np.array(right)[None, :, None])
    transform: Array = (value @ solutions(0.0) @ weights)[:, :, 0] @ chain.start
    return transform


def _blurred(slab: Slab, time: float, blur: float, offsets: Array) -> Array:
    """At `time` + `offsets`, averaged over a Gaussian whose standard deviation is `blur`."""
    s = (_DAMPING + 1j * np.pi * np.arange(int(2.1 * time / blur))) / time
    passage = _first_passage(slab, s + slab.chain.reset)
    terms = (1 - passage) / (s + slab.chain.reset * passage) * np.exp((blur * s) ** 2 / 2)  # a reset is a renewal
    terms[0] /= 2
    values: Array = np.clip((np.exp(np.outer(time + offsets, s)) @ terms).real / time, 0, 1)
    return values


def survival(slab: Slab, time: float) -> tuple[float, float, float]:
    """P(τ > time), an estimate of its error, and for how long afterwards it takes no front to arrive.

    If one arrives at about this time, the value is extrapolated from later times, with the front behind it.
    """
    blur = time / 200
    nearby = _blurred(slab, time, blur, blur * np.arange(-8, 9, 4))
    if (error := float(np.abs(np.diff(nearby, 3)).max())) < 1e-4:
        return float(nearby[2] - np.diff(nearby, 2)[1] / 32), error + 2e-6, 0  # a blur adds half its variance times S″
    blur = time / 3000
    later = _blurred(slab, time, blur, blur * np.arange(4, 21, 4))
    return float(later[:3] @ [3, -3, 1]), 2 * float(np.abs(np.diff(later, 3)).max()) + 1e-4, 4 * blur


def survival_curve(slab: Slab, times: Array) -> Array:
    """At positive times, well enough to be drawn: a front is spread over about 1% of its time."""
    octaves, curve = 2 ** np.ceil(np.log2(times)), np.empty(len(times))
    for end in np.unique(octaves):
        curve[octaves == end] = _blurred(slab, end, end / 200, times[octaves == end] - end)
    return curve
