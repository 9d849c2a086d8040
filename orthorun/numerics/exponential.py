"""Exact expectations from matrix exponentials."""

from collections.abc import Sequence

import numpy as np

from orthorun import progress
from orthorun.numerics.chain import Array, Chain


def exponentials(matrices: Array) -> Array:
    """exp of a stack of small matrices, by scaling and squaring. SciPy's loops in Python, ten times slower."""
    norm = float(np.abs(matrices).sum(axis=-2).max(initial=0))
    squarings = max(int(np.frexp(norm)[1]) + 2, 0)
    step, identity = matrices / 2.0**squarings, np.eye(matrices.shape[-1])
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
    """The mean duration of a run."""
    fastest = chain.fastest or chain.trap or 1
    rate = float(-chain.generator.diagonal() @ occupation(chain, 10 / fastest)) + chain.reset
    return 1 / rate if rate > 1e-3 * fastest else 1 / fastest


def moment(chain: Chain, powers: Sequence[int], time: float) -> float:
    """⟨x^a y^b z^c⟩. The moments by state obey a block-triangular linear system."""
    pull = np.full(chain.size, chain.trap)
    chain = chain.frozen()
    pull = np.pad(pull, (0, chain.size - len(pull)))  # a frozen walker stays where it is, even in a trap
    orders = list(np.ndindex(*(power + 1 for power in powers)))
    shift = [np.diag(np.arange(1.0, power + 1), k=-1) for power in powers]  # d/dq on the powers of one axis
    matrix = np.kron(np.eye(len(orders)), chain.generator) - np.diag(np.kron(np.sum(orders, axis=1), pull))
    for axis, lowering in enumerate(shift):
        before, after = (np.eye(int(np.prod([p + 1 for p in side]))) for side in (powers[:axis], powers[axis + 1 :]))
        step = np.kron(np.kron(before, lowering), after)
        matrix = (
            matrix + np.kron(step, np.diag(chain.velocity[axis])) + np.kron(step @ step, np.diag(chain.diffusivity))
        )
    return float(exponentials(time * matrix)[-chain.size :, : chain.size].sum(axis=0) @ chain.start)


def msd(chain: Chain, time: float) -> float:
    return sum(moment(chain.along(axis), [2], time) for axis in range(len(chain.velocity)))


def atoms(chain: Chain, time: float) -> list[tuple[Array, float]]:
    """The position and mass of each delta peak."""
    chain = chain.frozen()
    found = [(chain.velocity[:, group[0]] * time, chain.within(group)) for group in chain.sharp_groups()]
    # A mass that underflows is still an atom, so it is the start that decides.
    return sorted(
        ((position + 0.0, survival(part, time)) for position, part in found if part.start.any()),
        key=lambda atom: tuple(atom[0]),
    )


def survival(chain: Chain, time: float) -> float:
    """The total probability of a chain that leaks, to full relative accuracy."""
    rate = chain.fastest * time
    squarings = max(int(np.frexp(rate)[1]), 0)
    result = exponentials(chain.generator * time / 2.0**squarings)
    for _ in range(squarings):
        result = result @ result
    return float(result.sum(axis=0) @ chain.start)
