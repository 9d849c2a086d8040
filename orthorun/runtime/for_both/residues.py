"""The function of time that has a given rational Laplace transform, in numbers of many digits."""

import math
from collections.abc import Callable
from operator import mul
from typing import Any


def _sum_of_residues(
    t: Any, numerator: list[Any], denominator: list[Any], bits: int, log2: Callable[[Any], int]
) -> Any:
    """The inverse of the transform N/D. Both polynomials in s are given from their lowest power up.

    The residues of exp(s t) N/D add up to the leading coefficient of exp(s t) N modulo D. That needs no roots, so
    nothing happens where two of them meet. `t` has `bits` bits, and 2**log2(x) is a little more than abs(x).
    """
    one, degree = t * 0 + 1, len(denominator) - 1
    monic = [one * each / denominator[-1] for each in denominator[:-1]]

    if not t:
        return one * numerator[-1] / denominator[-1] if len(numerator) == degree else t

    def reduced(polynomial: list[Any]) -> list[Any]:
        while len(polynomial) > degree:
            top = polynomial.pop()
            polynomial[-degree:] = [each - top * lower for each, lower in zip(polynomial[-degree:], monic)]
        return polynomial

    def multiplied(a: list[Any], b: list[Any]) -> list[Any]:
        backwards = [0] * (len(a) - 1) + b[::-1]
        return reduced([sum(map(mul, a, backwards[shift:])) for shift in reversed(range(len(backwards)))])

    # No root of D times t is larger than 2**reach. The series is summed for a shorter time, and is then squared.
    small = -1 - math.isqrt(bits // degree)
    sizes = [1 + log2(t) - (-log2(each) // (degree - n)) for n, each in enumerate(monic) if each]
    reach = max(sizes, default=-bits)
    squarings = max(reach - small, 0)
    step, exponential = t / 2**squarings, [one]
    for order in range(degree + bits // (squarings - reach) + 1, 0, -1):
        factor = step / order
        exponential = reduced([one, *(factor * each for each in exponential)])
    for _ in range(squarings):
        exponential = multiplied(exponential, exponential)
    return multiplied(numerator, exponential)[-1] / denominator[-1]
