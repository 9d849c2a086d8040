"""What is found from the Markov chain itself, by the matrix exponential."""

from typing import Any

import mpmath as mp

from ..for_both.long_time import _long_time_law
from .walk import STATES


def _scattering(k: list[Any], t: Any, generator: Any, velocity: Any, diffusivity: Any, start: Any) -> Any:
    motion = [1j * mp.fdot(k, velocity[:, n]) - mp.fdot(k, k) * diffusivity[n] for n in range(generator.cols)]
    return mp.fsum(mp.expm((generator + mp.diag(motion)) * t) * start)


def _correlation(axes: tuple[int, int], t: Any, generator: Any, velocity: Any, diffusivity: Any, start: Any) -> Any:
    """That of a later and an earlier component of the velocity, in the stationary state to which the start leads."""
    size = len(STATES)
    rates, start = generator[:size, :size], start[:size, 0]
    if generator.cols > size:  # for the states, a reset is one more way to jump: into the initial law
        rates += start * generator[size, :size]
    later, earlier = (velocity[axis, :size] for axis in axes)
    weighted = mp.diag(list(earlier)) * _stationary(rates, list(start))
    return mp.fdot(later, mp.expm(_generator(rates) * t) * weighted)


def _generator(rates: Any) -> Any:
    """Q, from the rates of the jumps between states."""
    jumps = rates - mp.diag([rates[n, n] for n in range(rates.cols)])
    return jumps - mp.diag([mp.fsum(jumps[:, n]) for n in range(rates.cols)])


def _stationary(rates: Any, start: list[Any] | None = None) -> Any:
    """The law of the states after a long time. The start matters only if there are several closed classes."""
    tiny = mp.ldexp(1, -(10**9))
    law = _long_time_law(rates.tolist(), start or [1] * rates.cols, tiny)
    return mp.matrix([each if abs(each) ** 2 > tiny else 0 for each in law])
