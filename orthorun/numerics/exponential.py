"""Expectations that are exact up to rounding, from matrix exponentials.

In Fourier space the probabilities by state obey dp/dt = (Q + i k·v − k² D) p. The moments obey the derivatives of that
equation at k = 0, and the atoms are the probability of never changing the velocity.
"""

import math
from collections.abc import Sequence

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array, Chain


def exponentials(matrices: Array) -> Array:
    """exp of a stack of small matrices, by scaling and squaring. SciPy's loops in Python, ten times slower."""
    norm = float(np.abs(matrices).sum(axis=-2).max(initial=0))
    squarings = max(int(np.frexp(norm)[1]) + 2, 0)
    step, identity = matrices / 2.0**squarings, np.eye(matrices.shape[-1])
    # exp(step) − 1 from its Taylor series to order 13, by Horner's rule with two orders at a time.
    square = step @ step
    change = (identity + step / 13) / 12
    for order in (10, 8, 6, 4, 2):
        change = (identity + (step + square @ change) / (order + 1)) / order
    change = step + square @ change
    for _ in range(squarings):  # exp − 1 is squared, so that slow rates are not lost beside the 1
        change = change @ change + 2 * change
    result: Array = identity + change
    return result


def scattering(chain: Chain, waves: Array, time: float) -> Array:
    """F(k, t) for wave vectors along the last axis of `waves`."""
    chain, flat = chain.frozen(), waves.reshape(-1, waves.shape[-1])
    values, batch = np.empty(len(flat), dtype=complex), max(20_000 // chain.size**2, 16)
    for first in range(0, len(flat), batch):
        progress.report("transform", first / len(flat))
        k = flat[first : first + batch]
        diagonal = 1j * k @ chain.velocity - (k**2).sum(axis=1)[:, None] * chain.diffusivity
        matrices = time * (chain.generator + diagonal[:, None] * np.eye(chain.size))
        values[first : first + batch] = exponentials(matrices).sum(axis=1) @ chain.start
    return values.reshape(waves.shape[:-1])


def occupation(chain: Chain, time: float) -> Array:
    """The probability of each state."""
    resetting = chain.reset * (chain.start[:, None] - np.eye(chain.size))
    result: Array = exponentials(time * (chain.generator + resetting)) @ chain.start
    return result


def run_time(chain: Chain) -> float:
    """The mean duration of a run, some ten runs after the start. If the walker has stopped turning, the shortest."""
    fastest_rate = chain.fastest_rate or chain.trap or 1
    rate = float(-chain.generator.diagonal() @ occupation(chain, 10 / fastest_rate)) + chain.reset
    return 1 / rate if rate > 1e-3 * fastest_rate else 1 / fastest_rate


def moment(chain: Chain, powers: Sequence[int], time: float) -> float:
    """⟨x^a y^b z^c⟩ for the powers (a, b, c).

    On a line, the vector m_a of ⟨x^a⟩ by state obeys dm_a/dt = (Q − a K) m_a + a v m_(a−1) + a (a − 1) D m_(a−2), where
    K is the stiffness of the trap. All the orders up to the one wanted make one block-triangular system.
    """
    stiffness = np.full(chain.size, chain.trap)
    chain = chain.frozen()
    stiffness = np.pad(stiffness, (0, chain.size - len(stiffness)))  # a frozen walker stays put, even in a trap
    orders = list(np.ndindex(*(power + 1 for power in powers)))
    matrix = np.kron(np.eye(len(orders)), chain.generator) - np.diag(np.kron(np.sum(orders, axis=1), stiffness))
    for axis, power in enumerate(powers):
        # `lowering` takes order a − 1 along this axis to order a, with the factor a, and leaves the other axes alone.
        before = np.eye(math.prod(other + 1 for other in powers[:axis]))
        after = np.eye(math.prod(other + 1 for other in powers[axis + 1 :]))
        lowering = np.kron(np.kron(before, np.diag(np.arange(1.0, power + 1), k=-1)), after)
        matrix = matrix + np.kron(lowering, np.diag(chain.velocity[axis]))
        matrix = matrix + np.kron(lowering @ lowering, np.diag(chain.diffusivity))
    # At the start only order 0, the first block, is not zero. The order wanted is the last block.
    return float(exponentials(time * matrix)[-chain.size :, : chain.size].sum(axis=0) @ chain.start)


def msd(chain: Chain, time: float) -> float:
    return sum(moment(chain.along(axis), [2], time) for axis in range(len(chain.velocity)))


def atoms(chain: Chain, time: float) -> list[tuple[Array, float]]:
    """The position and mass of each delta peak."""
    chain = chain.frozen()
    found = [(chain.velocity[:, group[0]] * time, chain.restricted_to(group)) for group in chain.ballistic_groups()]
    # Adding 0.0 turns −0.0 into 0.0. A mass that underflows is still an atom, so it is the start that decides.
    return sorted(
        ((position + 0.0, remaining_mass(part, time)) for position, part in found if part.start.any()),
        key=lambda atom: tuple(atom[0]),
    )


def remaining_mass(chain: Chain, time: float) -> float:
    """The total probability that is left in a chain that loses some, to full relative accuracy however small."""
    rate = chain.fastest_rate * time
    squarings = max(int(np.frexp(rate)[1]), 0)
    result = exponentials(chain.generator * time / 2.0**squarings)
    for _ in range(squarings):
        result = result @ result
    return float(result.sum(axis=0) @ chain.start)
