"""The hierarchy of a walk with one velocity for each state."""

from typing import Any

from ..for_both.hierarchy import _Hierarchy, _Polynomial
from .arguments import Array
from .chain import _Chain, _generator
from .walk import STATES, _chain


class _FiniteStates(_Hierarchy):
    """It has only harmonic 0. With many sets of parameters, the first axis of each array runs over them."""

    def __init__(self, chain: _Chain, stiffness: Array, many: bool) -> None:
        size = len(STATES)
        sets, column = (slice(None), (slice(None), None)) if many else (0, 0)
        self.jumps, self.reset, self.stiffness = chain.generator[sets], 0.0, stiffness[column]
        if chain.start.shape[1] > size:  # in the chain, a reset leads to one more state
            self.jumps, self.reset = _generator(self.jumps[..., :size, :size]), chain.generator[:, size, 0][column]
        self.velocities = chain.velocity[sets, :, :size]
        self.diffusivity, self.initial = chain.diffusivity[sets, :size], chain.start[sets, :size]

    def rows(self, harmonic: int) -> int:
        return len(STATES)

    def generator(self, harmonic: int) -> Any:
        return self.jumps

    def fastest_rate(self, harmonic: int) -> Any:
        if self.jumps.ndim == 2:
            return -2 * self.jumps.item(self.jumps.argmin())
        return -2 * self.jumps.min(axis=(1, 2))[:, None]

    def velocity(self, harmonic: int, axis: int) -> list[tuple[int, Any]]:
        return [(0, self.velocities[..., axis, :])]

    def start(self, harmonic: int) -> Any:
        return self.initial

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        return polynomial


def _finite_states(*parameters: Any) -> _FiniteStates:
    """The parameters are all numbers, or all arrays of one length."""
    many = bool(parameters) and parameters[0].ndim > 0
    chain = _chain(len(parameters[0]) if many else 1, *parameters)
    return _FiniteStates(chain, chain.stiffness, many)
