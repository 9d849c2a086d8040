"""A function of time from a short Laplace transform, by the exponential of its companion matrix."""

import decimal
from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import Array
from .exponential import _evolved
from .ways import _Way

_FORTY_DIGITS = decimal.Context(40, traps=[])


class _ByCompanion(_Way):
    """If y has the transform 1/D(s), then N(s)/D(s) is that of N(d/dt) y, and y obeys D(d/dt) y = 0.

    That equation is far smaller than the hierarchy if the walk has symmetries. It serves a fit, whose times share their
    parameters. The coefficients are found in 40 digits, since their terms may cancel.
    """

    def __init__(self, transforms: Callable[..., Any]) -> None:
        self.transforms = transforms

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        with decimal.localcontext(_FORTY_DIGITS):
            ((numerator, denominator),) = self.transforms(
                decimal.Decimal, *map(decimal.Decimal, map(float, parameters))
            )
            lead = decimal.Decimal(denominator.pop())
            weights = [float(each / lead) if each else 0.0 for each in numerator]
            last_row = [-float(each / lead) if each else 0.0 for each in denominator]
        size = len(last_row)
        # No root is larger than the sum of the two largest of these (Lagrange's bound).
        norm = sum(sorted([abs(each) ** (1 / (size - n)) for n, each in enumerate(last_row)])[-2:])
        if not (t.size and 1e-20 < norm < 1e20 and abs(sum(weights)) < np.inf):
            return np.full(t.shape, np.nan)
        matrix, left, start = np.zeros((size, size)), np.zeros(size), np.zeros(size)
        matrix.ravel()[1 :: size + 1], matrix[-1], left[: len(weights)], start[-1] = 1, last_row, weights, 1

        def give_up_on_slow_modes(exponential: Array, steps: int, duration: Any) -> None:
            """A mode that outlives a thousand steps has gathered too much rounding error. Those at s = 0 are exact."""
            if steps > 1000:
                first = next(n for n, each in enumerate(last_row) if each)
                modes = exponential[first:, first:]
                if not abs(modes.trace()) + abs(modes.dot(modes).trace()) < 0.3:
                    exponential.fill(np.nan)

        return _evolved(left, matrix, start, t.ravel(), norm, give_up_on_slow_modes, 20 + size).reshape(t.shape)
