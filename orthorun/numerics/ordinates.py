"""Exact averages for a walk with a heading, by the method of discrete ordinates. The simulator uses none of this.

The heading is confined to a few directions: those of a regular polygon in the plane, and Gauss and Legendre's cones
around the x axis in space. With rates between them that may be negative, the first angular harmonics evolve exactly as
they do for the true heading. That makes a `Chain`, whose moments `exponential.py` knows. They give a simulation its
exact standard errors and the bias of its small turns, and they stand in for the formulas of a walk with many states.
"""

import math
from dataclasses import replace

import numpy as np

from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.turning import harmonic_of

_MOST_ROWS = 420  # of a chain for F(k, t)
_TIMES_PER_OCTAVE = 32


def harmonic_rates(chain: HeadingChain, harmonic: int) -> Array:
    """The matrix by which the mean of one harmonic evolves, state by state, resets apart."""
    noise = harmonic * (harmonic + chain.dimension - 2) * chain.rotational_diffusivity
    matrix = np.diag(1j * harmonic * chain.angular_velocity - noise)
    means = {law: law.mean(harmonic, chain.dimension) for law in {each.law for each in chain.turnings}}
    for each in chain.turnings:
        matrix[each.origin, each.origin] -= each.rate
        matrix[each.target, each.origin] += each.rate * means[each.law]
    return matrix


def heading_times(chain: HeadingChain) -> tuple[float, float]:
    """The time in which the heading changes much, and that in which it is forgotten, which may be infinite."""
    rates = -np.linalg.eigvals(harmonic_rates(chain, 1)) + chain.states.reset
    slowest = rates[rates.real.argmin()]
    scale = np.abs(rates).max()
    memory = 1 / slowest.real if slowest.real > 1e-12 * scale else math.inf
    changing = abs(slowest) if abs(slowest) > 1e-12 * scale else scale
    return float(1 / (changing or chain.typical_rate or chain.states.trap or 1)), float(memory)


def _directions(dimension: int, highest: int) -> tuple[Array, Array]:
    """Their angles to the x axis, and their components: x and y in the plane, and only x in space."""
    if dimension == 2:
        angles = np.linspace(0, 2 * np.pi, 2 * highest + 1, endpoint=False)
        return angles, np.array([np.cos(angles), np.sin(angles)])
    cosines = np.polynomial.legendre.leggauss(highest + 1)[0]
    return np.arccos(cosines), cosines[None]


def on_ordinates(chain: HeadingChain, highest: int) -> Chain:
    """A chain with the harmonics up to the `highest`. Its states are numbered by direction, and then by state."""
    angles, components = _directions(chain.dimension, highest)
    harmonics = range(-highest if chain.dimension == 2 else 0, highest + 1)
    to_harmonics = np.array([harmonic_of(angles, n, chain.dimension) for n in harmonics])
    to_directions = np.linalg.inv(to_harmonics)
    blocks = np.array([harmonic_rates(chain, n) for n in harmonics])
    generator = np.einsum("in,nj,nab->iajb", to_directions, to_harmonics, blocks, optimize=True).real
    first_heading = to_directions @ np.array([chain.starts_along_x or n == 0 for n in harmonics])
    states = chain.states
    return replace(
        states,
        generator=generator.reshape(len(angles) * states.size, -1),
        velocity=np.kron(components, chain.speeds),
        diffusivity=np.tile(states.diffusivity, len(angles)),
        start=np.kron(first_heading.real, states.start),
    )


def radial_moment(chain: HeadingChain, order: int, times: Array) -> Array:
    """⟨rⁿ⟩ for an even n. It does not depend on the first heading, and from a uniform one it is ⟨xⁿ⟩/⟨cosⁿ θ⟩."""
    along_x = on_ordinates(replace(chain, starts_along_x=False), order // 2).along(0)
    factor = math.prod((chain.dimension + n) / (1 + n) for n in range(0, order, 2))
    return factor * np.array([exponential.moment(along_x, [order], time) for time in times])


def coordinate_moments(chain: HeadingChain, power: int, times: Array) -> Array:
    """⟨x⟩, ⟨y⟩, … or ⟨x²⟩, ⟨y²⟩, …, by axis and then time."""
    discrete = on_ordinates(chain, power)
    axes = range(len(discrete.velocity))
    rows = np.array([[exponential.moment(discrete.along(axis), [power], time) for time in times] for axis in axes])
    if chain.dimension == 2:
        return rows
    across = (radial_moment(chain, 2, times) - rows[0]) / 2 if power == 2 else np.zeros(len(times))
    return np.array([rows[0], across, across])


def heading_correlation(chain: HeadingChain, times: Array) -> Array:
    """⟨e(t)·e(0)⟩ in the stationary state."""
    states, law, unit = chain.states, chain.stationary_law(), np.eye(chain.states.size)
    rates = harmonic_rates(chain, 1) - states.reset * unit  # for the walkers who have not been reset
    evolutions = np.array([exponential.exponentials(rates * time) for time in times])
    values = evolutions.sum(axis=1) @ law
    if chain.keeps_a_direction:  # after a reset the heading is independent of e(0), but neither has the mean 0
        steady = np.linalg.solve(-rates, states.reset * states.start)
        values = values + (unit - evolutions).sum(axis=1) @ steady * steady.sum().conjugate()
    return np.asarray(values.real)


def variance_of_correlation(chain: HeadingChain, times: Array) -> Array:
    """A close lower bound on the variance of e(t)·e(0): the walkers who were reset count as if they were all alike."""
    law, d = chain.stationary_law(), chain.dimension
    first, second = (
        np.array([exponential.exponentials(rates * time).sum(axis=0) @ law for time in times]).real
        for rates in (harmonic_rates(chain, 1), harmonic_rates(chain, 2))
    )
    mean, never_reset = heading_correlation(chain, times), np.exp(-chain.states.reset * times)
    square = (1 + (d - 1) * second) / d  # cos² θ in harmonics
    of_the_others = (mean - never_reset * first) ** 2 / np.maximum(1 - never_reset, 1e-12)
    return np.asarray(never_reset * square + of_the_others - mean**2)


def _scattering_in_time(discrete: Chain, wave: float, steps: Array) -> Array:
    """After each of the `steps`, of which each is as long as the one before or twice as long."""
    frozen = discrete.frozen()
    matrix = frozen.generator + np.diag(1j * wave * frozen.velocity[0] - wave**2 * frozen.diffusivity)
    evolution, by_state, values = exponential.exponentials(matrix * steps[0]), frozen.start, []
    for step, before in zip(steps, [steps[0], *steps]):
        if step > before:
            evolution = evolution @ evolution
        by_state = evolution @ by_state
        values.append(by_state.sum().real)
    return np.array(values)


def scattering(chain: HeadingChain, wave: float, first: float, last: float) -> tuple[Array, Array]:
    """Times from `first` to about `last`, and the real part of F(k, t) at them for k along x.

    Directions are added until nothing changes by 10⁻⁴. If that takes too many, it is NaN from where it still changes.
    """
    octaves = np.repeat(np.arange(math.ceil(math.log2(last / first))), _TIMES_PER_OCTAVE)
    steps = first / _TIMES_PER_OCTAVE * 2.0 ** np.concatenate([np.zeros(_TIMES_PER_OCTAVE), octaves])
    highest, values, is_settled = 3, np.full(len(steps), np.nan), np.zeros(len(steps), dtype=bool)
    while not is_settled.all() and len(_directions(chain.dimension, highest)[0]) * chain.states.size <= _MOST_ROWS:
        before, values = values, _scattering_in_time(on_ordinates(chain, highest), wave, steps)
        is_settled = np.logical_and.accumulate(np.abs(values - before) < 1e-4)
        highest += highest // 2 + 1
    wanted = slice(_TIMES_PER_OCTAVE - 1, None)
    return np.cumsum(steps)[wanted], np.where(is_settled, values, np.nan)[wanted]
