"""The survival probability of any walk: the backward equation solved at complex s, and inverted as a Fourier series.

The series is that of the survival blurred by a narrow Gaussian in time, so it cannot ring at a front.
"""

import numpy as np

from orthorun.numerics.chain import Array
from orthorun.numerics.exponential import exponentials
from orthorun.numerics.slab import Slab

MOST_STATES = 16  # beyond this it takes many seconds
_DAMPING = 7.0  # Re s × t: the series adds exp(−14) of the survival at 3t


def _matrix_sign(matrices: Array) -> Array:
    """The matrix sign function, by Newton's iteration.

    It is +1 on the modes that grow and −1 on those that decay, and needs no eigenvectors, which may be lacking.
    """
    sign = matrices
    for _ in range(100):
        scale = np.exp(-np.linalg.slogdet(sign)[1] / sign.shape[-1])[:, None, None]
        previous, sign = sign, (scale * sign + np.linalg.inv(sign) / scale) / 2
        if (np.abs(sign - previous).max(axis=(1, 2)) <= 1e-8 * np.abs(sign).max(axis=(1, 2))).all():
            break
    return sign


def _first_passage(slab: Slab, s: Array) -> Array:
    """E[exp(−sτ)] without resetting, for each s.

    By state and start, this transform u obeys D u″ + v u′ + (Qᵀ − s) u = 0. That is written as y′ = M y, solved by the
    modes that decay away from each wall, and their amplitudes are fixed by the conditions at the walls.
    """
    chain, velocity = slab.chain, slab.velocity
    active = slab.reaching.any(axis=0)
    moving, resting, thermal = np.flatnonzero(active), np.flatnonzero(~active), np.flatnonzero(chain.diffusivity)
    if not (size := len(moving) + len(thermal)):
        return np.zeros(len(s))
    # y holds u of the states that move, then u′ of those that diffuse. `value` and `slope` give u and u′ from it.
    loss = s[:, None, None] * np.eye(chain.size) - chain.generator.T
    value, slope = np.zeros((2, len(s), chain.size, size), dtype=complex)
    value[:, moving, np.arange(len(moving))] = 1
    slope[:, thermal, np.arange(len(moving), size)] = 1
    # The equation is algebraic for a state at rest, gives u′ for one that only runs, and u″ for one that diffuses.
    value[:, resting] = -np.linalg.solve(loss[:, resting][:, :, resting], loss[:, resting] @ value)
    lost, running = loss @ value, np.setdiff1d(moving, thermal)
    slope[:, running] = lost[:, running] / velocity[running, None]
    curvature = (lost - velocity[:, None] * slope)[:, thermal] / chain.diffusivity[thermal, None]
    matrix = np.concatenate([slope[:, moving], curvature], axis=1)
    sign = _matrix_sign(matrix)
    projectors = (np.eye(size) - sign) / 2, (np.eye(size) + sign) / 2  # those that decay away from each wall

    def solutions(x: float) -> Array:
        """The matrix that takes the amplitudes of the modes to y(x). The modes of a missing wall are zero."""
        near = [(part, 0.0 if x == wall else x - wall) for part, wall in zip(projectors, slab.walls)]
        total: Array = np.sum(
            [exponentials(matrix @ part * gap) @ part for part, gap in near if np.isfinite(gap)], axis=0
        )
        return total

    # One condition for each state that reaches a wall: u′ = 0 if it is hard, and otherwise
    # u = absorption + (1 − absorption) · u of the reflected state.
    rows, right = [], []
    for side, states in enumerate(map(np.flatnonzero, slab.reaching)):
        reflected = (1 - slab.absorption[side]) * np.isfinite(slab.walls[side])
        if slab.hard[side]:
            condition = slope[:, states]
        else:
            condition = value[:, states] - reflected * value[:, slab.reflected_state[side, states]]
        rows.append(condition @ solutions(slab.walls[side]))
        right += [slab.absorption[side]] * len(states)
    weights = np.linalg.solve(np.concatenate(rows, axis=1), np.array(right)[None, :, None])
    transform: Array = (value @ solutions(0.0) @ weights)[:, :, 0] @ chain.start
    return transform


def _blurred_survival(slab: Slab, time: float, blur: float, offsets: Array) -> Array:
    """The survival at `time` + `offsets`, averaged over a Gaussian in time whose standard deviation is `blur`."""
    s = (_DAMPING + 1j * np.pi * np.arange(int(2.1 * time / blur))) / time
    passage = _first_passage(slab, s + slab.chain.reset)
    terms = (1 - passage) / (s + slab.chain.reset * passage) * np.exp((blur * s) ** 2 / 2)  # a reset is a renewal
    terms[0] /= 2
    values: Array = np.clip((np.exp(np.outer(time + offsets, s)) @ terms).real / time, 0, 1)
    return values


def survival(slab: Slab, time: float) -> tuple[float, float, float]:
    """P(τ > time), an estimate of its error, and the interval after `time` that is not resolved.

    That interval is 0 where the survival is smooth. If a front arrives at about this time, the value is extrapolated
    back from later times, so exits within the interval count as having happened already.
    """
    blur = time / 200
    nearby = _blurred_survival(slab, time, blur, blur * np.arange(-8, 9, 4))
    error = float(np.abs(np.diff(nearby, 3)).max())  # third differences are large only at a front
    if error < 1e-4:
        bias = np.diff(nearby, 2)[1] / 32  # a blur adds half its variance times S″
        return float(nearby[2] - bias), error + 2e-6, 0
    blur = time / 3000
    later = _blurred_survival(slab, time, blur, blur * np.arange(4, 21, 4))
    extrapolated = float(later[:3] @ [3, -3, 1])  # along the parabola through three points
    return extrapolated, 2 * float(np.abs(np.diff(later, 3)).max()) + 1e-4, 4 * blur


def survival_curve(slab: Slab, times: Array) -> Array:
    """The survival at positive times, well enough to be drawn: a front is spread over about 1% of its time."""
    # One series serves all the times within a factor of two.
    octaves, curve = 2 ** np.ceil(np.log2(times)), np.empty(len(times))
    for end in np.unique(octaves):
        curve[octaves == end] = _blurred_survival(slab, end, end / 200, times[octaves == end] - end)
    return curve
