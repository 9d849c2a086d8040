"""A function of time from its Laplace transform, in as many digits as it takes. This is the way of last resort."""

import decimal
from collections.abc import Callable
from decimal import Decimal
from math import prod
from typing import Any

import numpy as np

from ..for_both.residues import _sum_of_residues
from .ways import _Way


class _InDecimals(_Way):
    """`transforms` takes the type of its numbers and the parameters, and gives pairs of polynomials in s.

    The function is a sum of `products` of their inverses. Each is a coefficient, and the numbers of its factors.
    """

    def __init__(self, transforms: Callable[..., Any], products: Any = ((1, [0]),)) -> None:
        self.transforms, self.products = transforms, products

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        points = np.broadcast(t, *parameters)
        return np.array([self._at([*map(float, point)]) for point in points]).reshape(points.shape)

    def _at(self, arguments: list[float]) -> float:
        if not np.isfinite(arguments).all():
            return np.nan
        t, *parameters = map(Decimal, arguments)
        try:
            return self._agreed(t, parameters, 30)
        except ArithmeticError:
            # At a finite time a result is smooth in the parameters, so a tiny step leaves a division by zero behind.
            with decimal.localcontext(decimal.Context(300)):
                moved = [each + Decimal(n + 2).sqrt().scaleb(-120) for n, each in enumerate(parameters)]
        try:
            return self._agreed(t, moved, 400)
        except ArithmeticError:
            return np.nan

    def _agreed(self, t: Decimal, parameters: list[Decimal], digits: int) -> float:
        """The value on which two precisions agree; 0 if it only shrinks as the precision grows."""
        previous = Decimal(0)
        for _ in range(8):
            with decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)):
                value = self._value(t, parameters, digits)
                if value and abs(value - previous) * 10**14 <= abs(value):
                    return float(value)
            digits, previous = digits * 3 // 2, value
        return 0.0 if float(value) == 0 else np.nan

    def _value(self, t: Decimal, parameters: list[Decimal], digits: int) -> Decimal:
        def log2(x: Decimal) -> int:
            return 1 + (x.adjusted() + 1) * 3322 // 1000

        transforms, bits = self.transforms(Decimal, *parameters), digits * 10 // 3
        inverses = [_sum_of_residues(t, above, below, bits, log2) for above, below in transforms]
        return Decimal(sum(weight * prod(inverses[n] for n in factors) for weight, factors in self.products))


def _applied(function: Callable[..., Any], number: Callable[[Any], Any], *arguments: Any) -> Any:
    """A function of the parameters, such as a cosine, which is only as good as a double."""
    doubles = [np.asarray(each, float) for each in arguments]
    value = function(*doubles)
    if function is np.cos and number is not float and value > 0.5:  # 1 - cos of a small angle keeps its digits
        return 1 - 2 * number(float(np.sin(doubles[0] / 2))) ** 2
    return value if value.ndim else number(float(value))
