"""The law of one coordinate with thermal noise, by Fourier inversion without truncation.

Beyond a cutoff K the states that diffuse no longer contribute. Each group of states that does not diffuse leaves a
branch exp(i k v t)·g(k) of F(k, t), which decays slowly and would make a truncated integral ring. But g is analytic
there, so its integral from K to ∞ is taken along a ray into the complex plane, where it converges exponentially.
"""

import numpy as np

from orthorun import limits
from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain

_STEP = 0.15  # in the logarithm of the distance along a ray


def gauss_rule_for_waves(low: float, high: float, radians: float) -> tuple[Array, Array]:
    """Nodes and weights for an integrand that turns through so many radians."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    edges = np.linspace(low, high, int(radians / 40) + 4)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _branch(chain: Chain, group: Array, k: Array, time: float) -> Array:
    """g(k) for one group of ballistic states, less the mass of the group's atom.

    At large k every other state is far off resonance with the group. The matrices `right` and `left` that decouple the
    two sets of states solve Riccati equations, and are found by iteration.
    """
    rest = np.setdiff1d(np.arange(chain.size), group)
    own, inward = chain.generator[np.ix_(group, group)], chain.generator[np.ix_(group, rest)]
    outward, others = chain.generator[np.ix_(rest, group)], chain.generator[np.ix_(rest, rest)]
    gaps = (
        1j * k[:, None] * (chain.velocity[0, rest] - chain.velocity[0, group[0]])
        - k[:, None] ** 2 * chain.diffusivity[rest]
    )
    right, left = np.zeros((len(k), *outward.shape), dtype=complex), np.zeros((len(k), *inward.shape), dtype=complex)
    for _ in range(40):
        right = (right @ (own + inward @ right) - outward - others @ right) / gaps[:, :, None]
        left = ((own + left @ outward) @ left - inward - left @ others) / gaps[:, None, :]
    # The corner of this exponential is exp(own + shift) − exp(own), with no cancellation.
    size, shift = len(group), inward @ right
    blocks = exponential.exponentials(time * np.block([[own + shift, shift], [0 * shift, own + 0 * shift]]))
    start, overlap = chain.start[group, None], left @ right
    extra = np.linalg.solve(np.eye(size) + overlap, left @ chain.start[rest, None] - overlap @ start)
    evolved = blocks[:, :size, :size]
    inside = (blocks[:, :size, size:] @ start + evolved @ extra).sum(axis=(1, 2))
    return np.asarray(inside + (right @ evolved @ (start + extra)).sum(axis=(1, 2)))


def density(chain: Chain, x: Array, time: float) -> Array:
    """The continuous part of the density, for a chain on a line without resetting in which some state diffuses."""
    groups, weakest = chain.ballistic_groups(), chain.diffusivity[chain.diffusivity > 0].min()
    cutoff = np.sqrt(42 / (weakest * time))  # there exp(−D k² t) is below rounding
    if groups:  # and the iteration of `_branch` converges
        closest = np.diff(np.sort([chain.velocity[0, group[0]] for group in groups])).min(initial=np.inf)
        cutoff = max(cutoff, np.sqrt(16 * chain.fastest_rate / weakest), 16 * chain.fastest_rate / closest)
    low, high = chain.extent(0, time, 9)
    limits.require_affordable(cutoff * (high - low), limits.WAVE_NUMBERS, "wave numbers")
    k, weights = gauss_rule_for_waves(0, cutoff, cutoff * (high - low))
    # From 0 to the cutoff, along the real axis and without the atoms.
    smooth = exponential.scattering(chain, k[:, None], time)
    for position, mass in exponential.atoms(chain, time):
        smooth -= mass * np.exp(1j * k * position[0])
    inside = (x >= low) & (x <= high)
    values = np.array([(weights * smooth) @ np.exp(-1j * k * point) for point in x[inside]], dtype=complex)
    # From the cutoff on, each branch follows a ray at 45°, in the half-plane where exp(−i k offset) decays.
    nearest = 1e-14 * (high - low)
    distance = np.exp(np.arange(np.log(cutoff) - 34, np.log(60 / nearest), _STEP))
    for group in groups:
        offset = x[inside] - chain.velocity[0, group[0]] * time
        on_front = np.abs(offset) < nearest  # there the density may jump, and both sides count half
        for side in (1, -1):
            direction = np.exp(-0.25j * np.pi * side)
            ray, chosen = cutoff + distance * direction, on_front | (offset * side > 0)
            terms = _branch(chain, group, ray, time) * direction * distance * _STEP
            phases = np.exp(-1j * np.where(on_front, side * nearest, offset)[chosen, None] * ray)
            values[chosen] += phases @ terms / (1 + on_front[chosen])
    result = np.zeros(len(x))
    result[inside] = np.maximum(values.real / np.pi, 0)
    return result
