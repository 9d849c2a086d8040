"""A Laplace transform at the many points of a series, in doubles wherever those keep enough digits."""

import math
from collections.abc import Callable
from typing import Any

from .arithmetic import _Arithmetic
from .axis import _AxialWalk
from .inversion import _Vectors

_MOST_LONG_TERMS = 1024  # in numbers of many digits, which are slow
_EASY = 21  # doublings of a slab in doubles, each of which may double the rounding error
_SAFE = 29  # of them, beyond which that error is measured
_MOST_DOUBLINGS = 300  # so that a fit may send a diffusivity towards zero


class _TooManyTermsError(Exception):
    pass


class _Sampler:
    """`solve` gives a quantity along the axis at a vector of values of s. It is told whether a formula may serve."""

    def __init__(self, walk: _AxialWalk, solve: Callable[..., Any], vectors: _Vectors) -> None:
        self.walk, self.solve, self.vectors = walk, solve, vectors
        self.rounding = 1e-12  # the worst so far, relative to the values

    def near(self, horizon: float) -> list[str]:
        """The walls that are not far out of reach by this time. With the others a short time would need many digits."""
        reach = max(map(abs, self.walk.velocity)) * horizon + 14 * math.sqrt(max(self.walk.diffusivity) * horizon)
        return [side for side, wall in self.walk.walls.items() if wall.distance <= 30 * reach]

    def _solved_with(
        self, doublings: int, transform: Callable[..., Any], horizon: float, s: Any, by_formula: bool = True
    ) -> tuple[Any, float]:
        """The values, and a bound on their rounding. What takes more `doublings` is solved in many digits."""
        near, rounding = self.near(horizon), [0.0]

        def quantity(walk: _AxialWalk, arithmetic: _Arithmetic, s: Any) -> Any:
            if arithmetic.in_doubles:
                arithmetic.most_doublings, arithmetic.smallest = doublings, 0
            elif doublings == _EASY or float(s.imag) * horizon > math.pi * _MOST_LONG_TERMS:
                raise _TooManyTermsError
            try:
                value = transform(walk._replace(walls={side: walk.walls[side] for side in near}), arithmetic, s)
            except OverflowError:
                if doublings == _EASY:
                    raise _TooManyTermsError from None
                raise
            rounding.append(2.0 ** (arithmetic.doublings - arithmetic.bits))
            return value

        return self.solve(quantity, s, by_formula and len(near) == len(self.walk.walls)), max(rounding)

    def solved(self, transform: Callable[..., Any], horizon: float, s: Any, only_if_easy: bool = False) -> Any:
        """The transform of a function that is the right one up to the time `horizon`.

        A faint thermal noise takes many doublings and loses hardly a digit in them, as a run in many digits shows.
        """
        safe = 2.0 ** (_SAFE - 53)
        values, rounding = self._solved_with(_EASY if only_if_easy else _MOST_DOUBLINGS, transform, horizon, s)
        if rounding > safe:
            least = self.vectors.of([next(iter(s)).real])  # where the most digits are lost
            (rough,), _ = self._solved_with(_MOST_DOUBLINGS, transform, horizon, least, by_formula=False)
            (exact,), _ = self._solved_with(0, transform, horizon, least, by_formula=False)
            rounding = 100 * abs(rough - exact) / (abs(exact) + 1e-300)
            if not rounding <= safe:
                values, rounding = self._solved_with(_SAFE, transform, horizon, s)
        self.rounding = max(self.rounding, rounding)
        return values
